// Package journey follows a policy from the policy agent, through its RIC, to the xApps. It tells
// only what those say now, and says so where they cannot be asked. Start with [Trace].
package journey

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/gateway"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/xapp/descriptor"
	"github.com/ricstack/ricstack/services/gateway/internal/upstream"
)

const (
	agent   = "policy-agent"
	manager = "xapp-manager"
	v2      = "/a1-policy/v2"
	v3      = "/a1-policy-management/v1"
)

type policy struct {
	ID        string `json:"policy_id"`
	RIC       string `json:"ric_id"`
	Type      string `json:"policytype_id"`
	Service   string `json:"service_id"`
	Transient bool   `json:"transient"`
}

// findings are what the daemons said of one policy.
type findings struct {
	policy
	storedAt time.Time
	ric      struct {
		State, Dialect, Problem string
		Types                   []string `json:"policytype_ids"`
	}
	// Each error is why the part before it, and all that follows, is not known.
	ricErr       error
	status       json.RawMessage
	statusErr    error
	mediatorView a1.Journey
	mediatorErr  error
	xAppByAddr   map[string]string
}

// Trace fails only if the agent cannot show the policy. Any later failure is part of the journey.
func Trace(ctx context.Context, c upstream.Client, id string) (gateway.Journey, error) {
	var f findings
	if err := c.Read(ctx, agent, v2+"/policies/"+httpcall.Segment(id), &f.policy); err != nil {
		return gateway.Journey{}, err
	}
	f.ricErr = c.Read(ctx, agent, v2+"/rics/ric?ric_id="+url.QueryEscape(f.RIC), &f.ric)
	if f.ricErr != nil || f.ric.State == unavailable {
		return f.journey(), nil
	}
	f.statusErr = f.readStatus(ctx, c)
	if f.statusErr != nil {
		return f.journey(), nil
	}
	f.mediatorErr = f.readMediator(ctx, c)
	if f.mediatorErr == nil {
		f.xAppByAddr = xApps(ctx, c)
	}
	return f.journey(), nil
}

// readStatus asks the RIC through the agent, which knows its dialect and its controller. Of the
// agent's APIs, v2 has the time of the write, and v3 the reason for a missing status.
func (f *findings) readStatus(ctx context.Context, c upstream.Client) error {
	path := "/policies/" + httpcall.Segment(f.ID) + "/status"
	var reply struct {
		Modified time.Time       `json:"last_modified"`
		Status   json.RawMessage `json:"status"`
	}
	if err := c.Read(ctx, agent, v2+path, &reply); err != nil {
		return err
	}
	f.storedAt = reply.Modified
	f.status = reply.Status
	if string(f.status) != "{}" {
		return nil
	}
	return c.Read(ctx, agent, v3+path, &f.status)
}

// readMediator asks the RIC itself, and only one that is among the gateway's daemons: the caller's
// credentials go nowhere else.
func (f *findings) readMediator(ctx context.Context, c upstream.Client) error {
	if f.Type == "" {
		return errors.New("A1 1.1.3 does not report which xApps received a policy")
	}
	var file struct {
		Config struct {
			RIC []struct{ Name, ID, RICID, BaseURL string }
		}
	}
	if err := c.Read(ctx, agent, v2+"/configuration", &file); err != nil {
		return fmt.Errorf("the address of %s is not known, since %s", f.RIC, cause(err))
	}
	for _, ric := range file.Config.RIC {
		base, err := url.Parse(strings.TrimSpace(ric.BaseURL))
		if err != nil || cmp.Or(ric.Name, ric.ID, ric.RICID) != f.RIC {
			continue
		}
		if daemon, listed := c.Daemons.At(base); listed {
			err := c.Read(ctx, daemon.Name, "/a1-p/policytypes/"+httpcall.Segment(f.Type)+"/policies/"+httpcall.Segment(f.ID)+"/journey", &f.mediatorView)
			if httpcall.Status(err) == http.StatusNotFound || err == nil && f.mediatorView.Operation == "" {
				return fmt.Errorf("%s keeps no record of deliveries, and A1 does not report them", daemon.Name)
			}
			return err
		}
	}
	return fmt.Errorf("A1 does not report deliveries to xApps, and %s is not an a1-mediator in the gateway's DAEMON_URLS", f.RIC)
}

// xApps returns the names of the registered xApps by their RMR addresses, or nothing if the manager
// does not answer: the addresses then stand for them.
func xApps(ctx context.Context, c upstream.Client) map[string]string {
	var apps []descriptor.XApp
	_ = c.Read(ctx, manager, descriptor.XAppsPath, &apps)
	names := map[string]string{}
	for _, app := range apps {
		for _, in := range app.Instances {
			names[net.JoinHostPort(in.IP, strconv.Itoa(in.Port))] = app.Name
		}
	}
	return names
}

// cause is an error's text, or only the detail if it is a problem document.
func cause(err error) string {
	var problem struct{ Detail string }
	if refused, ok := errors.AsType[*httpcall.StatusError](err); ok && json.Unmarshal(refused.Body, &problem) == nil && problem.Detail != "" {
		return problem.Detail
	}
	return err.Error()
}

package southbound

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/services/policy-agent/internal/agent"
)

const callTimeout = 30 * time.Second

// A transport makes one A1 call, and returns a *httpcall.StatusError if the RIC refuses it.
type transport func(ctx context.Context, op operation, url string, body []byte) ([]byte, error)

// An operation is a kind of A1 call: its HTTP method, and the controller's name for it.
type operation struct{ method, rpc string }

var (
	opGet    = operation{http.MethodGet, "getA1Policy"}
	opStatus = operation{http.MethodGet, "getA1PolicyStatus"}
	opPut    = operation{http.MethodPut, "putA1Policy"}
	opDelete = operation{http.MethodDelete, "deleteA1Policy"}
)

// Dialer returns the function that makes links. tokenFile may be empty.
func Dialer(calls *httpcall.Policy, tokenFile string, log logrus.FieldLogger) func(string, agent.Access) agent.Link {
	return func(name string, access agent.Access) agent.Link {
		// Each RIC has its own connections, so that one that hangs behind a shared controller
		// cannot use up those of the others.
		l := &link{ric: name, base: access.BaseURL, http: calls.New(callTimeout)}
		l.http.TokenFile = tokenFile
		l.send = l.direct
		if access.Controller != (agent.Controller{}) {
			l.send = (&controller{Controller: access.Controller, http: l.http}).call
		}
		if d, known := dialectOfClass(access.AdapterClass); known {
			l.fixed = d.name
		} else if access.AdapterClass != "" {
			log.WithField("ric", name).Warnf("customAdapterClass %q is unknown; the dialect is detected instead", access.AdapterClass)
		}
		return l
	}
}

type link struct {
	ric, base string
	fixed     string // the dialect, if the configuration names it
	http      *httpcall.Client
	send      transport
}

func (l *link) direct(ctx context.Context, op operation, url string, body []byte) ([]byte, error) {
	answer, err := l.http.Do(ctx, op.method, url, body)
	return answer.Body, err
}

func (l *link) call(ctx context.Context, op operation, path string, body []byte) ([]byte, error) {
	answer, err := l.send(ctx, op, l.base+path, body)
	if err != nil {
		return nil, l.failure(err)
	}
	return answer, nil
}

func (l *link) failure(err error) *agent.RICError {
	failure := &agent.RICError{RIC: l.ric, RetryAfter: httpcall.RetryAfter(err), Err: err}
	if status := httpcall.Status(err); status >= 400 && status < 600 {
		failure.Status = status
	}
	return failure
}

func (l *link) Detect(ctx context.Context) (string, error) {
	if l.fixed != "" {
		return l.fixed, nil
	}
	var answers []string
	for _, d := range dialects {
		_, err := l.call(ctx, opGet, d.prefix+d.probe, nil)
		if err == nil {
			return d.name, nil
		}
		// Without an answer the other probes would only wait as long. And a RIC that is busy now may answer
		// the next probe, which would pass it off as an older dialect.
		if status := httpcall.Status(err); status == 0 || isBusy(status) {
			return "", err
		}
		answers = append(answers, fmt.Sprintf("%d to %s", httpcall.Status(err), d.prefix+d.probe))
	}
	return "", l.failure(fmt.Errorf("it speaks no known dialect of A1, having answered %s", strings.Join(answers, ", ")))
}

// isBusy leaves out 500 and 501, with which some RICs answer a route that they lack.
func isBusy(status int) bool {
	return status == http.StatusRequestTimeout || status == http.StatusTooManyRequests || status > http.StatusNotImplemented
}

func (l *link) Client(name string) agent.A1 {
	d, _ := find(func(d dialect) bool { return d.name == name })
	return client{l, d}
}

func (l *link) Close() { l.http.Close() }

// Package policies carries a policy element's fragment to the Policy API and the PAP.
package policies

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/clamp/participant"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/keylock"
	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/pkg/yamldoc"
	"github.com/ricstack/ricstack/services/clamp-participant-policy/internal/fragment"
)

const (
	defaultTimeout = 60 * time.Second
	// defaultPort is control-loop's, which serves both APIs.
	defaultPort = 9696

	typesPath    = "/policy/api/v1/policytypes"
	policiesPath = "/policy/api/v1/policies"
	batchPath    = "/policy/pap/v1/pdps/deployments/batch"
)

type settings struct {
	api, pap       string // base URLs, with the login
	group, pdpType string
}

// A Handler is safe for concurrent use once it is configured.
type Handler struct {
	client   *httpcall.Client
	log      logrus.FieldLogger
	settings atomic.Pointer[settings]
	// Elements share policies, so one's removal must not overlap another's creation.
	oneAtATime keylock.Map[struct{}]
	// creating has the elements that have begun to create their policies. oneAtATime guards it.
	creating map[elementKey]bool
}

type elementKey struct {
	loop clamp.ID
	id   string
}

// New returns a handler that is yet to be configured.
func New(calls *httpcall.Policy, log logrus.FieldLogger) *Handler {
	return &Handler{client: calls.New(0), log: log, creating: map[elementKey]bool{}}
}

// Close releases the connections.
func (h *Handler) Close(context.Context) error {
	h.client.Close()
	return nil
}

// Configure takes the servers and the default PDP group.
func (h *Handler) Configure(c *clamp.Config) error {
	server := func(at string) string {
		u := url.URL{Scheme: "http", Host: net.JoinHostPort(c.Text(at+"hostname", "127.0.0.1"), strconv.Itoa(c.Int(at+"port", defaultPort, 1)))}
		if c.Bool(at + "useHttps") {
			u.Scheme = "https"
		}
		if user := c.Text(at+"userName", ""); user != "" {
			u.User = url.UserPassword(user, c.Text(at+"password", ""))
		}
		return u.String()
	}
	s := &settings{
		api: server("participant.policyApiParameters."), pap: server("participant.policyPapParameters."),
		group: c.Text("participant.pdpGroup", "defaultGroup"), pdpType: c.Text("participant.pdpType", "apex"),
	}
	if err := httpcall.CheckURL(s.api); err != nil {
		return fmt.Errorf("the hostname of policyApiParameters: %w", err)
	}
	if err := httpcall.CheckURL(s.pap); err != nil {
		return fmt.Errorf("the hostname of policyPapParameters: %w", err)
	}
	if c.Err() == nil {
		h.settings.Store(s)
	}
	return c.Err()
}

// Change creates the fragment's types and policies on the way to PASSIVE, and deploys the policies on
// the way to RUNNING. On the way back it undoes that, except for what another element still needs.
func (h *Handler) Change(ctx context.Context, e *participant.Element) error {
	own, err := fragment.Read(e.Fragment)
	if err != nil || len(own.Types)+len(own.Policies) == 0 {
		return err
	}
	unlock, err := h.oneAtATime.Lock(ctx, struct{}{})
	if err != nil {
		return err
	}
	defer unlock()
	ctx, cancel := stall.WithTimeout(ctx, e.Timeout(defaultTimeout))
	defer cancel()

	s := step{h, h.settings.Load(), e}
	switch {
	case e.From == clamp.Uninitialised:
		if err := h.checkConflicts(ctx, e, own); err != nil {
			return err
		}
		h.creating[elementKey{e.Loop, e.ID}] = true
		return s.create(ctx, own)
	case e.To == clamp.Running:
		return s.deploy(ctx, own, http.MethodPost)
	}
	others, err := e.Others(ctx, e.From)
	if err != nil {
		return err
	}
	for _, other := range others {
		if e.From == clamp.Running && s.subgroup(other) != s.subgroup(e) {
			continue
		}
		theirs, err := fragment.Read(other.Fragment)
		if err != nil {
			return err
		}
		own = own.Without(theirs)
	}
	if e.From == clamp.Running {
		return s.deploy(ctx, own, http.MethodDelete)
	}
	delete(h.creating, elementKey{e.Loop, e.ID})
	return s.remove(ctx, own)
}

// checkConflicts keeps an element from replacing another's policy, which that one would then deploy as its own.
func (h *Handler) checkConflicts(ctx context.Context, e *participant.Element, own fragment.Contents) error {
	others, err := e.Others(ctx, clamp.Passive)
	if err != nil {
		return err
	}
	for _, other := range others {
		if other.From == clamp.Uninitialised && !h.creating[elementKey{other.Loop, other.ID}] {
			continue // it has created nothing, and will make this check itself
		}
		theirs, err := fragment.Read(other.Fragment)
		if err != nil {
			return err
		}
		if id, found := own.Conflict(theirs); found {
			return fmt.Errorf("the instance %s has another policy under the id %s; give this one a new version", other.Loop, id)
		}
	}
	return nil
}

type step struct {
	h *Handler
	*settings
	e *participant.Element
}

// A subgroup is where the PAP deploys a policy.
type subgroup struct{ group, pdpType string }

func (s step) subgroup(e *participant.Element) subgroup {
	properties, _ := yamldoc.Parse(e.Properties) // a nil node has no members
	return subgroup{cmp.Or(properties.Get("pdpGroup").Scalar(), s.group), cmp.Or(properties.Get("pdpType").Scalar(), s.pdpType)}
}

// call makes a request that has not succeeded before, and outlasts a server that is down or busy. All
// of them are safe to repeat. what names it.
func (s step) call(ctx context.Context, what, method, target string, body []byte, harmless ...int) error {
	return s.e.Once(ctx, what, func() error {
		err := httpcall.Retry(ctx, httpcall.Temporary, func() error {
			_, err := s.h.client.Do(ctx, method, target, body)
			return err
		})
		if slices.Contains(harmless, httpcall.Status(err)) {
			s.h.log.WithError(err).Info("cannot " + what + "; going on, since that does no harm")
		} else if err != nil {
			return fmt.Errorf("%s: %w", what, err)
		}
		return nil
	})
}

func (s step) create(ctx context.Context, c fragment.Contents) error {
	if len(c.Types) > 0 {
		if err := s.call(ctx, "create the policy types", http.MethodPost, s.api+typesPath, s.e.Fragment); err != nil {
			return err
		}
	}
	if len(c.Policies) == 0 {
		return nil
	}
	return s.call(ctx, "create the policies", http.MethodPost, s.api+policiesPath, s.e.Fragment)
}

func (s step) deploy(ctx context.Context, c fragment.Contents, action string) error {
	type object = map[string]any
	to := s.subgroup(s.e)
	verb := "deploy"
	var harmless []int
	if action == http.MethodDelete {
		verb = "undeploy"
		harmless = []int{http.StatusNotFound}
	}
	for _, id := range c.Policies {
		body, err := jsondoc.Encode(object{"groups": []object{{
			"name": to.group, "deploymentSubgroups": []object{{"pdpType": to.pdpType, "action": action, "policies": []clamp.ID{id}}},
		}}})
		if err == nil {
			err = s.call(ctx, verb+" the policy "+id.String(), http.MethodPost, s.pap+batchPath, body, harmless...)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// remove leaves a type that policies from elsewhere use, which the API answers with 406 or 409.
func (s step) remove(ctx context.Context, c fragment.Contents) error {
	path := func(id clamp.ID) string {
		return "/" + httpcall.Segment(id.Name) + "/versions/" + httpcall.Segment(id.Version)
	}
	for _, id := range c.Policies {
		if err := s.call(ctx, "delete the policy "+id.String(), http.MethodDelete, s.api+policiesPath+path(id), nil, http.StatusNotFound); err != nil {
			return err
		}
	}
	for _, id := range c.Types {
		err := s.call(ctx, "delete the policy type "+id.String(), http.MethodDelete, s.api+typesPath+path(id), nil,
			http.StatusNotFound, http.StatusNotAcceptable, http.StatusConflict)
		if err != nil {
			return err
		}
	}
	return nil
}

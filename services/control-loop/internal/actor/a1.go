package actor

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/requestid"
	"github.com/ricstack/ricstack/services/control-loop/internal/engine"
)

const (
	putPolicy    = "PutPolicy"
	deletePolicy = "DeletePolicy"
)

// a1 puts and deletes A1 policies through the policy agent's v2 API. Both calls can be repeated safely.
type a1 struct {
	agentURL string
	client   *httpcall.Client
}

type a1Policy struct {
	ID        jsondoc.ID      `json:"policy_id"`
	RIC       jsondoc.ID      `json:"ric_id"`
	Type      jsondoc.ID      `json:"policytype_id"`
	Service   jsondoc.ID      `json:"service_id"`
	Data      json.RawMessage `json:"policy_data"`
	Transient bool            `json:"transient"`
	NotifyURL string          `json:"status_notification_uri,omitempty"`
}

// policyOf takes the members from the event's payload, and then from the operation's, which wins:
// whoever writes the loop decides how much the events may choose.
func policyOf(r engine.Request) (a1Policy, error) {
	p := a1Policy{ID: jsondoc.ID(r.Event.RequestID), Service: "control-loop"}
	if r.Event.Payload != "" {
		if err := jsondoc.Decode([]byte(r.Event.Payload), &p); err != nil {
			return p, fmt.Errorf("the event's payload: %w", err)
		}
	}
	fixed, err := jsondoc.Encode(decoded(r.Policy.Payload))
	if err == nil {
		err = jsondoc.Decode(fixed, &p)
	}
	if err != nil {
		return p, fmt.Errorf("the payload of policy %q: %w", r.Policy.ID, err)
	}
	if p.ID == "" {
		return p, errors.New("policy_id is empty")
	}
	return p, nil
}

func (a a1) Perform(ctx context.Context, r engine.Request) (engine.Outcome, error) {
	if a.agentURL == "" {
		return engine.Outcome{}, errors.New("the A1 actor needs POLICY_AGENT_URL")
	}
	p, err := policyOf(r)
	if err != nil {
		return engine.Outcome{}, err
	}
	ctx = requestid.With(ctx, r.Event.RequestID)
	policies := a.agentURL + "/a1-policy/v2/policies"
	if canonicalRecipe(r.Policy.Recipe, []string{deletePolicy}) != "" {
		err := a.call(ctx, http.MethodDelete, policies+"/"+httpcall.Segment(string(p.ID)), nil)
		if httpcall.Status(err) == http.StatusNotFound {
			return a1Outcome(ctx, nil, "there is no policy %s", p.ID)
		}
		return a1Outcome(ctx, err, "deleted policy %s", p.ID)
	}
	if p.RIC == "" || !jsondoc.IsObject(p.Data) {
		return engine.Outcome{}, fmt.Errorf("%s needs ric_id, and an object as policy_data, in the payload of the event or of policy %q", putPolicy, r.Policy.ID)
	}
	body, err := jsondoc.Encode(p)
	if err != nil {
		return engine.Outcome{}, err
	}
	err = a.call(ctx, http.MethodPut, policies, body)
	return a1Outcome(ctx, err, "put policy %s in %s", p.ID, p.RIC)
}

// call outlasts an agent that is down or busy, for as long as the attempt may take.
func (a a1) call(ctx context.Context, method, target string, body []byte) error {
	return httpcall.Retry(ctx, httpcall.Temporary, func() error {
		_, err := a.client.Do(ctx, method, target, body)
		return err
	})
}

// a1Outcome makes a refusal, and an agent that has stayed down, a failure, which a policy can retry. An
// agent that has only kept us waiting is a timeout.
func a1Outcome(ctx context.Context, err error, format string, args ...any) (engine.Outcome, error) {
	if err == nil {
		return engine.Outcome{Result: controlloop.Success, Message: truncate(fmt.Sprintf(format, args...))}, nil
	}
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		return engine.Outcome{}, err
	}
	return engine.Outcome{Result: controlloop.Failure, Message: truncate(err.Error())}, nil
}

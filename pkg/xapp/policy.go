package xapp

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/rmr"
)

// routeLag is how long the A1 mediator may take to learn the route to an xApp that has registered.
const routeLag = 2 * time.Second

// A Policy is a change to one A1 policy.
type Policy[T any] struct {
	Operation a1.Operation
	ID        string
	// Value is the policy's body, and JSON the same as it was sent. On a delete they are zero and {}.
	Value T
	JSON  json.RawMessage
}

// Deleted reports whether the policy is gone. Otherwise it is new or has been replaced.
func (p Policy[T]) Deleted() bool { return p.Operation == a1.Delete }

// HandlePolicies calls h for each A1 policy of a type: for those that exist at the start, and then
// for every change. The A1 mediator is told OK or DELETED if h returns nil, and otherwise ERROR, as
// it is for a body that does not fit T. A policy that is in force and is sent again unchanged is
// confirmed without a call.
func HandlePolicies[T any](app *App, policyType a1.TypeID, h func(context.Context, Policy[T]) error) {
	app.inSetup("HandlePolicies")
	if app.policies.handlers == nil {
		app.policies.handlers = map[a1.TypeID]*policyHandler{}
	}
	app.messages.set(rmr.TypeA1PolicyRequest, app.receivePolicy)
	app.policies.handlers[policyType] = &policyHandler{
		name:    "a policy of type " + policyType.String(),
		results: map[jsondoc.ID]policyResult{},
		apply: func(ctx context.Context, r a1.PolicyRequest) error {
			p := Policy[T]{Operation: r.Operation, ID: string(r.InstanceID), JSON: r.Payload}
			if p.Deleted() {
				p.JSON = []byte("{}")
			} else if err := decodeValue(r.Payload, &p.Value); err != nil {
				return err
			}
			return h(ctx, p)
		},
	}
}

type policies struct {
	handlers      map[a1.TypeID]*policyHandler
	queryFailures retry.Streak
}

type policyHandler struct {
	name    string
	apply   func(context.Context, a1.PolicyRequest) error
	results map[jsondoc.ID]policyResult // unguarded, since policies are received one at a time
}

// A policyResult is what the handler made of a policy's latest body.
type policyResult struct {
	body   string
	status a1.HandlerStatus
}

// answers reports whether the request only repeats what has been answered. The answer to a query is
// all CREATEs, whereas an UPDATE with a body that was refused is someone trying again.
func (v policyResult) answers(r a1.PolicyRequest) bool {
	return v.body == string(r.Payload) && (r.Operation == a1.Create || r.Operation == a1.Update && v.status == a1.StatusOK)
}

func (p *policies) types() []a1.TypeID { return slices.Sorted(maps.Keys(p.handlers)) }

func (a *App) receivePolicy(ctx context.Context, m *rmr.Message) {
	r, err := a1.ParsePolicyRequest(m.Payload)
	if err != nil {
		a.drop(dropBadMessage, "a policy from "+m.Src, err)
		return
	}
	h := a.policies.handlers[r.TypeID]
	if h == nil { // a route for all types brings other xApps' policies, which are theirs to answer
		a.drop(dropNoHandler, "a policy of type "+r.TypeID.String(), errors.New("there is no handler"))
		return
	}
	last := h.results[r.InstanceID]
	if !last.answers(r) {
		last = policyResult{string(r.Payload), a1.StatusOK}
		switch err := a.call(ctx, &h.name, func(ctx context.Context) error { return h.apply(ctx, r) }); {
		case errors.Is(err, ErrStopped):
			a.dropped(dropShutdown, 1)
			return
		case err != nil:
			last.status = a1.StatusError
			a.Log.WithError(err).WithField("policy", r.InstanceID).Warn("refused " + h.name)
		case r.Operation == a1.Delete:
			last.status = a1.StatusDeleted
		}
		h.results[r.InstanceID] = last
		if r.Operation == a1.Delete {
			delete(h.results, r.InstanceID)
		}
	}
	answer, err := jsondoc.Encode(r.Respond(a.ID(), last.status))
	if err == nil {
		err = a.RMR.Reply(ctx, m, rmr.TypeA1PolicyResponse, answer)
	}
	if err != nil {
		a.drop(dropAnswerFailed, h.name, err)
	}
}

func (a *App) startPolicies() {
	if len(a.policies.handlers) == 0 {
		return
	}
	a.policies.queryFailures.Record(errors.New("not asked for yet"))
	a.Check("A1 policies", func(context.Context) error { return a.policies.queryFailures.Err() })
	a.Go("A1 policies", func(ctx context.Context) {
		if a.deployment.managerURL == "" {
			a.queryPolicies(ctx)
		}
		// Nothing tells when the mediator has its route to a newly registered xApp, and a policy that
		// is put between the first answer and then would be missed. So it is asked twice.
		var again <-chan time.Time
		for {
			select {
			case <-ctx.Done():
				return
			case <-a.registrar.joined:
				a.queryPolicies(ctx)
				again = time.After(routeLag)
			case <-again:
				a.queryPolicies(ctx)
			}
		}
	})
}

// queryPolicies returns when the mediator has been sent a query for each type, or ctx has ended.
func (a *App) queryPolicies(ctx context.Context) {
	pause := retry.Backoff{Min: 50 * time.Millisecond, Max: 2 * time.Second}
	for types := a.policies.types(); len(types) > 0; {
		newTable := a.RMR.TableChanged()
		query := fmt.Appendf(nil, `{"policy_type_id": %d}`, types[0])
		err := a.RMR.Send(ctx, rmr.NewMessage(rmr.TypeA1PolicyQuery, query))
		if err == nil {
			types = types[1:]
			continue
		}
		// Having no table yet is the normal way to start, and /readyz shows it.
		if a.policies.queryFailures.Record(err) && ctx.Err() == nil && !errors.Is(err, rmr.ErrNoRoute) {
			a.Log.WithError(err).Warn("cannot ask the A1 mediator for policies; retrying")
		}
		if !pause.Wait(ctx, newTable) {
			return
		}
	}
	a.policies.queryFailures.Record(nil)
}

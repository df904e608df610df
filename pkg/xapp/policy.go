package xapp

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"sync/atomic"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/rmr"
)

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
// confirmed without a call. The xApp is not ready until h has had the policies that exist.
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
	fetched       atomic.Bool // the policies that existed at the start have been handled
	// activity grows as the handling of a part of a replay begins and ends, and so is odd during it.
	activity atomic.Uint64
}

type policyHandler struct {
	name    string
	apply   func(context.Context, a1.PolicyRequest) error
	results map[jsondoc.ID]policyResult // unguarded, since policies are received one at a time
	replay  atomic.Pointer[replay]      // nil unless a query is open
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
		if marker, markerErr := a1.ParseReplayMarker(m.Payload); markerErr == nil {
			a.receiveReplayMarker(ctx, marker, string(m.XID))
		} else {
			a.drop(dropBadMessage, "a policy from "+m.Src, err)
		}
		return
	}
	h := a.policies.handlers[r.TypeID]
	if h == nil { // a route for all types brings other xApps' policies, which are theirs to answer
		a.drop(dropNoHandler, "a policy of type "+r.TypeID.String(), errors.New("there is no handler"))
		return
	}
	if replay := h.replay.Load(); replay != nil {
		replay.seen[r.InstanceID] = true
		if replay.mayInclude(m) {
			a.policies.activity.Add(1)
			defer a.policies.activity.Add(1)
		}
	}
	status, ok := a.applyPolicy(ctx, h, r)
	if !ok {
		return
	}
	answer, err := jsondoc.Encode(r.Respond(a.ID(), status))
	if err == nil {
		err = a.RMR.Reply(ctx, m, rmr.TypeA1PolicyResponse, answer)
	}
	if err != nil {
		a.drop(dropAnswerFailed, h.name, err)
	}
}

// applyPolicy calls the handler, unless the request is a repeat. It reports false if the xApp has stopped.
func (a *App) applyPolicy(ctx context.Context, h *policyHandler, r a1.PolicyRequest) (a1.HandlerStatus, bool) {
	if last := h.results[r.InstanceID]; last.answers(r) {
		return last.status, true
	}
	status := a1.StatusOK
	switch err := a.call(ctx, &h.name, func(ctx context.Context) error { return h.apply(ctx, r) }); {
	case errors.Is(err, ErrStopped):
		a.dropped(dropShutdown, 1)
		return "", false
	case err != nil:
		status = a1.StatusError
		a.Log.WithError(err).WithField("policy", r.InstanceID).Warn("refused " + h.name)
	case r.Operation == a1.Delete:
		status = a1.StatusDeleted
	}
	if r.Operation == a1.Delete {
		delete(h.results, r.InstanceID)
	} else {
		h.results[r.InstanceID] = policyResult{string(r.Payload), status}
	}
	return status, true
}

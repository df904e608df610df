package xapptest

import (
	"bytes"
	"maps"
	"slices"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/rmr"
)

// mediator is the A1 mediator's state, under RIC.mu.
type mediator struct {
	policies   map[a1.TypeID]map[string]string
	unanswered map[string]int // by the xApp's address
	statuses   map[policyKey]a1.HandlerStatus
}

type policyKey struct {
	policyType a1.TypeID
	id         string
}

func newMediator() mediator {
	return mediator{map[a1.TypeID]map[string]string{}, map[string]int{}, map[policyKey]a1.HandlerStatus{}}
}

// PutPolicy creates or replaces a policy, and returns the answer of the xApp that handles its type.
// If no such xApp is running it returns "", and the policy waits for one.
func (r *RIC) PutPolicy(policyType a1.TypeID, id, body string) a1.HandlerStatus {
	r.t.Helper()
	r.must(jsondoc.CheckObject([]byte(body)))
	return r.change(policyKey{policyType, id}, body)
}

// DeletePolicy deletes a policy, and returns as PutPolicy does.
func (r *RIC) DeletePolicy(policyType a1.TypeID, id string) a1.HandlerStatus {
	r.t.Helper()
	return r.change(policyKey{policyType, id}, "")
}

// PolicyStatus returns the latest answer to a policy, or "" if there is none.
func (r *RIC) PolicyStatus(policyType a1.TypeID, id string) a1.HandlerStatus {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.statuses[policyKey{policyType, id}]
}

func (r *RIC) change(key policyKey, body string) a1.HandlerStatus {
	r.t.Helper()
	xapps := r.members(func(x member) bool { return slices.Contains(x.policies, int32(key.policyType)) })
	r.mu.Lock()
	if r.policies[key.policyType] == nil {
		r.policies[key.policyType] = map[string]string{}
	}
	policies, operation := r.policies[key.policyType], a1.Create
	if policies[key.id] != "" {
		operation = a1.Update
	}
	policies[key.id] = body
	if body == "" {
		operation = a1.Delete
		delete(policies, key.id)
	}
	delete(r.statuses, key)
	var err error
	for _, x := range xapps {
		if err == nil {
			err = r.tell(x.RMREndpoint, operation, key, body)
		}
	}
	r.mu.Unlock()
	r.must(err)
	for _, x := range xapps {
		r.awaitAnswers(x.RMREndpoint)
	}
	return r.PolicyStatus(key.policyType, key.id)
}

// tell sends one policy. The caller holds r.mu, which keeps the messages in the order of the changes.
func (r *RIC) tell(addr string, operation a1.Operation, key policyKey, body string) error {
	payload, err := a1.PolicyRequest{Operation: operation, TypeID: key.policyType, InstanceID: jsondoc.ID(key.id), Payload: []byte(body)}.Encode(a1.FormatSchema)
	if err != nil {
		return err
	}
	xapp, err := r.node.Wormhole(r.ctx, addr)
	if err != nil {
		return err
	}
	r.unanswered[addr]++
	return xapp.Send(r.ctx, &rmr.Message{Type: rmr.TypeA1PolicyRequest, SubID: int32(key.policyType), Payload: payload})
}

func (r *RIC) answerPolicyQuery(m *rmr.Message) error {
	q, err := a1.ParsePolicyQuery(m.Payload)
	if err != nil {
		return err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, id := range slices.Sorted(maps.Keys(r.policies[q.TypeID])) {
		_ = r.tell(m.Src, a1.Create, policyKey{q.TypeID, id}, r.policies[q.TypeID][id]) // the xApp may be stopping
	}
	if bytes.HasPrefix(m.XID, []byte(a1.ReplayPrefix)) {
		complete, _ := jsondoc.Encode(a1.ReplayMarker{TypeID: q.TypeID, Stage: a1.ReplayComplete})
		_ = r.node.Reply(r.ctx, m, rmr.TypeA1PolicyRequest, complete)
	}
	return nil
}

func (r *RIC) takePolicyResponse(m *rmr.Message) error {
	response, err := a1.ParsePolicyResponse(m.Payload)
	if err != nil {
		return err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.unanswered[m.Src] = max(0, r.unanswered[m.Src]-1)
	r.statuses[policyKey{response.TypeID, string(response.InstanceID)}] = response.Status
	return nil
}

func (r *RIC) awaitAnswers(addr string) {
	r.t.Helper()
	await.True(r.t, "the xApp to answer its policies", func() bool {
		r.mu.Lock()
		defer r.mu.Unlock()
		return r.unanswered[addr] == 0
	})
}

package ran

import (
	"maps"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/schema"
)

type policyType struct {
	doc      []byte
	schema   *schema.Schema
	policies map[string]Policy
}

// A Policy is a stored policy.
type Policy struct {
	Body     []byte
	Created  time.Time
	steering steering
}

type policyChange struct {
	ID      string `json:"id"`
	Type    int32  `json:"typeId"`
	Action  Label  `json:"action"`
	Content string `json:"content"`
}

// PutType stores a policy type. One that it replaces leaves it its policies.
func (n *Network) PutType(id a1.TypeID, doc []byte) error {
	parsed, err := a1.ParsePolicyType(doc)
	if err != nil {
		return fault.New(ErrInvalid, "%w", err)
	}
	if parsed.ID != id {
		return fault.New(ErrInvalid, "/policy_type_id: it is %s, and the path has %s", parsed.ID, id)
	}
	t := &policyType{doc: doc, policies: map[string]Policy{}}
	if t.schema, err = schema.Compile(parsed.CreateSchema); err != nil {
		return fault.New(ErrInvalid, "/create_schema: %w", err)
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	if old := n.types[id]; old != nil {
		t.policies = old.policies
	}
	n.types[id] = t
	return nil
}

// TypeIDs lists the types in order.
func (n *Network) TypeIDs() []a1.TypeID {
	n.mu.Lock()
	defer n.mu.Unlock()
	return slices.Sorted(maps.Keys(n.types))
}

// withType calls use under the lock, if the type exists.
func (n *Network) withType(id a1.TypeID, use func(*policyType) error) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	if t := n.types[id]; t != nil {
		return use(t)
	}
	return fault.New(ErrUnknown, "there is no policy type %s", id)
}

func (n *Network) withPolicy(typeID a1.TypeID, id string, use func(*policyType, Policy)) error {
	return n.withType(typeID, func(t *policyType) error {
		p, ok := t.policies[id]
		if !ok {
			return fault.New(ErrUnknown, "type %s has no policy %q", typeID, id)
		}
		use(t, p)
		return nil
	})
}

// Type returns a type as it was put.
func (n *Network) Type(id a1.TypeID) (doc []byte, err error) {
	err = n.withType(id, func(t *policyType) error {
		doc = t.doc
		return nil
	})
	return doc, err
}

// DeleteType deletes a type that has no policies.
func (n *Network) DeleteType(id a1.TypeID) error {
	return n.withType(id, func(t *policyType) error {
		if len(t.policies) > 0 {
			return fault.New(ErrInvalid, "type %s still has policies", id)
		}
		delete(n.types, id)
		return nil
	})
}

// Policies returns the bodies of a type's policies by their IDs.
func (n *Network) Policies(typeID a1.TypeID) (map[string]string, error) {
	bodies := map[string]string{}
	err := n.withType(typeID, func(t *policyType) error {
		for id, p := range t.policies {
			bodies[id] = string(p.Body)
		}
		return nil
	})
	return bodies, err
}

// Policy returns one policy.
func (n *Network) Policy(typeID a1.TypeID, id string) (found Policy, err error) {
	err = n.withPolicy(typeID, id, func(_ *policyType, p Policy) { found = p })
	return found, err
}

// PutPolicy stores a policy, and hands over the UE in its scope.
func (n *Network) PutPolicy(typeID a1.TypeID, id string, body []byte) error {
	p := Policy{Body: body, Created: time.Now().UTC()}
	if jsondoc.Decode(body, &p.steering) != nil {
		p.steering = steering{} // a policy about something else, in which these names have other shapes
	}
	return n.withType(typeID, func(t *policyType) error {
		if err := t.schema.Validate(body); err != nil {
			return fault.New(ErrInvalid, "the policy does not fit type %s: %w", typeID, err)
		}
		if old, ok := t.policies[id]; ok {
			p.Created = old.Created
		}
		t.policies[id] = p
		n.publish(TopicPolicies, policyChange{id, int32(typeID), Label{"CREATED"}, string(body)})
		n.handOver(string(p.steering.Scope.UEID))
		return nil
	})
}

// DeletePolicy deletes a policy, which moves nobody.
func (n *Network) DeletePolicy(typeID a1.TypeID, id string) error {
	return n.withPolicy(typeID, id, func(t *policyType, p Policy) {
		delete(t.policies, id)
		n.publish(TopicPolicies, policyChange{id, int32(typeID), Label{"DELETED"}, string(p.Body)})
	})
}

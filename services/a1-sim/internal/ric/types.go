package ric

import (
	"encoding/json"
	"fmt"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/schema"
)

type policyType struct {
	doc      string
	validate func([]byte) error // nil where there are no types
	serial   uint64

	policies map[string]*policy
	bodies   map[fingerprint]string // to the policy's id; empty without the duplicate check
	pending  int                    // policies that wait for approval
}

func (t *policyType) clearPolicies() {
	t.policies, t.bodies = map[string]*policy{}, map[fingerprint]string{}
}

func (t *policyType) checkUnused(id string) error {
	if n := len(t.policies) + t.pending; n > 0 {
		return fault.New(ErrTypeInUse, "the policy type %q has policies: %d", id, n)
	}
	return nil
}

// PutType stores a type, or replaces one that has no policies.
//
// A type whose schema cannot be compiled is stored too, so that a client can be tested against a RIC
// that offers one; each of its policies is refused. A status schema is never compiled, since those
// of real types are not valid JSON Schema.
func (r *RIC) PutType(id string, doc []byte) (created bool, err error) {
	if doc, err = Object(doc); err != nil {
		return false, err
	}
	var members map[string]json.RawMessage
	if err := jsondoc.Decode(doc, &members); err != nil {
		return false, fault.New(ErrCorrupt, "%w", err)
	}
	required := r.opts.Version.typeMembers()
	for _, name := range required {
		if members[name] == nil {
			return false, fault.New(ErrIncomplete, "/%s: is missing", name)
		}
	}
	t := &policyType{doc: string(doc)}
	t.clearPolicies()
	if compiled, err := schema.Compile(members[required[0]]); err == nil {
		t.validate = compiled.Validate
	} else {
		err = fmt.Errorf("the %s of the policy type %q is unusable: %w", required[0], id, err)
		r.opts.Log.WithError(err).Warn("every policy of this type will be refused")
		t.validate = func([]byte) error { return err }
	}

	r.mu.Lock()
	defer r.mu.Unlock()
	old := r.types[id]
	if old == nil {
		r.serial++
		t.serial = r.serial
	} else {
		if err := old.checkUnused(id); err != nil {
			return false, err
		}
		t.serial = old.serial
	}
	r.types[id] = t
	return old == nil, nil
}

// DeleteType removes a type that has no policies.
func (r *RIC) DeleteType(id string) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	t, err := r.findType(id)
	if err != nil {
		return err
	}
	if err := t.checkUnused(id); err != nil {
		return err
	}
	delete(r.types, id)
	return nil
}

// Type returns a type as it was put.
func (r *RIC) Type(id string) ([]byte, error) {
	r.mu.RLock()
	defer r.mu.RUnlock()
	t, err := r.findType(id)
	if err != nil {
		return nil, err
	}
	return []byte(t.doc), nil
}

// TypeIDs lists the types, oldest first.
func (r *RIC) TypeIDs() []string {
	r.mu.RLock()
	defer r.mu.RUnlock()
	return oldestFirst(r.types, func(t *policyType) uint64 { return t.serial })
}

// findType needs r.mu.
func (r *RIC) findType(id string) (*policyType, error) {
	if t := r.types[id]; t != nil {
		return t, nil
	}
	return nil, fault.New(ErrUnknownType, "there is no policy type %q", id)
}

package ric

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/keylock"
	"github.com/ricstack/ricstack/pkg/stall"
)

type policy struct {
	body, status, destination string
	sum                       *fingerprint // nil without the duplicate check
	serial                    uint64
	putAt                     int64 // Unix time
}

// errTypeChanged means that a type was replaced while a policy was being validated against it.
var errTypeChanged = errors.New("ric: the policy type has changed")

// maxLockWait is longer than one write can wait for approval.
const maxLockWait = time.Minute

// lock bounds the wait behind writes that wait for approval. Without approval, no lock is held for long.
func lock[K comparable](ctx context.Context, r *RIC, locks *keylock.Map[K], key K) (unlock func(), err error) {
	if r.opts.Approve == nil {
		return locks.Lock(ctx, key)
	}
	ctx, cancel := stall.WithTimeout(ctx, maxLockWait)
	defer cancel()
	unlock, err = locks.Lock(ctx, key)
	if errors.Is(err, context.DeadlineExceeded) {
		return nil, fault.New(ErrBusy, "earlier writes of this policy have waited for approval for %v", maxLockWait)
	}
	return unlock, err
}

// PutPolicy stores a policy, resets its status, and returns it as stored. The destination is where
// its status is sent, or "".
func (r *RIC) PutPolicy(ctx context.Context, typeID, id string, body []byte, destination string) (stored []byte, created bool, err error) {
	unlock, err := lock(ctx, r, &r.byID, id)
	if err != nil {
		return nil, false, err
	}
	defer unlock()
	for {
		op := Operation{TypeID: typeID, ID: id, Body: body}
		if err := r.put(ctx, &op, destination); !errors.Is(err, errTypeChanged) {
			return op.Body, op.Action == Create, err
		}
	}
}

// put also sets the operation's action, and turns its body into UTF-8.
func (r *RIC) put(ctx context.Context, op *Operation, destination string) error {
	r.mu.RLock()
	t, err := r.findType(op.TypeID)
	r.mu.RUnlock()
	if err != nil {
		return err
	}
	if op.Body, err = Object(op.Body); err != nil {
		return err
	}
	if t.validate != nil {
		if err := t.validate(op.Body); err != nil {
			return fault.New(ErrSchema, "%w", err)
		}
	}
	// The strings are copied, or each would keep its whole request line in memory.
	p := &policy{body: string(op.Body), status: r.opts.Version.firstStatus(), destination: strings.Clone(destination), putAt: time.Now().Unix()}
	if r.opts.DuplicateCheck {
		sum, err := fingerprintOf(op.Body)
		if err != nil {
			return fault.New(ErrCorrupt, "%w", err)
		}
		unlock, err := lock(ctx, r, &r.byBody, sum)
		if err != nil {
			return err
		}
		defer unlock()
		p.sum = &sum
	}

	r.mu.Lock()
	defer r.mu.Unlock()
	if op.Action, err = r.admit(t, op, p); err != nil {
		return err
	}
	if r.opts.Approve != nil {
		if err := r.approveUnlocked(ctx, t, *op); err != nil {
			return err
		}
		if r.types[op.TypeID] != t {
			return fault.New(ErrUnknownType, "the policy type %q was deleted meanwhile", op.TypeID)
		}
	}
	r.store(t, strings.Clone(op.ID), p)
	return nil
}

// admit checks a policy against the others. It needs r.mu.
func (r *RIC) admit(t *policyType, op *Operation, p *policy) (Action, error) {
	if r.types[op.TypeID] != t {
		return "", errTypeChanged
	}
	action := Update
	if t.policies[op.ID] == nil {
		if r.policies[op.ID] != nil {
			return "", fault.New(ErrIDTaken, "a policy of another type has the id %q", op.ID)
		}
		action = Create
	}
	if p.sum != nil {
		if other, found := t.bodies[*p.sum]; found && other != op.ID {
			return "", fault.New(ErrDuplicate, "the policy %q has the same body", other)
		}
	}
	return action, nil
}

// approveUnlocked lets go of r.mu while it waits. The type counts as in use meanwhile.
func (r *RIC) approveUnlocked(ctx context.Context, t *policyType, op Operation) error {
	t.pending++
	r.mu.Unlock()
	defer func() {
		r.mu.Lock()
		t.pending--
	}()
	return r.opts.Approve(ctx, op)
}

// store needs r.mu.
func (r *RIC) store(t *policyType, id string, p *policy) {
	if old := t.policies[id]; old == nil {
		r.serial++
		p.serial = r.serial
	} else {
		p.serial = old.serial
		r.remove(t, id, old)
	}
	t.policies[id], r.policies[id] = p, p
	if p.sum != nil {
		t.bodies[*p.sum] = id
	}
}

// remove needs r.mu.
func (r *RIC) remove(t *policyType, id string, p *policy) {
	delete(t.policies, id)
	delete(r.policies, id)
	if p.sum != nil {
		delete(t.bodies, *p.sum)
	}
}

// DeletePolicy removes a policy.
func (r *RIC) DeletePolicy(ctx context.Context, typeID, id string) error {
	unlock, err := lock(ctx, r, &r.byID, id)
	if err != nil {
		return err
	}
	defer unlock()
	if err := r.approveExisting(ctx, Operation{Action: Delete, TypeID: typeID, ID: id}); err != nil {
		return err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	p, err := r.find(typeID, id)
	if err == nil {
		r.remove(r.types[typeID], id, p)
	}
	return err
}

func (r *RIC) approveExisting(ctx context.Context, op Operation) error {
	if r.opts.Approve == nil {
		return nil
	}
	if _, err := r.read(op.TypeID, op.ID); err != nil {
		return err
	}
	return r.opts.Approve(ctx, op)
}

// Policy returns a policy as it was put.
func (r *RIC) Policy(typeID, id string) ([]byte, error) {
	p, err := r.read(typeID, id)
	return []byte(p.body), err
}

// PolicyIDs lists a type's policies, oldest first.
func (r *RIC) PolicyIDs(typeID string) ([]string, error) {
	r.mu.RLock()
	defer r.mu.RUnlock()
	t, err := r.findType(typeID)
	if err != nil {
		return nil, err
	}
	return oldestFirst(t.policies, func(p *policy) uint64 { return p.serial }), nil
}

// Status returns a policy's status, as JSON.
func (r *RIC) Status(ctx context.Context, typeID, id string) ([]byte, error) {
	if err := r.approveExisting(ctx, Operation{Action: GetStatus, TypeID: typeID, ID: id}); err != nil {
		return nil, err
	}
	p, err := r.read(typeID, id)
	return []byte(p.status), err
}

// read returns a copy of a policy.
func (r *RIC) read(typeID, id string) (policy, error) {
	r.mu.RLock()
	defer r.mu.RUnlock()
	p, err := r.find(typeID, id)
	if err != nil {
		return policy{}, err
	}
	return *p, nil
}

// find needs r.mu.
func (r *RIC) find(typeID, id string) (*policy, error) {
	t, err := r.findType(typeID)
	if err != nil {
		return nil, err
	}
	if p := t.policies[id]; p != nil {
		return p, nil
	}
	return nil, unknownPolicy(id)
}

func unknownPolicy(id string) error { return fault.New(ErrUnknownPolicy, "there is no policy %q", id) }

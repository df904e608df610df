package sdl

import (
	"context"
	"errors"
	"time"
)

// A Batch is a list of changes for [Namespace.Apply], and the conditions under which they are made.
// The zero value is empty.
type Batch struct {
	conditions []step
	changes    []step
}

// A step is a condition or a change.
type step struct {
	op    op
	key   string
	value string // or the member
	ttl   time.Duration
}

// op has the values that applyScript knows.
type op string

const (
	opIfEqual      op = "equal"
	opIfAbsent     op = "absent"
	opIfAnyPresent op = "any" // holds if one of the keys with this op exists
	opSet          op = "SET"
	opRemove       op = "DEL"
	opAddMember    op = "SADD"
	opRemoveMember op = "SREM"
)

// A write is what a backend does in one step.
type write struct {
	Batch
	messages []message
}

// Set stores a value, replacing whatever the key keyContent.
func (b *Batch) Set(key string, value []byte) *Batch {
	return b.change(step{op: opSet, key: key, value: string(value)})
}

// Remove deletes values or whole groups. Absent ones are ignored.
func (b *Batch) Remove(keys ...string) *Batch {
	for _, key := range keys {
		b.change(step{op: opRemove, key: key})
	}
	return b
}

// AddMember puts a member into a group, which is created if need be.
func (b *Batch) AddMember(group, member string) *Batch {
	return b.change(step{op: opAddMember, key: group, value: member})
}

// RemoveMember takes a member out of a group. An empty group ceases to exist.
func (b *Batch) RemoveMember(group, member string) *Batch {
	return b.change(step{op: opRemoveMember, key: group, value: member})
}

// If requires that the key holds exactly this value before any of the batch's changes.
func (b *Batch) If(key string, value []byte) *Batch {
	return b.require(step{op: opIfEqual, key: key, value: string(value)})
}

// IfAbsent requires that the key names nothing before any of the batch's changes.
func (b *Batch) IfAbsent(key string) *Batch { return b.require(step{op: opIfAbsent, key: key}) }

// IfHeld requires that the lock, which must be of the batch's namespace, has not run out. A holder can be
// stalled for longer than its lock lasts at any point, so this is the only safe way to write under a lock.
func (b *Batch) IfHeld(l *Lock) *Batch { return b.If(l.name, l.token) }

func (b *Batch) change(s step) *Batch {
	b.changes = append(b.changes, s)
	return b
}

func (b *Batch) require(s step) *Batch {
	b.conditions = append(b.conditions, s)
	return b
}

// Apply makes the batch's changes, in order, as one step: no reader and no crash sees a part. If a
// condition does not hold, it changes nothing and returns [ErrConflict].
func (n Namespace) Apply(ctx context.Context, b *Batch) error {
	if err := n.client.usable(ctx); err != nil {
		return err
	}
	messages, err := joinEvents(n.events)
	if err != nil || len(b.conditions)+len(b.changes)+len(messages) == 0 {
		return err
	}
	return n.client.backend.apply(ctx, n.name, write{*b, messages})
}

// try is Apply that reports a conflict as false.
func (n Namespace) try(ctx context.Context, b *Batch) (bool, error) {
	err := n.Apply(ctx, b)
	if errors.Is(err, ErrConflict) {
		return false, nil
	}
	return err == nil, err
}

// A keyContent is what a key names.
type keyContent struct {
	isValue, isGroup bool
	value            string
}

// check decides, for the stores in Go, whether a batch may be applied; applyScript does the same in
// Redis. lookUp tells what a key holds before the batch.
func (b *Batch) check(lookUp func(key string) (keyContent, error)) error {
	var wantAny, haveAny bool
	for _, c := range b.conditions {
		h, err := lookUp(c.key)
		exists := h.isValue || h.isGroup
		switch {
		case err != nil:
			return err
		case c.op == opIfAnyPresent:
			wantAny = true
			haveAny = haveAny || exists
		case c.op == opIfAbsent && exists, c.op == opIfEqual && (!h.isValue || h.value != c.value):
			return ErrConflict
		}
	}
	if wantAny && !haveAny {
		return ErrConflict
	}
	isValue := map[string]bool{}
	for _, c := range b.changes {
		if c.op == opSet || c.op == opRemove {
			isValue[c.key] = c.op == opSet
			continue
		}
		if _, known := isValue[c.key]; !known {
			h, err := lookUp(c.key)
			if err != nil {
				return err
			}
			isValue[c.key] = h.isValue
		}
		if isValue[c.key] {
			return ErrNotAGroup
		}
	}
	return nil
}

package policy

import (
	"context"
	"crypto/rand"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/requestid"
)

func notFound(key Key) error { return fault.New(ErrNotFound, "there is no %v", key) }

// InstanceIDs returns the ids of a type's policies, in order.
func (m *Mediator) InstanceIDs(ctx context.Context, t a1.TypeID) ([]string, error) {
	if _, err := m.Type(ctx, t); err != nil {
		return nil, err
	}
	return m.store.InstanceIDs(ctx, t)
}

// Instance returns a policy that exists.
func (m *Mediator) Instance(ctx context.Context, key Key) (Instance, error) {
	in, _, err := m.load(ctx, key)
	if err == nil && in.Deleted() {
		err = notFound(key)
	}
	return in, err
}

// InstanceOrLingering is [Mediator.Instance] that also returns one deleted a moment ago.
func (m *Mediator) InstanceOrLingering(ctx context.Context, key Key) (Instance, error) {
	in, _, err := m.load(ctx, key)
	if err == nil && in.expired() {
		err = notFound(key)
	}
	return in, err
}

func (in Instance) expired() bool { return in.Deleted() && !time.Now().Before(in.ForgetAt) }

// Put creates or replaces a policy, and queues the message about it. body is a JSON object.
func (m *Mediator) Put(ctx context.Context, key Key, body []byte, notifyURL string) error {
	if !utf8.ValidString(key.ID) {
		return fault.New(ErrInvalid, "the policy id %q is not UTF-8", key.ID)
	}
	return m.withInstance(ctx, key, func(ctx context.Context, old Instance, found bool) error {
		s, err := m.schemaOf(ctx, key.Type)
		if err != nil {
			return err
		}
		if err := s.Validate(body); err != nil {
			return fault.New(ErrInvalid, "the policy does not fit type %v: %w", key.Type, err)
		}
		m.types.setExists(key.Type, true) // in case its creation was reported as failed
		in := Instance{Key: key, Body: body, NotifyURL: notifyURL, Write: newWrite(ctx, a1.Create)}
		in.CreatedAt = in.Write.At
		if !old.Deleted() {
			in.CreatedAt = old.CreatedAt
			in.Write.Operation = a1.Update
			if old.Write.Unsent != a1.Create {
				in.Write.Unsent = a1.Update
			}
		}
		in.FirstCreatedAt = old.FirstCreatedAt
		if found && old.Deleted() {
			in.FirstCreatedAt = old.heldSince()
		}
		if notifyURL != "" {
			in.Notifications = old.Notifications
		}
		if !old.Deleted() && old.InForce() {
			m.noteStatusChange(&in) // the new body is not in force until a handler says so
		}
		return m.commit(ctx, old, in)
	})
}

// Delete removes a policy, and queues the message about it. Only its status lingers.
func (m *Mediator) Delete(ctx context.Context, key Key) error {
	return m.withInstance(ctx, key, func(ctx context.Context, in Instance, _ bool) error {
		if in.Deleted() {
			return notFound(key)
		}
		linger := m.settings.LingerUnanswered
		if len(in.Reports) > 0 {
			linger = max(linger, m.settings.LingerAnswered)
		}
		old := in
		in.Body = nil
		in.Notifications = nil
		in.NotifyURL = ""
		in.Write = newWrite(ctx, a1.Delete)
		in.DeletedAt = in.Write.At
		in.ForgetAt = in.DeletedAt.Add(time.Duration(linger) * time.Second)
		creation := m.pendingOf(old)
		if err := m.commit(ctx, old, in); err != nil {
			return err
		}
		// A policy that came and went while its type had no route need not wait for one.
		if old.Write.Operation == a1.Create && creation != nil && creation.WithdrawIfUnrouted() {
			m.pendingOf(in).WithdrawIfUnrouted()
		}
		return nil
	})
}

func newWrite(ctx context.Context, op a1.Operation) Write {
	return Write{ID: rand.Text(), Operation: op, Unsent: op, At: time.Now().UTC(), RequestID: requestid.From(ctx)}
}

// commit stores a write, marked as unsent, and only then sends its message.
func (m *Mediator) commit(ctx context.Context, old, in Instance) error {
	if err := m.store.PutInstance(ctx, in); err != nil {
		m.progress.Add(in.Key) // it may have been stored all the same
		return err
	}
	m.notifications.update(old, in)
	if in.NotifyURL == "" && len(old.Notifications) > 0 {
		m.notifications.dropped("withdrawn", len(old.Notifications))
	}
	return m.send(in, in.Write.Operation)
}

// replayBatch is how many policies are read and queued at a time for an xApp that asks for all.
const replayBatch = 32

// Replay gives queue a CREATE for every policy of the type, a batch at a time. queue is called while
// no policy of the type is being written, so that a batch has a definite place among the other
// messages, and must return at once; the function that it returns waits until the batch has left.
func (m *Mediator) Replay(ctx context.Context, t a1.TypeID, queue func([]a1.PolicyRequest) (wait func() error)) error {
	ids, err := m.InstanceIDs(ctx, t)
	if err != nil {
		return err
	}
	for batch := range slices.Chunk(ids, replayBatch) {
		keys := make([]Key, len(batch))
		for i, id := range batch {
			keys[i] = Key{t, id}
		}
		var wait func() error
		err := m.withType(ctx, t, func() error {
			instances, err := m.store.Instances(ctx, keys...)
			if err != nil {
				return err
			}
			var requests []a1.PolicyRequest
			for _, in := range slices.DeleteFunc(instances, Instance.Deleted) {
				requests = append(requests, in.request(a1.Create))
			}
			wait = queue(requests)
			return nil
		})
		if err == nil {
			err = wait()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

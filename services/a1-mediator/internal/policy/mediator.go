package policy

import (
	"context"
	"errors"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/keylock"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/schema"
	"github.com/ricstack/ricstack/pkg/workqueue"
)

// Settings are the original mediator's, in seconds.
type Settings struct {
	LingerUnanswered int `env:"INSTANCE_DELETE_NO_RESP_TTL" help:"seconds for which a deleted policy's status stays readable"`
	LingerAnswered   int `env:"INSTANCE_DELETE_RESP_TTL" help:"the same if a handler had reported, when that is longer"`
}

// Validate implements settings.Validator.
func (s Settings) Validate() error {
	const year = 365 * 24 * 3600
	if min(s.LingerUnanswered, s.LingerAnswered) < 0 || max(s.LingerUnanswered, s.LingerAnswered) > year {
		return errors.New("INSTANCE_DELETE_NO_RESP_TTL and INSTANCE_DELETE_RESP_TTL must be from 0 seconds to a year")
	}
	return nil
}

// A Mediator applies the rules. The store is the truth; the mediator assumes only that no other one
// writes to it at the same time. It is safe for concurrent use.
type Mediator struct {
	settings Settings
	store    Store
	sender   Sender
	notifier Notifier
	log      logrus.FieldLogger

	// A write to an instance holds its type's lock shared and its own exclusively, from reading the
	// old state to handing over the message. That is what keeps messages in the order of the writes.
	typeLocks     keylock.Map[a1.TypeID]
	instanceLocks keylock.Map[Key]

	schemas          schema.Cache
	pending          pendingMessages
	progress         *workqueue.Queue[Key] // runs storeProgress
	progressFailures retry.Streak
}

// NewMediator returns a mediator on which [Mediator.Recover] and then [Mediator.Run] must be called.
func NewMediator(s Settings, store Store, sender Sender, notifier Notifier, log logrus.FieldLogger) *Mediator {
	m := &Mediator{settings: s, store: store, sender: sender, notifier: notifier, log: log}
	m.schemas.Extract = createSchemaOf
	m.progress = workqueue.New(workqueue.Options[Key]{Work: m.storeProgress, Workers: progressWorkers, RetryAfter: progressRetry})
	return m
}

// Ping reports whether the store answers.
func (m *Mediator) Ping(ctx context.Context) error { return m.store.Ping(ctx) }

// withInstance runs fn under the instance's locks. fn is not interrupted: a client that hangs up
// must not leave a write stored and unsent.
func (m *Mediator) withInstance(ctx context.Context, key Key, fn func(ctx context.Context, in Instance, found bool) error) error {
	unlockType, err := m.typeLocks.RLock(ctx, key.Type)
	if err != nil {
		return err
	}
	defer unlockType()
	unlock, err := m.instanceLocks.Lock(ctx, key)
	if err != nil {
		return err
	}
	defer unlock()
	ctx = context.WithoutCancel(ctx)
	in, found, err := m.load(ctx, key)
	if err != nil {
		return err
	}
	return fn(ctx, in, found)
}

// withType runs fn while nothing of the type is being written.
func (m *Mediator) withType(ctx context.Context, id a1.TypeID, fn func() error) error {
	unlock, err := m.typeLocks.Lock(ctx, id)
	if err != nil {
		return err
	}
	defer unlock()
	return fn()
}

func (m *Mediator) load(ctx context.Context, key Key) (Instance, bool, error) {
	found, err := m.store.Instances(ctx, key)
	if len(found) == 0 {
		return Instance{Key: key}, false, err
	}
	return found[0], true, nil
}

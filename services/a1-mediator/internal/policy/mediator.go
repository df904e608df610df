package policy

import (
	"container/list"
	"context"
	"errors"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/keylock"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/schema"
	"github.com/ricstack/ricstack/pkg/wake"
	"github.com/ricstack/ricstack/pkg/workqueue"
)

// Settings are the rules' own. The first two are the original mediator's.
type Settings struct {
	LingerUnanswered int           `env:"INSTANCE_DELETE_NO_RESP_TTL" help:"seconds for which a deleted policy's status stays readable"`
	LingerAnswered   int           `env:"INSTANCE_DELETE_RESP_TTL" help:"the same if a handler had reported, when that is longer"`
	ForgetAfter      time.Duration `env:"A1_XAPP_FORGET_AFTER" help:"how long the deletes that an absent xApp has missed are kept for it"`
}

// Validate implements settings.Validator.
func (s Settings) Validate() error {
	const year = 365 * 24 * 3600
	if min(s.LingerUnanswered, s.LingerAnswered) < 0 || max(s.LingerUnanswered, s.LingerAnswered) > year {
		return errors.New("INSTANCE_DELETE_NO_RESP_TTL and INSTANCE_DELETE_RESP_TTL must be from 0 seconds to a year")
	}
	if s.ForgetAfter <= 0 {
		return errors.New("A1_XAPP_FORGET_AFTER must be above zero")
	}
	return nil
}

// Options are what a [Mediator] works with.
type Options struct {
	Settings Settings
	Store    Store
	Sender   Sender
	Log      logrus.FieldLogger
	// NotificationsDropped counts those that are removed unsent, as "queue_full" or "withdrawn".
	NotificationsDropped func(reason string, n int)
}

// A Mediator applies the rules. The store is the truth; the mediator assumes only that no other one
// writes to it at the same time. It is safe for concurrent use.
type Mediator struct {
	settings Settings
	store    Store
	sender   Sender
	log      logrus.FieldLogger

	// A write to an instance holds its type's lock shared and its own exclusively, from reading the
	// old state to handing over the message. That is what keeps messages in the order of the writes.
	typeLocks     keylock.Map[a1.TypeID]
	instanceLocks keylock.Map[Key]
	receiverLocks keylock.Map[a1.TypeID] // held while a type's receivers are stored

	schemas        schema.Cache
	types          typeStates
	notifications  notificationIndex
	progress       *workqueue.Queue[Key]       // runs storeProgress
	receiverWrites *workqueue.Queue[a1.TypeID] // runs storeReceivers
	storeFailures  retry.Streak                // one for all keys, since they fail together
}

// NewMediator returns a mediator on which [Mediator.Recover] and then [Mediator.Run] must be called.
func NewMediator(opts Options) *Mediator {
	m := &Mediator{settings: opts.Settings, store: opts.Store, sender: opts.Sender, log: opts.Log}
	m.types = typeStates{byID: map[a1.TypeID]*typeState{}, changed: wake.New()}
	m.notifications = notificationIndex{
		byURL: map[string]*list.List{}, byID: map[string]*list.Element{}, added: wake.New(), dropped: opts.NotificationsDropped,
	}
	m.receiverWrites = workqueue.New(workqueue.Options[a1.TypeID]{Work: m.storeReceivers, Workers: 1, RetryAfter: progressRetry})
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

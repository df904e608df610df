// Package coord has the rules of ICS: which producer gets which job, when a job counts as enabled, and
// who hears of what. It keeps no state of its own, so any replica can take any request. Start with [New].
//
// Two kinds of lock order the work. The catalog's lock is held for changes to types, producers and
// subscriptions. A job's lock is held while the job is written and while a producer is called about
// it, so that producers hear of a job's changes in the order in which they were stored.
package coord

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/fault"
)

// Settings tune the supervision.
type Settings struct {
	Interval time.Duration `env:"PRODUCER_SUPERVISION_INTERVAL" help:"time between checks of each producer"`
}

// Validate implements settings.Validator.
func (s Settings) Validate() error {
	if s.Interval <= 0 {
		return errors.New("PRODUCER_SUPERVISION_INTERVAL: want more than 0")
	}
	return nil
}

// Options are what a Coordinator is made of.
type Options struct {
	Settings
	Store Store
	Locks Locks
	Peers Peers
	// Authorize may be nil, which allows everything.
	Authorize Authorizer
	Log       logrus.FieldLogger
	Dropped   func(reason string, n int)
}

// A Coordinator is safe for concurrent use.
type Coordinator struct {
	opts    Options
	store   Store
	peers   Peers
	errands *errands
	schemas sync.Map // type id → compiled
}

// New returns a coordinator, which needs [Coordinator.Run].
func New(opts Options) *Coordinator {
	return &Coordinator{opts: opts, store: opts.Store, peers: opts.Peers, errands: newErrands(opts.Locks, opts.Log)}
}

// Counts returns the sizes of the store.
func (c *Coordinator) Counts(ctx context.Context) (Counts, error) { return c.store.Counts(ctx) }

func locked(ctx context.Context, locks Locks, name string, work func(context.Context) error) error {
	held, unlock, err := locks.Lock(ctx, name)
	if err != nil {
		return err
	}
	defer unlock()
	return work(held)
}

func (c *Coordinator) withCatalog(ctx context.Context, work func(context.Context) error) error {
	return locked(ctx, c.opts.Locks, "catalog", work)
}

func (c *Coordinator) withJob(ctx context.Context, id string, work func(context.Context) error) error {
	return locked(ctx, c.opts.Locks, "job/"+id, work)
}

func (c *Coordinator) authorize(ctx context.Context, token string, intent Intent, j Job) error {
	if c.opts.Authorize == nil {
		return nil
	}
	return c.opts.Authorize(ctx, token, intent, j)
}

// lookUp turns a store's "not found" into an error.
func lookUp[T any](ctx context.Context, kind, id string, get func(context.Context, string) (T, bool, error)) (T, error) {
	v, found, err := get(ctx, id)
	if err == nil && !found {
		err = fault.New(ErrNotFound, "Information %s not found: %s", kind, id)
	}
	return v, err
}

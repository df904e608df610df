package engine

import (
	"context"
	"sync"
	"time"

	"github.com/google/uuid"
	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/leader"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/pkg/wake"
	"github.com/ricstack/ricstack/services/control-loop/internal/catalog"
)

const (
	// pollInterval is how soon a replica notices another's work. No timer is shorter, so none is noticed late.
	pollInterval = 500 * time.Millisecond
	// stopGrace lets the work in hand be finished at a stop, so that it is not repeated.
	stopGrace = 3 * time.Second
)

// Options are an engine's parts.
type Options struct {
	Store     Store
	Locks     leader.Locks
	Files     func() *catalog.Set
	Actors    Actors
	Inventory Inventory
	// CatchUp returns once all that is on the topics now has gone through [Engine.Receive], on any replica.
	CatchUp func(context.Context) error
	Clock   *stall.Clock
	// Retention is how long a finished run is kept.
	Retention time.Duration
	Log       logrus.FieldLogger
	Dropped   func(reason string, n int)
	Finished  func(result string)
}

// An Engine is one replica.
type Engine struct {
	opts    Options
	replica string
	// newCalls has a signal for each actor, which says that a call to it has been stored.
	newCalls map[string]wake.Signal
}

// New returns an engine, which makes no calls and fires no timers until [Engine.Run].
func New(opts Options) *Engine {
	e := &Engine{opts: opts, replica: uuid.NewString(), newCalls: map[string]wake.Signal{}}
	for _, name := range append(opts.Actors.Names(), inventoryActor) {
		e.newCalls[name] = wake.New()
	}
	return e
}

// An Input is an event with its position, or an answer.
type Input struct {
	Event    *controlloop.Event
	Position Position
	Answer   Answer
}

// Receive takes inputs in order, and returns nil once their effects are stored. An event that is given
// again, to any replica, has no further effect.
func (e *Engine) Receive(ctx context.Context, inputs []Input) error {
	return e.update(ctx, func(t *transaction) {
		for _, in := range inputs {
			switch {
			case in.Event == nil:
				t.answer(in.Answer)
			case t.tx.Advance(in.Position):
				t.event(*in.Event)
			default:
				t.drop("redelivered", in.Event.RequestID)
			}
		}
	})
}

// update runs fn in a transaction. Only after the commit does it count and log what fn did.
func (e *Engine) update(ctx context.Context, fn func(*transaction)) error {
	t := &transaction{Engine: e, actorsToWake: map[string]bool{}}
	err := e.opts.Store.Update(ctx, e.replica, func(tx Tx) {
		t.tx = tx
		t.now = time.Now()
		fn(t)
	})
	if err != nil {
		return err
	}
	for actor := range t.actorsToWake {
		e.newCalls[actor].Raise()
	}
	for _, d := range t.dropped {
		e.opts.Dropped(d.reason, 1)
		e.opts.Log.WithFields(logrus.Fields{"reason": d.reason, "subject": d.subject}).Debug("record dropped")
	}
	for _, r := range t.finished {
		e.opts.Finished(r.Result)
		e.opts.Log.WithFields(logrus.Fields{
			"run": r.ID, "loop": r.Loop.Name, "request": r.Event.RequestID, "target": r.Entity, "result": r.Result, "why": r.Message,
		}).Info("run finished")
	}
	return nil
}

// Run makes the calls and fires the timers, until ctx ends.
func (e *Engine) Run(ctx context.Context) {
	var workers sync.WaitGroup
	workers.Go(func() {
		leader.Run(ctx, leader.Options{
			Locks: e.opts.Locks, Name: presenceLock(e.replica), Log: e.opts.Log,
			Lead: func(held context.Context) { e.makeCalls(ctx, held) },
		})
	})
	workers.Go(func() { e.fireTimeouts(ctx) })
	workers.Go(func() { e.repeat(ctx, "start the retries", nil, e.startRetries) })
	workers.Go(func() { e.repeat(ctx, "adopt the calls of other replicas", nil, e.adoptCalls) })
	workers.Go(func() { e.repeat(ctx, "delete old runs", nil, e.prune) })
	workers.Wait()
}

func storeBackoff() retry.Backoff {
	return retry.Backoff{Min: 50 * time.Millisecond, Max: 2 * time.Second}
}

// repeat calls step until ctx ends. step returns how long to wait before the next call, unless signal
// is raised. what names the work in the log.
func (e *Engine) repeat(ctx context.Context, what string, signal wake.Signal, step func(context.Context) (time.Duration, error)) {
	backoff := storeBackoff()
	var failures retry.Streak
	for ctx.Err() == nil {
		pause, err := step(ctx)
		if failures.Record(err) && ctx.Err() == nil {
			e.opts.Log.WithError(err).Warn("cannot " + what + "; retrying")
		}
		if err != nil {
			backoff.Wait(ctx, nil)
			continue
		}
		backoff.Reset()
		wake.Sleep(ctx, pause, signal)
	}
}

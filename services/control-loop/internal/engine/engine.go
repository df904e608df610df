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
	"github.com/ricstack/ricstack/pkg/wake"
	"github.com/ricstack/ricstack/services/control-loop/internal/catalog"
)

const (
	// pollInterval is how soon a replica notices another's work. No timer is shorter, so none is noticed late.
	pollInterval = 500 * time.Millisecond
	dueBatch     = 200
	// catchUp is how long after a start the older runs do not time out. Their answers may have come
	// in time and be waiting on the topics, which may take that long to be read again after a crash.
	catchUp = 15 * time.Second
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
	started time.Time
	// newCalls has a signal for each actor, which says that a call to it has been stored.
	newCalls map[string]wake.Signal
}

// New returns an engine, which makes no calls and fires no timers until [Engine.Run].
func New(opts Options) *Engine {
	e := &Engine{opts: opts, replica: uuid.NewString(), started: time.Now(), newCalls: map[string]wake.Signal{}}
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
	var workers, presence sync.WaitGroup
	// The presence lock outlasts the calls that are finished during the stop.
	present, leave := context.WithCancel(context.WithoutCancel(ctx))
	presence.Go(func() {
		leader.Run(present, leader.Options{
			Locks: e.opts.Locks, Name: presenceLock(e.replica), Log: e.opts.Log,
			Lead: func(held context.Context) { <-held.Done() },
		})
	})
	for actor := range e.newCalls {
		workers.Go(func() { e.callActor(ctx, actor) })
	}
	workers.Go(func() { e.repeat(ctx, "fire the timers", nil, e.fireTimers) })
	workers.Go(func() { e.repeat(ctx, "adopt the calls of other replicas", nil, e.adoptCalls) })
	workers.Go(func() { e.repeat(ctx, "delete old runs", nil, e.prune) })
	workers.Wait()
	leave()
	presence.Wait()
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

func (e *Engine) fireTimers(ctx context.Context) (time.Duration, error) {
	var changedSince time.Time
	if time.Since(e.started) < catchUp {
		changedSince = e.started
	}
	next, err := e.opts.Store.NextDue(ctx, changedSince)
	if err != nil || next.IsZero() {
		return pollInterval, err
	}
	if wait := time.Until(next); wait > 0 {
		return min(wait, pollInterval), nil
	}
	return 0, e.update(ctx, func(t *transaction) {
		for _, r := range t.tx.Due(t.now, changedSince, dueBatch) {
			t.expire(r)
			t.tx.Save(r)
		}
	})
}

// prune keeps attempts for as long as some guard or policy counts them.
func (e *Engine) prune(ctx context.Context) (time.Duration, error) {
	counted := e.opts.Retention
	err := e.update(ctx, func(t *transaction) {
		counted = max(counted, t.tx.Deployed().LongestAccumulation(), e.opts.Files().LongestAccumulation())
		for _, guard := range t.guards() {
			for _, c := range guard.Constraints {
				counted = max(counted, time.Duration(c.WindowSeconds)*time.Second)
			}
		}
	})
	if err != nil {
		return 0, err
	}
	return min(e.opts.Retention, time.Minute), e.opts.Store.Prune(ctx, time.Now().Add(-e.opts.Retention), time.Now().Add(-counted))
}

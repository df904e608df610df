// Package engine runs control loops. All state is in the [Store], and changes in turns: transactions
// that take events, answers and expired timers, and store the runs together with the calls to make
// and the notifications to send. A crash therefore loses nothing, and any replica can carry on any
// run. Start with [New].
package engine

import (
	"context"
	"sync"
	"time"

	"github.com/google/uuid"
	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/wake"
	"github.com/ricstack/ricstack/services/control-loop/internal/catalog"
)

const (
	// poll is how soon a replica notices another's work. No timer is shorter, so none is noticed late.
	poll     = 500 * time.Millisecond
	dueBatch = 200
	// catchUp is how long after a start the older runs do not time out. Their answers may have come
	// in time and be waiting on the topics, which may take that long to be read again after a crash.
	catchUp = 15 * time.Second
	// stopGrace lets the work in hand be finished at a stop, so that it is not repeated.
	stopGrace = 3 * time.Second
)

// Options are an engine's parts.
type Options struct {
	Store     Store
	Locks     Locks
	Files     func() *catalog.Set
	Actors    Actors
	Inventory Inventory
	Publisher Publisher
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
	born    time.Time
	lanes   map[string]wake.Signal
	outbox  wake.Signal
}

// New returns an engine, which makes no calls and sends nothing until [Engine.Run].
func New(opts Options) *Engine {
	e := &Engine{opts: opts, replica: uuid.NewString(), born: time.Now(), lanes: map[string]wake.Signal{}, outbox: wake.New()}
	for _, name := range append(opts.Actors.Names(), inventoryLane) {
		e.lanes[name] = wake.New()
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
	return e.take(ctx, func(t *turn) {
		for _, in := range inputs {
			switch {
			case in.Event == nil:
				t.answer(in.Answer)
			case t.tx.FirstSight(in.Position):
				t.event(*in.Event)
			default:
				t.drop("redelivered", in.Event.RequestID)
			}
		}
	})
}

func (e *Engine) take(ctx context.Context, fn func(*turn)) error {
	t := &turn{Engine: e, lanes: map[string]bool{}}
	if err := e.opts.Store.Turn(ctx, e.replica, func(tx Tx) { t.tx, t.now = tx, time.Now(); fn(t) }); err != nil {
		return err
	}
	for lane := range t.lanes {
		e.lanes[lane].Raise()
	}
	if t.sent {
		e.outbox.Raise()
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

// Run makes the calls, fires the timers and sends the messages, until ctx ends.
func (e *Engine) Run(ctx context.Context) {
	var workers, presence sync.WaitGroup
	alive, die := context.WithCancel(context.WithoutCancel(ctx))
	presence.Go(func() { e.repeat(alive, "show that this replica lives", nil, e.live) })
	for lane, woken := range e.lanes {
		workers.Go(func() { e.serve(ctx, lane, woken) })
	}
	workers.Go(func() { e.repeat(ctx, "publish notifications", e.outbox, e.flush) })
	workers.Go(func() { e.repeat(ctx, "fire timers", nil, e.fireTimers) })
	workers.Go(func() { e.repeat(ctx, "take over calls", nil, e.takeOver) })
	workers.Go(func() { e.repeat(ctx, "forget old runs", nil, e.prune) })
	workers.Wait()
	die()
	presence.Wait()
}

// repeat calls step, which returns how long to wait before the next call unless wake is raised.
func (e *Engine) repeat(ctx context.Context, what string, woken wake.Signal, step func(context.Context) (time.Duration, error)) {
	backoff := retry.Backoff{Min: 50 * time.Millisecond, Max: 2 * time.Second}
	for failing := false; ctx.Err() == nil; {
		pause, err := step(ctx)
		if err != nil && !failing && ctx.Err() == nil {
			e.opts.Log.WithError(err).Warn("cannot " + what + "; trying again")
		}
		failing = err != nil
		if failing {
			backoff.Wait(ctx, nil)
			continue
		}
		backoff.Reset()
		select {
		case <-ctx.Done():
		case <-woken:
		case <-time.After(pause):
		}
	}
}

// withGrace returns a context that outlasts ctx by stopGrace.
func withGrace(ctx context.Context) (context.Context, func()) {
	work, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(stopGrace, cancel) })
	return work, func() { stop(); cancel() }
}

func (e *Engine) fireTimers(ctx context.Context) (time.Duration, error) {
	var changedSince time.Time
	if time.Since(e.born) < catchUp {
		changedSince = e.born
	}
	next, err := e.opts.Store.NextDue(ctx, changedSince)
	if err != nil || next.IsZero() {
		return poll, err
	}
	if wait := time.Until(next); wait > 0 {
		return min(wait, poll), nil
	}
	return 0, e.take(ctx, func(t *turn) {
		for _, r := range t.tx.Due(t.now, changedSince, dueBatch) {
			t.expire(r)
			t.tx.Save(r)
		}
	})
}

// prune keeps attempts for as long as some guard or policy counts them.
func (e *Engine) prune(ctx context.Context) (time.Duration, error) {
	counted := e.opts.Retention
	err := e.take(ctx, func(t *turn) {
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

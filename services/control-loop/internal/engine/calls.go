package engine

import (
	"context"
	"errors"
	"time"

	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/leader"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/wake"
)

// maxCalls bounds the calls that one lane has in progress. The others wait in the store, so a slow
// actor costs no memory and holds up no other.
const maxCalls = 128

// A report is what a call came to.
type report struct {
	call    string
	outcome Outcome
	entity  string
	err     error
	// cutShort means that the call's time ran out, or that the replica is stopping.
	cutShort bool
}

// serve makes this replica's calls in one lane.
func (e *Engine) serve(ctx context.Context, lane string, woken wake.Signal) {
	work, done := withGrace(ctx)
	defer done()
	busy, reports := map[string]bool{}, make(chan report, maxCalls)
	settle := func(batch ...report) {
		for len(reports) > 0 {
			batch = append(batch, <-reports)
		}
		if len(batch) > 0 {
			e.settle(work, batch)
		}
		for _, rep := range batch {
			delete(busy, rep.call)
		}
	}
	e.repeat(ctx, "call "+lane, woken, func(ctx context.Context) (time.Duration, error) {
		settle()
		runs, err := e.opts.Store.Calls(ctx, e.replica, lane, maxCalls, busy)
		for _, r := range runs[:min(len(runs), maxCalls-len(busy))] {
			busy[r.Call.ID] = true
			go func() {
				reports <- e.makeCall(work, r)
				woken.Raise()
			}()
		}
		return 10 * poll, err
	})
	for len(busy) > 0 {
		settle(<-reports)
	}
}

func (e *Engine) makeCall(ctx context.Context, r *Run) report {
	ctx, cancel := context.WithDeadline(ctx, r.Due())
	defer cancel()
	rep := report{call: r.Call.ID, err: ctx.Err()}
	switch {
	case rep.err != nil:
	case r.Phase == Resolving:
		rep.entity, rep.err = e.opts.Inventory.VNFID(ctx, r.Event)
	default:
		rep.outcome, rep.err = e.perform(ctx, r)
	}
	// A network call can see the deadline pass just before its context does.
	rep.cutShort = rep.err != nil && (ctx.Err() != nil || !time.Now().Before(r.Due()))
	return rep
}

func (e *Engine) perform(ctx context.Context, r *Run) (Outcome, error) {
	p := r.Loop.Policy(r.Policy)
	route, known := e.opts.Actors.Route(p.Actor, p.Recipe)
	if !known {
		return Outcome{}, noActor(p)
	}
	return route.Actor.Perform(ctx, Request{SubRequestID: r.Call.ID, Event: r.Event, Policy: *p, Entity: r.Entity})
}

// settle stores reports. It gives up only at a stop, and their calls are then made again.
func (e *Engine) settle(ctx context.Context, reports []report) {
	_ = retry.Do(ctx, retry.Backoff{Min: 50 * time.Millisecond, Max: 2 * time.Second}, func() error {
		return e.take(ctx, func(t *turn) {
			for _, rep := range reports {
				// The answer, or the timer, may have come first.
				if r := t.tx.ByCall(rep.call); r != nil && r.NeedsCaller() {
					t.called(r, rep)
					t.tx.Save(r)
				}
			}
		})
	})
}

func (t *turn) called(r *Run, rep report) {
	switch {
	case rep.cutShort:
		t.expire(r)
	case r.Phase == Resolving && rep.err != nil:
		t.finish(r, controlloop.FailureException.Final(), "cannot tell the target's id: "+rep.err.Error())
	case r.Phase == Resolving:
		r.Call, r.PhaseEnds = Call{}, time.Time{}
		t.lock(r, rep.entity)
	case rep.err != nil:
		t.conclude(r, Outcome{Result: controlloop.FailureException, Message: rep.err.Error()})
	case rep.outcome.Result != "":
		t.conclude(r, rep.outcome)
	default:
		r.Phase = Waiting
	}
}

// live holds the lock by which the others know that this replica will make its calls itself.
func (e *Engine) live(ctx context.Context) (time.Duration, error) {
	held, unlock, err := e.opts.Locks.Lock(ctx, "replica/"+e.replica)
	if err != nil {
		return 0, err
	}
	defer unlock()
	<-held.Done()
	return 0, context.Cause(held)
}

// takeOver adopts the calls of replicas that have died, such as this daemon before its restart.
func (e *Engine) takeOver(ctx context.Context) (time.Duration, error) {
	callers, err := e.opts.Store.Callers(ctx)
	for _, replica := range callers {
		if replica == e.replica {
			continue
		}
		_, unlock, err := e.opts.Locks.TryLock(ctx, "replica/"+replica)
		if errors.Is(err, leader.ErrLocked) {
			continue // it lives
		}
		if err == nil {
			err = e.take(ctx, func(t *turn) {
				t.tx.TakeOver(replica)
				for lane := range e.lanes {
					t.lanes[lane] = true
				}
			})
			unlock()
		}
		if err != nil {
			return 0, err
		}
	}
	return 2 * poll, err
}

package engine

import (
	"context"
	"errors"
	"time"

	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/grace"
	"github.com/ricstack/ricstack/pkg/leader"
	"github.com/ricstack/ricstack/pkg/retry"
)

// maxCalls bounds the calls to one actor that a replica has in progress. The others wait in the store,
// so a slow actor costs no memory and holds up no other.
const maxCalls = 128

// A callResult is how a call ended.
type callResult struct {
	callID  string
	outcome Outcome
	entity  string // from the inventory
	err     error
	// interrupted means that the call's time ran out, or that the replica is stopping.
	interrupted bool
}

// callActor makes this replica's calls to one actor, until ctx ends.
func (e *Engine) callActor(ctx context.Context, actor string) {
	work, cancel := grace.Extend(ctx, stopGrace)
	defer cancel()
	signal := e.newCalls[actor]
	inProgress := map[string]bool{}
	results := make(chan callResult, maxCalls)
	collect := func(batch ...callResult) {
		for len(results) > 0 {
			batch = append(batch, <-results)
		}
		if len(batch) > 0 {
			e.storeResults(work, batch)
		}
		for _, result := range batch {
			delete(inProgress, result.callID)
		}
	}
	e.repeat(ctx, "read the calls to "+actor, signal, func(ctx context.Context) (time.Duration, error) {
		collect()
		runs, err := e.opts.Store.Calls(ctx, e.replica, actor, maxCalls, inProgress)
		for _, r := range runs[:min(len(runs), maxCalls-len(inProgress))] {
			inProgress[r.Call.ID] = true
			go func() {
				results <- e.makeCall(work, r)
				signal.Raise()
			}()
		}
		return 10 * pollInterval, err
	})
	for len(inProgress) > 0 {
		collect(<-results)
	}
}

func (e *Engine) makeCall(ctx context.Context, r *Run) callResult {
	ctx, cancel := context.WithDeadline(ctx, r.Due())
	defer cancel()
	result := callResult{callID: r.Call.ID, err: ctx.Err()}
	switch {
	case result.err != nil:
	case r.Phase == Resolving:
		result.entity, result.err = e.opts.Inventory.VNFID(ctx, r.Event)
	default:
		result.outcome, result.err = e.perform(ctx, r)
	}
	// A network call can see the deadline pass just before its context does.
	result.interrupted = result.err != nil && (ctx.Err() != nil || !time.Now().Before(r.Due()))
	return result
}

func (e *Engine) perform(ctx context.Context, r *Run) (Outcome, error) {
	p := r.Loop.Policy(r.Policy)
	route, known := e.opts.Actors.Route(p.Actor, p.Recipe)
	if !known {
		return Outcome{}, noActor(p)
	}
	return route.Actor.Perform(ctx, Request{SubRequestID: r.Call.ID, Event: r.Event, Policy: *p, Entity: r.Entity})
}

// storeResults gives up only at a stop, and the calls are then made again.
func (e *Engine) storeResults(ctx context.Context, results []callResult) {
	_ = retry.Do(ctx, storeBackoff(), func() error {
		return e.update(ctx, func(t *transaction) {
			for _, result := range results {
				// The answer, or the timer, may have come first.
				if r := t.tx.ByCall(result.callID); r != nil && r.NeedsCaller() {
					t.applyResult(r, result)
					t.tx.Save(r)
				}
			}
		})
	})
}

func (t *transaction) applyResult(r *Run, result callResult) {
	switch {
	case result.interrupted:
		t.expire(r)
	case r.Phase == Resolving && result.err != nil:
		t.finish(r, controlloop.FailureException.Final(), "cannot look up the target's id: "+result.err.Error())
	case r.Phase == Resolving:
		r.endCall()
		t.lock(r, result.entity)
	case result.err != nil:
		t.conclude(r, Outcome{Result: controlloop.FailureException, Message: result.err.Error()})
	case result.outcome.Result != "":
		t.conclude(r, result.outcome)
	default:
		r.Phase = Waiting
	}
}

// presenceLock names the lock by which the others know that a replica will make its calls itself.
func presenceLock(replica string) string { return "replica/" + replica }

// adoptCalls takes over the calls of replicas that are gone, such as this daemon before its restart.
func (e *Engine) adoptCalls(ctx context.Context) (time.Duration, error) {
	callers, err := e.opts.Store.Callers(ctx)
	if err != nil {
		return 0, err
	}
	for _, replica := range callers {
		if replica == e.replica {
			continue
		}
		if err := e.adoptIfGone(ctx, replica); err != nil {
			return 0, err
		}
	}
	return 2 * pollInterval, nil
}

func (e *Engine) adoptIfGone(ctx context.Context, replica string) error {
	held, unlock, err := e.opts.Locks.TryLock(ctx, presenceLock(replica))
	if errors.Is(err, leader.ErrLocked) {
		return nil
	}
	if err != nil {
		return err
	}
	defer unlock()
	return e.update(held, func(t *transaction) {
		t.tx.TakeOver(replica)
		for actor := range e.newCalls {
			t.actorsToWake[actor] = true
		}
	})
}

package engine

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/grace"
	"github.com/ricstack/ricstack/pkg/leader"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/stall"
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
	// timedOut means that the call's time ran out. A request that is answered on a topic may have been
	// sent all the same.
	timedOut, answersOnTopic bool
	// abandoned means that the replica is stopping or has lost its presence lock. The call is made again.
	abandoned bool
}

// makeCalls makes this replica's calls for as long as it has its presence lock. At a stop, the calls in
// progress get time to finish. If the lock is lost they end at once, since another replica adopts them.
func (e *Engine) makeCalls(ctx, held context.Context) {
	calling, cancelCalls := grace.Extend(held, stopGrace)
	defer cancelCalls()
	defer context.AfterFunc(held, func() {
		if ctx.Err() == nil {
			cancelCalls()
		}
	})()
	// What a call has come to is stored even without the lock, which spares the actor a second request.
	storing, cancelStoring := grace.Extend(ctx, stopGrace)
	defer cancelStoring()

	var callers sync.WaitGroup
	for actor := range e.newCalls {
		c := &caller{Engine: e, actor: actor, inProgress: map[string]bool{}, results: make(chan callResult, maxCalls)}
		callers.Go(func() { c.run(held, calling, storing) })
	}
	callers.Wait()
}

// A caller makes the calls to one actor.
type caller struct {
	*Engine
	actor      string
	inProgress map[string]bool // by the call's ID
	results    chan callResult
	lastExpiry time.Time
}

func (c *caller) run(held, calling, storing context.Context) {
	signal := c.newCalls[c.actor]
	c.repeat(held, "read the calls to "+c.actor, signal, func(ctx context.Context) (time.Duration, error) {
		c.collect(storing)
		runs, err := c.opts.Store.Calls(ctx, c.replica, c.actor, maxCalls, c.inProgress)
		if err != nil {
			return 0, err
		}
		for _, r := range runs[:min(len(runs), maxCalls-len(c.inProgress))] {
			c.inProgress[r.Call.ID] = true
			go func() {
				c.results <- c.makeCall(calling, r)
				signal.Raise()
			}()
		}
		if len(c.inProgress) < maxCalls {
			return 10 * pollInterval, nil
		}
		return pollInterval, c.expireQueued(ctx)
	})
	for len(c.inProgress) > 0 {
		c.collect(storing, <-c.results)
	}
}

// collect stores the results that have come.
func (c *caller) collect(ctx context.Context, batch ...callResult) {
	for len(c.results) > 0 {
		batch = append(batch, <-c.results)
	}
	if len(batch) > 0 {
		c.storeResults(ctx, batch)
	}
	for _, result := range batch {
		delete(c.inProgress, result.callID)
	}
}

// expireQueued ends the runs whose loop times out while their call waits behind maxCalls others. A call in
// progress has its own timer.
func (c *caller) expireQueued(ctx context.Context) error {
	if time.Since(c.lastExpiry) < pollInterval {
		return nil
	}
	c.lastExpiry = time.Now()
	return c.update(ctx, func(t *transaction) {
		for _, r := range t.tx.DueCalls(c.actor, t.now, maxCalls+dueBatch) {
			if !c.inProgress[r.Call.ID] {
				t.expire(r)
				t.tx.Save(r)
			}
		}
	})
}

// makeCall gives the actor the attempt's whole time from now on, however long the call has waited for us.
func (e *Engine) makeCall(held context.Context, r *Run) callResult {
	e.leaveOutStalls(r)
	timeout := r.Call.Timeout
	if due := r.Due(); !due.IsZero() && (timeout == 0 || time.Until(due) < timeout) {
		timeout = time.Until(due)
	}
	result := callResult{callID: r.Call.ID}
	if timeout <= 0 {
		result.timedOut = true
		return result
	}
	ctx, cancel := stall.WithTimeout(held, timeout)
	defer cancel()
	if r.Phase == Resolving {
		result.entity, result.err = e.opts.Inventory.VNFID(ctx, r.Event)
	} else {
		e.perform(ctx, r, &result)
	}
	result.timedOut = result.err != nil && ctx.Err() != nil
	failed := result.err != nil || result.outcome.Result == controlloop.Failure
	result.abandoned = failed && (held.Err() != nil || leader.Check(held) != nil)
	return result
}

func (e *Engine) perform(ctx context.Context, r *Run, result *callResult) {
	p := r.Loop.Policy(r.Policy)
	route, known := e.opts.Actors.Route(p.Actor, p.Recipe)
	if !known {
		result.err = noActor(p)
		return
	}
	result.answersOnTopic = route.AnswersOnTopic
	result.outcome, result.err = route.Actor.Perform(ctx, Request{SubRequestID: r.Call.ID, Event: r.Event, Policy: *p, Entity: r.Entity})
}

// storeResults gives up only at a stop, and the calls are then made again.
func (e *Engine) storeResults(ctx context.Context, results []callResult) {
	store := func() error {
		return e.update(ctx, func(t *transaction) {
			for _, result := range results {
				// The answer, or the result of a replica that has adopted the call, may have come first.
				if r := t.tx.ByCall(result.callID); r != nil && r.NeedsCaller() && !result.abandoned {
					t.applyResult(r, result)
					t.tx.Save(r)
				}
			}
		})
	}
	_ = retry.Persist(ctx, storeBackoff(), store, func(err error) {
		e.opts.Log.WithError(err).Warn("cannot store the results of calls; retrying")
	})
}

func (t *transaction) applyResult(r *Run, result callResult) {
	switch {
	case result.timedOut && result.answersOnTopic:
		r.Phase = Waiting // fireTimeouts looks for the answer first
		r.PhaseEnds = t.now
	case result.timedOut:
		r.PhaseEnds = t.now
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
		if r.Call.Timeout > 0 {
			r.Call.Sent = t.now
			r.PhaseEnds = t.now.Add(r.Call.Timeout)
		}
	}
}

// presenceLock names the lock by which the others know that a replica will make its calls itself.
func presenceLock(replica string) string { return "replica/" + replica }

// adoptCalls takes over the calls of replicas that are gone or frozen, such as this daemon before its restart.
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

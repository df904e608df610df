package engine

import (
	"fmt"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/ricstack/ricstack/pkg/controlloop"
)

const (
	retryPause    = time.Second
	lookupTimeout = 90 * time.Second
	// maxAttempts ends a run whose policies lead in a circle, which need not take any time.
	maxAttempts    = 1000
	inventoryActor = "A&AI"
	timedOut       = "Control Loop timed out"
	// rejected is the result of a run whose event was not fit to start one.
	rejected = "rejected"
)

// A transaction moves runs on. It waits for nothing: calls and messages are stored
// with the runs, and are made and sent after the commit.
type transaction struct {
	*Engine
	tx  Tx
	now time.Time

	// What to do after the commit.
	actorsToWake map[string]bool
	dropped      []drop
	finished     []*Run
}

type drop struct{ reason, subject string }

func (t *transaction) drop(reason, subject string) {
	t.dropped = append(t.dropped, drop{reason, subject})
}

func (t *transaction) event(e controlloop.Event) {
	if strings.EqualFold(e.Status, controlloop.Abated) {
		t.abate(e)
		return
	}
	loop := t.tx.Deployed().Loop(e.Loop)
	if loop == nil {
		loop = t.opts.Files().Loop(e.Loop)
	}
	if loop == nil {
		t.drop("unknown_loop", e.Loop)
		return
	}
	r := &Run{Loop: *loop, Event: e, Started: t.now, Fingerprint: fingerprint(e)}
	if reason := rejectionReason(e); reason != "" {
		t.finish(r, rejected, reason)
		t.tx.Save(r)
		return
	}
	if t.tx.ByFingerprint(r.Fingerprint) != nil {
		t.drop("absorbed", e.RequestID)
		return
	}
	t.start(r)
	t.tx.Save(r)
}

func (t *transaction) start(r *Run) {
	t.notify(r, controlloop.Active, "", nil)
	key, lookUp := entityKey(r.Event)
	switch entity := r.Event.AAI[key]; {
	case r.Loop.Trigger == controlloop.FinalOpenLoop:
		t.finish(r, controlloop.FinalOpenLoop, "")
	case entity != "":
		t.lock(r, entity)
	case lookUp:
		t.call(r, Resolving, Call{ID: uuid.NewString(), Actor: inventoryActor, Timeout: lookupTimeout})
	default:
		t.finish(r, controlloop.FailureException.Final(), fmt.Sprintf("the target is %s, which AAI lacks", key))
	}
}

func (t *transaction) lock(r *Run, entity string) {
	r.Entity = entity
	if holder := t.tx.ByLock(entity); holder != nil {
		t.finish(r, controlloop.Failure.Final(), fmt.Sprintf("the target %s is locked by request %s of %s", entity, holder.Event.RequestID, holder.Loop.Name))
		return
	}
	r.Locked = true
	t.follow(r, r.Loop.Trigger, "")
}

// follow goes to a policy or a final result. why is the last attempt's message.
func (t *transaction) follow(r *Run, next, why string) {
	switch {
	case r.Loop.Policy(next) != nil:
		r.Policy, r.Retried = next, 0
		t.attempt(r)
	case next != controlloop.Success.Final():
		t.finish(r, next, why)
	case !r.Loop.Abatement || r.Undoing:
		t.finish(r, next, "")
	case r.Abated:
		t.undo(r)
	default:
		r.Phase = Holding
	}
}

func (t *transaction) abate(e controlloop.Event) {
	runs := t.tx.ByRequest(e.Loop, e.RequestID)
	if len(runs) == 0 {
		t.drop("unmatched_abated", e.RequestID)
	}
	for _, r := range runs {
		r.Abated = true
		if e.AlarmEnd != "" {
			r.Event.AlarmEnd = e.AlarmEnd
		}
		if r.Phase == Holding {
			t.undo(r)
		}
		t.tx.Save(r)
	}
}

func (t *transaction) undo(r *Run) {
	r.Undoing = true
	if r.Loop.Abated == "" {
		t.finish(r, controlloop.Success.Final(), "")
	} else {
		t.follow(r, r.Loop.Abated, "")
	}
}

func (t *transaction) attempt(r *Run) {
	t.leaveOutStalls(r)
	if t.passed(r.Deadline()) {
		t.finish(r, controlloop.FailureTimeout.Final(), timedOut)
		return
	}
	if len(r.History) >= maxAttempts {
		t.finish(r, controlloop.Failure.Final(), fmt.Sprintf("the run has made %d attempts, which is the most that one may", maxAttempts))
		return
	}
	p := r.Loop.Policy(r.Policy)
	id := uuid.NewString()
	r.History = append(r.History, controlloop.Attempt{Actor: p.Actor, Operation: p.Recipe, Target: r.Entity, Start: t.now.UnixMilli(), SubRequestID: id})
	t.notifyOperation(r, controlloop.OperationStarted)

	if denial := t.denial(r); denial != "" {
		t.conclude(r, Outcome{Result: controlloop.FailureGuard, Message: denial})
		return
	}
	route, known := t.opts.Actors.Route(p.Actor, p.Recipe)
	if !known {
		t.conclude(r, Outcome{Result: controlloop.FailureException, Message: noActor(p).Error()})
		return
	}
	if p.Timeout > 0 {
		route.Timeout = time.Duration(p.Timeout) * time.Second
	}
	t.tx.NoteAttempt(r.operation(), t.now, t.longestWindow())
	t.call(r, Calling, Call{ID: id, Actor: route.Name, Responds: route.Responds, Timeout: route.Timeout})
}

func noActor(p *controlloop.Policy) error {
	return fmt.Errorf("ricstack cannot run recipe %q of actor %q", p.Recipe, p.Actor)
}

// denial asks the guards once for each operation. Its retries have the same permission.
func (t *transaction) denial(r *Run) string {
	if r.Retried > 0 {
		return ""
	}
	op := r.operation()
	count := func(since time.Time) int { return t.tx.CountAttempts(op, since) }
	for _, guard := range t.guards() {
		if denial := guard.Judge(op, t.now, count); denial != "" {
			return denial
		}
	}
	return r.Loop.Policy(r.Policy).Accumulation.Judge(op, t.now, count)
}

func (t *transaction) guards() []*controlloop.Guard {
	return append(t.tx.Deployed().Guards(), t.opts.Files().Guards()...)
}

// longestWindow returns the longest time for which a guard or a policy in force counts attempts.
func (t *transaction) longestWindow() time.Duration {
	return max(t.tx.Deployed().LongestWindow(), t.opts.Files().LongestWindow())
}

func (t *transaction) call(r *Run, phase Phase, call Call) {
	r.Phase = phase
	r.Call = call
	r.PhaseEnds = time.Time{}
	t.actorsToWake[call.Actor] = true
}

func (t *transaction) answer(a Answer) {
	r := t.tx.ByCall(a.SubRequestID)
	if r == nil || r.Call.Actor != a.Actor {
		t.drop("unmatched_answer", a.SubRequestID)
		return
	}
	t.conclude(r, a.Outcome)
	t.tx.Save(r)
}

// conclude ends the attempt in progress, and goes where its result leads.
func (t *transaction) conclude(r *Run, o Outcome) {
	p := r.Loop.Policy(r.Policy)
	again := o.Result == controlloop.Failure && r.Retried < p.Retry
	if o.Result == controlloop.Failure && !again && p.Retry > 0 {
		o.Result = controlloop.FailureRetries
	}
	t.closeAttempt(r, o)
	if o.Result == controlloop.Success {
		t.notifyOperation(r, controlloop.OperationSucceeded)
	} else {
		t.notifyOperation(r, controlloop.OperationFailed)
	}
	if r.Call.Responds {
		t.respond(r, o.Payload)
	}
	r.endCall()
	if again {
		r.Phase, r.PhaseEnds = Pausing, t.now.Add(retryPause)
	} else {
		t.follow(r, p.Next(o.Result), o.Message)
	}
}

func (t *transaction) closeAttempt(r *Run, o Outcome) {
	last := &r.History[len(r.History)-1]
	last.End = t.now.UnixMilli()
	last.Outcome, last.Message = o.Result.Outcome(), o.Message
}

func (t *transaction) passed(moment time.Time) bool { return !moment.IsZero() && !t.now.Before(moment) }

// expire does what is due, if anything is.
func (t *transaction) expire(r *Run) {
	t.leaveOutStalls(r)
	switch {
	case t.passed(r.Deadline()):
		if r.Phase == Calling || r.Phase == Waiting {
			t.closeAttempt(r, Outcome{Result: controlloop.FailureTimeout, Message: timedOut})
		}
		t.finish(r, controlloop.FailureTimeout.Final(), timedOut)
	case !t.passed(r.PhaseEnds):
	case r.Phase == Pausing:
		r.Retried++
		t.attempt(r)
	case r.Phase == Resolving:
		t.finish(r, controlloop.FailureTimeout.Final(), "A&AI did not return the target's id in time")
	default:
		t.conclude(r, Outcome{Result: controlloop.FailureTimeout, Message: "no answer from " + r.Call.Actor + " in time"})
	}
}

func (t *transaction) finish(r *Run, result, message string) {
	r.Phase = Finished
	r.Ended = t.now
	r.Result, r.Message = result, message
	r.Locked = false
	r.Fingerprint = ""
	r.Policy = ""
	r.endCall()
	// A finished run is kept for days, and needs no more of its loop than the names.
	r.Loop = controlloop.Loop{Name: r.Loop.Name, PolicyName: r.Loop.PolicyName, Version: r.Loop.Version}
	kind := controlloop.FinalFailure
	switch result {
	case controlloop.Success.Final():
		kind = controlloop.FinalSuccess
	case controlloop.FinalOpenLoop:
		kind = controlloop.FinalOpen
	case rejected:
		kind = controlloop.Rejected
	}
	t.notify(r, kind, message, r.History)
	t.finished = append(t.finished, r)
}

package engine

import (
	"context"
	"time"

	"github.com/ricstack/ricstack/pkg/wake"
)

const (
	dueBatch = 200
	// outageThreshold is how long catching up may take before it counts as an outage of Kafka.
	outageThreshold = 2 * time.Second
	// reconnectGrace is how long the actors get after such an outage, since they were cut off too.
	reconnectGrace = 5 * time.Second
)

// untilDue returns how long it is until a run in one of the phases is due, and at most pollInterval.
func (e *Engine) untilDue(ctx context.Context, phases ...Phase) (time.Duration, error) {
	next, err := e.opts.Store.NextDue(ctx, phases)
	if err != nil || next.IsZero() {
		return pollInterval, err
	}
	return min(time.Until(next), pollInterval), nil
}

func (e *Engine) expireDue(ctx context.Context, by time.Time, phases ...Phase) error {
	return e.update(ctx, func(t *transaction) {
		for _, r := range t.tx.Due(phases, by, dueBatch) {
			t.expire(r)
			t.tx.Save(r)
		}
	})
}

// startRetries ends the pauses that are over.
func (e *Engine) startRetries(ctx context.Context) (time.Duration, error) {
	if wait, err := e.untilDue(ctx, Pausing); wait > 0 || err != nil {
		return wait, err
	}
	return 0, e.expireDue(ctx, time.Now(), Pausing)
}

// fireTimeouts times out the runs that wait for an answer or an ABATED event, until ctx ends. It first has
// all that is on the topics applied, since after an outage or a stall the answer may be waiting there.
func (e *Engine) fireTimeouts(ctx context.Context) {
	wasCutOff := false
	e.repeat(ctx, "check for timeouts", nil, func(ctx context.Context) (time.Duration, error) {
		if wait, err := e.untilDue(ctx, Waiting, Holding); wait > 0 || err != nil {
			return wait, err
		}
		heardUntil := time.Now()
		if err := e.opts.CatchUp(ctx); err != nil {
			wasCutOff = true
			return 0, err
		}
		if wasCutOff || e.opts.Clock.Since(heardUntil) > outageThreshold {
			wake.Sleep(ctx, reconnectGrace, nil)
			heardUntil = time.Now()
			if err := e.opts.CatchUp(ctx); err != nil {
				return 0, err
			}
		}
		wasCutOff = false
		return 0, e.expireDue(ctx, heardUntil, Waiting, Holding)
	})
}

// leaveOutStalls moves a run's timeouts by the time for which this process was stalled while they ran.
func (e *Engine) leaveOutStalls(r *Run) {
	stalledSince := func(start time.Time) time.Duration {
		seen := e.opts.Clock.Since(start)
		return (time.Since(start) - seen).Round(100 * time.Millisecond) // which hides the time between the two readings
	}
	r.Stalled = max(r.Stalled, stalledSince(r.Started))
	if r.Call.Sent.IsZero() {
		return
	}
	if ends := r.Call.Sent.Add(r.Call.Timeout + stalledSince(r.Call.Sent)); ends.After(r.PhaseEnds) {
		r.PhaseEnds = ends
	}
}

// prune keeps attempts for as long as some guard or policy counts them.
func (e *Engine) prune(ctx context.Context) (time.Duration, error) {
	var counted time.Duration
	if err := e.update(ctx, func(t *transaction) { counted = max(e.opts.Retention, t.longestWindow()) }); err != nil {
		return 0, err
	}
	return min(e.opts.Retention, time.Minute), e.opts.Store.Prune(ctx, time.Now().Add(-e.opts.Retention), time.Now().Add(-counted))
}

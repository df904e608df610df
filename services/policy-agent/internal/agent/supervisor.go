package agent

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/leader"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/wake"
)

const (
	// maxRetry is the longest pause after a failed check, if the interval is longer still.
	maxRetry = 5 * time.Second
	// maxFailedSyncs is the number of synchronisations in a row in which a RIC may answer some repairs
	// with an error. After that it counts as available, and they are retried at each check: one policy
	// that a RIC keeps failing on must not lock out all the others, nor its own deletion.
	maxFailedSyncs = 3
)

// A supervisor keeps one RIC in line with the store. It works only in the replica that has the RIC's lock.
type supervisor struct {
	*Agent
	ric *ric
	log logrus.FieldLogger
	// failedSyncs counts the synchronisations in a row that ended with [repairErrors].
	failedSyncs int
	// storeFailures are those of our own side, which say nothing about the RIC.
	storeFailures retry.Streak
	// watching is set while each check follows on one that this supervisor completed.
	watching bool
	// retryAfter is the pause that the RIC asked for in the last check.
	retryAfter time.Duration
	// movedAt is when this supervisor first found the RIC at a new URL, or zero.
	movedAt         time.Time
	warnedOfForeign bool
}

// startSupervisor returns with the RIC marked UNAVAILABLE, unless another replica is supervising it.
// Otherwise a write could act on the state that an earlier process left in the store.
func (a *Agent) startSupervisor(r *ric) {
	s := &supervisor{Agent: a, ric: r, log: a.opts.Log.WithField("ric", r.name)}
	ctx, cancel := context.WithCancel(a.backgroundCtx)
	attempted := make(chan struct{})
	endFirstAttempt := sync.OnceFunc(func() { close(attempted) })
	done := a.background(func(context.Context) {
		defer endFirstAttempt()
		leader.Run(ctx, leader.Options{
			Locks: a.opts.Locks, Name: "ric/" + r.name, Log: s.log, Standby: endFirstAttempt,
			Lead: func(held context.Context) {
				if !wake.Closed(attempted) {
					_ = a.store.SetCondition(held, r.name, Condition{State: Unavailable}) // the first check reports a failing store
					endFirstAttempt()
				}
				s.supervise(held)
			},
		})
	})
	r.stop = func() {
		cancel()
		<-done
	}
	<-attempted
}

func (s *supervisor) supervise(ctx context.Context) {
	s.log.Info("supervising RIC")
	s.watching = false
	afterFailure := retry.Backoff{Min: min(100*time.Millisecond, s.opts.Interval), Max: min(maxRetry, s.opts.Interval)}
	for ctx.Err() == nil {
		available, err := s.superviseOnce(ctx)
		if s.storeFailures.Record(err) && ctx.Err() == nil {
			s.log.WithError(err).Warn("cannot check the RIC; its state stays, and the check is repeated")
		}
		s.watching = err == nil
		pause := s.opts.Interval
		if available {
			afterFailure.Reset()
		} else {
			pause = afterFailure.Next()
		}
		wake.Sleep(ctx, max(pause, s.retryAfter), nil)
	}
}

// superviseOnce checks the RIC, synchronises it if need be, and stores its condition. What the RIC does
// wrong goes into that condition, so the error is only for failures on our side.
func (s *supervisor) superviseOnce(ctx context.Context) (available bool, err error) {
	began := time.Now()
	s.retryAfter = 0
	before, err := s.store.Condition(ctx, s.ric.name)
	if err != nil {
		return false, err
	}
	stored, now := before, before
	problem := s.reconcile(ctx, &now, func() error {
		stored = Condition{State: Synchronizing, Dialect: now.Dialect}
		return s.store.SetCondition(ctx, s.ric.name, stored)
	})
	if ctx.Err() != nil {
		return false, ctx.Err()
	}
	s.retryAfter = ricRetryAfter(problem)
	if problem != nil && !s.isFaultOfRIC(problem, began) {
		return false, problem
	}

	if _, failedSync := errors.AsType[*repairErrors](problem); failedSync {
		s.failedSyncs++
	} else {
		s.failedSyncs = 0
	}
	now = Condition{State: Available, Dialect: now.Dialect}
	if problem != nil {
		now.Problem = problem.Error()
		if s.failedSyncs < maxFailedSyncs {
			now.State = Unavailable
		}
	}
	if err := s.storeCondition(ctx, stored, now); err != nil {
		return false, err
	}
	if problem != nil && now.Problem != before.Problem {
		s.log.WithError(problem).WithField("state", now.State).Warn("the check of the RIC failed; retrying")
	}
	return now.State == Available, nil
}

// isFaultOfRIC is false also for a call that got no answer while this process was stalled.
func (s *supervisor) isFaultOfRIC(problem error, began time.Time) bool {
	if failure, ok := errors.AsType[*RICError](problem); ok {
		return failure.Status != 0 || s.clock.LastStall().Before(began)
	}
	return errors.Is(problem, errWrongRIC)
}

func (s *supervisor) storeCondition(ctx context.Context, stored, now Condition) error {
	if now == stored {
		return nil
	}
	if now.State != Available || stored.State == Available {
		return s.store.SetCondition(ctx, s.ric.name, now)
	}
	if err := s.store.SetConditionWithCallbacks(ctx, s.ric.name, now); err != nil {
		return err
	}
	s.log.WithField("dialect", now.Dialect).Info("RIC is synchronised")
	s.opts.CallbacksStored()
	return nil
}

// reconcile compares the RIC with the store. If they differ, or the RIC was not available, it calls
// beginSync and then makes them alike.
func (s *supervisor) reconcile(ctx context.Context, c *Condition, beginSync func() error) error {
	if !s.watching {
		if err := s.adoptFromOldNames(ctx); err != nil {
			return err
		}
	}
	wasAway := c.State != Available
	if wasAway { // it may have come back as something else
		dialect, err := s.ric.link.Detect(ctx)
		if err != nil {
			return err
		}
		c.Dialect = dialect
	}
	a1 := s.ric.link.Client(c.Dialect)
	d, differs, err := s.check(ctx, a1)
	if err != nil {
		return err
	}
	var syncErr error
	if differs || wasAway {
		if wasAway || s.failedSyncs < maxFailedSyncs {
			if err := beginSync(); err != nil {
				return err
			}
		}
		syncErr = s.synchronise(ctx, a1, d)
	}
	// Missing types are tracked also after a failed repair, which may go on failing.
	if err := s.trackMissingTypes(ctx, d, wasAway || !s.watching); err != nil {
		return err
	}
	if d.newAddress && syncErr == nil && len(d.waiting) == 0 && !d.transientKept {
		return s.store.SetAddress(ctx, s.ric.name, s.ric.address())
	}
	return syncErr
}

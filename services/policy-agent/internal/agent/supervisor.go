package agent

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/retry"
)

const (
	// takeoverInterval is how often a replica asks whether a RIC's supervisor has gone.
	takeoverInterval = time.Second
	// maxRetry is the longest pause after a failed check, if the interval is longer still.
	maxRetry = 5 * time.Second
	// patience is the number of synchronisations in a row in which a RIC may answer some repairs
	// with an error. After that it counts as available, and they are retried at each check: one policy
	// that a RIC chokes on must not lock out all the others, nor its own deletion.
	patience = 3
)

// A supervisor keeps one RIC in line with the store. Of all replicas, one at a time has one.
type supervisor struct {
	*Agent
	ric *ric
	log logrus.FieldLogger
	// stubborn counts the rounds in a row that ended with repairs refused.
	stubborn int
}

// startSupervisor returns with the RIC marked UNAVAILABLE, unless another replica is supervising it.
func (a *Agent) startSupervisor(r *ric) {
	s := &supervisor{Agent: a, ric: r, log: a.opts.Log.WithField("ric", r.name)}
	ctx, cancel := context.WithCancel(a.life)
	held, release := s.takeLease(ctx)
	if release != nil {
		_ = a.store.SetCondition(held, r.name, Condition{State: Unavailable}) // the first round reports a failing store
	}
	done := a.background(func(context.Context) {
		for pause := (retry.Backoff{Min: takeoverInterval, Max: takeoverInterval}); ; held, release = s.takeLease(ctx) {
			if release != nil {
				s.supervise(held)
				release()
			}
			if !pause.Wait(ctx, nil) {
				return
			}
		}
	})
	r.stop = func() {
		cancel()
		<-done
	}
}

// takeLease returns a nil release if another replica has the lease, or the store is down.
func (s *supervisor) takeLease(ctx context.Context) (held context.Context, release func()) {
	held, release, _ = s.opts.Locks.TryLock(ctx, "ric/"+s.ric.name)
	return held, release
}

func (s *supervisor) supervise(ctx context.Context) {
	s.log.Info("supervising RIC")
	afterFailure := retry.Backoff{Min: min(100*time.Millisecond, s.opts.Interval), Max: min(maxRetry, s.opts.Interval)}
	afterSuccess := retry.Backoff{Min: s.opts.Interval, Max: s.opts.Interval}
	for ctx.Err() == nil {
		if s.round(ctx) {
			afterFailure.Reset()
			afterSuccess.Wait(ctx, nil)
		} else {
			afterFailure.Wait(ctx, nil)
		}
	}
}

// round checks the RIC, synchronises it if need be, stores its condition, and reports success.
func (s *supervisor) round(ctx context.Context) bool {
	before, err := s.store.Condition(ctx, s.ric.name)
	stored, now := before, before
	if err == nil {
		err = s.reconcile(ctx, &now, func() error {
			stored = Condition{State: Synchronizing, Dialect: now.Dialect}
			return s.store.SetCondition(ctx, s.ric.name, stored)
		})
	}
	if ctx.Err() != nil {
		return false
	}
	if _, fromRIC := errors.AsType[*RICError](err); err != nil && !fromRIC {
		s.log.WithError(err).Warn("cannot check RIC") // no fault of the RIC's, so its state stays
		return false
	}

	now.State, now.Problem = Available, ""
	if _, refused := errors.AsType[*refusedRepairs](err); refused {
		s.stubborn++
	} else {
		s.stubborn = 0
	}
	if err != nil {
		now.Problem = err.Error()
		if s.stubborn < patience {
			now.State = Unavailable
		}
	}
	if now != stored {
		if err := s.store.SetCondition(ctx, s.ric.name, now); err != nil {
			s.log.WithError(err).Warn("cannot store the RIC's state")
			return false
		}
	}
	if err != nil && now.Problem != before.Problem {
		s.log.WithError(err).WithField("state", now.State).Warn("the check of the RIC failed")
	}
	if now.State == Available && stored.State != Available {
		s.log.WithField("dialect", now.Dialect).Info("RIC is synchronised")
		if err := s.announce(ctx, s.ric.name); err != nil {
			s.log.WithError(err).Warn("cannot tell the services that the RIC is available")
		}
	}
	return now.State == Available
}

// reconcile compares the RIC with the store. If they differ, or the RIC was not available, it calls
// begin and then makes them alike.
func (s *supervisor) reconcile(ctx context.Context, c *Condition, begin func() error) error {
	if c.State != Available { // it may have come back as something else
		dialect, err := s.ric.link.Detect(ctx)
		if err != nil {
			return err
		}
		c.Dialect = dialect
	}
	a1 := s.ric.link.Speak(c.Dialect)
	d, differs, err := s.check(ctx, a1)
	if err != nil {
		return err
	}
	if differs || c.State != Available {
		if c.State != Available || s.stubborn < patience {
			if err := begin(); err != nil {
				return err
			}
		}
		err = s.synchronise(ctx, a1, d)
	}
	return cmp.Or(s.mindMissingTypes(ctx, d, c.State != Available), err)
}

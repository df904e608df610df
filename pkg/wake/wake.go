// Package wake lets one goroutine tell another that there is something to look at, without waiting
// for it. Start with [New].
package wake

import (
	"context"
	"time"
)

// A Signal wakes one receiver, now or when it next receives. Raises that come while nobody is
// receiving count as one, so the receiver must look at everything that may have changed.
type Signal chan struct{}

// New returns a signal that has not been raised.
func New() Signal { return make(Signal, 1) }

// Raise never blocks.
func (s Signal) Raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// Closed reports whether a channel on which nothing is ever sent has been closed. It never blocks.
func Closed(ch <-chan struct{}) bool {
	select {
	case <-ch:
		return true
	default:
		return false
	}
}

// Sleep waits until the duration has passed, signal yields (it may be nil) or ctx ends. It returns false
// if ctx has ended. It paces work that recurs; attempts after a failure are paced by package retry.
func Sleep(ctx context.Context, duration time.Duration, signal <-chan struct{}) bool {
	timer := time.NewTimer(duration)
	defer timer.Stop()
	select {
	case <-timer.C:
	case <-signal:
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}

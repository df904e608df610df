package stall

import (
	"context"
	"errors"
	"sync"
	"time"
)

// AfterFunc is [time.AfterFunc] for time that the process saw. After a stall, f is at least a second away
// (or the whole duration, if that is less), so that what arrived meanwhile is read first. stop reports
// whether it prevented the call.
func AfterFunc(duration time.Duration, f func()) (stop func() bool) {
	c := &countdown{duration: duration, remaining: duration, f: f}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.stepStart = now()
	c.timer = time.AfterFunc(min(duration, step), c.endStep)
	return c.stop
}

type countdown struct {
	duration time.Duration
	f        func()

	mu        sync.Mutex
	timer     *time.Timer
	stepStart time.Time
	remaining time.Duration
	over      bool
}

func (c *countdown) endStep() {
	if c.advance() {
		c.f()
	}
}

// advance counts the step that has ended, and either starts the next or reports that the time is up.
func (c *countdown) advance() (expired bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.over {
		return false
	}
	end := now()
	if stalled(c.stepStart, end, min(c.remaining, step)) {
		c.remaining = max(c.remaining, min(c.duration, tolerance))
	} else {
		c.remaining -= end.Sub(c.stepStart)
	}
	if c.remaining <= 0 {
		c.over = true
		return true
	}
	c.stepStart = end
	c.timer.Reset(min(c.remaining, step))
	return false
}

func (c *countdown) stop() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	prevented := !c.over
	c.over = true
	c.timer.Stop()
	return prevented
}

// WithTimeout is [context.WithTimeout] for time that the process saw. The context's Deadline is only its
// parent's, since libraries turn a deadline into timers of their own.
func WithTimeout(parent context.Context, timeout time.Duration) (context.Context, context.CancelFunc) {
	inner, cancel := context.WithCancelCause(parent)
	stop := AfterFunc(timeout, func() { cancel(errTimeUp) })
	return &timeoutContext{Context: parent, inner: inner}, func() {
		stop()
		cancel(nil)
	}
}

var errTimeUp = errors.New("stall: time is up")

// A timeoutContext ends with inner, and calls that DeadlineExceeded if its timer was the cause. It takes its
// values from the parent: through inner's, package context would pass Canceled on to derived contexts.
type timeoutContext struct {
	context.Context
	inner context.Context
}

func (c *timeoutContext) Done() <-chan struct{} { return c.inner.Done() }

func (c *timeoutContext) Err() error {
	err := c.inner.Err() // before the cause, or the timer could fire between the two
	if err != nil && errors.Is(context.Cause(c.inner), errTimeUp) {
		return context.DeadlineExceeded
	}
	return err
}

// AfterFunc spares each derived context a goroutine; see [context.AfterFunc].
func (c *timeoutContext) AfterFunc(f func()) (stop func() bool) { return context.AfterFunc(c.inner, f) }

package xapp

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"sync/atomic"
	"time"

	"github.com/sirupsen/logrus"
	"golang.org/x/time/rate"

	"github.com/ricstack/ricstack/pkg/grace"
)

// ErrStopped means that a callback was not run because the xApp has stopped.
var ErrStopped = errors.New("xapp: stopped")

var errPanic = errors.New("panic")

// The reasons under which the part "xapp" counts in ricstack_dropped_total.
const (
	dropPanic          = "panic"
	dropCallbackFailed = "callback_failed"
	dropNoHandler      = "no_handler"
	dropBadMessage     = "bad_message"
	dropAnswerFailed   = "answer_failed"
	dropShutdown       = "shutdown"
	dropNoAlarmManager = "no_alarm_manager"
	dropAlarmFailed    = "alarm_failed"
	dropNobodyWaiting  = "unexpected_outcome"
)

const (
	// drainTime is how long callbacks may go on with received messages once the stop has begun.
	drainTime = 2 * time.Second
	// dropLogsPerSecond is how many drops are logged each second. All are counted.
	dropLogsPerSecond = 10
)

// callbacks is the event loop. No goroutine runs it: whoever has an event takes a slot and calls the
// callback itself, which saves handing each message from one goroutine to another. A channel gives
// out the slots in the order of asking, so a flood of messages cannot starve a timer.
type callbacks struct {
	slots  chan struct{}          // has an element for each callback that is running
	latest atomic.Pointer[string] // the name of the callback that last took a slot

	started chan struct{}
	ctx     context.Context
	cancel  context.CancelCauseFunc

	logLimit *rate.Limiter
}

func (a *App) openCallbacks() {
	c := &a.callbacks
	c.slots = make(chan struct{}, max(1, a.spec.Concurrency))
	c.started = make(chan struct{})
	c.logLimit = rate.NewLimiter(dropLogsPerSecond, dropLogsPerSecond)
	c.ctx, c.cancel = context.WithCancelCause(context.Background())
	a.Defer("callbacks", func(context.Context) error { // if Setup fails
		c.cancel(ErrStopped)
		return nil
	})
}

func (a *App) startCallbacks() {
	c := &a.callbacks
	a.Go("callbacks", func(ctx context.Context) {
		close(c.started)
		draining, _ := grace.Extend(ctx, drainTime) // it outlasts this worker, and ends by itself
		context.AfterFunc(draining, func() { c.cancel(ErrStopped) })
		<-ctx.Done()
	})
	// Taking every slot for good keeps callbacks away from whatever is closed after this.
	a.Defer("callbacks", func(ctx context.Context) error {
		c.cancel(ErrStopped)
		for range cap(c.slots) {
			select {
			case c.slots <- struct{}{}:
			case <-ctx.Done():
				return c.stuck()
			}
		}
		return nil
	})
	a.Check("callbacks", func(ctx context.Context) error {
		if a.unready.Load() {
			return errors.New("the xApp says that it is not ready")
		}
		if err := c.take(ctx); err != nil {
			return c.stuck()
		}
		<-c.slots
		return nil
	})
}

func (c *callbacks) stuck() error {
	if name := c.latest.Load(); name != nil && c.ctx.Err() == nil {
		return fmt.Errorf("the callback for %s has not returned", *name)
	}
	return errors.New("a callback has not returned")
}

func (c *callbacks) take(ctx context.Context) error {
	select {
	case c.slots <- struct{}{}:
		return nil
	default:
	}
	select {
	case c.slots <- struct{}{}:
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-c.ctx.Done():
		return ErrStopped
	}
}

// Context returns the context that callbacks get. It ends two seconds into the stop, which lets them
// finish what was received before it.
func (a *App) Context() context.Context { return a.callbacks.ctx }

// Do runs f as a callback: it waits until no other is running, and returns f's error, which has been
// logged under name and counted. It is how a goroutine reaches the state that callbacks share. A
// callback that called Do would wait for itself; it can use [App.After] instead.
func (a *App) Do(ctx context.Context, name string, f func(context.Context) error) error {
	return a.do(ctx, &name, f)
}

func (a *App) do(ctx context.Context, name *string, f func(context.Context) error) error {
	err := a.call(ctx, name, f)
	switch {
	case err == nil, errors.Is(err, errPanic):
	case errors.Is(err, ErrStopped):
		a.dropped(dropShutdown, 1)
	default:
		a.drop(dropCallbackFailed, *name, err)
	}
	return err
}

// call is do for a callback whose errors are answers, not losses. Only a panic is counted.
func (a *App) call(ctx context.Context, name *string, f func(context.Context) error) (err error) {
	c := &a.callbacks
	if err := c.take(ctx); err != nil {
		return err
	}
	defer func() {
		<-c.slots
		if p := recover(); p != nil {
			err = fmt.Errorf("%w: %v", errPanic, p)
			a.drop(dropPanic, *name, fmt.Errorf("%w\n%s", err, debug.Stack()))
		}
	}()
	c.latest.Store(name)
	return f(ctx)
}

// drop counts a loss, and logs it unless too many have just been logged.
func (a *App) drop(reason, what string, err error) {
	a.dropped(reason, 1)
	if !a.callbacks.logLimit.Allow() {
		return
	}
	level := logrus.WarnLevel
	if reason == dropPanic {
		level = logrus.ErrorLevel
	}
	a.Log.WithError(err).WithField("reason", reason).Log(level, "cannot handle "+what)
}

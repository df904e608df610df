package xapp

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sirupsen/logrus"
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
	// logBurst is how many drops are logged each second. All are counted.
	logBurst = 10
)

// callbacks is the event loop. No goroutine runs it: whoever has an event takes a turn and calls the
// callback itself, which saves handing each message from one goroutine to another. A channel gives
// out the turns in the order of asking, so a flood of messages cannot starve a timer.
type callbacks struct {
	turns  chan struct{}
	latest atomic.Pointer[string] // the name of the callback that last took a turn

	started chan struct{}
	ctx     context.Context
	cancel  context.CancelCauseFunc

	mu     sync.Mutex
	second time.Time
	logged int
}

func (a *App) openCallbacks() {
	c := &a.callbacks
	c.turns = make(chan struct{}, max(1, a.spec.Concurrency))
	c.started = make(chan struct{})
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
		<-ctx.Done()
		time.AfterFunc(drainTime, func() { c.cancel(ErrStopped) })
	})
	// Taking every turn for good keeps callbacks away from whatever is closed after this.
	a.Defer("callbacks", func(ctx context.Context) error {
		c.cancel(ErrStopped)
		for range cap(c.turns) {
			select {
			case c.turns <- struct{}{}:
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
		<-c.turns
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
	case c.turns <- struct{}{}:
		return nil
	default:
	}
	select {
	case c.turns <- struct{}{}:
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
		<-c.turns
		if p := recover(); p != nil {
			err = fmt.Errorf("%w: %v", errPanic, p)
			a.drop(dropPanic, *name, fmt.Errorf("%w\n%s", err, debug.Stack()))
		}
	}()
	c.latest.Store(name)
	return f(ctx)
}

// drop counts a loss, and logs it unless the log has had enough of them for this second.
func (a *App) drop(reason, what string, err error) {
	a.dropped(reason, 1)
	c := &a.callbacks
	c.mu.Lock()
	if now := time.Now(); now.Sub(c.second) >= time.Second {
		c.second, c.logged = now, 0
	}
	c.logged++
	quiet := c.logged > logBurst
	c.mu.Unlock()
	if quiet {
		return
	}
	level := logrus.WarnLevel
	if reason == dropPanic {
		level = logrus.ErrorLevel
	}
	a.Log.WithError(err).WithField("reason", reason).Log(level, "cannot handle "+what)
}

// A complaint is the latest failure of something that is tried again and again. It is logged when it
// changes, and serves as a condition of readiness.
type complaint struct {
	mu  sync.Mutex
	err error
}

// set reports whether err is news.
func (c *complaint) set(err error) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	news := fmt.Sprint(err) != fmt.Sprint(c.err)
	c.err = err
	return news
}

func (c *complaint) check(context.Context) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.err
}

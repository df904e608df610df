package xapp

import (
	"context"
	"sync"
	"time"
)

// A Timer calls back after an interval, once or again and again. One that is made in Setup does not
// call before the xApp is running, and none calls after the stop has begun.
type Timer struct {
	app      *App
	name     string
	interval time.Duration
	periodic bool
	f        func(context.Context) error

	mu         sync.Mutex
	generation int // changes with each Start and Stop, which cancels a call that waits for another callback
	timer      *time.Timer
}

// After calls f once, when the interval has passed. With zero, f is the next callback.
func (a *App) After(interval time.Duration, f func(context.Context) error) *Timer {
	t := &Timer{app: a, name: "a timer of " + interval.String(), interval: interval, f: f}
	t.Start()
	return t
}

// Every calls f each time that the interval, which must be positive, has passed. The calls do not
// drift; those that fall due while one is late or still running are skipped.
func (a *App) Every(interval time.Duration, f func(context.Context) error) *Timer {
	if interval <= 0 {
		panic("xapp: Every needs a positive interval")
	}
	t := &Timer{app: a, name: "a timer of every " + interval.String(), interval: interval, periodic: true, f: f}
	t.Start()
	return t
}

// Start begins the interval anew, whether the timer is running, stopped or spent.
func (t *Timer) Start() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.cancelPending()
	t.arm(time.Now().Add(t.interval))
}

// Stop cancels the timer. If Stop is called from a callback and callbacks run one at a time, there
// is no further call, even one that was already due.
func (t *Timer) Stop() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.cancelPending()
}

func (t *Timer) cancelPending() {
	t.generation++
	if t.timer != nil {
		t.timer.Stop()
	}
}

func (t *Timer) arm(due time.Time) {
	generation := t.generation
	t.timer = time.AfterFunc(time.Until(due), func() { t.fire(generation, due) })
}

func (t *Timer) fire(generation int, due time.Time) {
	a := t.app
	select {
	case <-a.callbacks.started:
	case <-a.Context().Done():
	}
	if !t.isCurrent(generation) {
		return
	}
	_ = a.do(a.Context(), &t.name, func(ctx context.Context) error { // logged and counted
		if !t.isCurrent(generation) {
			return nil
		}
		return t.f(ctx)
	})
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.periodic && t.generation == generation {
		t.arm(due.Add(time.Since(due).Truncate(t.interval) + t.interval))
	}
}

func (t *Timer) isCurrent(generation int) bool {
	select {
	case <-t.app.Stopping():
		return false
	default:
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.generation == generation && t.app.Context().Err() == nil
}

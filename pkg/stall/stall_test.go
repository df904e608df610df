package stall

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// inBubble runs a test on a fake clock. freeze makes that clock jump, as it does for a process that is
// stopped and continued. The fault suite does so to real processes.
func inBubble(t *testing.T, test func(t *testing.T, freeze func(time.Duration))) {
	var frozen atomic.Int64
	now = func() time.Time { return time.Now().Add(time.Duration(frozen.Load())) }
	defer func() { now = time.Now }()
	synctest.Test(t, func(t *testing.T) {
		test(t, func(d time.Duration) { frozen.Add(int64(d)) })
	})
}

func TestTimeoutCountsOnlySeenTime(t *testing.T) {
	for name, c := range map[string]struct{ timeout, freezeAt, frozen, want time.Duration }{
		"no stall":            {10 * time.Second, 0, 0, 10 * time.Second},
		"stall in the middle": {10 * time.Second, 3200 * time.Millisecond, time.Minute, 10500 * time.Millisecond},
		"stall at the end":    {10 * time.Second, 9900 * time.Millisecond, time.Minute, 11 * time.Second},
		"short timeout":       {100 * time.Millisecond, 50 * time.Millisecond, time.Minute, 200 * time.Millisecond},
	} {
		t.Run(name, func(t *testing.T) {
			inBubble(t, func(t *testing.T, freeze func(time.Duration)) {
				start := time.Now()
				ctx, cancel := WithTimeout(t.Context(), c.timeout)
				defer cancel()
				derived, cancelDerived := context.WithCancel(ctx)
				defer cancelDerived()
				time.AfterFunc(c.freezeAt, func() { freeze(c.frozen) })
				<-derived.Done()
				if seen := time.Since(start); seen != c.want {
					t.Errorf("it ended after %v, want %v", seen, c.want)
				}
				for _, err := range []error{ctx.Err(), context.Cause(ctx), derived.Err(), context.Cause(derived)} {
					if !errors.Is(err, context.DeadlineExceeded) {
						t.Errorf("it ended with %v", err)
					}
				}
			})
		})
	}
}

func TestTimeoutEndsWithParentOrCancel(t *testing.T) {
	reason := errors.New("lock lost")
	parent, endParent := context.WithCancelCause(t.Context())
	ctx, cancel := WithTimeout(parent, time.Hour)
	defer cancel()
	other, cancelOther := WithTimeout(parent, time.Hour)
	if ctx.Err() != nil {
		t.Fatal(ctx.Err())
	}
	cancelOther()
	if !errors.Is(other.Err(), context.Canceled) {
		t.Errorf("after cancel: %v", other.Err())
	}
	endParent(reason)
	if !errors.Is(ctx.Err(), context.Canceled) || !errors.Is(context.Cause(ctx), reason) {
		t.Errorf("after its parent: %v, because of %v", ctx.Err(), context.Cause(ctx))
	}
}

func TestStopPreventsTheCall(t *testing.T) {
	inBubble(t, func(t *testing.T, _ func(time.Duration)) {
		stop := AfterFunc(time.Second, func() { t.Error("called") })
		if first, second := stop(), stop(); !first || second {
			t.Errorf("stop returned %v, then %v", first, second)
		}
		time.Sleep(time.Minute)
	})
}

func TestClockLeavesOutStalls(t *testing.T) {
	inBubble(t, func(t *testing.T, freeze func(time.Duration)) {
		clock := NewClock(t.Context())
		before := now()
		time.Sleep(5 * time.Second)
		synctest.Wait()
		if !clock.LastStall().IsZero() {
			t.Error("a stall before there was one")
		}
		during := now().Add(time.Second)
		freeze(time.Minute)
		woke := now()
		if got := clock.LastStall(); !got.Equal(woke) {
			t.Errorf("the stall ended at %v, want %v", got, woke)
		}
		time.Sleep(2 * time.Second)
		for name, c := range map[string]struct {
			since time.Time
			want  time.Duration
		}{
			"before": {before, 7 * time.Second},
			"stored": {before.Round(0), 7 * time.Second},
			"during": {during, 2 * time.Second},
			"after":  {woke.Add(time.Second), time.Second},
		} {
			if got := clock.Since(c.since); got != c.want {
				t.Errorf("%s: got %v, want %v", name, got, c.want)
			}
		}
	})
}

func TestTimeoutNeverReadsAsCancelled(t *testing.T) {
	for range 200 {
		ctx, cancel := WithTimeout(t.Context(), 10*time.Microsecond)
		var err error
		for err == nil {
			err = ctx.Err()
		}
		cancel()
		if !errors.Is(err, context.DeadlineExceeded) {
			t.Fatalf("got %v", err)
		}
	}
}

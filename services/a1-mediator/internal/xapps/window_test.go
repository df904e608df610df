package xapps

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/ricstack/ricstack/pkg/a1"
)

// fill acquires the window n times, and returns how long that took.
func fill(ctx context.Context, w *window, operation a1.Operation, n int) time.Duration {
	start := time.Now()
	for range n {
		w.acquire(ctx, operation)
	}
	return time.Since(start)
}

func TestWindowFollowsReports(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newWindow()
		w.release(a1.StatusOK)
		time.AfterFunc(time.Second, func() { w.release(a1.StatusOK) })
		if took := fill(t.Context(), w, a1.Create, windowSize+1); took != time.Second {
			t.Errorf("the request past the window waited %v, want until the report", took)
		}
	})
}

func TestWindowDetectsOverrunOfSilentXApp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newWindow()
		if took := fill(t.Context(), w, a1.Create, cQueueLen+1); took != 0 {
			t.Errorf("an xApp that has never reported was paced for %v", took)
		}
		if !w.release(a1.StatusOK) || w.release(a1.StatusOK) {
			t.Error("want the overrun at the first report, and only there")
		}
	})
}

func TestWindowWaitsOnceForUnreportedDeletes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newWindow()
		var took time.Duration
		for range 3 {
			w.release(a1.StatusOK)
			took += fill(t.Context(), w, a1.Delete, 2*windowSize)
		}
		if took != reportWait {
			t.Errorf("waited %v, want %v", took, reportWait)
		}
	})
}

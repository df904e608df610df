package xapps

import (
	"context"
	"sync"
	"time"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/pkg/wake"
)

const (
	// cQueueLen is how many unread messages the C library holds. It discards the rest without a word.
	cQueueLen = 4095
	// windowSize leaves room in that queue for other policy types and other messages.
	windowSize = 512
	// reportWait is how long a full window waits for a report, since an xApp need not send one.
	reportWait = 10 * time.Second
)

// A window paces the requests to an xApp by its reports. An xApp that sends none is not paced.
type window struct {
	released wake.Signal

	mu         sync.Mutex
	unanswered int
	isPacing   bool
	timedOut   bool
	sawDeleted bool
	// skipsDeletes is set for an xApp that seems to report on everything but deletes, as many do.
	skipsDeletes bool
}

func newWindow() *window { return &window{released: wake.New()} }

// acquire waits until another request may be sent, or ctx ends. It is for one caller at a time.
func (w *window) acquire(ctx context.Context, operation a1.Operation) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if operation == a1.Delete && w.skipsDeletes {
		return
	}
	for w.isPacing && w.unanswered >= windowSize && ctx.Err() == nil {
		w.mu.Unlock()
		reported := w.awaitReport(ctx)
		w.mu.Lock()
		if !reported && ctx.Err() == nil {
			w.skipsDeletes = !w.sawDeleted
			w.isPacing = false
			w.timedOut = true
		}
	}
	w.unanswered++
}

func (w *window) awaitReport(ctx context.Context) bool {
	ctx, cancel := stall.WithTimeout(ctx, reportWait)
	defer cancel()
	select {
	case <-w.released:
		return true
	case <-ctx.Done():
		return false
	}
}

// release counts a report. It returns true if the xApp, while it was silent, was sent more than the C library
// would have kept for it.
func (w *window) release(status a1.HandlerStatus) (overrun bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.isPacing && status != a1.StatusError { // some xApps report only errors
		overrun = w.unanswered > cQueueLen
		if overrun {
			w.unanswered = cQueueLen
		} else if w.timedOut {
			w.unanswered = 0
		}
		w.isPacing = true
		w.timedOut = false
	}
	if status == a1.StatusDeleted {
		w.sawDeleted = true
		w.skipsDeletes = false
	}
	w.unanswered = max(w.unanswered-1, 0)
	w.released.Raise()
	return overrun
}

func (w *window) answersDeletes() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.sawDeleted
}

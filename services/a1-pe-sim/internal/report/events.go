package report

import (
	"context"
	"errors"
	"time"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/wake"
)

// The bounds of the events that wait for a collector which is down or busy.
const (
	maxBacklogEvents = 10_000
	maxBacklogBytes  = 16 << 20
)

// ErrNoCollector means that there is nowhere to post events.
var ErrNoCollector = errors.New("vnf.config has no vesHost")

// A TemporaryError is a post that may succeed later.
type TemporaryError struct {
	Err error
	// RetryAfter is how long the collector asked to be left alone, or 0.
	RetryAfter time.Duration
}

func (e *TemporaryError) Error() string { return e.Err.Error() }

// A backlog has the events that the collector has not taken yet, oldest first. Unlike the queues of
// packages outbox and workqueue it keeps every message, and in memory only, as a simulator may.
type backlog struct {
	events  [][]byte
	bytes   int
	retryAt time.Time
}

// post sends an event now, unless others are waiting or the collector cannot take it.
func (r *Reporter) post(ctx context.Context, node Node, event any) {
	body, _ := jsondoc.Encode(event) // it is decoded JSON, or plain data
	if _, waiting := r.oldestEvent(); waiting != nil || !r.send(ctx, node, body) {
		r.addToBacklog(body)
	}
}

// send reports whether the event is done with, because it was taken or is dropped.
func (r *Reporter) send(ctx context.Context, node Node, event []byte) (done bool) {
	err := r.opts.Exporter.Post(ctx, node, event)
	if err != nil && ctx.Err() != nil {
		return false
	}
	isNew := r.postFailures.Record(err)
	if temporary, ok := errors.AsType[*TemporaryError](err); ok {
		if isNew {
			r.opts.Log.WithError(err).Warn("cannot post VES events; they are kept and retried")
		}
		r.mu.Lock()
		defer r.mu.Unlock()
		r.backlog.retryAt = time.Now().Add(temporary.RetryAfter)
		return false
	}
	if isNew {
		r.opts.Log.WithError(err).Warn("VES events are being dropped")
	}
	if errors.Is(err, ErrNoCollector) {
		r.opts.Drop("no_collector", 1)
	} else if err != nil {
		r.opts.Drop("refused", 1)
	}
	return true
}

func (r *Reporter) addToBacklog(event []byte) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.backlog.events) >= maxBacklogEvents || r.backlog.bytes >= maxBacklogBytes {
		r.opts.Drop("queue_full", 1)
		return
	}
	r.backlog.events = append(r.backlog.events, event)
	r.backlog.bytes += len(event)
	r.backlogged.Raise()
}

// oldestEvent returns a nil event if none waits.
func (r *Reporter) oldestEvent() (retryAt time.Time, event []byte) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.backlog.events) == 0 {
		return time.Time{}, nil
	}
	return r.backlog.retryAt, r.backlog.events[0]
}

func (r *Reporter) removeOldestEvent() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.backlog.bytes -= len(r.backlog.events[0])
	r.backlog.events[0] = nil
	r.backlog.events = r.backlog.events[1:]
}

// sendBacklog posts the waiting events in order, until ctx ends. They go to the collector that vnf.config
// names by then.
func (r *Reporter) sendBacklog(ctx context.Context) {
	pause := retry.Backoff{Min: 250 * time.Millisecond, Max: 5 * time.Second}
	for ctx.Err() == nil {
		retryAt, event := r.oldestEvent()
		switch {
		case event == nil:
			select {
			case <-r.backlogged:
			case <-ctx.Done():
			}
		case time.Now().Before(retryAt):
			wake.Sleep(ctx, time.Until(retryAt), nil)
		case r.send(ctx, r.currentNode(), event):
			r.removeOldestEvent()
			pause.Reset()
		default:
			pause.Wait(ctx, nil)
		}
	}
}

// sendBacklogOnce is for the stop, and ends at the first failure.
func (r *Reporter) sendBacklogOnce(ctx context.Context) {
	for {
		retryAt, event := r.oldestEvent()
		if event == nil || time.Now().Before(retryAt) || !r.send(ctx, r.currentNode(), event) {
			return
		}
		r.removeOldestEvent()
	}
}

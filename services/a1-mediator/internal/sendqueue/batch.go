package sendqueue

import (
	"context"

	"github.com/ricstack/ricstack/pkg/rmr"
)

// A batch is messages that the caller sends itself, at their place in a destination's order.
type batch struct {
	send func() // nil once taken or withdrawn; guarded by the queue's lock
}

func (b *batch) take() (send func()) {
	send = b.send
	b.send = nil
	return send
}

// Batch has send called once, after the messages that now wait for the destination and before later
// ones. It returns at once. wait returns send's result, or withdraws the batch when ctx ends.
//
// If the destination cannot be reached, send is called ahead of the waiting messages.
func (q *Queue) Batch(ctx context.Context, destination string, send func() error) (wait func() error) {
	result := make(chan error, 1)
	b := &batch{send: func() { result <- send() }}
	q.mu.Lock()
	defer q.mu.Unlock()
	d := q.enqueue(destination, item{batch: b})
	if d == nil {
		return func() error { return rmr.ErrClosed }
	}
	d.retryNow.Raise() // a batch follows from a sign of life
	return func() error {
		select {
		case err := <-result:
			return err
		case <-ctx.Done():
			q.mu.Lock()
			defer q.mu.Unlock()
			b.take()
			return ctx.Err()
		}
	}
}

func (q *Queue) sendBatchesEarly(d *destination) {
	for _, send := range q.takeBatches(d) {
		send()
	}
}

func (q *Queue) takeBatches(d *destination) (sends []func()) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(d.retryNow) > 0 { // a batch came during the failed attempt, so the next may succeed and keep the order
		return nil
	}
	for _, it := range d.items {
		if it.batch != nil && it.batch.send != nil {
			sends = append(sends, it.batch.take())
		}
	}
	return sends
}

package sendqueue

import (
	"errors"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/wake"
)

// A destination holds what waits for one group or member of a route. It exists, with a goroutine that sends, while
// it has items. Its fields are guarded by the queue's lock.
type destination struct {
	name     string
	items    []item
	retryNow wake.Signal // cuts a pause between attempts short
	failures retry.Streak
	failedAt time.Time
}

// An item is a message or a batch. Those that are obsolete are removed lazily.
type item struct {
	message *Message
	batch   *batch
}

func (d *destination) isObsolete(it item) bool {
	if it.batch != nil {
		return it.batch.send == nil
	}
	t := it.message.targetAt(d.name)
	return t == nil || !t.waiting()
}

func (d *destination) prune() { d.items = slices.DeleteFunc(d.items, d.isObsolete) }

// enqueue needs q.mu. It returns nil if the queue has stopped.
func (q *Queue) enqueue(name string, it item) *destination {
	d := q.destinations[name]
	if d == nil {
		if q.retrying.Err() != nil {
			return nil
		}
		d = &destination{name: name, retryNow: wake.New()}
		q.destinations[name] = d
		q.senders.Go(func() { q.sendAll(d) })
	}
	if len(d.items) > 2*q.opts.MaxMessages { // a sender that is blocked in a write removes nothing itself
		d.prune()
	}
	d.items = append(d.items, it)
	return d
}

// sendAll returns when nothing waits for the destination, or when an attempt fails during the stop.
func (q *Queue) sendAll(d *destination) {
	pause := retry.Backoff{Min: 20 * time.Millisecond, Max: time.Second}
	for {
		send := q.next(d)
		if send == nil {
			return
		}
		if send() {
			pause.Reset()
			continue
		}
		// An xApp that cannot be dialled may still be reachable on the connection that it asked on.
		q.sendBatchesEarly(d)
		if !pause.Wait(q.retrying, d.retryNow) {
			return
		}
	}
}

// next returns the function that sends the destination's first item, and reports whether that is done
// with. It returns nil, and removes the destination, when there is no item.
func (q *Queue) next(d *destination) func() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	for len(d.items) > 0 && d.isObsolete(d.items[0]) {
		d.items[0] = item{} // or the array would keep the message alive
		d.items = d.items[1:]
	}
	if len(d.items) == 0 {
		delete(q.destinations, d.name)
		return nil
	}
	if b := d.items[0].batch; b != nil {
		send := b.take()
		return func() bool {
			send()
			return true
		}
	}
	m := d.items[0].message
	t, content := m.targetAt(d.name), m.content
	return func() bool {
		if content.Send != nil {
			return q.record(d, m, t, d.name, content.Send(d.name))
		}
		member, err := q.node.Deliver(q.sending, t.group, content.RMR)
		return q.record(d, m, t, member, err)
	}
}

// record notes the outcome of an attempt, and reports whether it was the message's last at d.
func (q *Queue) record(d *destination, m *Message, t *target, member string, err error) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	if errors.Is(err, rmr.ErrTooLarge) {
		if t.waiting() {
			q.drop(m, reasonTooLarge, err.Error())
		}
		return true
	}
	if err == nil && d.failures.Err() != nil {
		q.opts.Log.WithField("xapp", d.name).Info("xApp is reachable again")
	}
	if d.failures.Record(err) && q.retrying.Err() == nil {
		q.opts.Log.WithField("xapp", d.name).WithError(err).Warn("cannot send to an xApp; keeping its messages and retrying")
	}
	if err != nil {
		d.failedAt = time.Now().UTC()
		return false
	}
	if t.waiting() {
		t.result = a1.Delivery{Outcome: a1.Sent, To: member, At: time.Now().UTC()}
		q.finishIfDone(m)
	}
	return true
}

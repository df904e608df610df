package outbox

import (
	"errors"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/services/pm-producer/internal/produce"
)

const (
	// batchBytes bounds one publish, and so what may be sent twice after a failure.
	batchBytes = 4 << 20
	// A record past safeBytes goes alone, so that a broker which refuses it costs the others nothing.
	// A stock Apache Kafka takes just over 1 MB.
	safeBytes = 900 << 10
)

// A lane is the queue of one topic. The outbox's mutex guards it.
type lane struct {
	to    pm.Delivery
	queue []parcel
	bytes int
	stuck bool          // the last attempt failed, and the fault is this destination's
	moved chan struct{} // closed after each attempt
}

type parcel struct {
	record  kafka.Record
	queued  time.Time
	settled func(produce.Outcome)
}

// run ends when the lane is empty.
func (o *Outbox) run(l *lane) {
	log := o.opts.Log.WithField("topic", l.to.Topic).WithField("brokers", l.to.Brokers)
	pause := retry.Backoff{Min: 100 * time.Millisecond, Max: 5 * time.Second}
	singly, failing := 0, false
	for o.ctx.Err() == nil {
		batch := o.next(l, singly > 0)
		if len(batch) == 0 {
			return
		}
		outcome := produce.Delivered
		own, err := o.publish(l.to.Brokers, batch)
		switch tooLarge := errors.Is(err, kafka.ErrTooLarge); {
		case tooLarge && len(batch) > 1:
			singly = len(batch)
		case tooLarge:
			log.WithError(err).Warn("report dropped; raise the topic's max.message.bytes, or set ZIP_OUTPUT")
			outcome = produce.TooLarge
			fallthrough
		case err == nil:
			o.settle(l, batch, outcome, false)
			singly, failing = max(0, singly-1), false
			pause.Reset()
		case o.ctx.Err() == nil:
			if !failing {
				log.WithError(err).Warn("reports have to wait for their topic")
				failing = true
			}
			// While our own cluster is down no input comes either, so nothing need be given up.
			o.fail(l, !own || !errors.Is(err, kafka.ErrUnavailable))
			pause.Wait(o.ctx, nil)
		}
	}
}

// next returns the front of the queue, and retires a lane that is empty.
func (o *Outbox) next(l *lane, single bool) []parcel {
	o.mu.Lock()
	defer o.mu.Unlock()
	if len(l.queue) == 0 {
		delete(o.lanes, l.to)
		return nil
	}
	n, size := 1, len(l.queue[0].record.Value)
	for alone := single || size > safeBytes; !alone && n < len(l.queue) && size < batchBytes && len(l.queue[n].record.Value) <= safeBytes; n++ {
		size += len(l.queue[n].record.Value)
	}
	return slices.Clone(l.queue[:n])
}

func (o *Outbox) publish(brokers string, batch []parcel) (own bool, _ error) {
	client, release, err := o.borrow(brokers)
	if err != nil {
		return false, err
	}
	defer release()
	records := make([]kafka.Record, len(batch))
	for i, p := range batch {
		records[i] = p.record
	}
	return client == o.opts.Own, client.Publish(o.ctx, records...)
}

// fail gives up on the parcels that have waited too long in a lane that is stuck.
func (o *Outbox) fail(l *lane, stuck bool) {
	o.mu.Lock()
	n := 0
	for stuck && n < len(l.queue) && time.Since(l.queue[n].queued) > o.opts.Patience {
		n++
	}
	expired := slices.Clone(l.queue[:n])
	o.mu.Unlock()
	o.settle(l, expired, produce.Undeliverable, stuck)
}

// settle takes parcels off the front of the queue.
func (o *Outbox) settle(l *lane, front []parcel, outcome produce.Outcome, stuck bool) {
	o.mu.Lock()
	for _, p := range front {
		l.bytes -= len(p.record.Value)
	}
	clear(l.queue[:len(front)])
	l.queue, l.stuck = l.queue[len(front):], stuck
	close(l.moved)
	l.moved = make(chan struct{})
	o.mu.Unlock()
	for _, p := range front {
		p.settled(outcome)
	}
}

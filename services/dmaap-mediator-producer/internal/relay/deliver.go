package relay

import (
	"errors"
	"sort"
	"time"

	"github.com/ricstack/ricstack/pkg/retry"
)

// A parcel is tried maxAttempts times, with pauses that double from firstPause: long enough for a
// closed idle connection or a moment of overload, and not for an outage.
const (
	maxAttempts = 4
	firstPause  = 100 * time.Millisecond
)

// work delivers p, and then further parcels for as long as some are due.
func (j *job) work(p parcel) {
	for more := true; more; {
		body := p.messages[0].value
		if p.list {
			body = encodeList(p.messages)
		}
		began, err := j.deliver(body, p.list)

		j.mu.Lock()
		j.settle(p, began, err)
		more = j.workers <= j.order.concurrency
		if more {
			p, more = j.take()
		}
		if !more {
			j.workers--
			j.room.Raise()
		}
		j.mu.Unlock()
	}
}

// deliver returns the outcome of its last attempt, and when that began.
func (j *job) deliver(body []byte, list bool) (began time.Time, err error) {
	pause := retry.Backoff{Min: firstPause, Max: firstPause << maxAttempts}
	for attempt := 1; ; attempt++ {
		j.mu.Lock()
		calls, target, failing, ended := j.calls, j.order.Target, j.health.problem != nil, j.ended != ""
		j.mu.Unlock()
		if ended {
			return began, calls.Err()
		}
		began = time.Now()
		switch err = j.poster.Post(calls, target, body, list); {
		case err == nil:
			return began, nil
		case calls.Err() != nil: // the job has another target now, or has ended
			attempt = 0
		case attempt == maxAttempts, failing, errors.Is(err, ErrRefused), errors.Is(err, ErrTimeout):
			return began, err
		default:
			pause.Wait(calls, nil)
		}
	}
}

// settle books a delivery. It needs j.mu.
func (j *job) settle(p parcel, began time.Time, err error) {
	n, h := len(p.messages), &j.health
	j.sending -= n
	switch {
	case err != nil && j.ended != "":
		j.drop(j.ended, p.messages)
		return
	case err != nil && h.problem == nil:
		j.log.WithError(err).Warn("cannot deliver; messages are dropped until the consumer takes one again")
	case err == nil && h.problem != nil:
		j.log.Info("delivering again")
	}
	h.problem = err

	if err == nil || errors.Is(err, ErrRefused) || errors.Is(err, ErrBusy) {
		h.heard, h.unanswered = time.Now(), 0
		h.took = h.heard.Sub(began)
		if err != nil {
			j.drop(reasonRefused, p.messages)
			return
		}
		j.stats.Delivered += int64(n)
		j.opts.Delivered(n)
		release(p.messages)
		return
	}

	j.drop(reasonNoAnswer, p.messages)
	// One message may be at fault. After two the consumer is down, and loses what was waiting when it
	// was last tried, so that it gets fresh messages when it is back.
	h.unanswered++
	if h.unanswered > 1 {
		j.drop(reasonNoAnswer, j.pop(sort.Search(len(j.queue), func(i int) bool { return j.queue[i].batch.read.After(began) })))
	}
	j.room.Raise()
}

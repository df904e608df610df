package relay

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/wake"
)

// retryPause starts short, for an idle connection that the consumer had closed.
var retryPause = retry.Backoff{Min: 50 * time.Millisecond, Max: 5 * time.Second}

// work makes a delivery, and then further ones for as long as some are due.
func (j *Job) work(d *delivery) {
	for d != nil {
		j.deliver(d)

		j.mu.Lock()
		if j.ended && len(d.entries) > 0 && d.entries[0].ctx.Err() == nil {
			j.count(ReasonDeleted, int64(len(d.entries)))
		}
		j.sending -= len(d.entries)
		j.release(d.entries)
		delete(j.retrying, d)
		d = nil
		if j.workers <= j.definition.concurrency {
			d = j.take()
		}
		if d == nil {
			j.workers--
			j.progress.Raise()
		}
		j.mu.Unlock()
	}
}

// deliver returns when d has no entries left, or they have been withdrawn, or the job has ended.
func (j *Job) deliver(d *delivery) {
	source := d.entries[0].ctx
	for len(d.entries) > 0 && source.Err() == nil {
		j.mu.Lock()
		calls, ended := j.calls, j.ended
		j.mu.Unlock()
		if ended {
			return
		}
		ctx, cancel := context.WithCancel(calls)
		stopWatching := context.AfterFunc(source, cancel)
		j.deliverToTarget(ctx, d)
		stopWatching()
		cancel()
	}
}

// deliverToTarget retries until d has no entries left, or ctx ends, as it does when the job gets another target.
func (j *Job) deliverToTarget(ctx context.Context, d *delivery) {
	pause := retryPause
	for ctx.Err() == nil {
		j.mu.Lock()
		j.dropTooOld(d)
		target, wait := j.definition.Target, time.Until(j.notBefore)
		j.mu.Unlock()
		if len(d.entries) == 0 {
			return
		}
		if wait > 0 {
			wake.Sleep(ctx, wait, nil)
			continue
		}

		retryAfter, err := j.poster.Post(ctx, target, d.body(), d.list)
		switch {
		case err == nil:
			j.delivered(d)
			return
		case errors.Is(err, ErrRefused):
			j.refused(ctx, d, err)
			return
		case ctx.Err() == nil:
			j.failed(d, err, retryAfter)
			pause.Wait(ctx, nil)
		}
	}
}

// body returns the message as it is, or the messages as a JSON array of strings.
func (d *delivery) body() []byte {
	if !d.list {
		return d.entries[0].message.Value
	}
	texts := make([]string, len(d.entries))
	for i, e := range d.entries {
		texts[i] = string(e.message.Value)
	}
	body, _ := jsondoc.Encode(texts) // strings always encode
	return body
}

func (j *Job) delivered(d *delivery) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if _, retried := j.retrying[d]; retried && len(j.retrying) == 1 {
		j.log.Info("the consumer takes messages again")
	}
	j.failures.Record(nil)
	j.stats.Delivered += int64(len(d.entries))
	j.opts.Delivered(len(d.entries))
	j.finish(d.entries)
	d.entries = nil
}

func (j *Job) failed(d *delivery, err error, retryAfter time.Duration) {
	if j.failures.Record(err) {
		j.log.WithError(err).Warn("cannot deliver to the job's consumer; retrying, and keeping its messages")
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	j.retrying[d] = d.entries[0].message.Place
	if asked := time.Now().Add(retryAfter); asked.After(j.notBefore) {
		j.notBefore = asked
	}
	j.progress.Raise()
}

// refused moves a delivery to the dead letters. Until they are safe there, its messages are not done.
func (j *Job) refused(ctx context.Context, d *delivery, cause error) {
	messages := make([]*Message, len(d.entries))
	for i, e := range d.entries {
		messages[i] = e.message
	}
	err := retry.Do(ctx, retryPause, func() error {
		err := d.entries[0].deadLetter(ctx, j.id, messages, cause)
		if err != nil && ctx.Err() == nil {
			j.failed(d, fmt.Errorf("%w, and its dead letter cannot be written: %w", cause, err), 0)
		}
		return err
	})
	if err != nil {
		return
	}
	if j.failures.Record(cause) {
		j.log.WithError(cause).Warn("the job's consumer refuses messages for good; they go to the dead letters")
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	j.count(ReasonRefused, int64(len(d.entries)))
	j.finish(d.entries)
	d.entries = nil
}

// dropTooOld needs the job's mutex.
func (j *Job) dropTooOld(d *delivery) {
	if j.definition.maxAge == 0 {
		return
	}
	var fresh, old []entry
	for _, e := range d.entries {
		if j.definition.isTooOld(e.message) {
			old = append(old, e)
		} else {
			fresh = append(fresh, e)
		}
	}
	j.count(ReasonTooOld, int64(len(old)))
	j.finish(old)
	d.entries = fresh
}

// finish tells the source of entries that a worker has held. It needs the job's mutex.
func (j *Job) finish(entries []entry) {
	for _, e := range entries {
		e.done(e.index)
	}
	j.sending -= len(entries)
	j.release(entries)
}

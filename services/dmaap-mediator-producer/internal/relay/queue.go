package relay

import (
	"context"
	"time"
)

const (
	// messageOverhead is roughly what a queued message costs apart from its bytes.
	messageOverhead = 256
	// pollWait is how long the rest of a poll is waited for. It never comes if a crash has cut the poll short.
	pollWait = time.Second
)

// A share is one job's part of a batch.
type share struct {
	ctx        context.Context // ends when the source withdraws the batch
	byPoll     bool
	deadLetter func(ctx context.Context, job string, messages []*Message, cause error) error
	done       func(i int)
	queued     time.Time
}

// An entry is a message in a job's queue.
type entry struct {
	*share
	message  *Message
	index    int // in the batch
	endsPoll bool
}

func (e entry) cost() int { return len(e.message.Value) + messageOverhead }

// detach gives entries copies of their messages, so that they do not keep the rest of their batch in memory,
// where it would not count against the queue's size. The values are still shared.
func detach(entries []entry) {
	copies := make([]Message, len(entries))
	for i := range entries {
		copies[i] = *entries[i].message
		entries[i].message = &copies[i]
	}
}

// A delivery is what one call carries.
type delivery struct {
	entries []entry
	list    bool
}

// The methods below need the job's mutex.

func (j *Job) full() bool { return j.bytes >= j.opts.QueueMiB<<20 }

func (j *Job) push(entries []entry) {
	for _, e := range entries {
		j.bytes += e.cost()
	}
	j.queue = append(j.queue, entries...)
}

// pop moves the front of the queue to a slice of its own, so that the queue's array keeps no batch alive.
func (j *Job) pop(n int) []entry {
	entries := make([]entry, n)
	copy(entries, j.queue)
	clear(j.queue[:n])
	j.queue = j.queue[n:]
	if len(j.queue) == 0 {
		j.queue = nil
	}
	return entries
}

func (j *Job) release(entries []entry) {
	for _, e := range entries {
		j.bytes -= e.cost()
	}
}

// discardWithdrawn forgets what the source has withdrawn, which is always older than the rest.
func (j *Job) discardWithdrawn() {
	n := 0
	for n < len(j.queue) && j.queue[n].ctx.Err() != nil {
		n++
	}
	if n > 0 {
		j.release(j.pop(n))
	}
}

// dispatch starts the workers that there is work for.
func (j *Job) dispatch() {
	for j.workers < j.definition.concurrency {
		d := j.take()
		if d == nil {
			return
		}
		j.workers++
		j.active.Go(func() { j.work(d) })
	}
}

// take removes the next delivery from the queue, or returns nil if none is due.
func (j *Job) take() *delivery {
	j.discardWithdrawn()
	if len(j.queue) == 0 {
		return nil
	}
	n, complete := 1, true
	var wait time.Duration
	buffered, byPoll := j.definition.maxSize > 0, j.queue[0].byPoll
	switch {
	case buffered:
		n = min(len(j.queue), j.definition.maxSize)
		complete = n == j.definition.maxSize
		wait = j.definition.maxWait
	case byPoll:
		for n < len(j.queue) && !j.queue[n-1].endsPoll {
			n++
		}
		complete = j.queue[n-1].endsPoll
		wait = pollWait
	}
	if !complete && !j.full() && !j.draining {
		if left := wait - time.Since(j.queue[0].queued); left > 0 {
			j.dispatchAfter(left)
			return nil
		}
	}
	j.sending += n
	return &delivery{entries: j.pop(n), list: buffered || byPoll}
}

func (j *Job) dispatchAfter(wait time.Duration) {
	if j.timer != nil {
		j.timer.Reset(wait)
		return
	}
	j.timer = time.AfterFunc(wait, func() {
		j.mu.Lock()
		defer j.mu.Unlock()
		j.dispatch()
	})
}

func (j *Job) count(reason string, n int64) {
	if n > 0 {
		j.stats.Dropped[reason] += n
		j.opts.Dropped(reason, int(n))
	}
}

package relay

import "time"

// The methods in this file need the job's mutex.

// dispatch starts the workers that there is work for.
func (j *job) dispatch() {
	for j.workers < j.order.concurrency {
		p, ok := j.take()
		if !ok {
			return
		}
		j.workers++
		if j.workers == 1 {
			j.health.heard = time.Now()
		}
		j.active.Go(func() { j.work(p) })
	}
}

// A parcel is what one call carries.
type parcel struct {
	messages []message
	list     bool
}

// take removes the next parcel from the queue, if one is due.
func (j *job) take() (p parcel, ok bool) {
	if len(j.queue) == 0 {
		return p, false
	}
	first, n := j.queue[0].batch, 1
	switch o := j.order; {
	case o.maxSize > 0:
		if left := time.Until(first.read.Add(o.maxWait)); len(j.queue) < o.maxSize && left > 0 && !j.full() && !j.draining {
			j.dispatchAfter(left)
			return p, false
		}
		n, p.list = min(len(j.queue), o.maxSize), true
	case first.together:
		for p.list = true; n < len(j.queue) && j.queue[n].batch == first; {
			n++
		}
	}
	p.messages = j.pop(n)
	j.sending += n
	return p, true
}

func (j *job) dispatchAfter(wait time.Duration) {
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

func (j *job) pop(n int) []message {
	wasFull := j.full()
	messages := j.queue[:n:n]
	j.queue = j.queue[n:]
	if len(j.queue) == 0 {
		j.queue = nil
	}
	for _, m := range messages {
		j.bytes -= m.cost()
	}
	if wasFull && !j.full() {
		j.room.Raise()
	}
	return messages
}

// release gives up the job's hold on messages, whose memory the queue's array would otherwise keep.
func release(messages []message) {
	for _, m := range messages {
		m.batch.release(1)
	}
	clear(messages)
}

func (j *job) drop(reason string, messages []message) {
	if reason != reasonShutdown {
		j.count(reason, len(messages))
		release(messages)
		return
	}
	for _, m := range messages {
		if m.batch.done == nil { // the others are read again at the next start
			j.count(reason, 1)
		}
	}
}

func (j *job) count(reason string, n int) {
	if n > 0 {
		j.stats.Dropped[reason] += int64(n)
		j.opts.Dropped(reason, n)
	}
}

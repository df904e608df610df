// Package workqueue runs background work by key. A key only says that something may need doing: the work
// looks up what, usually in a store. So requests for one key merge, and nothing here needs to outlive the
// process. Start with [New].
//
// It is not for messages, of which each must be sent. Those that are stored with a change go through
// package outbox.
package workqueue

import (
	"context"
	"sync"
	"time"

	"github.com/ricstack/ricstack/pkg/retry"
)

// maxFailingKeys bounds what is remembered of keys that failed and may never be added again.
const maxFailingKeys = 10_000

// Options describe the work.
type Options[K comparable] struct {
	// Work is never called twice at once for one key. Its context ends at [Queue.Stop].
	Work func(ctx context.Context, key K) error
	// Workers is how many keys are worked on at once. With 0 there is no limit.
	Workers int
	// RetryAfter is when a key whose work failed is added again. With 0 it is not.
	RetryAfter time.Duration
	// Failed, if set, is for logging. Of a key's failures in a row, it gets those that a [retry.Streak] reports.
	Failed func(key K, err error)
}

// A Queue is safe for concurrent use, also from within Work. It has goroutines only while there is work.
type Queue[K comparable] struct {
	opts    Options[K]
	ctx     context.Context
	cancel  context.CancelFunc
	running sync.WaitGroup

	mu        sync.Mutex
	closed    bool
	workers   int
	waiting   []K // in order of arrival
	states    map[K]state
	scheduled map[timerID[K]]*time.Timer
	failing   map[K]*retry.Streak
}

// A timerID names one of a key's timers. It has one for AddAt and one for its retry, so that neither cancels the other.
type timerID[K comparable] struct {
	key     K
	isRetry bool
}

type state int

const (
	idle state = iota
	waiting
	working
	workingAndAdded // the work may have looked before the change that the new request is about
)

// New returns a queue that works on keys as soon as they are added.
func New[K comparable](opts Options[K]) *Queue[K] {
	q := &Queue[K]{opts: opts, states: map[K]state{}, scheduled: map[timerID[K]]*time.Timer{}, failing: map[K]*retry.Streak{}}
	q.ctx, q.cancel = context.WithCancel(context.Background())
	return q
}

// Add has the work for a key start at least once after this call. It never blocks, and does nothing once
// the queue is stopping.
func (q *Queue[K]) Add(key K) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.add(key)
}

// AddAt is [Queue.Add] at a given time. It replaces the key's earlier AddAt, if that is still to come.
func (q *Queue[K]) AddAt(key K, at time.Time) { q.schedule(timerID[K]{key: key}, time.Until(at)) }

func (q *Queue[K]) schedule(id timerID[K], delay time.Duration) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.closed {
		return
	}
	if earlier := q.scheduled[id]; earlier != nil {
		earlier.Stop()
	}
	var timer *time.Timer
	timer = time.AfterFunc(delay, func() {
		q.mu.Lock()
		defer q.mu.Unlock()
		if q.scheduled[id] == timer {
			delete(q.scheduled, id)
			q.add(id.key)
		}
	})
	q.scheduled[id] = timer
}

// Stop ends the context of the work in progress, waits for that work, and forgets the keys that wait.
func (q *Queue[K]) Stop() {
	q.cancel()
	q.Drain(q.ctx)
}

// Drain takes no more keys, and works on those that wait until ctx ends. Then it is [Queue.Stop]. Keys whose
// time has not come are forgotten.
func (q *Queue[K]) Drain(ctx context.Context) {
	q.mu.Lock()
	q.closed = true
	for _, timer := range q.scheduled {
		timer.Stop()
	}
	clear(q.scheduled)
	q.mu.Unlock()

	stopWatching := context.AfterFunc(ctx, q.cancel)
	defer stopWatching()
	q.running.Wait()
	q.cancel()
}

func (q *Queue[K]) add(key K) {
	if q.closed {
		return
	}
	switch q.states[key] {
	case idle:
		q.enqueue(key)
		if q.opts.Workers == 0 || q.workers < q.opts.Workers {
			q.workers++
			q.running.Go(q.serve)
		}
	case working:
		q.states[key] = workingAndAdded
	case waiting, workingAndAdded:
	}
}

func (q *Queue[K]) enqueue(key K) {
	q.states[key] = waiting
	q.waiting = append(q.waiting, key)
}

// serve is a worker, which ends when no key waits.
func (q *Queue[K]) serve() {
	for {
		key, ok := q.take()
		if !ok {
			return
		}
		err := q.opts.Work(q.ctx, key)
		if q.ctx.Err() == nil {
			q.handleOutcome(key, err)
		}
		q.release(key)
	}
}

func (q *Queue[K]) take() (key K, ok bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.waiting) == 0 || q.ctx.Err() != nil {
		q.workers--
		q.waiting = nil // lets go of the array that a burst has grown
		return key, false
	}
	key, q.waiting = q.waiting[0], q.waiting[1:]
	q.states[key] = working
	return key, true
}

// release puts a key that was added meanwhile behind the others, so that a busy key starves none.
func (q *Queue[K]) release(key K) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.states[key] == workingAndAdded {
		q.enqueue(key)
	} else {
		delete(q.states, key)
	}
}

func (q *Queue[K]) handleOutcome(key K, err error) {
	if q.opts.Failed != nil && q.isNewFailure(key, err) {
		q.opts.Failed(key, err)
	}
	if err != nil && q.opts.RetryAfter > 0 {
		q.schedule(timerID[K]{key: key, isRetry: true}, q.opts.RetryAfter)
	}
}

func (q *Queue[K]) isNewFailure(key K, err error) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	if err == nil {
		delete(q.failing, key)
		return false
	}
	if q.failing[key] == nil {
		if len(q.failing) >= maxFailingKeys {
			clear(q.failing)
		}
		q.failing[key] = new(retry.Streak)
	}
	return q.failing[key].Record(err)
}

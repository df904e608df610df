// Package sendqueue sends routed RMR messages in the background, and retries each until it has been
// written to every destination of its route. Each destination gets its messages in order, and one that
// is slow or down delays no other. Start with [New].
//
// It differs from pkg/outbox in that it is in memory only, drops its oldest message when it is full, and
// finds a message's destinations anew whenever the route table changes. It differs from pkg/workqueue in
// that messages are never merged.
package sendqueue

import (
	"container/list"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/grace"
	"github.com/ricstack/ricstack/pkg/rmr"
)

// stopGrace is how long reachable destinations are still sent their messages after the stop has begun.
const stopGrace = time.Second

// Options configure a [Queue].
type Options struct {
	// MaxMessages and MaxBytes bound what is waiting. Past either, the oldest message is dropped.
	MaxMessages, MaxBytes int
	Log                   logrus.FieldLogger
	// Dropped is told of each message given up on, as "queue_full" or "too_large".
	Dropped func(reason string, n int)
}

// A Queue is safe for concurrent use.
type Queue struct {
	node *rmr.Node
	opts Options

	retrying     context.Context // ends the pauses between attempts
	stopRetrying context.CancelFunc
	sending      context.Context // ends the sends in progress
	stopSending  context.CancelFunc
	senders      sync.WaitGroup

	mu           sync.Mutex
	waiting      list.List // of *Message, oldest first
	bytes        int
	destinations map[string]*destination
	// routes are looked up once for each version of the table. If two messages with one key saw
	// different tables, the later could overtake the earlier.
	routes map[rmr.Key]route
}

type route struct {
	groups []rmr.Group
	err    error
}

func (r route) has(name string) bool {
	return slices.ContainsFunc(r.groups, func(g rmr.Group) bool { return g.String() == name })
}

// New returns a queue on which [Queue.Run] must be called.
func New(node *rmr.Node, opts Options) *Queue {
	q := &Queue{node: node, opts: opts, destinations: map[string]*destination{}, routes: map[rmr.Key]route{}}
	q.retrying, q.stopRetrying = context.WithCancel(context.Background())
	q.sending, q.stopSending = grace.Extend(q.retrying, stopGrace)
	return q
}

// Post queues a routed message, which the caller must not change afterwards. done, which may be nil
// and must not call the queue, is called once every destination has it or it has been dropped.
func (q *Queue) Post(content *rmr.Message, done func()) *Message {
	q.mu.Lock()
	defer q.mu.Unlock()
	for q.isFull(len(content.Payload)) {
		q.drop(q.waiting.Front().Value.(*Message), "queue_full", "the queue was full")
	}
	if len(q.routes) > 2*q.opts.MaxMessages {
		q.reroute() // forgets the routes of keys that are no longer in use
	}
	m := &Message{queue: q, content: content, done: done, posted: time.Now().UTC()}
	m.element = q.waiting.PushBack(m)
	q.bytes += len(content.Payload)
	q.address(m)
	return m
}

// Waiting returns the number of messages that have not reached every destination.
func (q *Queue) Waiting() int {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.waiting.Len()
}

// Run moves waiting messages to their new destinations whenever the route table changes. When ctx
// ends it stops retrying, gives the reachable destinations a moment to get the rest, and returns.
func (q *Queue) Run(ctx context.Context) {
	for ctx.Err() == nil {
		changed := q.node.TableChanged()
		q.mu.Lock()
		q.reroute()
		q.mu.Unlock()
		select {
		case <-changed:
		case <-ctx.Done():
		}
	}
	q.mu.Lock()
	q.stopRetrying() // under the lock, so that no sender starts after the wait below has begun
	q.mu.Unlock()
	q.senders.Wait()
	q.stopSending()
}

// The methods below need q.mu.

// isFull never refuses the only message, whatever its size.
func (q *Queue) isFull(moreBytes int) bool {
	count := q.waiting.Len()
	return count > 0 && (count >= q.opts.MaxMessages || q.bytes+moreBytes > q.opts.MaxBytes)
}

func (q *Queue) reroute() {
	clear(q.routes)
	for e := q.waiting.Front(); e != nil; {
		m := e.Value.(*Message)
		e = e.Next() // address may finish the message, which removes its element
		q.address(m)
	}
	// What stayed behind at a destination would be out of order if the route came back to it.
	for _, d := range q.destinations {
		d.prune()
	}
}

// address makes the message wait for exactly those groups of its route that have not had it.
func (q *Queue) address(m *Message) {
	key := rmr.Key{Type: m.content.Type, SubID: m.content.SubID}
	r, known := q.routes[key]
	if !known {
		r.groups, r.err = q.node.Groups(m.content)
		q.routes[key] = r
	}
	m.noRoute = r.err
	m.targets = slices.DeleteFunc(m.targets, func(t *target) bool { return t.waiting() && !r.has(t.group.String()) })
	for _, g := range r.groups {
		if m.targetAt(g.String()) == nil {
			m.targets = append(m.targets, &target{group: g})
			q.enqueue(g.String(), item{message: m})
		}
	}
	q.finishIfDone(m)
}

func (q *Queue) drop(m *Message, reason, detail string) {
	q.opts.Dropped(reason, 1)
	m.markDropped(detail)
	q.finishIfDone(m)
}

func (q *Queue) finishIfDone(m *Message) {
	if m.content == nil || len(m.targets) == 0 || slices.ContainsFunc(m.targets, (*target).waiting) {
		return
	}
	q.waiting.Remove(m.element)
	q.bytes -= len(m.content.Payload)
	m.content = nil
	if m.done != nil {
		m.done()
	}
}

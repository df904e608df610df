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
	"github.com/ricstack/ricstack/pkg/wake"
)

// StopGrace is how long reachable destinations are still sent their messages after the stop has begun.
const StopGrace = time.Second

// spareRoutes is how many routes may be remembered beyond those that waiting messages can need.
const spareRoutes = 4096

const reasonTooLarge = "too_large"

// Options configure a [Queue].
type Options struct {
	// MaxMessages and MaxBytes bound what is waiting. Past either, the oldest message is dropped.
	MaxMessages, MaxBytes int
	Log                   logrus.FieldLogger
	// Dropped is told of each message given up on, as "queue_full", "too_large", "obsolete" or
	// the reason of a Discard.
	Dropped func(reason string, n int)

	// EachMember gives every member of a route's groups a copy, where otherwise they would take turns.
	// Each message then needs a [Content].Send.
	EachMember bool
	// Missed, if set, is told that a destination will not get a message that was waiting for it. It must
	// not call the queue.
	Missed func(subID int32, destination string)
	// Rerouted, if set, is called by [Queue.Run] whenever [Queue.Destinations] may have changed.
	Rerouted func()
}

// Content is what is posted.
type Content struct {
	// RMR must not be changed afterwards.
	RMR *rmr.Message
	// Send, if set, writes the message to one address in place of the queue. It must return soon after
	// the stop has begun.
	Send func(addr string) error
	// Done, if set, is called once every destination has the message or it has been dropped. It must not
	// call the queue.
	Done func()
}

// A Queue is safe for concurrent use.
type Queue struct {
	node *rmr.Node
	opts Options

	retrying      context.Context // ends the pauses between attempts
	stopRetrying  context.CancelFunc
	sending       context.Context // ends the sends in progress
	stopSending   context.CancelFunc
	senders       sync.WaitGroup
	tooManyRoutes wake.Signal

	mu           sync.Mutex
	waiting      list.List // of *Message, oldest first
	bytes        int
	destinations map[string]*destination
	// routes are looked up once for each version of the table. If two messages with one key saw
	// different tables, the later could overtake the earlier.
	routes map[rmr.Key]route
}

type route struct {
	names  []string    // of the destinations
	groups []rmr.Group // one for each name, unless EachMember is set
	err    error
}

// New returns a queue on which [Queue.Run] must be called.
func New(node *rmr.Node, opts Options) *Queue {
	q := &Queue{node: node, opts: opts, destinations: map[string]*destination{}, routes: map[rmr.Key]route{}, tooManyRoutes: wake.New()}
	q.retrying, q.stopRetrying = context.WithCancel(context.Background())
	q.sending, q.stopSending = grace.Extend(q.retrying, StopGrace)
	return q
}

// Post queues a routed message.
func (q *Queue) Post(content Content) *Message {
	q.mu.Lock()
	defer q.mu.Unlock()
	for q.isFull(len(content.RMR.Payload)) {
		q.drop(q.waiting.Front().Value.(*Message), "queue_full", "the queue was full")
	}
	if len(q.routes) > q.opts.MaxMessages+spareRoutes {
		q.tooManyRoutes.Raise() // rerouting forgets the routes of keys that are no longer in use
	}
	m := &Message{queue: q, content: content, posted: time.Now().UTC()}
	m.element = q.waiting.PushBack(m)
	q.bytes += len(content.RMR.Payload)
	q.address(m)
	return m
}

// Destinations returns where a message with this key would now be sent.
func (q *Queue) Destinations(key rmr.Key) []string {
	q.mu.Lock()
	defer q.mu.Unlock()
	return slices.Clone(q.routeOf(key).names)
}

// Discard drops the waiting messages that have this key: all of them, or only those without a route.
func (q *Queue) Discard(key rmr.Key, all bool, reason, detail string) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for e := q.waiting.Front(); e != nil; {
		m := e.Value.(*Message)
		e = e.Next()
		if m.key() == key && (all || len(m.targets) == 0) {
			q.drop(m, reason, detail)
		}
	}
	for _, d := range q.destinations {
		d.prune()
	}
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
		if q.opts.Rerouted != nil {
			q.opts.Rerouted()
		}
		select {
		case <-changed:
		case <-q.tooManyRoutes:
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

func (q *Queue) routeOf(key rmr.Key) route {
	r, known := q.routes[key]
	if known {
		return r
	}
	groups, err := q.node.Groups(&rmr.Message{Type: key.Type, SubID: key.SubID})
	r.err = err
	for _, g := range groups {
		if q.opts.EachMember {
			r.names = append(r.names, g.Members()...)
		} else {
			r.names = append(r.names, g.String())
			r.groups = append(r.groups, g)
		}
	}
	q.routes[key] = r
	return r
}

// address makes the message wait for exactly those destinations of its route that have not had it.
func (q *Queue) address(m *Message) {
	r := q.routeOf(m.key())
	m.noRoute = r.err
	m.targets = slices.DeleteFunc(m.targets, func(t *target) bool {
		if !t.waiting() || slices.Contains(r.names, t.name) {
			return false
		}
		q.reportMissed(m, t)
		return true
	})
	for i, name := range r.names {
		if m.targetAt(name) != nil {
			continue
		}
		t := &target{name: name}
		if !q.opts.EachMember {
			t.group = r.groups[i]
		}
		m.targets = append(m.targets, t)
		q.enqueue(name, item{message: m})
	}
	q.finishIfDone(m)
}

func (q *Queue) reportMissed(m *Message, t *target) {
	if q.opts.Missed != nil {
		q.opts.Missed(m.content.RMR.SubID, t.name)
	}
}

func (q *Queue) drop(m *Message, reason, detail string) {
	q.opts.Dropped(reason, 1)
	for _, t := range m.targets {
		if t.waiting() && reason != reasonTooLarge { // which no repeat would mend
			q.reportMissed(m, t)
		}
	}
	m.markDropped(detail)
	q.finishIfDone(m)
}

func (q *Queue) finishIfDone(m *Message) {
	if m.content.RMR == nil || len(m.targets) == 0 || slices.ContainsFunc(m.targets, (*target).waiting) {
		return
	}
	q.waiting.Remove(m.element)
	q.bytes -= len(m.content.RMR.Payload)
	done := m.content.Done
	m.content = Content{}
	if done != nil {
		done()
	}
}

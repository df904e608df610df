// Package outbox sends RMR messages in the background and keeps at it until each has left. Every
// destination has a lane of its own, in which messages keep their order, so one that is slow or down
// holds up no other. Start with [New].
package outbox

import (
	"container/list"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/rmr"
)

// stopGrace is how long lanes that are getting through may go on after the outbox is told to stop.
const stopGrace = time.Second

// Options configure an [Outbox].
type Options struct {
	// MaxMessages and MaxBytes bound what is waiting. Past either, the oldest message is dropped.
	MaxMessages, MaxBytes int
	Log                   logrus.FieldLogger
	// Dropped is told of each message given up on, as "queue_full" or "too_large".
	Dropped func(reason string, n int)
}

// An Outbox is safe for concurrent use.
type Outbox struct {
	node *rmr.Node
	opts Options

	sending  context.Context // ends sends in progress
	abort    context.CancelFunc
	retrying context.Context // ends waits between attempts
	giveUp   context.CancelFunc
	wg       sync.WaitGroup

	mu      sync.Mutex
	waiting list.List // of *Letter, oldest first
	bytes   int
	lanes   map[string]*lane
	// routes are looked up once for each version of the table. If two letters with one key saw
	// different tables, the later could overtake the earlier.
	routes map[rmr.Key]route
}

type route struct {
	groups []rmr.Group
	err    error
}

// New returns an outbox on which [Outbox.Run] must be called.
func New(node *rmr.Node, opts Options) *Outbox {
	o := &Outbox{node: node, opts: opts, lanes: map[string]*lane{}, routes: map[rmr.Key]route{}}
	o.sending, o.abort = context.WithCancel(context.Background())
	o.retrying, o.giveUp = context.WithCancel(o.sending)
	return o
}

// Post queues a routed message, which the caller must not change afterwards. done, which may be nil
// and must not call the outbox, is called once every destination has it or it has been dropped.
func (o *Outbox) Post(m *rmr.Message, done func()) *Letter {
	o.mu.Lock()
	defer o.mu.Unlock()
	for o.waiting.Len() > 0 && (o.waiting.Len() >= o.opts.MaxMessages || o.bytes+len(m.Payload) > o.opts.MaxBytes) {
		o.drop(o.waiting.Front().Value.(*Letter), "queue_full", "the queue was full")
	}
	if len(o.routes) > 2*o.opts.MaxMessages {
		o.reroute() // forgets the routes of keys that are no longer in use
	}
	l := &Letter{outbox: o, message: m, done: done, posted: time.Now().UTC()}
	l.place = o.waiting.PushBack(l)
	o.bytes += len(m.Payload)
	o.address(l)
	return l
}

// Waiting returns the number of messages that have not reached every destination.
func (o *Outbox) Waiting() int {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.waiting.Len()
}

// Run moves waiting messages to their new destinations whenever the route table changes. When ctx
// ends it stops retrying, lets the other lanes empty for a moment, and returns.
func (o *Outbox) Run(ctx context.Context) {
	for ctx.Err() == nil {
		changed := o.node.TableChanged()
		o.mu.Lock()
		o.reroute()
		o.mu.Unlock()
		select {
		case <-changed:
		case <-ctx.Done():
		}
	}
	o.mu.Lock()
	o.giveUp()
	o.mu.Unlock()
	defer time.AfterFunc(stopGrace, o.abort).Stop()
	o.wg.Wait()
	o.abort()
}

// The methods below need o.mu.

func (o *Outbox) reroute() {
	clear(o.routes)
	for e := o.waiting.Front(); e != nil; {
		l := e.Value.(*Letter)
		e = e.Next() // address may finish the letter
		o.address(l)
	}
	// What is left behind in a lane would be out of place if the route came back to it.
	for _, lane := range o.lanes {
		lane.prune()
	}
}

// address makes the letter wait for exactly those groups of its route that have not had it.
func (o *Outbox) address(l *Letter) {
	key := rmr.Key{Type: l.message.Type, SubID: l.message.SubID}
	r, known := o.routes[key]
	if !known {
		r.groups, r.err = o.node.Groups(l.message)
		o.routes[key] = r
	}
	l.noRoute = r.err
	l.stops = slices.DeleteFunc(l.stops, func(s *stop) bool {
		return s.open() && !slices.ContainsFunc(r.groups, func(g rmr.Group) bool { return g.String() == s.group.String() })
	})
	for _, g := range r.groups {
		if l.stopAt(g.String()) == nil {
			l.stops = append(l.stops, &stop{group: g})
			o.enqueue(g.String(), item{letter: l})
		}
	}
	o.finishIfDone(l)
}

func (o *Outbox) drop(l *Letter, reason, detail string) {
	o.opts.Dropped(reason, 1)
	l.giveUp(detail)
	o.finishIfDone(l)
}

func (o *Outbox) finishIfDone(l *Letter) {
	if l.message == nil || len(l.stops) == 0 || slices.ContainsFunc(l.stops, (*stop).open) {
		return
	}
	o.waiting.Remove(l.place)
	o.bytes -= len(l.message.Payload)
	l.message = nil
	if l.done != nil {
		l.done()
	}
}

package sdl

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/ricstack/ricstack/pkg/wake"
)

// What may wait for one subscription's handler.
const (
	maxPending      = 16384
	maxPendingBytes = 64 << 20
)

// A Subscription passes a namespace's events to a handler.
type Subscription struct {
	ns       string
	channels []string
	end      context.CancelFunc

	pending      chan message
	pendingBytes atomic.Int64
	dropped      atomic.Uint64
	gaps         wake.Signal
}

// Subscribe calls handle with the events of each write that publishes on one of the channels, from
// when it returns until the subscription or the client is closed. ctx bounds only the subscribing.
//
// The calls come one at a time and in order, on a goroutine of the subscription's own, so a slow
// handler holds up no other. A handler may use the client, subscribe, and close its subscription.
// Delivery is not guaranteed: see [Subscription.Gaps].
func (n Namespace) Subscribe(ctx context.Context, handle func(channel string, events ...string), channels ...string) (*Subscription, error) {
	if err := n.client.usable(ctx); err != nil {
		return nil, err
	}
	if len(channels) == 0 {
		return nil, errors.New("sdl: a subscription needs a channel")
	}
	s := &Subscription{
		ns:       n.name,
		channels: slices.Compact(slices.Sorted(slices.Values(channels))),
		pending:  make(chan message, maxPending),
		gaps:     wake.New(),
	}
	stop, err := n.client.backend.subscribe(ctx, s)
	if err != nil {
		return nil, err
	}
	life, end := context.WithCancel(n.client.life)
	s.end = end
	context.AfterFunc(life, stop)
	go s.run(life, handle)
	return s, nil
}

// Close ends the subscription. It does not wait for a call of the handler that is under way.
func (s *Subscription) Close() { s.end() }

// Gaps yields after events may have been missed, because the handler fell behind or the connection
// was lost and is back. That is the time to read afresh whatever the events keep current.
func (s *Subscription) Gaps() <-chan struct{} { return s.gaps }

// Dropped counts the writes whose events were discarded because 16,384 others, or 64 MiB, were
// waiting for the handler.
func (s *Subscription) Dropped() uint64 { return s.dropped.Load() }

func (s *Subscription) run(life context.Context, handle func(string, ...string)) {
	for {
		select {
		case <-life.Done():
			return
		case m := <-s.pending:
			s.pendingBytes.Add(-int64(len(m.text)))
			if life.Err() == nil {
				handle(m.channel, splitEvents(m.text)...)
			}
		}
	}
}

// offer never blocks. A backend calls it from one goroutine at a time.
func (s *Subscription) offer(m message) {
	if len(s.pending) == maxPending || s.pendingBytes.Load() >= maxPendingBytes {
		s.dropped.Add(1)
		s.noteGap()
		return
	}
	s.pendingBytes.Add(int64(len(m.text)))
	s.pending <- m
}

func (s *Subscription) noteGap() { s.gaps.Raise() }

// A fanout does for the stores in Go what Redis's publish and subscribe do.
type fanout struct {
	mu        sync.Mutex
	listeners map[string][]listener // by the channel's full name
}

type listener struct {
	*Subscription
	channel string
}

func (f *fanout) add(s *Subscription) (remove func()) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.listeners == nil {
		f.listeners = map[string][]listener{}
	}
	for _, channel := range s.channels {
		name := fullName(s.ns, channel)
		f.listeners[name] = append(f.listeners[name], listener{s, channel})
	}
	return func() { f.remove(s) }
}

func (f *fanout) remove(s *Subscription) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, channel := range s.channels {
		name := fullName(s.ns, channel)
		f.listeners[name] = slices.DeleteFunc(f.listeners[name], func(l listener) bool { return l.Subscription == s })
		if len(f.listeners[name]) == 0 {
			delete(f.listeners, name)
		}
	}
}

func (f *fanout) empty() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return len(f.listeners) == 0
}

func (f *fanout) publish(name, text string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, l := range f.listeners[name] {
		l.offer(message{l.channel, text})
	}
}

func (f *fanout) noteGap() {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, listeners := range f.listeners {
		for _, l := range listeners {
			l.noteGap()
		}
	}
}

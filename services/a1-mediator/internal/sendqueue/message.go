package sendqueue

import (
	"container/list"
	"time"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/rmr"
)

// A Message is one that has been posted. Its fields are guarded by the queue's lock.
type Message struct {
	queue   *Queue
	content Content // zero once finished
	element *list.Element
	posted  time.Time
	noRoute error
	targets []*target
}

func (m *Message) key() rmr.Key { return rmr.Key{Type: m.content.RMR.Type, SubID: m.content.RMR.SubID} }

// A target is one destination of a message.
type target struct {
	name   string
	group  rmr.Group
	result a1.Delivery // zero while the message waits for it
}

func (t *target) waiting() bool { return t.result.Outcome == "" }

// Deliveries tells how far the message has got at each destination.
func (m *Message) Deliveries() []a1.Delivery {
	m.queue.mu.Lock()
	defer m.queue.mu.Unlock()
	if len(m.targets) == 0 {
		return []a1.Delivery{{Outcome: a1.NoRoute, Detail: m.noRoute.Error(), At: m.posted}}
	}
	deliveries := make([]a1.Delivery, len(m.targets))
	for i, t := range m.targets {
		deliveries[i] = m.progress(t)
	}
	return deliveries
}

// WithdrawIfUnrouted drops the message if it is still waiting for a route, and reports whether it did.
func (m *Message) WithdrawIfUnrouted() bool {
	m.queue.mu.Lock()
	defer m.queue.mu.Unlock()
	if len(m.targets) > 0 {
		return false
	}
	m.queue.drop(m, "obsolete", "it was no longer needed")
	return true
}

func (m *Message) progress(t *target) a1.Delivery {
	if !t.waiting() {
		return t.result
	}
	to := t.name
	if d := m.queue.destinations[to]; d != nil && d.failures.Err() != nil {
		return a1.Delivery{Outcome: a1.PeerDown, To: to, Detail: d.failures.Err().Error(), At: d.failedAt}
	}
	return a1.Delivery{Outcome: a1.Queued, To: to, At: m.posted}
}

func (m *Message) targetAt(destination string) *target {
	for _, t := range m.targets {
		if t.name == destination {
			return t
		}
	}
	return nil
}

// markDropped ends the wait for every target, and keeps the reason for which it was waiting.
func (m *Message) markDropped(why string) {
	now := time.Now().UTC()
	if len(m.targets) == 0 {
		m.targets = []*target{{result: a1.Delivery{Outcome: a1.Dropped, Detail: why + "; " + m.noRoute.Error(), At: now}}}
	}
	for _, t := range m.targets {
		if !t.waiting() {
			continue
		}
		was := m.progress(t)
		t.result = a1.Delivery{Outcome: a1.Dropped, To: was.To, Detail: why, At: now}
		if was.Detail != "" {
			t.result.Detail += "; " + was.Detail
		}
	}
}

package kafka

import (
	"container/list"
	"sort"
	"sync"
)

// A Share is one subscriber's part of a batch of a [Fanout]: the records from the index First on.
type Share[S Subscriber] struct {
	Subscriber S
	First      int

	mu       *sync.Mutex
	position *subscriberPosition
	entries  []*list.Element // from First on; nil for a record that is done
}

// open notes that a subscriber has been handed its part of a span, and returns how many records before
// that part have expired. The share is empty if the subscriber has just been rewound to before the span.
func (f *Fanout[S]) open(state *partitionState[S], subscriber S, s span) (share Share[S], expired int64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	position := state.positions[subscriber]
	if !s.contains(position.next) {
		return Share[S]{First: len(s.records)}, 0
	}
	expired = s.oldest - position.next
	first := sort.Search(len(s.records), func(i int) bool { return s.records[i].Offset >= position.next })
	share = Share[S]{Subscriber: subscriber, First: first, mu: &f.mu, position: position}
	share.entries = make([]*list.Element, 0, len(s.records)-first)
	for _, r := range s.records[first:] {
		share.entries = append(share.entries, position.add(r.Offset))
	}
	position.next = s.to
	state.deliveries++
	position.lastDelivery = state.deliveries
	return share, expired
}

// Done says that the subscriber has finished with the batch's record i, or has given it up for good. Any
// goroutine may call it, in any order.
func (s Share[S]) Done(i int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if entry := s.entries[i-s.First]; entry != nil {
		s.position.finish(entry)
		s.entries[i-s.First] = nil // the share lives for as long as any of its records is open
	}
}

// Decline gives back the batch's records from i on, which come again as the subscriber's backlog. It may
// be called only during Deliver.
func (s Share[S]) Decline(i int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, entry := range s.entries[i-s.First:] {
		if entry != nil {
			s.position.next = min(s.position.next, entry.Value.(int64))
			s.position.finish(entry)
		}
	}
}

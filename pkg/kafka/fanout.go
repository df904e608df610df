package kafka

import (
	"cmp"
	"context"
	"sync"

	"github.com/ricstack/ricstack/pkg/grace"
	"github.com/ricstack/ricstack/pkg/wake"
)

// A Subscriber is one of those to whom a [Fanout] hands records. Another value with the same ID is another
// subscriber, which does not inherit what the first has missed unless it also has the same version.
type Subscriber interface {
	comparable
	// ID names the subscriber's position through restarts, and among the members of the group.
	ID() string
	// Version tells a subscriber that comes back from a new one with its ID. It is empty for one that will
	// not come back. Neither ID nor Version may take a lock.
	Version() string
	// Accepts reports whether it has room for another batch: a new one, or one of its backlog. A batch of
	// a backlog may be read for it alone, so it should take few of those at a time. It must not wait.
	Accepts(backlog bool) bool
}

// FanoutOptions describe a [Fanout]. Only Observe may be left out.
type FanoutOptions[S Subscriber] struct {
	// Topics, Group and MaxBatch are as in a [Subscription]. A new group starts at the end.
	Topics   []string
	Group    string
	MaxBatch int

	// Prepare is called before each new batch, and returns nil once Subscribers is up to date.
	Prepare func(ctx context.Context) error
	// Subscribers returns those that a topic has now. One that is new starts with the next batch, and one
	// that is left out loses its position, unless it comes back within an hour with the same version.
	Subscribers func(topic string) []S
	// Observe is called once for each new batch, with the number of its topic's subscribers.
	Observe func(records []Record, subscribers int)
	// Deliver starts the work for a batch of one partition. Calls do not overlap, so it must not wait for
	// a subscriber. ctx ends when the partitions are given up, and then all open work must be abandoned:
	// whoever gets them next does it again.
	Deliver func(ctx context.Context, records []Record, shares []Share[S])
	// Expired is told of records that retention removed before a subscriber had them.
	Expired func(subscriber S, topic string, records int64)
	// Drain is called at the stop. It returns when the work that is worth waiting for is done, or ctx ends.
	Drain func(ctx context.Context)
}

// A Fanout reads topics for any number of subscribers, each of which has a durable position of its own. One
// that takes nothing falls behind, delays no other, and later gets what it missed, in each partition's order.
//
// It costs one member of the group, which never waits for a subscriber, and one more reader while any
// subscriber is catching up. The group's offset is where the subscribers are that keep up, and the commit's
// metadata lists the others. So positions move between members with their partition, and a group that a
// [Consumer] has used can be taken over.
type Fanout[S Subscriber] struct {
	opts     FanoutOptions[S]
	consumer *Consumer
	work     context.Context // ends after Drain
	lagging  wake.Signal     // a subscriber may have fallen behind
	// delivering holds a token during Deliver, so that a backlog and a new batch cannot overtake each other.
	delivering chan struct{}

	committing    sync.Mutex
	metadataLimit int // guarded by committing

	mu         sync.Mutex     // is never held during a call of the options or of Accepts
	assignment *assignment[S] // nil between assignments
}

// NewFanout returns a fan-out that does nothing until [Fanout.Run].
func NewFanout[S Subscriber](client *Client, opts FanoutOptions[S]) *Fanout[S] {
	opts.MaxBatch = cmp.Or(opts.MaxBatch, defaultMaxBatch)
	f := &Fanout[S]{opts: opts, lagging: wake.New(), delivering: make(chan struct{}, 1), metadataLimit: maxMetadata}
	f.consumer = client.Consumer(Subscription{Topics: opts.Topics, Group: opts.Group, MaxBatch: opts.MaxBatch, DeferCommit: true})
	f.consumer.observer = f
	return f
}

// Ready is [Consumer.Ready].
func (f *Fanout[S]) Ready(ctx context.Context) error { return f.consumer.Ready(ctx) }

// Run works until ctx ends, through any outage. Then it gives Drain 3 s, commits, and leaves the group.
// It may be called once.
func (f *Fanout[S]) Run(ctx context.Context) {
	work, endWork := grace.Extend(ctx, handlerGrace)
	f.work = work
	var running sync.WaitGroup
	running.Go(func() {
		f.consumer.Run(work, func(_ context.Context, records []Record) error {
			if f.opts.Prepare(ctx) != nil || !f.deliverNew(ctx, records) {
				<-work.Done()
				return work.Err()
			}
			return nil
		})
	})
	running.Go(func() { f.catchUp(ctx) })
	go f.keepCommitting(work) // a stop does not wait for a commit that the brokers do not answer

	<-ctx.Done()
	if f.lockDelivery(work) {
		f.opts.Drain(work)
	}
	endWork()
	running.Wait()
}

func (f *Fanout[S]) lockDelivery(ctx context.Context) bool {
	if ctx.Err() != nil {
		return false
	}
	select {
	case f.delivering <- struct{}{}:
		return true
	case <-ctx.Done():
		return false
	}
}

func (f *Fanout[S]) unlockDelivery() { <-f.delivering }

// deliverNew hands the member's batch to the subscribers that have kept up. It returns false if ctx has ended.
func (f *Fanout[S]) deliverNew(ctx context.Context, records []Record) bool {
	if !f.lockDelivery(ctx) {
		return false
	}
	defer f.unlockDelivery()
	batches := map[partition][]Record{}
	for _, r := range records {
		p := partition{r.Topic, r.Partition}
		batches[p] = append(batches[p], r)
	}
	a := f.current()
	if a == nil {
		return true // the next assignment starts at the committed position
	}
	for p, batch := range batches {
		first, end := batch[0].Offset, batch[len(batch)-1].Offset+1
		subscribers := f.opts.Subscribers(p.topic)
		state := f.advance(a, p, subscribers, first, end)
		if state == nil {
			continue
		}
		if f.opts.Observe != nil {
			f.opts.Observe(batch, len(subscribers))
		}
		f.deliver(a, state, span{records: batch, from: first, to: end})
	}
	return true
}

// advance moves a partition's head past a new batch, after giving new subscribers their place before it.
func (f *Fanout[S]) advance(a *assignment[S], p partition, subscribers []S, first, end int64) *partitionState[S] {
	f.mu.Lock()
	defer f.mu.Unlock()
	state := a.partitions[p]
	if state == nil {
		return nil
	}
	state.setSubscribers(subscribers)
	if first < state.head { // the partition has lost its end, or an older commit has overtaken ours
		state.rewind(first)
	}
	state.head = end
	return state
}

// A span is all the records that a partition has from one offset up to another. Retention, compaction and
// transactions leave offsets without a record.
type span struct {
	records  []Record
	from, to int64
	backlog  bool
	oldest   int64 // what lies before this offset was removed by retention
}

// deliver hands a span to each subscriber whose position lies in it, and who has room.
func (f *Fanout[S]) deliver(a *assignment[S], state *partitionState[S], s span) {
	var shares []Share[S]
	for _, subscriber := range f.subscribersWithin(state, s) {
		if !subscriber.Accepts(s.backlog) {
			continue
		}
		share, expired := f.open(state, subscriber, s)
		if expired > 0 {
			f.opts.Expired(subscriber, state.topic, expired)
		}
		if share.First < len(s.records) {
			shares = append(shares, share)
		}
	}
	if len(shares) > 0 {
		f.opts.Deliver(a.ctx, s.records, shares)
	}
	if len(f.laggards(a)) > 0 {
		f.lagging.Raise()
	}
}

func (f *Fanout[S]) subscribersWithin(state *partitionState[S], s span) (subscribers []S) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for subscriber, position := range state.positions {
		if s.contains(position.next) {
			subscribers = append(subscribers, subscriber)
		}
	}
	return subscribers
}

func (s span) contains(offset int64) bool { return s.from <= offset && offset < s.to }

// Backlog returns how many records of a topic have yet to be handed to a subscriber, in this member's partitions.
func (f *Fanout[S]) Backlog(subscriber S, topic string) (records int64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.assignment == nil {
		return 0
	}
	for p, state := range f.assignment.partitions {
		if position := state.positions[subscriber]; position != nil && p.topic == topic {
			records += max(state.head-position.next, 0)
		}
	}
	return records
}

// Rewind has all the records that a subscriber has not finished handed to it again. What is in progress no
// longer counts, and should be abandoned.
func (f *Fanout[S]) Rewind(subscriber S) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.assignment == nil {
		return
	}
	for _, state := range f.assignment.partitions {
		if old := state.positions[subscriber]; old != nil {
			state.positions[subscriber] = newPosition(old.key, old.position())
		}
	}
	f.lagging.Raise()
}

package kafka

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	rdkafka "github.com/confluentinc/confluent-kafka-go/v2/kafka"

	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/wake"
)

const (
	// backlogBytes ends a batch of a backlog.
	backlogBytes = 1 << 20
	// acceptInterval is how often subscribers that are behind are asked whether they have room.
	acceptInterval = 20 * time.Millisecond
	// subscribersInterval is how often a fan-out whose topics are quiet looks for changes among its subscribers.
	subscribersInterval = time.Second
	// backlogReaderIdle is how long the reader of backlogs stays open without work.
	backlogReaderIdle = 30 * time.Second
)

// A laggard is a subscriber that is behind in one partition.
type laggard[S Subscriber] struct {
	subscriber S
	state      *partitionState[S]
	next       int64
	missed     int64  // offsets up to the head
	passedOver uint64 // deliveries in the partition since its last
}

func (f *Fanout[S]) laggards(a *assignment[S]) (laggards []laggard[S]) {
	if a == nil {
		return nil
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, state := range a.partitions {
		for s, position := range state.positions {
			if position.next < state.head {
				laggards = append(laggards, laggard[S]{s, state, position.next, state.head - position.next, state.deliveries - position.lastDelivery})
			}
		}
	}
	return laggards
}

// catchUp reads the backlogs of the subscribers that have room, a batch at a time, until ctx ends.
func (f *Fanout[S]) catchUp(ctx context.Context) {
	if f.opts.Prepare(ctx) != nil {
		return
	}
	reader := backlogReader{client: f.consumer.client, maxBatch: f.opts.MaxBatch}
	defer reader.close()
	var failures retry.Streak
	var updated *assignment[S]
	var updatedAt time.Time
	for ctx.Err() == nil {
		a := f.current()
		if a != updated || time.Since(updatedAt) >= subscribersInterval {
			f.updateSubscribers(ctx, a)
			updated, updatedAt = a, time.Now()
		}
		laggards := f.laggards(a)
		delivered := false
		for _, l := range nextInEachPartition(laggards) {
			s, err := reader.read(ctx, l.state.partition, l.next)
			if failures.Record(err) && ctx.Err() == nil {
				f.consumer.log.WithError(err).Warn("cannot read a job's backlog; retrying")
			}
			if err != nil {
				wake.Sleep(ctx, time.Second, nil)
			} else if f.lockDelivery(ctx) {
				f.deliver(a, l.state, s)
				f.unlockDelivery()
				delivered = true
			}
		}
		switch {
		case delivered:
		case len(laggards) > 0:
			wake.Sleep(ctx, acceptInterval, nil)
		default:
			wake.Sleep(ctx, subscribersInterval, f.lagging)
		}
		reader.closeIfIdle()
	}
}

// updateSubscribers lets subscribers claim their stored positions although no new batch comes, and ends
// the wait for those that stay away.
func (f *Fanout[S]) updateSubscribers(ctx context.Context, a *assignment[S]) {
	// Under this lock, an older list of subscribers cannot replace a newer one.
	if a == nil || !f.lockDelivery(ctx) {
		return
	}
	defer f.unlockDelivery()
	subscribers := map[string][]S{}
	for _, topic := range f.opts.Topics {
		subscribers[topic] = f.opts.Subscribers(topic)
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	for p, state := range a.partitions {
		state.setSubscribers(subscribers[p.topic])
		state.expire(f.consumer.client.clock.Since)
	}
}

// nextInEachPartition picks, of the laggards with room, the one that has waited longest. Of several, it is
// the one that is furthest behind, whose batch may serve the others too. Partitions come in random order.
func nextInEachPartition[S Subscriber](laggards []laggard[S]) map[partition]laggard[S] {
	laggards = slices.DeleteFunc(slices.Clone(laggards), func(l laggard[S]) bool { return !l.subscriber.Accepts(true) })
	slices.SortFunc(laggards, func(a, b laggard[S]) int {
		return cmp.Or(cmp.Compare(a.passedOver, b.passedOver), cmp.Compare(a.missed, b.missed))
	})
	picked := map[partition]laggard[S]{}
	for _, l := range laggards {
		picked[l.state.partition] = l
	}
	return picked
}

// A backlogReader reads a batch at any offset. It connects when it is first needed.
type backlogReader struct {
	client   *Client
	maxBatch int

	reader   *reader
	lastUsed time.Time
	// fetching and next say where the reader goes on, so that what it has fetched ahead is not wasted.
	fetching partition
	next     int64
}

func (b *backlogReader) read(ctx context.Context, p partition, from int64) (span, error) {
	b.lastUsed = time.Now()
	s, err := b.fetch(ctx, p, from)
	if err != nil {
		b.close() // which also replaces a reader that is stranded
		return s, fmt.Errorf("read %s, partition %d, from offset %d: %w", p.topic, p.index, from, err)
	}
	return s, nil
}

func (b *backlogReader) fetch(ctx context.Context, p partition, from int64) (s span, err error) {
	if err := b.seek(p, from); err != nil {
		return s, err
	}
	s = span{from: from, backlog: true}
	for len(s.records) == 0 && b.reader.eof == nil {
		if b.client.clock.Since(b.lastUsed) > lookupTimeout {
			return s, ErrUnavailable
		}
		if s.records, err = b.reader.poll(b.maxBatch, backlogBytes); err != nil {
			return s, err
		}
		if ctx.Err() != nil {
			return s, ctx.Err()
		}
	}

	if b.reader.eof != nil {
		s.to = *b.reader.eof
		b.fetching = partition{}
		if err := b.reader.Unassign(); err != nil {
			return s, err
		}
	}
	first := s.to
	if len(s.records) > 0 {
		first = s.records[0].Offset
		s.to = max(s.to, s.records[len(s.records)-1].Offset+1)
	}
	b.next = s.to
	switch {
	case first < from || s.to <= from:
		return s, errors.New("the partition ends before that offset")
	case first > from:
		s.oldest, err = b.reader.oldest(ctx, p)
		s.oldest = min(s.oldest, first) // retention may have gone on since the fetch
	}
	return s, err
}

func (b *backlogReader) seek(p partition, offset int64) (err error) {
	if b.reader == nil {
		b.reader, err = b.client.newReader("", rdkafka.ConfigMap{
			"enable.partition.eof":       true,
			"queued.max.messages.kbytes": backlogBytes >> 10,
			"fetch.wait.max.ms":          20, // a fetch that waits at one partition's end holds up the next
		})
		if err != nil {
			return err
		}
	}
	if b.fetching == p && b.next == offset {
		return nil
	}
	b.fetching = p
	b.reader.eof = nil
	return b.reader.Assign([]rdkafka.TopicPartition{p.at(offset)})
}

func (b *backlogReader) closeIfIdle() {
	if time.Since(b.lastUsed) > backlogReaderIdle {
		b.close()
	}
}

func (b *backlogReader) close() {
	if b.reader != nil {
		b.reader.close()
	}
	b.reader = nil
	b.fetching = partition{}
}

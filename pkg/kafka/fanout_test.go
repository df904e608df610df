package kafka_test

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
)

// A subscriber finishes each record at once, unless it is paused.
type subscriber struct {
	id     string
	paused atomic.Bool

	mu  sync.Mutex
	got map[int32][]int64 // the offsets in each partition
}

func (s *subscriber) ID() string        { return s.id }
func (s *subscriber) Version() string   { return "" }
func (s *subscriber) Accepts(bool) bool { return !s.paused.Load() }

func (s *subscriber) take(r kafka.Record) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.got[r.Partition] = append(s.got[r.Partition], r.Offset)
}

// await requires so many records, of which each partition's must be in order, and none missing. Unless they
// have to come exactly once, a partition may go back.
func (s *subscriber) await(t *testing.T, records int, exactlyOnce bool) {
	t.Helper()
	await.Equal(t, records, func() (distinct int) {
		s.mu.Lock()
		defer s.mu.Unlock()
		for partition, offsets := range s.got {
			next := int64(0)
			for _, offset := range offsets {
				if offset > next || exactlyOnce && offset < next {
					t.Fatalf("%s got offset %d of partition %d, want %d", s.id, offset, partition, next)
				}
				next = max(next, offset+1)
			}
			distinct += int(next)
		}
		return distinct
	})
}

func newSubscribers(n int) (subscribers []*subscriber) {
	for i := range n {
		subscribers = append(subscribers, &subscriber{id: fmt.Sprint("s", i), got: map[int32][]int64{}})
	}
	return subscribers
}

// runFanout starts a member of the group that is named after the topic, and waits until it is ready.
func runFanout(t *testing.T, client *kafkatest.Client, topic string, subscribers []*subscriber) (_ *kafka.Fanout[*subscriber], stop func()) {
	fanout := kafka.NewFanout(client.Client, kafka.FanoutOptions[*subscriber]{
		Topics: []string{topic}, Group: topic, MaxBatch: 50,
		Prepare:     func(context.Context) error { return nil },
		Subscribers: func(string) []*subscriber { return slices.Clone(subscribers) },
		Deliver: func(_ context.Context, records []kafka.Record, shares []kafka.Share[*subscriber]) {
			for _, share := range shares {
				for i := share.First; i < len(records); i++ {
					if i == share.First+30 { // as if its queue were full
						share.Decline(i)
						break
					}
					share.Subscriber.take(records[i])
					share.Done(i)
				}
			}
		},
		Expired: func(s *subscriber, _ string, n int64) { t.Errorf("%d records have expired for %s", n, s.id) },
		Drain:   func(context.Context) {},
	})
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { fanout.Run(ctx) })
	stop = func() {
		cancel()
		running.Wait()
	}
	t.Cleanup(stop)
	await.NoError(t, func() error { return fanout.Ready(ctx) })
	return fanout, stop
}

func publishKeyed(t *testing.T, client *kafkatest.Client, topic string, n int) {
	records := make([]kafka.Record, n)
	for i := range records {
		records[i] = kafka.Record{Topic: topic, Key: fmt.Append(nil, i)}
	}
	must(t, client.Publish(t.Context(), records...))
}

func TestFanoutKeepsEachPositionThroughRestart(t *testing.T) {
	client := newClient(t)
	topic, subscribers := client.NewTopic(3), newSubscribers(300)
	fanout, stop := runFanout(t, client, topic, subscribers)
	const rounds, each = 3, 100
	for round := range rounds { // a third of them stops at each round
		for i, s := range subscribers[1:] {
			s.paused.Store(i%rounds <= round)
		}
		publishKeyed(t, client, topic, each)
		for _, s := range subscribers {
			if !s.paused.Load() {
				s.await(t, (round+1)*each, true)
			}
		}
	}
	if backlog := fanout.Backlog(subscribers[1], topic); backlog != rounds*each {
		t.Errorf("the backlog is %d", backlog)
	}
	stop()

	for _, s := range subscribers {
		s.paused.Store(false)
	}
	runFanout(t, client, topic, subscribers)
	publishKeyed(t, client, topic, each)
	for _, s := range subscribers {
		s.await(t, (rounds+1)*each, true)
	}
}

func TestFanoutBacklogMovesWithItsPartition(t *testing.T) {
	client := newClient(t)
	topic, subscribers := client.NewTopic(4), newSubscribers(2)
	behind := subscribers[1]
	behind.paused.Store(true)
	_, stopFirst := runFanout(t, client, topic, subscribers)
	publishKeyed(t, client, topic, 200)
	subscribers[0].await(t, 200, true)

	second, _ := runFanout(t, client, topic, subscribers)
	await.True(t, "the second member to get a part of the backlog", func() bool { return second.Backlog(behind, topic) > 0 })
	stopFirst()
	publishKeyed(t, client, topic, 200)
	await.Equal(t, 400, func() int64 { return second.Backlog(behind, topic) })
	behind.paused.Store(false)
	behind.await(t, 400, true)
	subscribers[0].await(t, 400, false)
}

func TestFanoutWithBrokerThatTakesNoMetadata(t *testing.T) {
	cluster, client := newFakeCluster(t)
	topic, subscribers := client.NewTopic(1), newSubscribers(2)
	var committed atomic.Int64
	cluster.ControlKey(kmsg.OffsetCommit.Int16(), func(request kmsg.Request) (kmsg.Response, error, bool) {
		cluster.KeepControl()
		asked := request.(*kmsg.OffsetCommitRequest).Topics[0]
		if metadata := asked.Partitions[0].Metadata; metadata == nil || *metadata == "" {
			committed.Store(asked.Partitions[0].Offset)
			return nil, nil, false
		}
		response := request.ResponseKind().(*kmsg.OffsetCommitResponse)
		response.Topics = []kmsg.OffsetCommitResponseTopic{{
			Topic: asked.Topic, Partitions: []kmsg.OffsetCommitResponseTopicPartition{{ErrorCode: kerr.OffsetMetadataTooLarge.Code}},
		}}
		return response, nil, true
	})
	subscribers[1].paused.Store(true)
	_, stop := runFanout(t, client, topic, subscribers)
	publishKeyed(t, client, topic, 10)
	subscribers[0].await(t, 10, true)
	subscribers[0].paused.Store(true)
	publishKeyed(t, client, topic, 10)
	subscribers[1].paused.Store(false)
	subscribers[1].await(t, 20, true)
	await.Equal(t, 10, committed.Load) // the position of the one that is furthest behind
	stop()

	subscribers[0].paused.Store(false)
	runFanout(t, client, topic, subscribers)
	subscribers[0].await(t, 20, true)
}

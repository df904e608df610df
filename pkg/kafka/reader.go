package kafka

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	rdkafka "github.com/confluentinc/confluent-kafka-go/v2/kafka"
)

const (
	// sessionTimeout is how long a crashed member keeps its partitions. Brokers allow 6 s at least, and
	// may add 3 s before they hand them on.
	sessionTimeout = 7 * time.Second
	commitInterval = 200 * time.Millisecond
	// pollSlice is how long a call into the library, which no context can end, may wait.
	pollSlice = 50 * time.Millisecond
	// maxBatchBytes ends a batch. The record that passes it is still part of the batch.
	maxBatchBytes = 4 << 20
	closeWait     = 2 * time.Second
)

type partition struct {
	topic string
	index int32
}

func partitionOf(p rdkafka.TopicPartition) partition { return partition{*p.Topic, p.Partition} }

// A reader is one librdkafka consumer, and the batch that it is collecting.
type reader struct {
	*rdkafka.Consumer
	client  *Client
	batch   []Record
	bytes   int
	busy    atomic.Bool  // records have come since watchReader last checked
	closing sync.RWMutex // keeps the consumer alive for calls from other goroutines
}

func (c *Client) newReader(group string, autoCommit bool) (*reader, error) {
	consumer, err := rdkafka.NewConsumer(c.cfg.properties(c.name, rdkafka.ConfigMap{
		"group.id":                 group,
		"session.timeout.ms":       int(sessionTimeout.Milliseconds()),
		"heartbeat.interval.ms":    500,
		"enable.auto.offset.store": false, // only finished work is stored, and only what is stored is committed
		"enable.auto.commit":       autoCommit,
		"auto.commit.interval.ms":  int(commitInterval.Milliseconds()),
		// Starting positions are set by hand. What is left is a new partition, or a position that
		// retention has overtaken, and then nothing that is still there may be skipped.
		"auto.offset.reset":                  "earliest",
		"queued.max.messages.kbytes":         8 << 10,
		"fetch.queue.backoff.ms":             10, // by default a full queue stops fetching for a second
		"fetch.error.backoff.ms":             100,
		"topic.metadata.refresh.interval.ms": 30_000,
		"topic.metadata.propagation.max.ms":  2000,
	}))
	if err != nil {
		return nil, fmt.Errorf("kafka: %w", err)
	}
	return &reader{Consumer: consumer, client: c}, nil
}

// poll waits briefly for a record, and returns it with those that are waiting behind it. Errors that
// the library recovers from by itself are only noted.
func (r *reader) poll(limit, bytes int) (records []Record, err error) {
	for wait := pollSlice; len(r.batch) < limit && r.bytes < bytes && err == nil; wait = 0 {
		event := r.Poll(int(wait.Milliseconds()))
		if event == nil {
			break
		}
		switch e := event.(type) {
		case *rdkafka.Message:
			if err = e.TopicPartition.Error; err == nil {
				record := toRecord(e)
				r.batch = append(r.batch, record)
				r.bytes += record.size()
			}
		case rdkafka.Error:
			switch e.Code() {
			case rdkafka.ErrTransport, rdkafka.ErrAllBrokersDown, rdkafka.ErrResolve, rdkafka.ErrTimedOut:
				r.client.note(e)
			default:
				err = e
			}
		}
	}
	records = r.batch
	r.discard()
	return records, r.client.explain(err)
}

// size is what a record counts for in a batch, which empty ones fill too.
func (r Record) size() int {
	size := 16 + len(r.Key) + len(r.Value)
	for _, h := range r.Headers {
		size += len(h.Key) + len(h.Value)
	}
	return size
}

func (r *reader) discard() { r.batch, r.bytes = nil, 0 }

// committed returns the group's positions in these partitions. One that it lacks is negative.
func (r *reader) committed(ctx context.Context, partitions []rdkafka.TopicPartition) (map[partition]rdkafka.Offset, error) {
	// The call cannot be ended early, and a stop has to wait for it.
	ctx, cancel := context.WithTimeout(ctx, min(r.client.cfg.timeout(), 5*time.Second))
	defer cancel()
	var found []rdkafka.TopicPartition
	err := retryElection(ctx, func() (err error) {
		found, err = r.Committed(partitions, millisLeft(ctx))
		return firstError(found, err)
	})
	if code(err) == rdkafka.ErrGroupIDNotFound { // the embedded broker's word for a new group
		found, err = nil, nil
	}
	if err != nil {
		return nil, fmt.Errorf("read the group's position: %w", r.client.explain(err))
	}
	positions := map[partition]rdkafka.Offset{}
	for _, p := range partitions {
		positions[partitionOf(p)] = rdkafka.OffsetInvalid
	}
	for _, p := range found {
		positions[partitionOf(p)] = p.Offset
	}
	return positions, nil
}

// pin gives the group a position at the end of each topic in which it has none, and returns its
// positions. From then on it misses nothing, whichever member reads the topic, and however late.
// A partition that was added to a topic later gets no position, and so is read from its start.
//
// The ends must have been read before the call. Then, if two members pin at once, neither commits a
// position that lies after the moment at which the other became ready.
func (r *reader) pin(ctx context.Context, ends []rdkafka.TopicPartition) (map[partition]rdkafka.Offset, error) {
	positions, err := r.committed(ctx, ends)
	if err != nil {
		return nil, err
	}
	begun := map[string]bool{}
	for p, offset := range positions {
		begun[p.topic] = begun[p.topic] || offset >= 0
	}
	missing := slices.DeleteFunc(slices.Clone(ends), func(p rdkafka.TopicPartition) bool { return begun[*p.Topic] })
	if len(missing) == 0 {
		return positions, nil
	}
	for _, p := range missing {
		positions[partitionOf(p)] = p.Offset
	}
	return positions, r.commit(missing)
}

func (r *reader) commit(positions []rdkafka.TopicPartition) error {
	if err := firstError(r.CommitOffsets(positions)); err != nil {
		return fmt.Errorf("commit the group's position: %w", r.client.explain(err))
	}
	return nil
}

// groupInUse reports whether a commit was refused because only the group's members may make one.
func groupInUse(err error) bool {
	return slices.Contains([]rdkafka.ErrorCode{rdkafka.ErrUnknownMemberID, rdkafka.ErrIllegalGeneration, rdkafka.ErrRebalanceInProgress}, code(err))
}

// close commits and leaves the group. If the brokers are away, that goes on in the background until
// the library gives up.
func (r *reader) close() {
	closed := make(chan struct{})
	go func() {
		defer close(closed)
		r.closing.Lock()
		defer r.closing.Unlock()
		_ = r.Close() // it fails only if it is closed already
	}()
	select {
	case <-closed:
	case <-time.After(closeWait):
	}
}

func firstError(partitions []rdkafka.TopicPartition, err error) error {
	for _, p := range partitions {
		if err == nil {
			err = p.Error
		}
	}
	return err
}

// after returns the position that follows the last of the records in each partition.
func after(records []Record) (positions []rdkafka.TopicPartition) {
	next := map[partition]int64{}
	for _, r := range records {
		p := partition{r.Topic, r.Partition}
		next[p] = max(next[p], r.Offset+1)
	}
	for p, offset := range next {
		positions = append(positions, rdkafka.TopicPartition{Topic: &p.topic, Partition: p.index, Offset: rdkafka.Offset(offset)})
	}
	return positions
}

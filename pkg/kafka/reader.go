package kafka

import (
	"context"
	"fmt"
	"maps"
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
	// lookupTimeout is short, since such a call cannot be ended early and a stop has to wait for it.
	lookupTimeout = 5 * time.Second
)

type partition struct {
	topic string
	index int32
}

func partitionOf(p rdkafka.TopicPartition) partition { return partition{*p.Topic, p.Partition} }

// at returns a position in the partition, as the library takes it.
func (p partition) at(offset int64) rdkafka.TopicPartition {
	return rdkafka.TopicPartition{Topic: &p.topic, Partition: p.index, Offset: rdkafka.Offset(offset)}
}

// A reader is one librdkafka consumer, and the batch that it is collecting.
type reader struct {
	*rdkafka.Consumer
	client  *Client
	batch   []Record
	bytes   int
	eof     *int64       // the end of its partition, once a reader with enable.partition.eof has reached it
	broken  error        // why the reader has to be replaced
	busy    atomic.Bool  // records have come since watchReader last checked
	closing sync.RWMutex // keeps the consumer alive for calls from other goroutines
}

// newReader returns a reader that commits only when it is told to, unless own says otherwise.
func (c *Client) newReader(group string, own rdkafka.ConfigMap) (*reader, error) {
	if group == "" { // the library wants a group even of a consumer that never joins or commits
		group = c.name + "-ungrouped"
	}
	properties := rdkafka.ConfigMap{
		"group.id":                 group,
		"session.timeout.ms":       int(sessionTimeout.Milliseconds()),
		"heartbeat.interval.ms":    500,
		"enable.auto.offset.store": false, // only finished work is stored, and only what is stored is committed
		"enable.auto.commit":       false,
		"auto.commit.interval.ms":  int(commitInterval.Milliseconds()),
		// Starting positions are set by hand. What is left is a new partition, or a position that
		// retention has overtaken, and then nothing that is still there may be skipped.
		"auto.offset.reset":                  "earliest",
		"queued.max.messages.kbytes":         8 << 10,
		"fetch.queue.backoff.ms":             10, // by default a full queue stops fetching for a second
		"fetch.error.backoff.ms":             100,
		"topic.metadata.refresh.interval.ms": 30_000,
		"topic.metadata.propagation.max.ms":  2000,
	}
	maps.Copy(properties, own)
	consumer, err := rdkafka.NewConsumer(c.cfg.properties(c.name, properties))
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
		case rdkafka.PartitionEOF:
			r.eof = new(int64(e.Offset))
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

// lookUp makes a bounded call of the library, which is given the milliseconds that it may take.
func (r *reader) lookUp(ctx context.Context, call func(millis int) error) error {
	return r.client.repeatAfterStall(ctx, func() error {
		timeout := min(r.client.cfg.timeout(), lookupTimeout)
		ctx, cancel := context.WithTimeout(ctx, timeout)
		defer cancel()
		return r.client.explain(retryElection(ctx, func() error { return call(millisLeft(ctx, timeout)) }))
	})
}

// oldest returns the offset of the first record that retention has left in a partition.
func (r *reader) oldest(ctx context.Context, p partition) (offset int64, _ error) {
	err := r.lookUp(ctx, func(millis int) (err error) {
		offset, _, err = r.QueryWatermarkOffsets(p.topic, p.index, millis)
		return err
	})
	return offset, err
}

// committed returns the positions that the group has in these partitions, with their metadata.
func (r *reader) committed(ctx context.Context, partitions []rdkafka.TopicPartition) (map[partition]rdkafka.TopicPartition, error) {
	positions := map[partition]rdkafka.TopicPartition{}
	if len(partitions) == 0 {
		return positions, nil
	}
	var found []rdkafka.TopicPartition
	err := r.lookUp(ctx, func(millis int) (err error) {
		found, err = r.Committed(partitions, millis)
		return firstError(found, err)
	})
	if code(err) == rdkafka.ErrGroupIDNotFound { // the embedded broker's word for a new group
		return positions, nil
	}
	if err != nil {
		return nil, fmt.Errorf("read the group's position: %w", err)
	}
	for _, p := range found {
		if p.Offset >= 0 {
			p.LeaderEpoch = nil // it may be out of date by the time that the position is committed again
			positions[partitionOf(p)] = p
		}
	}
	return positions, nil
}

// pin gives the group a position at the end of each topic in which it has none. From then on it misses
// nothing, whichever member reads the topic, and however late. A partition that was added to a topic
// later gets no position, and so is read from its start.
//
// The ends must have been read before the call. Then, if two members pin at once, neither commits a
// position that lies after the moment at which the other became ready.
func (r *reader) pin(ctx context.Context, ends []rdkafka.TopicPartition) error {
	positions, err := r.committed(ctx, ends)
	if err != nil {
		return err
	}
	begun := map[string]bool{}
	for p := range positions {
		begun[p.topic] = true
	}
	missing := slices.DeleteFunc(slices.Clone(ends), func(p rdkafka.TopicPartition) bool { return begun[*p.Topic] })
	if len(missing) == 0 {
		return nil
	}
	if err := r.commit(missing); err != nil {
		return err
	}
	for _, p := range missing {
		if p.Offset > 0 {
			r.client.log.WithField("topic", *p.Topic).Info("the group is new or its position has expired; starting after the records that exist")
			break
		}
	}
	return nil
}

func (r *reader) commit(positions []rdkafka.TopicPartition) error {
	err := r.client.repeatAfterStall(context.Background(), func() error {
		return r.client.explain(firstError(r.CommitOffsets(positions)))
	})
	if err != nil {
		return fmt.Errorf("commit the group's position: %w", err)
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
		positions = append(positions, p.at(offset))
	}
	return positions
}

package kafka

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	rdkafka "github.com/confluentinc/confluent-kafka-go/v2/kafka"

	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/pkg/wake"
)

const (
	catchUpInterval = 50 * time.Millisecond
	// catchUpTimeout is short, so that the caller learns of an outage that a longer one would ride out.
	catchUpTimeout = 5 * time.Second
	// stuckChecks is after how many checks without progress the remaining offsets are searched for records.
	stuckChecks = 20
)

// CatchUp waits until the consumer's group has handled every record that the topics hold now, whichever
// member reads it. Call it before taking a peer for silent, since its message may be waiting. It fails if
// the brokers do not answer within 5 s, or the consumer is not running in a group.
func (c *Consumer) CatchUp(ctx context.Context) error {
	asking, cancel := stall.WithTimeout(ctx, catchUpTimeout)
	ends, err := c.client.ends(asking, c.sub.Topics)
	cancel()
	if err != nil {
		return err
	}
	var last map[partition]rdkafka.Offset
	unchanged := 0
	for {
		positions, err := c.groupPositions(ctx, ends)
		if err != nil {
			return err
		}
		ends = slices.DeleteFunc(ends, func(end rdkafka.TopicPartition) bool { return positions[partitionOf(end)] >= end.Offset })
		unchanged++
		if !maps.Equal(positions, last) {
			last = positions
			unchanged = 0
		}
		if unchanged > 0 && unchanged%stuckChecks == 0 {
			if ends, err = c.withRecords(ctx, positions, ends); err != nil {
				return err
			}
		}
		if len(ends) == 0 {
			return nil
		}
		if !wake.Sleep(ctx, catchUpInterval, nil) {
			return ctx.Err()
		}
	}
}

func (c *Consumer) groupPositions(ctx context.Context, partitions []rdkafka.TopicPartition) (map[partition]rdkafka.Offset, error) {
	c.mu.Lock()
	r := c.reader
	c.mu.Unlock()
	if r == nil || c.sub.Group == "" {
		return nil, errors.New("kafka: the consumer is not running in a group")
	}
	r.closing.RLock()
	defer r.closing.RUnlock()
	committed, err := r.committed(ctx, partitions)
	if err != nil {
		return nil, err
	}
	positions := map[partition]rdkafka.Offset{}
	for p, position := range committed {
		own, _ := c.remembered(p) // it may not be committed yet
		positions[p] = max(position.Offset, own.Offset, 0)
	}
	return positions, nil
}

// withRecords returns the partitions that have a record between the group's position and the end. The group
// never moves past offsets without one: the marker of a transaction, or what retention has deleted.
func (c *Consumer) withRecords(ctx context.Context, positions map[partition]rdkafka.Offset, ends []rdkafka.TopicPartition) (behind []rdkafka.TopicPartition, _ error) {
	for _, end := range ends {
		from := map[int32]int64{end.Partition: int64(positions[partitionOf(end)])}
		err := c.client.Scan(ctx, *end.Topic, from, func(first Record) bool {
			if first.Offset < int64(end.Offset) {
				behind = append(behind, end)
			}
			return false
		})
		if err != nil {
			return nil, fmt.Errorf("look for unread records: %w", err)
		}
	}
	return behind, nil
}

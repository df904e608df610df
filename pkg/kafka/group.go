package kafka

import (
	"context"
	"maps"
	"slices"

	rdkafka "github.com/confluentinc/confluent-kafka-go/v2/kafka"

	"github.com/ricstack/ricstack/pkg/wake"
)

// A groupObserver hears which partitions a member has. Its methods are called between batches.
type groupObserver interface {
	// assigned gets all the partitions that the reader now has, each with the group's position in it.
	assigned(r *reader, positions []rdkafka.TopicPartition)
	// revoked is called before each change, and while a commit is still possible.
	revoked(r *reader)
	recreated(topic string)
}

// join pins the group's position before it joins, so readiness need not wait for a rebalance. A group
// that has members takes commits from them alone, and then pinning waits for the first assignment.
func (c *Consumer) join(ctx context.Context, r *reader, ends []rdkafka.TopicPartition) error {
	m := &member{consumer: c, reader: r, owned: map[partition]rdkafka.TopicPartition{}}
	if !c.sub.FromStart && !wake.Closed(c.ready) {
		switch err := r.pin(ctx, ends); {
		case groupInUse(err):
			m.unpinned = ends
		case err != nil:
			return err
		}
	}
	err := r.SubscribeTopics(c.sub.Topics, func(_ *rdkafka.Consumer, event rdkafka.Event) error {
		m.rebalance(ctx, event)
		return nil
	})
	// The callback runs within poll, which then returns, so no record is lost to this loop.
	for err == nil && m.unpinned != nil {
		if _, err := r.poll(1, maxBatchBytes); err != nil {
			return err
		}
		if r.broken != nil {
			return r.broken
		}
		err = ctx.Err()
	}
	return err
}

// A member is one reader's part in its group.
type member struct {
	consumer *Consumer
	reader   *reader
	owned    map[partition]rdkafka.TopicPartition
	unpinned []rdkafka.TopicPartition // the topics' ends, while the group may have no position
}

func (m *member) rebalance(ctx context.Context, event rdkafka.Event) {
	observer := m.consumer.observer
	if observer != nil {
		observer.revoked(m.reader)
	}
	switch e := event.(type) {
	case rdkafka.RevokedPartitions:
		m.reader.discard() // whoever gets these partitions next reads the batch again
		for _, p := range e.Partitions {
			delete(m.owned, partitionOf(p))
		}
		if len(m.owned) == 0 { // as always, unless KAFKA_PROPERTIES asks for cooperative rebalancing
			return
		}
	case rdkafka.AssignedPartitions:
		for _, p := range e.Partitions {
			m.owned[partitionOf(p)] = p
		}
	}
	positions, err := m.takeOver(ctx)
	switch {
	case err != nil:
		m.reader.broken = err
	case observer != nil:
		observer.assigned(m.reader, positions)
	}
}

// takeOver returns the group's position in each of the member's partitions, or 0 where it has none.
//
// Kafka forgets the positions of a group that has had no members for offsets.retention.minutes. A member that
// was cut off for so long puts back those that it remembers, and so does not read its topics all over again.
func (m *member) takeOver(ctx context.Context) (positions []rdkafka.TopicPartition, _ error) {
	if m.unpinned != nil {
		if err := m.reader.pin(ctx, m.unpinned); err != nil {
			return nil, err
		}
		m.unpinned = nil
	}
	committed, err := m.reader.committed(ctx, slices.Collect(maps.Values(m.owned)))
	if err != nil {
		return nil, err
	}
	m.consumer.remember(slices.Collect(maps.Values(committed))...)

	var expired []rdkafka.TopicPartition
	for p := range m.owned {
		position, known := m.consumer.remembered(p)
		if _, kept := committed[p]; known && !kept {
			// The positions in a topic that was deleted go too, and do not apply to a new one of its name.
			if known, err = m.consumer.isSameTopic(ctx, p.topic); err != nil {
				return nil, err
			}
			if known {
				expired = append(expired, position)
			}
		}
		if !known {
			position = p.at(0)
		}
		positions = append(positions, position)
	}
	if len(expired) == 0 {
		return positions, nil
	}
	m.consumer.log.Warn("the brokers have let the group's position expire; committing the last known one again")
	return positions, m.reader.commit(expired)
}

// isSameTopic reports whether a topic is still the one in which the consumer has its positions.
func (c *Consumer) isSameTopic(ctx context.Context, name string) (bool, error) {
	current, err := c.client.versions(ctx, []string{name})
	c.mu.Lock()
	defer c.mu.Unlock()
	return current[name].id == c.versions[name].id, err
}

package kafka

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	rdkafka "github.com/confluentinc/confluent-kafka-go/v2/kafka"

	"github.com/ricstack/ricstack/pkg/wake"
)

// A topic that is deleted and created again has a new id, and its offsets begin at 0. librdkafka reads
// on at the old offset if the new topic has reached it, and so skips records. What is here makes a
// consumer go back for them.

const watchInterval = 5 * time.Second

// topicIDs returns the id of each topic, creating those that are missing.
func (c *Client) topicIDs(ctx context.Context, topics []string) (map[string]string, error) {
	ids := map[string]string{}
	for _, name := range topics {
		_, id, err := c.describe(ctx, name)
		if errors.Is(err, ErrNoTopic) {
			c.known.Delete(name)
			if err = c.EnsureTopics(ctx, name); err == nil {
				_, id, err = c.describe(ctx, name)
			}
		}
		if err != nil {
			return nil, err
		}
		ids[name] = id
	}
	return ids, nil
}

// watch sends the name of each topic whose id changes, until ctx ends.
func (c *Client) watch(ctx context.Context, ids map[string]string, recreated chan<- string) {
	for wake.Sleep(ctx, watchInterval, nil) {
		now, _ := c.topicIDs(ctx, slices.Collect(maps.Keys(ids))) // an outage is for Ping to report
		for name, id := range now {
			if id == ids[name] {
				continue
			}
			select {
			case recreated <- name:
				ids[name] = id
			case <-ctx.Done():
			}
		}
	}
}

// restart goes back to the start of the reader's partitions of a topic.
func (r *reader) restart(topic string, commit bool) error {
	own, err := r.Assignment()
	own = slices.DeleteFunc(own, func(p rdkafka.TopicPartition) bool { return *p.Topic != topic })
	if len(own) == 0 {
		return err
	}
	for i, p := range own {
		own[i] = rdkafka.TopicPartition{Topic: p.Topic, Partition: p.Partition, Offset: 0}
	}
	if err := firstError(r.SeekPartitions(own)); err != nil {
		return fmt.Errorf("go to the start of %s: %w", topic, err)
	}
	if commit {
		return errors.Join(firstError(r.StoreOffsets(own)), r.commit(own))
	}
	return nil
}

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

// librdkafka follows neither of two changes to a topic. A topic that is deleted and created again has a new
// id, and its offsets begin at 0; the library reads on at the old offset if the new topic has reached it,
// and so skips records. And partitions that are added are read only by a group. So a consumer watches.

const watchInterval = 5 * time.Second

// A topicVersion is what a consumer has to notice a change of.
type topicVersion struct {
	name, id   string
	partitions int
}

// versions describes each topic, creating those that are missing.
func (c *Client) versions(ctx context.Context, topics []string) (map[string]topicVersion, error) {
	versions := map[string]topicVersion{}
	for _, name := range topics {
		topic, id, err := c.describe(ctx, name)
		if errors.Is(err, ErrNoTopic) {
			c.known.Delete(name)
			if err = c.EnsureTopics(ctx, name); err == nil {
				topic, id, err = c.describe(ctx, name)
			}
		}
		if err != nil {
			return nil, err
		}
		versions[name] = topicVersion{name, id, topic.Partitions}
	}
	return versions, nil
}

// watch sends each topic that differs from its known version, until ctx ends.
func (c *Client) watch(ctx context.Context, known map[string]topicVersion, changed chan<- topicVersion) {
	for wake.Sleep(ctx, watchInterval, nil) {
		current, _ := c.versions(ctx, slices.Collect(maps.Keys(known))) // an outage is for Ping to report
		for name, version := range current {
			if version == known[name] {
				continue
			}
			select {
			case changed <- version:
				known[name] = version
			case <-ctx.Done():
			}
		}
	}
}

// follow adapts to a topic's new version, and reports whether the reader can go on.
func (c *Consumer) follow(r *reader, topic topicVersion) (keepReader bool) {
	c.mu.Lock()
	recreated := c.versions[topic.name].id != topic.id
	c.versions[topic.name] = topic
	if recreated {
		maps.DeleteFunc(c.positions, func(p partition, _ rdkafka.TopicPartition) bool { return p.topic == topic.name })
	}
	c.mu.Unlock()

	if recreated {
		c.log.Warnf("the topic %s was deleted and created again; reading it from its start", topic.name)
	} else {
		c.log.Infof("the topic %s now has %d partitions; reading the new ones from their start", topic.name, topic.partitions)
	}
	if c.sub.Group == "" {
		return false // the next reader is assigned the partitions that there are now
	}
	if recreated {
		if c.observer != nil {
			c.observer.recreated(topic.name)
		}
		if err := r.restart(topic.name); err != nil {
			c.report("cannot go back to the start of the new topic; its first records may be skipped", err)
		}
	}
	return true
}

// restart goes back to the start of the reader's partitions of a topic.
func (r *reader) restart(topic string) error {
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
	return errors.Join(firstError(r.StoreOffsets(own)), r.commit(own))
}

package kafka

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"time"

	rdkafka "github.com/confluentinc/confluent-kafka-go/v2/kafka"

	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/stall"
)

// A Topic is a topic's name and size. When one is created, a zero stands for the client's setting.
type Topic struct {
	Name       string
	Partitions int
	Replicas   int
}

var (
	topicName      = regexp.MustCompile(`^[a-zA-Z0-9._-]{1,249}$`)
	notInTopicName = regexp.MustCompile(`[^a-zA-Z0-9._-]`)
)

// CheckTopic returns [ErrBadTopic] unless Kafka allows the name.
func CheckTopic(name string) error {
	if !topicName.MatchString(name) || name == "." || name == ".." {
		return fmt.Errorf(`%w: %.260q: a name is 1 to 249 of the letters A-Z and a-z, digits, ".", "_" and "-"`, ErrBadTopic, name)
	}
	return nil
}

// SafeTopic returns a name that Kafka allows, for a topic that is named after something else. A name that
// is allowed stays as it is. Any other ends in a hash, so that different ones stay different.
func SafeTopic(name string) string {
	if CheckTopic(name) == nil {
		return name
	}
	sum := sha256.Sum256([]byte(name))
	return fmt.Sprintf("%.200s-%x", notInTopicName.ReplaceAllString(name, "_"), sum[:4])
}

// EnsureTopics creates those of the topics that are missing. It asks the brokers about each only once.
func (c *Client) EnsureTopics(ctx context.Context, names ...string) error {
	for _, name := range names {
		if _, known := c.known.Load(name); known {
			continue
		}
		// Looking first spares a client that may not create topics a refusal.
		_, err := c.Topic(ctx, name)
		if errors.Is(err, ErrNoTopic) {
			if err = c.CreateTopic(ctx, Topic{Name: name}); errors.Is(err, ErrTopicExists) {
				err = c.awaitTopic(ctx, name, true)
			}
		}
		if err != nil {
			return err
		}
		c.known.Store(name, true)
	}
	return nil
}

// CreateTopic returns once the topic can be used, or fails with [ErrTopicExists].
func (c *Client) CreateTopic(ctx context.Context, t Topic) error {
	if err := CheckTopic(t.Name); err != nil {
		return err
	}
	err := c.use(ctx, func(ctx context.Context, conn *conn) error {
		spec, err := c.specify(ctx, conn, t)
		if err != nil {
			return err
		}
		return topicResult(conn.admin.CreateTopics(ctx, []rdkafka.TopicSpecification{spec}))
	})
	if err != nil {
		return fmt.Errorf("create topic %s: %w", t.Name, err)
	}
	c.log.WithField("topic", t.Name).Info("topic created")
	return c.awaitTopic(ctx, t.Name, true)
}

// DeleteTopic removes a topic with its records, or fails with [ErrNoTopic].
func (c *Client) DeleteTopic(ctx context.Context, name string) error {
	if err := CheckTopic(name); err != nil {
		return err
	}
	err := c.use(ctx, func(ctx context.Context, conn *conn) error {
		err := topicResult(conn.admin.DeleteTopics(ctx, []string{name}))
		if _, used := c.known.LoadAndDelete(name); used {
			c.renew(conn) // its sequence numbers would be wrong for a new topic of this name
		}
		return err
	})
	if err != nil {
		return fmt.Errorf("delete topic %s: %w", name, err)
	}
	return c.awaitTopic(ctx, name, false)
}

func topicResult(results []rdkafka.TopicResult, err error) error {
	if err == nil && len(results) > 0 && results[0].Error.Code() != rdkafka.ErrNoError {
		return results[0].Error
	}
	return err
}

// awaitTopic waits for the brokers to learn what the controller has done. Someone else may undo it
// meanwhile, so the wait is short and its end is no error.
func (c *Client) awaitTopic(ctx context.Context, name string, exists bool) error {
	brief, cancel := stall.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	_ = retry.Do(brief, retry.Backoff{Min: 5 * time.Millisecond, Max: 200 * time.Millisecond}, func() error {
		if _, err := c.Topic(brief, name); exists && err == nil || !exists && errors.Is(err, ErrNoTopic) {
			return nil
		}
		return errors.New("not yet")
	})
	return c.explain(ctx.Err())
}

// Topic describes one topic, or fails with [ErrNoTopic].
func (c *Client) Topic(ctx context.Context, name string) (Topic, error) {
	t, _, err := c.describe(ctx, name)
	return t, err
}

func (c *Client) describe(ctx context.Context, name string) (t Topic, id string, err error) {
	if err := CheckTopic(name); err != nil {
		return t, "", err
	}
	err = c.use(ctx, func(ctx context.Context, conn *conn) error {
		result, err := conn.admin.DescribeTopics(ctx, rdkafka.NewTopicCollectionOfTopicNames([]string{name}))
		if err != nil {
			return err
		}
		for _, found := range result.TopicDescriptions {
			if found.Error.Code() != rdkafka.ErrNoError {
				return fmt.Errorf("%s: %w", name, found.Error)
			}
			if len(found.Partitions) > 0 {
				t, id = Topic{name, len(found.Partitions), len(found.Partitions[0].Replicas)}, found.TopicID.String()
				return nil
			}
		}
		return fmt.Errorf("%w: %s", ErrNoTopic, name)
	})
	return t, id, err
}

// Topics returns the names of all topics in order, without Kafka's own.
func (c *Client) Topics(ctx context.Context) ([]string, error) {
	names := []string{}
	err := c.use(ctx, func(ctx context.Context, conn *conn) error {
		metadata, err := conn.admin.GetMetadata(nil, true, millisLeft(ctx, c.cfg.timeout()))
		if err != nil {
			return err
		}
		for name := range metadata.Topics {
			if !Internal(name) {
				names = append(names, name)
			}
		}
		return nil
	})
	slices.Sort(names)
	return names, err
}

// Internal reports whether a topic is one in which Kafka keeps its own state.
func Internal(topic string) bool {
	return slices.Contains([]string{"__consumer_offsets", "__transaction_state", "__share_group_state", "__cluster_metadata"}, topic)
}

// ends returns, for every partition of the topics, the offset that its next record will get.
func (c *Client) ends(ctx context.Context, topics []string) ([]rdkafka.TopicPartition, error) {
	var described []Topic
	for _, name := range topics {
		topic, err := c.Topic(ctx, name)
		if err != nil {
			return nil, err
		}
		described = append(described, topic)
	}
	return c.endsOf(ctx, described...)
}

func (c *Client) endsOf(ctx context.Context, topics ...Topic) (ends []rdkafka.TopicPartition, _ error) {
	for _, topic := range topics {
		for partition := range int32(topic.Partitions) {
			ends = append(ends, rdkafka.TopicPartition{Topic: &topic.Name, Partition: partition})
		}
	}
	return ends, c.use(ctx, func(ctx context.Context, conn *conn) error {
		return retryElection(ctx, func() error { return conn.readEnds(ctx, ends) })
	})
}

func (c *conn) readEnds(ctx context.Context, ends []rdkafka.TopicPartition) error {
	ask := map[rdkafka.TopicPartition]rdkafka.OffsetSpec{}
	for _, p := range ends {
		ask[p] = rdkafka.LatestOffsetSpec
	}
	result, err := c.admin.ListOffsets(ctx, ask)
	if err != nil {
		return err
	}
	found := map[partition]rdkafka.Offset{}
	for p, info := range result.ResultInfos {
		if info.Error.Code() != rdkafka.ErrNoError {
			return fmt.Errorf("find the end of %s: %w", *p.Topic, info.Error)
		}
		found[partitionOf(p)] = info.Offset
	}
	for i, p := range ends {
		ends[i].Offset = found[partitionOf(p)]
	}
	return nil
}

package kafka

import (
	"cmp"
	"context"
	"strconv"

	rdkafka "github.com/confluentinc/confluent-kafka-go/v2/kafka"
)

const (
	// brokersDefault leaves a count to the cluster's own setting.
	brokersDefault = -1
	// usualReplicas lets a topic lose a broker while another is being maintained.
	usualReplicas = 3
)

// BoundTopic says how a topic is to be created, should this client have to: with one partition that keeps
// about so many bytes, and takes the largest record that the client sends. It does not change a topic that exists.
func (c *Client) BoundTopic(name string, bytes int) { c.sizes.Store(name, bytes) }

// specify fills in what a new topic leaves open.
func (c *Client) specify(ctx context.Context, conn *conn, t Topic) (spec rdkafka.TopicSpecification, err error) {
	spec = rdkafka.TopicSpecification{
		Topic:             t.Name,
		NumPartitions:     cmp.Or(t.Partitions, c.cfg.Partitions, brokersDefault),
		ReplicationFactor: cmp.Or(t.Replicas, c.cfg.Replicas),
	}
	if size, bounded := c.sizes.Load(t.Name); bounded {
		bytes := size.(int)
		largest := min(cmp.Or(c.cfg.MaxMessageBytes, DefaultMaxMessageBytes), bytes)
		spec.NumPartitions = 1
		spec.Config = map[string]string{
			"retention.bytes":   strconv.Itoa(bytes),
			"max.message.bytes": strconv.Itoa(largest),
			// Kafka removes only whole segments, and refuses a record that is larger than one.
			"segment.bytes": strconv.Itoa(min(max(bytes/8, largest, 1<<20), 1<<30)),
		}
	}
	if spec.ReplicationFactor == 0 {
		spec.ReplicationFactor, err = c.fittingReplicas(ctx, conn)
	}
	return spec, err
}

// fittingReplicas leaves the number to a cluster whose operator has chosen one. Kafka's own default is
// one replica, however many brokers there are, and such a topic is gone with its broker.
func (c *Client) fittingReplicas(ctx context.Context, conn *conn) (int, error) {
	metadata, err := conn.admin.GetMetadata(nil, false, millisLeft(ctx, c.cfg.timeout()))
	if err != nil {
		return 0, err
	}
	if len(metadata.Brokers) < 2 {
		return brokersDefault, nil
	}
	broker := rdkafka.ConfigResource{Type: rdkafka.ResourceBroker, Name: strconv.Itoa(int(metadata.OriginatingBroker.ID))}
	if metadata.OriginatingBroker.ID < 0 { // a bootstrap connection has no id
		broker.Name = strconv.Itoa(int(metadata.Brokers[0].ID))
	}
	// A client that may not read the brokers' settings gets an error or none, and goes by their number.
	results, _ := conn.admin.DescribeConfigs(ctx, []rdkafka.ConfigResource{broker})
	for _, result := range results {
		if entry, listed := result.Config["default.replication.factor"]; listed && entry.Source != rdkafka.ConfigSourceDefault {
			return brokersDefault, nil
		}
	}
	return min(len(metadata.Brokers), usualReplicas), nil
}

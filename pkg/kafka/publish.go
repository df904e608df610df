package kafka

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	rdkafka "github.com/confluentinc/confluent-kafka-go/v2/kafka"

	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/stall"
)

// Publish sends records, creating their topics if need be, and returns nil once all in-sync replicas
// have every one. Records for one partition arrive in the order given. After an error any of them may
// have arrived all the same; [ErrTooLarge] and [ErrBadTopic] are the ones that trying again will not cure.
//
// Many records in one call, or many calls at once, share their round trips.
func (c *Client) Publish(ctx context.Context, records ...Record) error {
	limit := cmp.Or(c.cfg.MaxMessageBytes, DefaultMaxMessageBytes)
	for _, r := range records {
		if r.size() > limit {
			return fmt.Errorf("%w: %d bytes for %s, and the limit is %d (KAFKA_MAX_MESSAGE_BYTES)", ErrTooLarge, len(r.Value), r.Topic, limit)
		}
	}
	ctx, cancel := stall.WithTimeout(ctx, c.cfg.timeout())
	defer cancel()
	pause := retry.Backoff{Min: 20 * time.Millisecond, Max: time.Second}
	for {
		for i, r := range records {
			if i == 0 || r.Topic != records[i-1].Topic {
				if err := c.EnsureTopics(ctx, r.Topic); err != nil {
					return err
				}
			}
		}
		var topicless []Record
		err := c.use(ctx, func(ctx context.Context, conn *conn) (err error) {
			topicless, err = c.send(ctx, conn, records)
			if len(topicless) > 0 {
				c.renew(conn) // it would remember for minutes that the topic is gone
			}
			return err
		})
		if err == nil {
			c.published.Add(int64(len(records) - len(topicless)))
		}
		if err != nil || len(topicless) == 0 {
			return err
		}
		for _, r := range topicless {
			c.known.Delete(r.Topic)
		}
		records = topicless
		if !pause.Wait(ctx, nil) {
			return fmt.Errorf("%w: %s", ErrNoTopic, topicless[0].Topic)
		}
	}
}

// send returns the records whose topic has been deleted, and the first error of any other kind.
func (c *Client) send(ctx context.Context, conn *conn, records []Record) (topicless []Record, failure error) {
	// With room for every report, the library never waits for a caller that has given up.
	reports := make(chan rdkafka.Event, len(records))
	gone := map[int]bool{}
	noteOutcome := func(i int, err error) {
		switch {
		case err == nil:
		// The library can also fail a record with ErrDestroy as it lets go of a deleted topic's partitions.
		case errors.Is(c.explain(err), ErrNoTopic), code(err) == rdkafka.ErrDestroy:
			gone[i] = true
		case failure == nil:
			failure = fmt.Errorf("publish %d bytes to %s: %w", len(records[i].Value), records[i].Topic, err)
		}
	}
	pending := 0
	for i := 0; i < len(records) && failure == nil; i++ {
		err := enqueue(ctx, conn.producer, toMessage(&records[i], i), reports)
		noteOutcome(i, err)
		if err == nil {
			pending++
		}
	}
	for ; pending > 0; pending-- {
		select {
		case event := <-reports:
			report := event.(*rdkafka.Message)
			noteOutcome(report.Opaque.(int), report.TopicPartition.Error)
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	for i, r := range records {
		if gone[i] {
			topicless = append(topicless, r)
		}
	}
	return topicless, failure
}

// enqueue waits while the library's queue is full.
func enqueue(ctx context.Context, producer *rdkafka.Producer, m *rdkafka.Message, reports chan rdkafka.Event) error {
	pause := retry.Backoff{Min: time.Millisecond, Max: 50 * time.Millisecond}
	for {
		if err := producer.Produce(m, reports); code(err) != rdkafka.ErrQueueFull {
			return err
		}
		if !pause.Wait(ctx, nil) {
			return ctx.Err()
		}
	}
}

func toMessage(r *Record, index int) *rdkafka.Message {
	m := &rdkafka.Message{
		TopicPartition: rdkafka.TopicPartition{Topic: &r.Topic, Partition: rdkafka.PartitionAny},
		Key:            r.Key, Value: r.Value, Opaque: index,
	}
	for _, h := range r.Headers {
		m.Headers = append(m.Headers, rdkafka.Header(h))
	}
	return m
}

func toRecord(m *rdkafka.Message) Record {
	at := m.TopicPartition
	r := Record{Topic: *at.Topic, Key: m.Key, Value: m.Value, Partition: at.Partition, Offset: int64(at.Offset), Time: m.Timestamp}
	for _, h := range m.Headers {
		r.Headers = append(r.Headers, Header(h))
	}
	return r
}

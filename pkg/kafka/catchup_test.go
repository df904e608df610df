package kafka_test

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	rdkafka "github.com/confluentinc/confluent-kafka-go/v2/kafka"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
)

// runInGroup runs a consumer of the topic until the test ends.
func runInGroup(t *testing.T, client *kafkatest.Client, topic string, handle kafka.Handler) *kafka.Consumer {
	consumer := client.Consumer(kafka.Subscription{Topics: []string{topic}, Group: topic})
	var running sync.WaitGroup
	running.Go(func() { consumer.Run(t.Context(), handle) })
	t.Cleanup(running.Wait)
	await.NoError(t, func() error { return consumer.CatchUp(t.Context()) })
	return consumer
}

func TestCatchUpWaitsForUnhandledRecords(t *testing.T) {
	t.Parallel()
	client := kafkatest.NewClient(t, kafkatest.Brokers(t))
	topic := client.NewTopic(3)
	var working atomic.Bool
	var handled atomic.Int32
	consumer := runInGroup(t, client, topic, func(_ context.Context, records []kafka.Record) error {
		if !working.Load() {
			return errors.New("the database is down")
		}
		handled.Add(int32(len(records)))
		return nil
	})
	client.Send(topic, "a", "b", "c", "d")

	brief, cancel := context.WithTimeout(t.Context(), 2*time.Second)
	defer cancel()
	if consumer.CatchUp(brief) == nil {
		t.Fatal("it caught up while the handler failed")
	}
	working.Store(true)
	if err := consumer.CatchUp(t.Context()); err != nil || handled.Load() != 4 {
		t.Errorf("got %v, with %d of 4 records handled", err, handled.Load())
	}
}

func TestCatchUpPassesOffsetsWithoutRecords(t *testing.T) {
	t.Parallel()
	client := kafkatest.NewClient(t, kafkatest.Brokers(t))
	topic := client.NewTopic(1)
	consumer := runInGroup(t, client, topic, func(context.Context, []kafka.Record) error { return nil })

	producer, err := rdkafka.NewProducer(&rdkafka.ConfigMap{"bootstrap.servers": kafkatest.Brokers(t), "transactional.id": topic, "log_level": 0})
	if err != nil {
		t.Fatal(err)
	}
	defer producer.Close()
	ctx, cancel := context.WithTimeout(t.Context(), await.Timeout)
	defer cancel()
	record := &rdkafka.Message{TopicPartition: rdkafka.TopicPartition{Topic: &topic}, Value: []byte("followed by a marker")}
	reports := make(chan rdkafka.Event, 1)
	if err := errors.Join(producer.InitTransactions(ctx), producer.BeginTransaction(), producer.Produce(record, reports), producer.CommitTransaction(ctx)); err != nil {
		t.Fatal(err)
	}
	if err := consumer.CatchUp(ctx); err != nil {
		t.Error(err)
	}
}

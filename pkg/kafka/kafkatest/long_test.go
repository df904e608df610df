package kafkatest

import (
	"context"
	"fmt"
	"os"
	"sync"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/realtest"
)

func requireLong(t *testing.T) {
	realtest.Require(t)
	if os.Getenv("RICSTACK_TEST_LONG") == "" {
		t.Skip("takes over a minute on Apache Kafka: make test-kafka")
	}
	t.Parallel()
}

func TestCursorOutlastsOffsetRetention(t *testing.T) {
	requireLong(t)
	server := newServer(t)
	t.Cleanup(server.remove)
	server.apache.extra = "offsets.retention.minutes=1\noffsets.retention.check.interval.ms=1000\n"
	server.Start()
	client := NewClient(t, server.Addr)
	topic := client.NewTopic(2)
	take := func(cursor *kafka.Cursor, wait time.Duration) (taken int) {
		t.Helper()
		waiting, cancel := context.WithTimeout(t.Context(), wait)
		defer cancel()
		err := cursor.Take(t.Context(), 0, waiting.Done(), func(records []kafka.Record) error {
			taken = len(records)
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
		return taken
	}
	cursor := client.Cursor(topic, topic)
	defer cursor.Close()
	take(cursor, 0)
	client.Send(topic, "old")
	take(cursor, await.Timeout)
	for range 14 { // past the minute
		if taken := take(cursor, 5*time.Second); taken > 0 {
			t.Fatalf("%d records came again", taken)
		}
	}

	// The position is still with the brokers, and not only in that cursor's memory.
	client.Send(topic, "new")
	next := client.Cursor(topic, topic)
	defer next.Close()
	if taken := take(next, 0); taken != 1 {
		t.Errorf("another cursor took %d records, want the new one", taken)
	}
}

func TestClusterLosesNothingWithoutOneBroker(t *testing.T) {
	requireLong(t)
	cluster := NewCluster(t)
	client := NewClient(t, cluster.Addr)
	topic := client.NewTopic(ClusterSize) // so that each broker leads a partition
	if described, err := client.Topic(t.Context(), topic); described.Replicas != ClusterSize {
		t.Errorf("the topic is %+v, %v", described, err)
	}

	var consumed sync.Map
	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	running.Go(func() {
		sub := kafka.Subscription{Topics: []string{topic}, Group: topic, FromStart: true}
		client.Consumer(sub).Run(t.Context(), func(_ context.Context, records []kafka.Record) error {
			for _, r := range records {
				consumed.Store(string(r.Key), true)
			}
			return nil
		})
	})
	var acknowledged []string
	publish := func() {
		t.Helper()
		records := make([]kafka.Record, 100)
		for i := range records {
			acknowledged = append(acknowledged, fmt.Sprint(len(acknowledged)))
			records[i] = kafka.Record{Topic: topic, Key: []byte(acknowledged[len(acknowledged)-1])}
		}
		await.NoError(t, func() error { return client.Publish(t.Context(), records...) })
	}
	hasAll := func(keys *sync.Map) error {
		for _, key := range acknowledged {
			if _, found := keys.Load(key); !found {
				return fmt.Errorf("record %s of %d is missing", key, len(acknowledged))
			}
		}
		return nil
	}

	for broker := range 2 {
		publish()
		cluster.Stop(broker)
		publish()
		await.NoError(t, func() error { return hasAll(&consumed) })
		var stored sync.Map
		await.NoError(t, func() error {
			return client.Scan(t.Context(), topic, nil, func(r kafka.Record) bool {
				stored.Store(string(r.Key), true)
				return true
			})
		})
		if err := hasAll(&stored); err != nil {
			t.Fatalf("without broker %d: %v", broker, err)
		}
		if broker == 0 {
			cluster.Start(broker)
		}
	}
}

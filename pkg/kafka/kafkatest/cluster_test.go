package kafkatest_test

import (
	"context"
	"fmt"
	"os"
	"sync"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/realtest"
)

func TestClusterLosesNothingWithoutOneBroker(t *testing.T) {
	realtest.Require(t)
	if os.Getenv("RICSTACK_TEST_CLUSTER") == "" {
		t.Skip("takes three JVMs and over a minute: set RICSTACK_TEST_CLUSTER=1")
	}
	cluster := kafkatest.NewCluster(t)
	client := kafkatest.NewClient(t, cluster.Addr)
	topic := client.NewTopic(kafkatest.ClusterSize) // so that each broker leads a partition
	if described, err := client.Topic(t.Context(), topic); described.Replicas != kafkatest.ClusterSize {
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

package kafka_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"testing"
	"time"

	rdkafka "github.com/confluentinc/confluent-kafka-go/v2/kafka"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
)

// The test binary runs itself with this variable, as a consumer that can be killed.
const crashVariable = "KAFKA_TEST_CRASHING_CONSUMER"

// crashingConsumer says on a second topic that it has a record, and never finishes with it.
func crashingConsumer(brokers, topic string) {
	client, err := kafka.Open(kafka.Config{Brokers: brokers}, kafka.Options{})
	if err != nil {
		panic(err)
	}
	sub := kafka.Subscription{Topics: []string{topic}, Group: topic}
	client.Consumer(sub).Run(context.Background(), func(ctx context.Context, _ []kafka.Record) error {
		if err := client.Publish(ctx, kafka.Record{Topic: topic + "-started"}); err != nil {
			return err
		}
		<-ctx.Done()
		return ctx.Err()
	})
}

func TestConsumerRepeatsWorkAfterCrash(t *testing.T) {
	client, topic := newClient(t), kafkatest.Topic(t)
	sub := kafka.Subscription{Topics: []string{topic}, Group: topic}
	run(t, client.Client, sub, nil).stop()
	cmd := exec.Command(os.Args[0], kafkatest.Brokers(t))
	cmd.Env = append(os.Environ(), crashVariable+"="+topic)
	process, err := child.Start(cmd)
	must(t, err)
	defer process.Kill()
	client.Send(topic, "in progress")
	await.Receive(t, client.Read(topic+"-started"))

	process.Kill()
	killed := time.Now()
	client.Send(topic, "meanwhile")
	run(t, client.Client, sub, nil).want("in progress", "meanwhile") // Kafka's default session would outlast the wait
	t.Logf("consuming again %v after the crash", time.Since(killed).Round(100*time.Millisecond))
}

func TestBrokerOutage(t *testing.T) {
	t.Parallel()
	server := kafkatest.NewServer(t)
	client := open(t, kafka.Config{Brokers: server.Addr, Timeout: 2 * time.Second})
	publish := func(n int) error {
		return client.Publish(t.Context(), kafka.Record{Topic: "t", Value: fmt.Append(nil, n)})
	}
	grouped := run(t, client, kafka.Subscription{Topics: []string{"t"}, Group: "g"}, nil)
	alone := run(t, client, kafka.Subscription{Topics: []string{"t"}}, nil)
	await.NoError(t, func() error { return publish(1) })
	grouped.want("1")

	server.Stop()
	wantError(t, publish(2), kafka.ErrUnavailable)
	wantError(t, client.Ping(t.Context()), kafka.ErrUnavailable)
	server.Start()
	await.NoError(t, func() error { return publish(3) })
	for _, m := range []*member{grouped, alone} {
		for got := 0; got != 3; { // what came before may be repeated
			got, _ = strconv.Atoi(string(await.Receive(t, m.records).Value))
		}
	}
}

func TestAddedPartitionIsReadFromStart(t *testing.T) {
	client := newClient(t)
	topic := client.NewTopic(1)
	sub := kafka.Subscription{Topics: []string{topic}, Group: topic}
	run(t, client.Client, sub, nil).stop()
	cursor, now := client.Cursor(topic, topic+"-cursor"), make(chan struct{})
	defer cursor.Close()
	close(now)
	taken := 0
	count := func(records []kafka.Record) error {
		taken += len(records)
		return nil
	}
	must(t, cursor.Take(t.Context(), 0, now, count))

	admin, err := rdkafka.NewAdminClient(&rdkafka.ConfigMap{"bootstrap.servers": kafkatest.Brokers(t), "log_level": 0})
	must(t, err)
	defer admin.Close()
	_, err = admin.CreatePartitions(t.Context(), []rdkafka.PartitionsSpecification{{Topic: topic, IncreaseTo: 4}})
	must(t, err)
	await.Equal(t, 4, func() int {
		found, _ := client.Topic(t.Context(), topic)
		return found.Partitions
	})
	records := make([]kafka.Record, 20)
	for i := range records {
		records[i] = kafka.Record{Topic: topic, Key: fmt.Append(nil, i)}
	}
	must(t, kafkatest.NewClient(t, kafkatest.Brokers(t)).Publish(t.Context(), records...))

	m, partitions := run(t, client.Client, sub, nil), map[int32]bool{}
	for range records {
		partitions[await.Receive(t, m.records).Partition] = true
	}
	must(t, cursor.Take(t.Context(), 0, now, count))
	if taken != len(records) || len(partitions) != 4 {
		t.Errorf("the cursor took %d of %d records, which lie in %d partitions", taken, len(records), len(partitions))
	}
}

func TestRecreatedTopicIsReadFromStart(t *testing.T) {
	client, topic := newClient(t), kafkatest.Topic(t)
	grouped := run(t, client.Client, kafka.Subscription{Topics: []string{topic}, Group: topic}, nil)
	alone := run(t, client.Client, kafka.Subscription{Topics: []string{topic}}, nil)
	cursor, now := client.Cursor(topic, topic+"-cursor"), make(chan struct{})
	defer cursor.Close()
	close(now)
	take := func() (taken int) {
		must(t, cursor.Take(t.Context(), 0, now, func(records []kafka.Record) error {
			taken = len(records)
			return nil
		}))
		return taken
	}
	take()
	client.Send(topic, "1", "2")
	grouped.want("1", "2")
	alone.want("1", "2")
	before := take()

	must(t, client.DeleteTopic(t.Context(), topic))
	client.Send(topic, "3", "4", "5")
	if after := take(); before != 2 || after != 3 {
		t.Errorf("the cursor took %d records of 2, and then %d of 3", before, after)
	}
	for _, m := range []*member{grouped, alone} {
		for string(await.Receive(t, m.records).Value) != "3" {
			continue // it may have read on at its old offset first
		}
		m.want("4", "5")
	}
}

// Apache Kafka lists a new topic a moment before its partitions' leaders will answer for it.
func TestNewTopicIsReadableAtOnce(t *testing.T) {
	client, now := newClient(t), make(chan struct{})
	close(now)
	for range 5 {
		topic := client.NewTopic(8)
		cursor := client.Cursor(topic, topic)
		must(t, cursor.Take(t.Context(), 0, now, func([]kafka.Record) error { return nil }))
		cursor.Close()
	}
}

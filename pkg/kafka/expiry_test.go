package kafka_test

import (
	"fmt"
	"sync/atomic"
	"testing"

	rdkafka "github.com/confluentinc/confluent-kafka-go/v2/kafka"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
)

func newAdmin(t *testing.T, brokers string) *rdkafka.AdminClient {
	admin, err := rdkafka.NewAdminClient(&rdkafka.ConfigMap{"bootstrap.servers": brokers, "log_level": 0})
	must(t, err)
	t.Cleanup(admin.Close)
	return admin
}

func newFakeCluster(t *testing.T) (*kfake.Cluster, *kafkatest.Client) {
	t.Parallel()
	cluster, err := kfake.NewCluster(kfake.NumBrokers(1))
	must(t, err)
	t.Cleanup(cluster.Close)
	return cluster, kafkatest.NewClient(t, cluster.ListenAddrs()[0])
}

// takeWaiting returns the values that a cursor has waiting.
func takeWaiting(t *testing.T, cursor *kafka.Cursor) (values string) {
	t.Helper()
	now := make(chan struct{})
	close(now)
	must(t, cursor.Take(t.Context(), 0, now, func(records []kafka.Record) error {
		for _, r := range records {
			values += string(r.Value)
		}
		return nil
	}))
	return values
}

// Deleting a group leaves what the expiry of its offsets does, and takes less than the minute.
func TestCursorRestoresExpiredPosition(t *testing.T) {
	client := newClient(t)
	topic := client.NewTopic(1)
	cursor := client.Cursor(topic, topic)
	defer cursor.Close()
	takeWaiting(t, cursor)
	client.Send(topic, "a")
	takeWaiting(t, cursor)

	result, err := newAdmin(t, kafkatest.Brokers(t)).DeleteConsumerGroups(t.Context(), []string{topic})
	must(t, err)
	if failure := result.ConsumerGroupResults[0].Error; failure.Code() != rdkafka.ErrNoError {
		t.Fatal(failure)
	}
	client.Send(topic, "b")
	if got := takeWaiting(t, cursor); got != "b" {
		t.Errorf("got %q, want only the new record", got)
	}
}

func TestCursorRenewsQuietPosition(t *testing.T) {
	cluster, client := newFakeCluster(t)
	topic := client.NewTopic(3)
	cursor := client.Cursor(topic, topic)
	defer cursor.Close()
	takeWaiting(t, cursor)

	var renewed atomic.Int32
	cluster.ControlKey(kmsg.OffsetCommit.Int16(), func(request kmsg.Request) (kmsg.Response, error, bool) {
		renewed.Store(int32(len(request.(*kmsg.OffsetCommitRequest).Topics[0].Partitions)))
		return nil, nil, false
	})
	await.Equal(t, 3, func() int32 {
		takeWaiting(t, cursor)
		return renewed.Load()
	})
}

func TestConsumerRestoresExpiredPosition(t *testing.T) {
	cluster, client := newFakeCluster(t)
	topic := client.NewTopic(1)
	m := run(t, client.Client, kafka.Subscription{Topics: []string{topic}, Group: topic}, nil)
	client.Send(topic, "old")
	m.want("old")

	// The member is cut off until its group is empty, and the group is then forgotten.
	var cutOff atomic.Bool
	cutOff.Store(true)
	for _, key := range []kmsg.Key{kmsg.Heartbeat, kmsg.JoinGroup} {
		cluster.ControlKey(key.Int16(), func(request kmsg.Request) (kmsg.Response, error, bool) {
			cluster.KeepControl()
			if !cutOff.Load() {
				return nil, nil, false
			}
			response := request.ResponseKind()
			switch r := response.(type) {
			case *kmsg.HeartbeatResponse:
				r.ErrorCode = kerr.UnknownMemberID.Code
			case *kmsg.JoinGroupResponse:
				r.ErrorCode = kerr.CoordinatorLoadInProgress.Code
			}
			return response, nil, true
		})
	}
	admin := newAdmin(t, cluster.ListenAddrs()[0])
	await.True(t, "the group to be forgotten", func() bool {
		result, err := admin.DeleteConsumerGroups(t.Context(), []string{topic})
		return err == nil && result.ConsumerGroupResults[0].Error.Code() == rdkafka.ErrNoError
	})
	client.Send(topic, "new")
	cutOff.Store(false)
	m.want("new")
}

func TestConsumerWithoutGroupReadsAddedPartitions(t *testing.T) {
	client := newClient(t)
	topic := client.NewTopic(1)
	m := run(t, client.Client, kafka.Subscription{Topics: []string{topic}}, nil)
	client.Send(topic, "before")
	m.want("before")

	_, err := newAdmin(t, kafkatest.Brokers(t)).CreatePartitions(t.Context(), []rdkafka.PartitionsSpecification{{Topic: topic, IncreaseTo: 4}})
	must(t, err)
	await.NoError(t, func() error {
		if found, err := client.Topic(t.Context(), topic); found.Partitions != 4 {
			return fmt.Errorf("the topic is %+v, %w", found, err)
		}
		return nil
	})
	records := make([]kafka.Record, 100)
	for i := range records {
		records[i] = kafka.Record{Topic: topic, Key: fmt.Append(nil, i)}
	}
	must(t, kafkatest.NewClient(t, kafkatest.Brokers(t)).Publish(t.Context(), records...))
	keys := map[string]bool{}
	for range records {
		keys[string(await.Receive(t, m.records).Key)] = true
	}
	if len(keys) != len(records) || keys[""] {
		t.Errorf("got %d different records of %d, or an old one again", len(keys), len(records))
	}
}

func TestNewTopicIsReplicated(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		brokers, setting int
		configs          map[string]string
		want             int16
	}{
		"one broker":            {brokers: 1, want: -1},
		"two brokers":           {brokers: 2, want: 2},
		"five brokers":          {brokers: 5, want: 3},
		"the cluster's setting": {brokers: 5, configs: map[string]string{"default.replication.factor": "4"}, want: -1},
		"our own setting":       {brokers: 5, setting: 1, want: 1},
	} {
		cluster, err := kfake.NewCluster(kfake.NumBrokers(c.brokers), kfake.BrokerConfigs(c.configs))
		must(t, err)
		t.Cleanup(cluster.Close)
		asked := make(chan int16, 10)
		cluster.ControlKey(kmsg.CreateTopics.Int16(), func(request kmsg.Request) (kmsg.Response, error, bool) {
			asked <- request.(*kmsg.CreateTopicsRequest).Topics[0].ReplicationFactor
			return nil, nil, false
		})
		must(t, open(t, kafka.Config{Brokers: cluster.ListenAddrs()[0], Replicas: c.setting}).EnsureTopics(t.Context(), "t"))
		if got := await.Receive(t, asked); got != c.want {
			t.Errorf("%s: asked for %d replicas, want %d", name, got, c.want)
		}
	}
}

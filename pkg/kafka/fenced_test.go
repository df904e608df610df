package kafka_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sirupsen/logrus"
	"github.com/sirupsen/logrus/hooks/test"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/kafka"
)

// Apache Kafka leaves fenced brokers out of its metadata, and so may list none.
func TestPingWithEmptyBrokerList(t *testing.T) {
	t.Parallel()
	cluster, err := kfake.NewCluster(kfake.NumBrokers(1))
	must(t, err)
	defer cluster.Close()
	client := open(t, kafka.Config{Brokers: cluster.ListenAddrs()[0]})
	await.NoError(t, func() error { return client.Ping(t.Context()) })

	asked, _ := fence(cluster)
	err = client.Ping(t.Context())
	if asked.Load() == 0 {
		t.Errorf("the broker was not asked: %v", err)
	}
}

// fence has a cluster list no brokers until lift is called, and counts those answers.
func fence(cluster *kfake.Cluster) (asked *atomic.Int64, lift func()) {
	var lifted atomic.Bool
	asked = new(atomic.Int64)
	cluster.ControlKey(kmsg.Metadata.Int16(), func(request kmsg.Request) (kmsg.Response, error, bool) {
		cluster.KeepControl()
		if lifted.Load() {
			return nil, nil, false
		}
		asked.Add(1)
		answer := request.ResponseKind().(*kmsg.MetadataResponse)
		for _, topic := range request.(*kmsg.MetadataRequest).Topics {
			answer.Topics = append(answer.Topics, kmsg.MetadataResponseTopic{Topic: topic.Topic, ErrorCode: kerr.UnknownTopicOrPartition.Code})
		}
		return answer, nil, true
	})
	return asked, func() { lifted.Store(true) }
}

func TestClientRecoversFromFencedBroker(t *testing.T) {
	t.Parallel()
	for name, group := range map[string]string{"in a group": "g", "without one": ""} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			cluster, err := kfake.NewCluster(kfake.NumBrokers(1), kfake.SeedTopics(1, "t"))
			must(t, err)
			t.Cleanup(cluster.Close)
			log, logged := test.NewNullLogger()
			cfg := kafka.Config{Brokers: cluster.ListenAddrs()[0], Timeout: 2 * time.Second, Properties: "topic.metadata.refresh.interval.ms=100"}
			client, err := kafka.Open(cfg, kafka.Options{Log: log})
			must(t, err)
			t.Cleanup(func() { must(t, client.Close()) })
			publish := func(value string) {
				await.NoError(t, func() error { return client.Publish(t.Context(), kafka.Record{Topic: "t", Value: []byte(value)}) })
			}
			publish("too early")

			m := run(t, client, kafka.Subscription{Topics: []string{"t"}, Group: group}, nil)
			publish("before")
			m.want("before")

			// The library gets over about one fencing in three by itself.
			replaced := func(e *logrus.Entry) bool { return strings.Contains(e.Message, "has lost all its brokers") }
			for round, last := 0, "before"; !slices.ContainsFunc(logged.AllEntries(), replaced); round++ {
				if round == 20 {
					t.Fatal("no fencing has made the consumer replace its reader")
				}
				// By the time that a call has timed out, the consumer has asked for metadata too.
				_, lift := fence(cluster)
				await.True(t, "the client to lose its broker", func() bool { return errors.Is(client.Ping(t.Context()), kafka.ErrUnavailable) })
				lift()
				want := fmt.Sprint("after ", round)
				publish(want)
				value := string(await.Receive(t, m.records).Value)
				if group != "" && value == last { // a group repeats what it has not committed
					value = string(await.Receive(t, m.records).Value)
				}
				last = want
				if value != want {
					t.Fatalf("got %q, want %q", value, want)
				}
			}
		})
	}
}

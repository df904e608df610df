package kafka_test

import (
	"sync/atomic"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/kafka"
)

// Apache Kafka leaves fenced brokers out of its metadata, and so may list none.
func TestPingSurvivesABrokerThatListsNoBrokers(t *testing.T) {
	t.Parallel()
	cluster, err := kfake.NewCluster(kfake.NumBrokers(1))
	must(t, err)
	defer cluster.Close()
	client := open(t, kafka.Config{Brokers: cluster.ListenAddrs()[0]})
	await.NoError(t, func() error { return client.Ping(t.Context()) })

	var asked atomic.Bool
	cluster.ControlKey(kmsg.Metadata.Int16(), func(request kmsg.Request) (kmsg.Response, error, bool) {
		cluster.KeepControl()
		asked.Store(true)
		answer := request.ResponseKind().(*kmsg.MetadataResponse)
		for _, topic := range request.(*kmsg.MetadataRequest).Topics {
			answer.Topics = append(answer.Topics, kmsg.MetadataResponseTopic{Topic: topic.Topic, ErrorCode: kerr.UnknownTopicOrPartition.Code})
		}
		return answer, nil, true
	})
	if err := client.Ping(t.Context()); !asked.Load() {
		t.Errorf("the broker was not asked: %v", err)
	}
}

// Package devbroker runs a one-node broker that speaks Kafka's protocol inside this process, for
// development and tests. It is franz-go's kfake, set up to keep its topics. Start with [Start].
package devbroker

import (
	"cmp"
	"fmt"
	"net"
	"strconv"
	"sync"

	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"
)

const maxMessageBytes = 64 << 20

// Options describe a broker.
type Options struct {
	// Addr is the host:port to listen on. Port 0 takes a free one.
	Addr string
	// Dir keeps records and offsets, each synced before it is acknowledged. If empty they are in memory.
	Dir string
}

// A Broker is a running broker.
type Broker struct {
	cluster *kfake.Cluster
	addr    string
	close   func()
}

// Start returns a broker that is listening.
func Start(opts Options) (*Broker, error) {
	b := &Broker{}
	options := []kfake.Opt{
		kfake.NumBrokers(1),
		kfake.ClusterID("ricstack"),
		kfake.DefaultNumPartitions(1),
		kfake.BrokerConfigs(map[string]string{"message.max.bytes": strconv.Itoa(maxMessageBytes)}),
		kfake.ListenFn(func(network, _ string) (net.Listener, error) {
			return net.Listen(network, cmp.Or(opts.Addr, "127.0.0.1:0"))
		}),
	}
	if opts.Dir != "" {
		options = append(options, kfake.DataDir(opts.Dir), kfake.SyncWrites())
	}
	var err error
	if b.cluster, err = kfake.NewCluster(options...); err != nil {
		return nil, fmt.Errorf("devbroker: %w", err)
	}
	b.addr = b.cluster.ListenAddrs()[0]
	b.cluster.ControlKey(kmsg.Metadata.Int16(), b.createAskedTopics)
	b.close = sync.OnceFunc(b.cluster.Close)
	return b, nil
}

// Addr returns the host:port on which the broker listens.
func (b *Broker) Addr() string { return b.addr }

// Close stops the broker. It may be called twice.
func (b *Broker) Close() { b.close() }

// createAskedTopics stands in for kfake's own automatic creation, whose topics are lost in a crash.
func (b *Broker) createAskedTopics(request kmsg.Request) (kmsg.Response, error, bool) { //nolint:revive,staticcheck // kfake's signature
	if metadata := request.(*kmsg.MetadataRequest); metadata.AllowAutoTopicCreation {
		for _, topic := range metadata.Topics {
			if topic.Topic != nil && b.cluster.TopicInfo(*topic.Topic) == nil {
				_ = b.cluster.CreateTopic(*topic.Topic, 0, nil) // the answer then says that it is unknown
			}
		}
	}
	return nil, nil, false
}

package kafkatest

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	rdkafka "github.com/confluentinc/confluent-kafka-go/v2/kafka"

	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/retry"
)

// ClusterSize is the number of brokers in a [Cluster].
const ClusterSize = 3

// clusterProperties are those of a production cluster, except that default.replication.factor is left at 1.
const clusterProperties = `node.id=%d
controller.quorum.voters=%s
offsets.topic.replication.factor=3
min.insync.replicas=2
`

// A Cluster is three nodes of Apache Kafka on loopback, each both broker and controller. It goes on without any
// one of them, once it has noticed the loss, which takes about ten seconds.
type Cluster struct {
	// Addr is the value for KAFKA_BROKERS, with all three.
	Addr string

	t         testing.TB
	nodes     [ClusterSize]*apache
	processes [ClusterSize]*child.Process
}

// NewCluster starts a cluster for this test alone. It needs Java 17 and Maven, and takes a while, so the
// test should call realtest.Require first.
func NewCluster(t testing.TB) *Cluster {
	t.Helper()
	c := &Cluster{t: t}
	var addrs, voters []string
	for i := range c.nodes {
		node := &apache{dir: t.TempDir(), addr: child.Loopback(realtest.FreePort(t)), controller: child.Loopback(realtest.FreePort(t))}
		c.nodes[i] = node
		addrs = append(addrs, node.addr)
		voters = append(voters, fmt.Sprintf("%d@%s", i+1, node.controller))
	}
	c.Addr = strings.Join(addrs, ",")
	t.Cleanup(func() {
		for i := range c.nodes {
			c.Stop(i)
		}
	})
	for i, node := range c.nodes {
		node.extra = fmt.Sprintf(clusterProperties, i+1, strings.Join(voters, ","))
		c.processes[i] = node.start(t)
	}
	c.awaitInSync(0)
	c.nodes[0].await(t, c.processes[0])
	return c
}

// Stop ends the broker with this index, from 0, as a crash would. It does nothing to one that is stopped.
func (c *Cluster) Stop(broker int) {
	if process := c.processes[broker]; process != nil {
		process.Kill()
		c.processes[broker] = nil
	}
}

// Start runs a stopped broker on the same ports and files. It returns once the cluster is whole and every
// replica is in sync, so that another broker may then be stopped.
func (c *Cluster) Start(broker int) {
	c.t.Helper()
	c.processes[broker] = c.nodes[broker].start(c.t)
	c.awaitInSync(broker)
}

// awaitInSync asks only the broker that has just started, since the others may not have noticed its absence.
func (c *Cluster) awaitInSync(broker int) {
	c.t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), startTimeout)
	defer cancel()
	node := c.nodes[broker]
	if err := retry.Do(ctx, retry.Backoff{Min: 200 * time.Millisecond, Max: time.Second}, func() error { return checkInSync(node.addr) }); err != nil {
		output, _ := os.ReadFile(filepath.Join(node.dir, "log"))
		c.t.Fatalf("Apache Kafka's cluster is not whole: %v\n%s", err, output)
	}
}

func checkInSync(addr string) error {
	admin, err := rdkafka.NewAdminClient(&rdkafka.ConfigMap{"bootstrap.servers": addr, "log_level": 0})
	if err != nil {
		return err
	}
	defer admin.Close()
	metadata, err := admin.GetMetadata(nil, true, 2000)
	if err != nil {
		return err
	}
	if len(metadata.Brokers) < ClusterSize {
		return errors.New("a broker is missing")
	}
	for name, topic := range metadata.Topics {
		for _, p := range topic.Partitions {
			if len(p.Isrs) < len(p.Replicas) {
				return fmt.Errorf("a replica of %s is not in sync", name)
			}
		}
	}
	return nil
}

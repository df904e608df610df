// Package kafkatest gives tests a Kafka broker. Start with [Brokers] and [Topic].
//
// Under "make test" the broker is the embedded one. Under "make test-real" it is Apache Kafka, which
// needs Java 17 and Maven, or else the brokers in KAFKA_BROKERS. The tests of a package share one, so
// the package stops it after them:
//
//	func TestMain(m *testing.M) {
//		defer kafkatest.Stop()
//		realtest.Main(m)
//	}
package kafkatest

import (
	"context"
	"crypto/rand"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/realtest"
)

var shared struct {
	sync.Mutex
	server *Server
}

// Brokers returns the value of KAFKA_BROKERS for the broker that the package's tests share.
func Brokers(t testing.TB) string {
	t.Helper()
	if given := os.Getenv("KAFKA_BROKERS"); given != "" && realtest.Enabled() {
		return given
	}
	shared.Lock()
	defer shared.Unlock()
	if shared.server == nil {
		s := newServer(t)
		defer func() {
			if shared.server == nil { // the start has failed the test
				s.remove()
			}
		}()
		s.start(t)
		shared.server = s
	}
	return shared.server.Addr
}

// Stop ends the shared broker, if one was started, and removes its files.
func Stop() {
	shared.Lock()
	defer shared.Unlock()
	if shared.server != nil {
		shared.server.remove()
		shared.server = nil
	}
}

// Topic returns a name that no other test uses, for a topic or a group. It creates nothing.
func Topic(testing.TB) string { return "test-" + strings.ToLower(rand.Text()[:12]) }

// A Client is a [kafka.Client] with shorthands that fail the test.
type Client struct {
	*kafka.Client
	t testing.TB
}

// NewClient returns a client of the brokers that lasts as long as the test.
func NewClient(t testing.TB, brokers string) *Client {
	t.Helper()
	client, err := kafka.Open(kafka.Config{Brokers: brokers, Timeout: await.Timeout}, kafka.Options{Name: "test"})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = client.Close() })
	return &Client{client, t}
}

// NewTopic creates a topic with a name from [Topic].
func (c *Client) NewTopic(partitions int) string {
	c.t.Helper()
	name := Topic(c.t)
	if err := c.CreateTopic(c.t.Context(), kafka.Topic{Name: name, Partitions: partitions}); err != nil {
		c.t.Fatal(err)
	}
	return name
}

// Send publishes values without keys.
func (c *Client) Send(topic string, values ...string) {
	c.t.Helper()
	records := make([]kafka.Record, len(values))
	for i, value := range values {
		records[i] = kafka.Record{Topic: topic, Value: []byte(value)}
	}
	if err := c.Publish(c.t.Context(), records...); err != nil {
		c.t.Fatal(err)
	}
}

// Read yields the topics' records from the oldest on, for [await.Receive], until the test ends.
func (c *Client) Read(topics ...string) <-chan kafka.Record {
	out := make(chan kafka.Record)
	var running sync.WaitGroup
	c.t.Cleanup(running.Wait)
	ctx := c.t.Context()
	running.Go(func() {
		c.Consumer(kafka.Subscription{Topics: topics, FromStart: true}).Run(ctx, func(_ context.Context, records []kafka.Record) error {
			for _, r := range records {
				select {
				case out <- r:
				case <-ctx.Done():
					return ctx.Err()
				}
			}
			return nil
		})
	})
	return out
}

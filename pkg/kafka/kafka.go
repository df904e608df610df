// Package kafka publishes to and consumes from Kafka without losing records: a publish returns once
// the brokers have acknowledged it, and a consumer's position moves only after its work is done.
// Start with [Open], or in a daemon with package kafkad. It needs cgo.
//
// Every wait is bounded by its context and by [Config.Timeout], and a client reconnects by itself.
package kafka

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	rdkafka "github.com/confluentinc/confluent-kafka-go/v2/kafka"
	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/stall"
)

// The conditions that a caller can act on.
var (
	ErrUnavailable = errors.New("kafka: no answer from the brokers")
	ErrTooLarge    = errors.New("kafka: the record is too large")
	ErrBadTopic    = errors.New("kafka: not a valid topic")
	ErrNoTopic     = errors.New("kafka: no such topic")
	ErrTopicExists = errors.New("kafka: the topic exists")
	ErrDenied      = errors.New("kafka: the brokers do not allow it")
	ErrClosed      = errors.New("kafka: the client is closed")
)

// A Record is one message of a topic.
type Record struct {
	Topic string
	// Key chooses the partition, as it does in Java clients, so the records of one key keep their
	// order. Without a key any partition may be taken.
	Key     []byte
	Value   []byte
	Headers []Header

	// These describe a record that was read. Publish ignores them, so a record can be passed on.
	Partition int32
	Offset    int64
	Time      time.Time
}

// A Header is a name and a value that travel with a record.
type Header struct {
	Key   string
	Value []byte
}

// Header returns the value of the last header of that name, or "".
func (r Record) Header(key string) (value string) {
	for _, h := range r.Headers {
		if h.Key == key {
			value = string(h.Value)
		}
	}
	return value
}

// Options are what a client takes from the program around it. Both may be left out.
type Options struct {
	Name string // the client id that the brokers see
	Log  logrus.FieldLogger
}

// A Client publishes, manages topics, and makes consumers. It is safe for concurrent use.
type Client struct {
	cfg   Config
	name  string
	log   logrus.FieldLogger
	known sync.Map // the names of topics that have been seen to exist
	sizes sync.Map // the bytes of each topic that was given to BoundTopic

	clock     *stall.Clock
	stopClock context.CancelFunc

	published, consumed atomic.Int64

	mu          sync.Mutex
	conn        *conn // nil after renew
	closed      bool
	lastFailure string // why the last connection failed
	closing     sync.WaitGroup
}

// Traffic returns how many records Kafka has acknowledged, and how many the client's consumers have handled.
func (c *Client) Traffic() (published, consumed int64) { return c.published.Load(), c.consumed.Load() }

// Open returns a client without waiting for the brokers. It fails only for bad settings. With no
// brokers in cfg the client connects to nothing, and its calls fail with [ErrUnavailable].
func Open(cfg Config, opts Options) (*Client, error) {
	if err := cfg.Validate(); err != nil {
		return nil, err
	}
	c := &Client{cfg: cfg, name: cmp.Or(opts.Name, "ricstack"), log: opts.Log}
	if c.log == nil {
		c.log = &logrus.Logger{Out: io.Discard}
	}
	var err error
	if c.conn, err = c.connect(); err != nil {
		return nil, err
	}
	open, stopClock := context.WithCancel(context.Background())
	c.clock, c.stopClock = stall.NewClock(open), stopClock
	return c, nil
}

// Ping returns nil if a broker answers, and otherwise says why none does.
func (c *Client) Ping(ctx context.Context) error {
	return c.use(ctx, func(ctx context.Context, conn *conn) error {
		// Not DescribeCluster: librdkafka aborts the process if that answer lists no brokers, as a fenced
		// broker's does. What the answer says of the topic does not matter.
		_, err := conn.admin.DescribeTopics(ctx, rdkafka.NewTopicCollectionOfTopicNames([]string{"__consumer_offsets"}))
		return err
	})
}

// Close waits for the calls in progress. Consumers are apart from it: each ends with its context.
func (c *Client) Close() error {
	c.mu.Lock()
	c.closed = true
	c.retire()
	c.mu.Unlock()
	c.closing.Wait()
	c.stopClock()
	return nil
}

// conn is one librdkafka instance, which must not be destroyed while a call is using it.
type conn struct {
	producer *rdkafka.Producer
	admin    *rdkafka.AdminClient
	users    sync.WaitGroup
	answered atomic.Pointer[time.Time] // when a call last succeeded, or else when it was made
}

func (c *Client) connect() (*conn, error) {
	producer, err := rdkafka.NewProducer(c.cfg.properties(c.name, rdkafka.ConfigMap{
		"enable.idempotence":         true, // with it come acks=all, and retries that keep the order
		"partitioner":                "murmur2_random",
		"linger.ms":                  0, // batches still form while earlier ones are in flight
		"message.max.bytes":          cmp.Or(c.cfg.MaxMessageBytes, DefaultMaxMessageBytes),
		"message.timeout.ms":         int(c.cfg.timeout().Milliseconds()),
		"queue.buffering.max.kbytes": max(128<<10, c.cfg.MaxMessageBytes>>9),
		// A publish to a topic that someone has deleted fails soon, so that it can be created again.
		"topic.metadata.propagation.max.ms": 2000,
		"go.delivery.report.fields":         "none",
		"go.events.channel.size":            64, // the library's million would take 16 MB
		"go.produce.channel.size":           1,
	}))
	if err != nil {
		return nil, fmt.Errorf("kafka: %w", err)
	}
	conn := &conn{producer: producer}
	conn.answered.Store(new(time.Now()))
	if conn.admin, err = rdkafka.NewAdminClientFromProducer(producer); err != nil {
		producer.Close()
		return nil, fmt.Errorf("kafka: %w", err)
	}
	go func() {
		for event := range producer.Events() {
			if err, ok := event.(rdkafka.Error); ok {
				c.note(err)
				if err.IsFatal() {
					c.renew(conn)
				}
			}
		}
	}()
	return conn, nil
}

// use runs one bounded call on the current connection, and translates its error.
func (c *Client) use(ctx context.Context, call func(context.Context, *conn) error) error {
	return c.repeatAfterStall(ctx, func() error { return c.useOnce(ctx, call) })
}

// repeatAfterStall makes a call again if it got no answer while this process was stalled. librdkafka's
// own timers count the stall, and expire before it reads the answer that is waiting.
func (c *Client) repeatAfterStall(ctx context.Context, call func() error) error {
	began := time.Now()
	err := call()
	if errors.Is(err, ErrUnavailable) && ctx.Err() == nil && c.clock.LastStall().After(began) {
		return call()
	}
	return err
}

func (c *Client) useOnce(ctx context.Context, call func(context.Context, *conn) error) error {
	conn, err := c.acquire()
	if err != nil {
		return err
	}
	defer conn.users.Done()
	ctx, cancel := stall.WithTimeout(ctx, c.cfg.timeout())
	defer cancel()
	err = c.explain(call(ctx, conn))
	switch {
	case err == nil:
		conn.answered.Store(new(time.Now()))
	case errors.Is(err, ErrUnavailable) && c.clock.Since(*conn.answered.Load()) >= c.cfg.timeout():
		c.renew(conn) // it may be stranded; see stranded.go
	}
	return err
}

func (c *Client) acquire() (_ *conn, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case c.closed:
		return nil, ErrClosed
	case len(servers(c.cfg.Brokers)) == 0:
		return nil, fmt.Errorf("%w: KAFKA_BROKERS is not set", ErrUnavailable)
	case c.conn == nil:
		if c.conn, err = c.connect(); err != nil {
			return nil, err
		}
	}
	c.conn.users.Add(1)
	return c.conn, nil
}

// renew makes later calls use a new connection. An idempotent producer cannot go on once a broker has
// lost track of its sequence numbers.
func (c *Client) renew(old *conn) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.conn == old {
		c.retire()
	}
}

func (c *Client) retire() {
	if old := c.conn; old != nil {
		c.conn = nil
		c.closing.Go(func() {
			old.users.Wait()
			old.producer.Close()
		})
	}
}

// note keeps the reason for a failed connection, since the calls that suffer from it just time out.
func (c *Client) note(err rdkafka.Error) {
	c.log.WithError(err).Debug("a connection to Kafka failed; the client reconnects")
	if err.Code() != rdkafka.ErrAllBrokersDown {
		c.mu.Lock()
		defer c.mu.Unlock()
		// Without the timings at its end, the same failure reads the same each time.
		c.lastFailure, _, _ = strings.Cut(err.Error(), " (after ")
	}
}

// millisLeft is the time until ctx's deadline, but at most limit, for the library's calls that take no context.
func millisLeft(ctx context.Context, limit time.Duration) int {
	if deadline, ok := ctx.Deadline(); ok {
		limit = min(limit, time.Until(deadline))
	}
	return max(1, int(limit.Milliseconds()))
}

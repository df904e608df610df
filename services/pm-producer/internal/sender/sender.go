// Package sender publishes to the jobs' topics. Each topic has a queue of its own, so a topic or a cluster
// that does not take reports holds up no other. It implements produce.Sender.
//
// The queues are in memory, and store nothing. Unlike a record of package outbox, a report is safe because its
// job's position in the input topic has not passed it. So a full queue refuses a report, and a stop abandons
// those that wait. Unlike the keys of package workqueue, reports never merge, and keep their order.
package sender

import (
	"context"
	"maps"
	"net"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/pkg/wake"
	"github.com/ricstack/ricstack/services/pm-producer/internal/produce"
)

const (
	// queueBytes bounds what waits for one topic. The rest waits in the input topic.
	queueBytes = 64 << 20
	// drainInterval is how often a stop checks whether the queues are empty.
	drainInterval = 5 * time.Millisecond
	// idleTime is how long a client of another cluster stays without work.
	idleTime = 20 * time.Minute
)

// Options are a sender's parts.
type Options struct {
	Own    *kafka.Client
	Config kafka.Config // of Own
	// Timeout, unless it is zero, is the age past which a report is given up while its topic fails.
	Timeout time.Duration
	Log     logrus.FieldLogger
}

// A Sender is safe for concurrent use.
type Sender struct {
	opts    Options
	ctx     context.Context
	cancel  func()
	running sync.WaitGroup

	mu       sync.Mutex
	queues   map[pm.Delivery]*queue // those that have work
	clusters map[string]*cluster
}

type cluster struct {
	client *kafka.Client
	users  int
	idle   *time.Timer
}

// New returns a sender with no queues.
func New(opts Options) *Sender {
	s := &Sender{opts: opts, queues: map[pm.Delivery]*queue{}, clusters: map[string]*cluster{}}
	s.ctx, s.cancel = context.WithCancel(context.Background())
	return s
}

// Close abandons what is waiting. Its input has not been committed, and will be read again.
func (s *Sender) Close(context.Context) error {
	s.cancel()
	s.running.Wait()
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, c := range s.clusters {
		c.idle.Stop()
		_ = c.client.Close()
	}
	clear(s.clusters)
	return nil
}

func (s *Sender) Check(to pm.Delivery) error {
	if err := kafka.CheckTopic(to.Topic); err != nil {
		return jsondoc.Errorf("/deliveryInfo/topic", "%v", err)
	}
	if kafka.Internal(to.Topic) {
		return jsondoc.Errorf("/deliveryInfo/topic", "%s is Kafka's own", to.Topic)
	}
	for broker := range strings.FieldsSeq(strings.ReplaceAll(to.Brokers, ",", " ")) {
		_, addr, hasProtocol := strings.Cut(broker, "://")
		if !hasProtocol {
			addr = broker
		}
		host, port, _ := net.SplitHostPort(addr)
		if _, err := strconv.ParseUint(port, 10, 16); err != nil || host == "" {
			return jsondoc.Errorf("/deliveryInfo/bootStrapServers", "want host:port, with commas between several")
		}
	}
	return nil
}

func toRecord(m produce.Message) kafka.Record {
	r := kafka.Record{Topic: m.To.Topic, Key: m.Key, Value: m.Value, Headers: []kafka.Header{{Key: "type-id", Value: []byte(m.TypeID)}}}
	if !m.EndMarker {
		r.Headers = append(r.Headers, kafka.Header{Key: "source-name", Value: []byte(m.SourceName)})
	}
	if m.Zipped {
		r.Headers = append(r.Headers, kafka.Header{Key: "gzip"})
	}
	return r
}

// Accepts takes a backlog in small steps, since nothing is gained by holding more than the next publish.
func (s *Sender) Accepts(to pm.Delivery, backlog bool) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	limit := queueBytes
	if backlog {
		limit = batchBytes
	}
	q := s.queues[to]
	return q == nil || !q.failing && q.bytes < limit
}

func (s *Sender) Send(m produce.Message) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	q := s.queues[m.To]
	if q == nil {
		q = &queue{to: m.To}
		s.queues[m.To] = q
		s.running.Go(func() { s.run(q) })
	}
	if q.bytes > 0 && q.bytes+len(m.Value) > queueBytes {
		return false
	}
	q.messages = append(q.messages, m)
	q.bytes += len(m.Value)
	return true
}

// Drain returns when only the queues of topics that fail are left, or ctx has ended.
func (s *Sender) Drain(ctx context.Context) {
	isMoving := func() bool {
		s.mu.Lock()
		defer s.mu.Unlock()
		return slices.ContainsFunc(slices.Collect(maps.Values(s.queues)), func(q *queue) bool { return !q.failing })
	}
	for ctx.Err() == nil && isMoving() {
		wake.Sleep(ctx, drainInterval, nil)
	}
}

// borrow returns the client for a job's brokers.
func (s *Sender) borrow(brokers string) (_ *kafka.Client, release func(), _ error) {
	if brokers == "" || brokers == s.opts.Config.Brokers {
		return s.opts.Own, func() {}, nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	c := s.clusters[brokers]
	if c == nil {
		client, err := kafka.Open(s.opts.Config.At(brokers), kafka.Options{Name: "pm-producer", Log: s.opts.Log})
		if err != nil {
			return nil, nil, err
		}
		c = &cluster{client: client}
		c.idle = time.AfterFunc(idleTime, func() { s.retire(brokers, c) })
		s.clusters[brokers] = c
	}
	c.users++
	return c.client, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		c.users--
		c.idle.Reset(idleTime)
	}, nil
}

func (s *Sender) retire(brokers string, c *cluster) {
	s.mu.Lock()
	unused := c.users == 0 && s.clusters[brokers] == c
	if unused {
		delete(s.clusters, brokers)
	}
	s.mu.Unlock()
	if unused {
		_ = c.client.Close()
	}
}

// Package outbox sends to the jobs' topics. Each has a lane of its own, so a topic or a cluster that
// does not take reports holds up no other. It implements produce.Outbox.
package outbox

import (
	"context"
	"net"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/services/pm-producer/internal/produce"
)

const (
	// laneBytes bounds what waits for one topic. A full lane holds up the input while it moves, and
	// drops reports while it does not.
	laneBytes = 64 << 20
	// idleTime is how long a client of another cluster stays without work.
	idleTime = 20 * time.Minute
)

// Options are an outbox's parts.
type Options struct {
	Own    *kafka.Client
	Config kafka.Config // of Own
	// Patience is how long a report waits in a lane that does not move.
	Patience time.Duration
	Log      logrus.FieldLogger
}

// An Outbox is safe for concurrent use.
type Outbox struct {
	opts    Options
	ctx     context.Context
	cancel  func()
	running sync.WaitGroup

	mu       sync.Mutex
	lanes    map[pm.Delivery]*lane // those that have work
	clusters map[string]*cluster
}

type cluster struct {
	client *kafka.Client
	lanes  int
	idle   *time.Timer
}

// New returns an empty outbox.
func New(opts Options) *Outbox {
	o := &Outbox{opts: opts, lanes: map[pm.Delivery]*lane{}, clusters: map[string]*cluster{}}
	o.ctx, o.cancel = context.WithCancel(context.Background())
	return o
}

// Close abandons what is waiting. Its input has not been committed, and will be read again.
func (o *Outbox) Close(context.Context) error {
	o.cancel()
	o.running.Wait()
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, c := range o.clusters {
		c.idle.Stop()
		_ = c.client.Close()
	}
	clear(o.clusters)
	return nil
}

func (o *Outbox) Check(to pm.Delivery) error {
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

func (o *Outbox) Send(ctx context.Context, m produce.Message, settled func(produce.Outcome)) {
	for {
		o.mu.Lock()
		l := o.lanes[m.To]
		if l == nil {
			l = &lane{to: m.To, moved: make(chan struct{})}
			o.lanes[m.To] = l
			o.running.Go(func() { o.run(l) })
		}
		room, stuck, moved := l.bytes == 0 || l.bytes+len(m.Value) <= laneBytes, l.stuck, l.moved
		if room {
			l.queue, l.bytes = append(l.queue, parcel{toRecord(m), time.Now(), settled}), l.bytes+len(m.Value)
		}
		o.mu.Unlock()
		if !room && stuck {
			settled(produce.QueueFull)
		}
		if room || stuck {
			return
		}
		select {
		case <-moved:
		case <-ctx.Done():
			return
		}
	}
}

// borrow returns the client for a job's brokers.
func (o *Outbox) borrow(brokers string) (_ *kafka.Client, release func(), _ error) {
	if brokers == "" || brokers == o.opts.Config.Brokers {
		return o.opts.Own, func() {}, nil
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	c := o.clusters[brokers]
	if c == nil {
		client, err := kafka.Open(o.opts.Config.At(brokers), kafka.Options{Name: "pm-producer", Log: o.opts.Log})
		if err != nil {
			return nil, nil, err
		}
		c = &cluster{client: client}
		c.idle = time.AfterFunc(idleTime, func() { o.retire(brokers, c) })
		o.clusters[brokers] = c
	}
	c.lanes++
	return c.client, func() {
		o.mu.Lock()
		defer o.mu.Unlock()
		c.lanes--
		c.idle.Reset(idleTime)
	}, nil
}

func (o *Outbox) retire(brokers string, c *cluster) {
	o.mu.Lock()
	unused := c.lanes == 0 && o.clusters[brokers] == c
	if unused {
		delete(o.clusters, brokers)
	}
	o.mu.Unlock()
	if unused {
		_ = c.client.Close()
	}
}

// Package dispatch publishes a simulator's operations on Kafka, and waits for a receiver to answer
// each under the same key. Start with [New].
package dispatch

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/services/a1-sim/internal/ric"
)

// The ways in which an operation fails.
var (
	ErrUnmapped = errors.New("dispatch: the policy type has no topics")
	ErrKafka    = errors.New("dispatch: Kafka failed")
	ErrRefused  = errors.New("dispatch: the receiver refused the operation")
	ErrNoAnswer = errors.New("dispatch: the receiver did not answer")
)

const keyLength = 16

// Options configure a [Dispatcher].
type Options struct {
	// Kafka may be nil, and then every operation succeeds at once.
	Kafka   *kafka.Client
	Timeout time.Duration
	// AnswerItself publishes the consent to each request whose key the dispatcher chose.
	AnswerItself bool
	Log          logrus.FieldLogger
	Dropped      func(reason string, n int)
}

// A Dispatcher is safe for concurrent use.
type Dispatcher struct {
	opts    Options
	inbox   *inbox
	running sync.WaitGroup

	mu     sync.Mutex
	topics TopicMap
	// Each response topic has a listener of its own, so that a change to the map loses no answer on
	// the topics that stay.
	listeners map[string]listener
}

type listener struct {
	*kafka.Consumer
	stop context.CancelFunc
}

// New returns a dispatcher that knows no policy type yet. The caller must close it.
func New(opts Options) *Dispatcher {
	return &Dispatcher{opts: opts, inbox: newInbox(opts.Timeout, opts.Dropped), listeners: map[string]listener{}}
}

// SetTopics replaces the map, and listens on its response topics.
func (d *Dispatcher) SetTopics(m TopicMap) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.topics = m
	wanted := m.responseTopics()
	for topic, l := range d.listeners {
		if !wanted[topic] {
			l.stop()
			delete(d.listeners, topic)
		}
	}
	for topic := range wanted {
		if _, listening := d.listeners[topic]; !listening && d.opts.Kafka != nil {
			ctx, stop := context.WithCancel(context.Background())
			consumer := d.opts.Kafka.Consumer(kafka.Subscription{Topics: []string{topic}})
			d.listeners[topic] = listener{consumer, stop}
			d.running.Go(func() { consumer.Run(ctx, d.receive) })
		}
	}
}

// Close stops listening.
func (d *Dispatcher) Close() error {
	d.SetTopics(nil)
	d.running.Wait()
	return nil
}

// Ping returns nil once no answer will be missed.
func (d *Dispatcher) Ping(ctx context.Context) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, topic := range slices.Sorted(maps.Keys(d.listeners)) {
		if err := d.listeners[topic].Ready(ctx); err != nil {
			return fmt.Errorf("%s: %w", topic, err)
		}
	}
	return nil
}

// Topics returns a policy type's topics.
func (d *Dispatcher) Topics(typeID string) (Topics, error) {
	topics, _, err := d.route(typeID)
	return topics, err
}

func (d *Dispatcher) route(typeID string) (Topics, listener, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	topics, mapped := d.topics[typeID]
	if !mapped {
		return topics, listener{}, fault.New(ErrUnmapped, "the topic map lacks the policy type %q", typeID)
	}
	return topics, d.listeners[topics.Response], nil
}

// Dispatch publishes an operation, and returns nil once a receiver has consented. Without a key, it
// makes one up.
func (d *Dispatcher) Dispatch(ctx context.Context, op ric.Operation, key string) error {
	if d.opts.Kafka == nil {
		return nil
	}
	topics, listener, err := d.route(op.TypeID)
	if err != nil {
		return err
	}
	request := kafka.Record{Topic: topics.Request, Key: []byte(cmp.Or(key, rand.Text()[:keyLength]))}
	if request.Value, err = encodeRequest(op); err != nil {
		return err
	}
	ctx, cancel := stall.WithTimeout(ctx, d.opts.Timeout)
	defer cancel()
	if err := listener.WaitReady(ctx); err != nil {
		return fault.New(ErrKafka, "cannot read %s: %w", topics.Response, err)
	}
	result, stopWaiting := d.inbox.expect(addressOf(topics.Response, request.Key))
	defer stopWaiting()
	if err := d.publish(ctx, request); err != nil {
		return err
	}
	if d.opts.AnswerItself && key == "" {
		if err := d.publish(ctx, kafka.Record{Topic: topics.Response, Key: request.Key, Value: encodeAgain(approval)}); err != nil {
			return err
		}
	}
	select {
	case err := <-result:
		return err
	case <-ctx.Done():
		return fault.New(ErrNoAnswer, "the request is on %s with the key %q, and %s had no answer within %v", topics.Request, request.Key, topics.Response, d.opts.Timeout)
	}
}

func (d *Dispatcher) publish(ctx context.Context, r kafka.Record) error {
	if err := d.opts.Kafka.Publish(ctx, r); err != nil {
		return fault.New(ErrKafka, "cannot publish on %s: %w", r.Topic, err)
	}
	return nil
}

func (d *Dispatcher) receive(_ context.Context, records []kafka.Record) error {
	for _, r := range records {
		var result error
		switch a, err := parseAnswer(r.Value); {
		case err != nil:
			result = fault.New(ErrRefused, "the answer at offset %d of %s, partition %d, cannot be read: %w", r.Offset, r.Topic, r.Partition, err)
			d.opts.Log.WithError(result).Warn("cannot read an answer from Kafka; its operation fails")
		case a.code != 200:
			result = fault.New(ErrRefused, "the receiver answered %d, with the error-info %s", a.code, cmp.Or(a.info, "missing"))
		}
		d.inbox.deliver(addressOf(r.Topic, r.Key), result)
	}
	return nil
}

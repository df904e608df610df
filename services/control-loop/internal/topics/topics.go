// Package topics ties the engine and the actors to Kafka: events and answers come in; requests,
// notifications and responses go out.
package topics

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/services/control-loop/internal/actor"
	"github.com/ricstack/ricstack/services/control-loop/internal/engine"
)

const (
	maxEvent = 1 << 20
	// maxBatch keeps a turn short, since timers and other replicas wait for it.
	maxBatch = 200
)

// Settings name the topics that belong to no actor.
type Settings struct {
	Events        string `env:"DCAE_TOPIC" help:"the topic that brings ONSET and ABATED events"`
	Notifications string `env:"NOTIFICATION_TOPIC" help:"the topic for notifications"`
	Responses     string `env:"RESPONSE_TOPIC" help:"the topic for each controlLoopResponse"`
	Group         string `env:"KAFKA_GROUP" help:"the consumer group; by default one that the replicas of this database share, and no others"`
}

// Defaults are ONAP's names.
var Defaults = Settings{Events: controlloop.EventTopic, Notifications: controlloop.NotificationTopic, Responses: controlloop.ResponseTopic}

// Validate checks the names.
func (s Settings) Validate() error {
	check := func(variable, topic string) error {
		if err := kafka.CheckTopic(topic); err != nil {
			return fmt.Errorf("%s: %w", variable, err)
		}
		return nil
	}
	return errors.Join(check("DCAE_TOPIC", s.Events), check("NOTIFICATION_TOPIC", s.Notifications), check("RESPONSE_TOPIC", s.Responses))
}

// A Link is the daemon's use of Kafka.
type Link struct {
	Settings
	Client  *kafka.Client
	Log     logrus.FieldLogger
	Dropped func(reason string, n int)

	consumer atomic.Pointer[kafka.Consumer]
}

func hopeless(err error) bool {
	return errors.Is(err, kafka.ErrTooLarge) || errors.Is(err, kafka.ErrBadTopic)
}

func backoff() retry.Backoff { return retry.Backoff{Min: 50 * time.Millisecond, Max: 2 * time.Second} }

// Send is the actors' [actor.Send].
func (l *Link) Send(ctx context.Context, topic, key string, value []byte) error {
	for pause := backoff(); ; {
		err := l.Client.Publish(ctx, kafka.Record{Topic: topic, Key: []byte(key), Value: value})
		if err == nil || hopeless(err) || !pause.Wait(ctx, nil) {
			return err
		}
	}
}

// Publish implements engine.Publisher. It drops a message that the broker will never take.
func (l *Link) Publish(ctx context.Context, messages []engine.Message) error {
	records := make([]kafka.Record, len(messages))
	for i, m := range messages {
		records[i] = (kafka.Record{Topic: l.Notifications, Key: []byte(m.Key), Value: m.Body})
		if m.Response {
			records[i].Topic = l.Responses
		}
	}
	if err := l.Client.Publish(ctx, records...); !hopeless(err) {
		return err
	}
	for _, r := range records {
		if err := l.Client.Publish(ctx, r); hopeless(err) {
			l.drop("too_large", err)
		} else if err != nil {
			return err
		}
	}
	return nil
}

func (l *Link) drop(reason string, err error) {
	l.Dropped(reason, 1)
	l.Log.WithError(err).WithField("reason", reason).Warn("record dropped")
}

// Ready returns nil once no new event or answer will be missed.
func (l *Link) Ready(ctx context.Context) error {
	if consumer := l.consumer.Load(); consumer != nil {
		return consumer.Ready(ctx)
	}
	return errors.New("the topics are being created")
}

// Consume passes events and answers to the engine until ctx ends, and follows changes of the actors' topics.
func (l *Link) Consume(ctx context.Context, e *engine.Engine, actors *actor.Set, identity string) {
	for ctx.Err() == nil {
		select {
		case <-actors.TopicsChanged():
		default:
		}
		sinks, sources := actors.Topics()
		session, end := context.WithCancel(ctx)
		go func() {
			select {
			case <-actors.TopicsChanged():
				l.consumer.Store(nil)
				end()
			case <-session.Done():
			}
		}()
		if retry.Do(session, backoff(), func() error { return l.Client.EnsureTopics(session, append(sinks, l.Notifications, l.Responses)...) }) == nil {
			consumer := l.Client.Consumer(kafka.Subscription{Topics: append(sources, l.Events), Group: cmp.Or(l.Group, "control-loop-"+identity), MaxBatch: maxBatch})
			l.consumer.Store(consumer)
			consumer.Run(session, func(ctx context.Context, records []kafka.Record) error { return l.handle(ctx, e, actors, records) })
		}
		end()
	}
}

func (l *Link) handle(ctx context.Context, e *engine.Engine, actors *actor.Set, records []kafka.Record) error {
	var inputs []engine.Input
	var drops []func() // a batch that fails comes again, and must count only once
	for _, r := range records {
		if in, reason, err := l.read(r, actors); err != nil {
			drops = append(drops, func() {
				l.drop(reason, fmt.Errorf("%s, partition %d, offset %d: %w", r.Topic, r.Partition, r.Offset, err))
			})
		} else {
			inputs = append(inputs, in)
		}
	}
	inputs = slices.DeleteFunc(inputs, func(in engine.Input) bool { return in.Event == nil && in.Answer.Result == "" })
	if len(inputs) > 0 {
		if err := e.Receive(ctx, inputs); err != nil {
			return err
		}
	}
	for _, drop := range drops {
		drop()
	}
	return nil
}

func (l *Link) read(r kafka.Record, actors *actor.Set) (_ engine.Input, dropReason string, _ error) {
	if r.Topic != l.Events {
		if answer, understood := actors.Read(r.Value); understood {
			return engine.Input{Answer: answer}, "", nil
		}
		return engine.Input{}, "unreadable_answer", errors.New("want an answer of SDNR or APPC, with a sub-request ID")
	}
	if len(r.Value) > maxEvent {
		return engine.Input{}, "too_large", fmt.Errorf("the event has %d bytes, and the limit is %d", len(r.Value), maxEvent)
	}
	event, err := controlloop.ParseEvent(r.Value)
	return engine.Input{Event: &event, Position: engine.Position{Topic: r.Topic, Partition: r.Partition, Offset: r.Offset, Time: r.Time}}, "unreadable_event", err
}

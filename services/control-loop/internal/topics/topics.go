// Package topics ties the engine and the actors to Kafka: events and answers come in, and requests
// go out. Notifications and responses go through the outbox.
package topics

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/leader"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/services/control-loop/internal/actor"
	"github.com/ricstack/ricstack/services/control-loop/internal/engine"
)

const (
	maxEvent = 1 << 20
	// maxBatch keeps a transaction short, since timers and other replicas wait for it.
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

// A Bus is the daemon's use of Kafka.
type Bus struct {
	Settings
	Client  *kafka.Client
	Log     logrus.FieldLogger
	Dropped func(reason string, n int)

	consumer atomic.Pointer[kafka.Consumer]
}

// Outgoing maps the engine's topics to Kafka's, for the outbox.
func (s Settings) Outgoing() map[string]string {
	return map[string]string{string(engine.Notifications): s.Notifications, string(engine.Responses): s.Responses}
}

func isPermanent(err error) bool {
	return errors.Is(err, kafka.ErrTooLarge) || errors.Is(err, kafka.ErrBadTopic)
}

func backoff() retry.Backoff { return retry.Backoff{Min: 50 * time.Millisecond, Max: 2 * time.Second} }

// Send is the actors' [actor.Send].
func (b *Bus) Send(ctx context.Context, topic, key string, value []byte) error {
	pause := backoff()
	for {
		if err := leader.Check(ctx); err != nil { // another replica has adopted the call
			return err
		}
		err := b.Client.Publish(ctx, kafka.Record{Topic: topic, Key: []byte(key), Value: value})
		if err == nil || isPermanent(err) || !pause.Wait(ctx, nil) {
			return err
		}
	}
}

var errNoTopics = errors.New("the topics are being created")

// Ready returns nil once no new event or answer will be missed.
func (b *Bus) Ready(ctx context.Context) error {
	if consumer := b.consumer.Load(); consumer != nil {
		return consumer.Ready(ctx)
	}
	return errNoTopics
}

// CatchUp returns once every event and answer that is on the topics now has been handled, on any replica.
func (b *Bus) CatchUp(ctx context.Context) error {
	if consumer := b.consumer.Load(); consumer != nil {
		return consumer.CatchUp(ctx)
	}
	return errNoTopics
}

// Consume passes events and answers to the engine until ctx ends, and follows changes of the actors' topics.
func (b *Bus) Consume(ctx context.Context, e *engine.Engine, actors *actor.Set, identity string) {
	group := cmp.Or(b.Group, "control-loop-"+identity)
	for ctx.Err() == nil {
		b.consumeUntilChange(ctx, e, actors, group)
	}
}

func (b *Bus) consumeUntilChange(ctx context.Context, e *engine.Engine, actors *actor.Set, group string) {
	select {
	case <-actors.TopicsChanged(): // the topics that are read next have that change
	default:
	}
	sinks, sources := actors.Topics()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go func() {
		select {
		case <-actors.TopicsChanged():
			b.consumer.Store(nil)
			cancel()
		case <-ctx.Done():
		}
	}()
	createTopics := func() error { return b.Client.EnsureTopics(ctx, append(sinks, b.Notifications, b.Responses)...) }
	if retry.Do(ctx, backoff(), createTopics) != nil {
		return
	}
	consumer := b.Client.Consumer(kafka.Subscription{Topics: append(sources, b.Events), Group: group, MaxBatch: maxBatch})
	b.consumer.Store(consumer)
	consumer.Run(ctx, func(ctx context.Context, records []kafka.Record) error { return b.handle(ctx, e, actors, records) })
}

func (b *Bus) handle(ctx context.Context, e *engine.Engine, actors *actor.Set, records []kafka.Record) error {
	type drop struct {
		reason string
		cause  error
	}
	var inputs []engine.Input
	var drops []drop // counted last, since a batch that fails comes again
	for _, r := range records {
		in, reason, err := b.read(r, actors)
		switch {
		case err != nil:
			drops = append(drops, drop{reason, fmt.Errorf("%s, partition %d, offset %d: %w", r.Topic, r.Partition, r.Offset, err)})
		case in.Event != nil || in.Answer.Result != "": // an answer without a result only says "accepted"
			inputs = append(inputs, in)
		}
	}
	if len(inputs) > 0 {
		if err := e.Receive(ctx, inputs); err != nil {
			return err
		}
	}
	for _, d := range drops {
		b.Dropped(d.reason, 1)
		b.Log.WithError(d.cause).WithField("reason", d.reason).Warn("record dropped")
	}
	return nil
}

func (b *Bus) read(r kafka.Record, actors *actor.Set) (_ engine.Input, dropReason string, _ error) {
	if r.Topic != b.Events {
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

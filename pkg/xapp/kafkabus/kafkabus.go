// Package kafkabus connects an xApp to Kafka, as dRAX's xApps are. It needs cgo. Start with [Connect].
package kafkabus

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkad"
	"github.com/ricstack/ricstack/pkg/settings"
	"github.com/ricstack/ricstack/pkg/xapp"
)

const localStack = "127.0.0.1:9092"

// A Handler takes a record. It is a callback of the xApp, so a record on which it fails is logged,
// counted, and not read again.
type Handler func(ctx context.Context, record kafka.Record) error

// A Bus is an xApp's connection to Kafka. Its Client publishes records and manages topics.
type Bus struct {
	*kafka.Client
	app *xapp.App
}

// Connect adds Kafka to an xApp during its Setup. The brokers are those in KAFKA_BROKERS, or else the
// endpoint KAFKA_URL, or else the local stack's; the other KAFKA_ variables apply too. The xApp is
// ready while a broker answers.
func Connect(app *xapp.App) (*Bus, error) {
	cfg := kafka.Config{Brokers: cmp.Or(strings.ReplaceAll(app.Endpoint("KAFKA_URL"), "kafka://", ""), localStack)}
	if err := settings.FromEnv(app.Getenv, &cfg); err != nil {
		return nil, err
	}
	client, err := kafkad.Open(app.Daemon, cfg)
	if err != nil {
		return nil, err
	}
	return &Bus{client, app}, nil
}

// Subscribe calls h for each record that reaches a topic while the xApp is ready, in every process of
// the xApp. That suits measurements, which are of no use later. It is for Setup only.
func (b *Bus) Subscribe(topic string, h Handler) error {
	return b.Consume(kafka.Subscription{Topics: []string{topic}}, h)
}

// Consume is [Bus.Subscribe] with the choices of a subscription. With a Group, the xApp's processes
// share the records, and those that arrive while none runs are kept for them.
func (b *Bus) Consume(sub kafka.Subscription, h Handler) error {
	for _, topic := range sub.Topics {
		if err := kafka.CheckTopic(topic); err != nil {
			return err
		}
	}
	if sub.DeferCommit {
		return errors.New("kafkabus: DeferCommit needs a consumer of its own; see kafkad.Consume")
	}
	name := "a record of " + strings.Join(sub.Topics, " or ")
	kafkad.Consume(b.app.Daemon, b.Client, sub, func(_ context.Context, records []kafka.Record) error {
		ctx := b.app.Context()
		for _, record := range records {
			// A failure has been counted. At the stop it may not be the record's fault, so the batch stays.
			if err := b.app.Do(ctx, name, func(ctx context.Context) error { return h(ctx, record) }); err != nil && ctx.Err() != nil {
				return err
			}
		}
		return nil
	})
	return nil
}

// PublishJSON sends v as JSON, and waits until the brokers have it.
func (b *Bus) PublishJSON(ctx context.Context, topic string, v any) error {
	value, err := jsondoc.Encode(v)
	if err != nil {
		return err
	}
	return b.Publish(ctx, kafka.Record{Topic: topic, Value: value})
}

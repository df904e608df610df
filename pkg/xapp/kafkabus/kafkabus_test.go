package kafkabus_test

import (
	"context"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/xapp"
	"github.com/ricstack/ricstack/pkg/xapp/kafkabus"
	"github.com/ricstack/ricstack/pkg/xapp/xapptest"
)

func TestMain(m *testing.M) { realtest.Main(m) }

// relay passes the records of one topic to another as JSON strings.
func relay(from, group, to string) xapp.Spec {
	return xapp.Spec{Name: "relay", Setup: func(app *xapp.App) error {
		bus, err := kafkabus.Connect(app)
		if err != nil {
			return err
		}
		pass := func(ctx context.Context, r kafka.Record) error {
			if string(r.Value) == "poison" {
				panic("on purpose")
			}
			return bus.PublishJSON(ctx, to, string(r.Value))
		}
		if group == "" {
			return bus.Subscribe(from, pass)
		}
		return bus.Consume(kafka.Subscription{Topics: []string{from}, Group: group}, pass)
	}}
}

func TestConsumptionAcrossRestart(t *testing.T) {
	for name, c := range map[string]struct {
		group string
		want  []string
	}{
		"alone":      {"", []string{`"before"`, `"after"`}},
		"in a group": {kafkatest.Topic(t), []string{`"before"`, `"meanwhile"`, `"after"`}},
	} {
		t.Run(name, func(t *testing.T) {
			brokers := kafkatest.Brokers(t)
			client, env := kafkatest.NewClient(t, brokers), xapptest.Env{"KAFKA_URL": "kafka://" + brokers}
			from, to := client.NewTopic(1), client.NewTopic(1)
			relayed := client.Read(to)

			x := xapptest.Start(t, relay(from, c.group, to), env)
			client.Send(from, "poison", "before")
			got := []kafka.Record{await.Receive(t, relayed)}
			x.AwaitDropped("xapp", "panic", 1)
			x.Stop()
			client.Send(from, "meanwhile")
			xapptest.Start(t, relay(from, c.group, to), env)
			client.Send(from, "after")
			for i, want := range c.want {
				if i > 0 {
					got = append(got, await.Receive(t, relayed))
				}
				if string(got[i].Value) != want {
					t.Fatalf("record %d is %s, want %s", i, got[i].Value, want)
				}
			}
		})
	}
}

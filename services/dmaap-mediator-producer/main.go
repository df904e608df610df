// The DMaaP mediator producer offers Kafka and DMaaP topics as information types, and posts their
// messages to the consumers of the jobs.
package main

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/ricstack/ricstack/api/openapi"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/dmaap"
	"github.com/ricstack/ricstack/pkg/ics"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkad"
	"github.com/ricstack/ricstack/services/dmaap-mediator-producer/internal/api"
	"github.com/ricstack/ricstack/services/dmaap-mediator-producer/internal/mediator"
	"github.com/ricstack/ricstack/services/dmaap-mediator-producer/internal/relay"
	"github.com/ricstack/ricstack/services/dmaap-mediator-producer/internal/storage"
	"github.com/ricstack/ricstack/services/dmaap-mediator-producer/internal/typeconfig"
	"github.com/ricstack/ricstack/services/dmaap-mediator-producer/internal/webhook"
)

var service = daemon.Service[config]{
	Name: "dmaap-mediator-producer", Port: defaultPort, Listen: config.listen, TLS: serveTLS, OpenAPI: openapi.DMaaPMediatorProducer, Setup: setup,
	Summary: "The DMaaP mediator producer offers Kafka and DMaaP topics as information types, and posts their messages to the jobs' consumers.",
	Config: config{
		ID: "DMaaP_Mediator_Producer", RouterURL: "http://127.0.0.1:3904",
		Relay:   relay.Settings{QueueMiB: 64, Timeout: 10 * time.Second},
		Storage: storage.Settings{SpoolMiB: 256},
	},
}

func main() { daemon.Main(service) }

func setup(d *daemon.Daemon, cfg config) error {
	calls, err := d.Calls.WithTLS(cfg.clientTLS())
	if err != nil {
		return fmt.Errorf("PRODUCER_CA_PATH, PRODUCER_CERT_PATH or PRODUCER_KEY_PATH: %w", err)
	}
	brokers, err := kafka.Open(cfg.Kafka, kafka.Options{Name: d.Name, Log: d.Log})
	if err != nil {
		return err
	}
	d.Defer("kafka", func(context.Context) error { return brokers.Close() })
	kafkad.Count(d, brokers)
	own := storage.Options{Settings: cfg.Storage, ProducerID: cfg.ID, DataDir: d.DataDir, Log: d.Log}
	if cfg.Kafka.Brokers != "" {
		own.Brokers = brokers
	}
	store := storage.New(own)
	d.Defer("spool", store.Close)
	d.Go("spool", store.Watch)

	var delivered atomic.Int64
	d.Counter("ricstack_delivered_total", "Messages that a consumer has taken.", func() float64 { return float64(delivered.Load()) })
	m := mediator.New(mediator.Options{
		Kafka: brokers, Storage: store, Router: dmaap.NewClientUnder(calls), CheckTarget: calls.Check,
		Producer: ics.Options{Settings: cfg.icsSettings(d.Addr()), ID: cfg.ID, Addr: d.URL(), Calls: calls.New(ics.CallTimeout), Log: d.Log},
		Relay: relay.Options{
			Settings: cfg.Relay, Log: d.Log, Dropped: d.Drops("messages"), Delivered: func(n int) { delivered.Add(int64(n)) },
			NewPoster: func() relay.Poster { return webhook.New(cfg.Relay.Timeout, calls) },
		},
	})
	d.Defer("topics", func(context.Context) error {
		m.Close()
		return nil
	})
	d.Gauge("ricstack_waiting_messages", "Messages that jobs have yet to get from this replica.", m.Waiting)
	d.Check("topics", m.Ready)
	d.Check("ICS", m.Producer.Ready)
	d.Go("ICS", m.Producer.Run)
	api.Register(d.HTTP, m, store.DeadLetters)
	if cfg.file() == "" {
		return m.Configure(nil)
	}
	d.WatchConfig(cfg.file(), func(_ context.Context, text []byte) error {
		types, err := typeconfig.Parse(text, cfg.RouterURL)
		if err != nil {
			return err
		}
		return m.Configure(types)
	})
	return nil
}

// The CLAMP runtime commissions control loop definitions, makes instances of them, and steers those
// through their states by ordering the participants.
package main

import (
	"context"
	"errors"

	"github.com/ricstack/ricstack/api/openapi"
	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/clamp/clamphttp"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkad"
	"github.com/ricstack/ricstack/pkg/outbox"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/clamp-runtime/internal/api"
	"github.com/ricstack/ricstack/services/clamp-runtime/internal/bus"
	"github.com/ricstack/ricstack/services/clamp-runtime/internal/loops"
	"github.com/ricstack/ricstack/services/clamp-runtime/internal/store"
)

type config struct {
	File     string `env:"CONFIG_FILE" help:"YAML or JSON file with the timing of supervision, reloaded when it changes"`
	Topic    string `env:"CLAMP_TOPIC" help:"the topic shared with the participants"`
	Keep     int    `env:"STATISTICS_MAX_RECORDS" help:"how many of the newest statistics are kept, of participants and of elements each"`
	Auth     clamphttp.Auth
	Kafka    kafka.Config
	Database sqldb.Settings
}

func (c config) Validate() error {
	if c.Keep < 1 {
		return errors.New("STATISTICS_MAX_RECORDS must be at least 1")
	}
	return kafka.CheckTopic(c.Topic)
}

var service = daemon.Service[config]{
	Name: "clamp-runtime", Port: 6969, OpenAPI: openapi.CLAMPRuntime, Setup: setup,
	Summary: "The CLAMP runtime commissions, instantiates and supervises control loops.",
	Config:  config{Topic: clamp.Topic, Keep: 100_000},
}

func main() { daemon.Main(service) }

func setup(d *daemon.Daemon, cfg config) error {
	db, err := sqldb.Open(cfg.Database, d.DataDir, store.Schema)
	if err != nil {
		return err
	}
	d.Use("database", db)
	client, err := kafkad.Open(d, cfg.Kafka)
	if err != nil {
		return err
	}
	dropped := d.Drops("runtime")
	out := outbox.New(outbox.Options{DB: db, Table: store.OutboxTable, Kafka: client, Topic: cfg.Topic, Key: clamp.Key, Log: d.Log, Dropped: dropped})
	st := store.New(db, out, cfg.Keep)
	d.Prepare("database", st.Prepare)
	r := loops.New(st, d.Log, dropped)
	d.WatchConfig(cfg.File, r.Configure)
	d.Go("outbox", out.Run)
	consumer := kafkad.Consume(d, client, kafka.Subscription{Topics: []string{cfg.Topic}, Group: cfg.Topic + ".runtime"}, bus.Handler(r, d.Log, dropped))
	d.Go("supervision", func(ctx context.Context) {
		if consumer.WaitReady(ctx) == nil {
			r.Supervise(ctx, consumer.CatchUp)
		}
	})
	api.Register(d.HTTP, cfg.Auth, r)
	return nil
}

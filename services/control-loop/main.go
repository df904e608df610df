// The control loop daemon answers ONSET events with chains of operations, which its actors perform.
package main

import (
	"context"
	"errors"
	"time"

	"github.com/ricstack/ricstack/api/openapi"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkad"
	"github.com/ricstack/ricstack/pkg/outbox"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/services/control-loop/internal/actor"
	"github.com/ricstack/ricstack/services/control-loop/internal/api"
	"github.com/ricstack/ricstack/services/control-loop/internal/catalog"
	"github.com/ricstack/ricstack/services/control-loop/internal/engine"
	"github.com/ricstack/ricstack/services/control-loop/internal/store"
	"github.com/ricstack/ricstack/services/control-loop/internal/topics"
)

type config struct {
	PolicyDir  string        `env:"POLICY_DIR" help:"the folder of policy and guard files, reloaded when they change"`
	AllowEmpty bool          `env:"ALLOW_EMPTY_POLICY_DIR" help:"start even if POLICY_DIR has no policies, though it had some before"`
	File       string        `env:"CONFIG_FILE" help:"YAML or JSON file with the actors' topics and timeouts, reloaded when it changes"`
	Retention  time.Duration `env:"RUN_RETENTION" help:"how long a finished run is kept"`
	Actors     actor.Settings
	Topics     topics.Settings
	Kafka      kafka.Config
	Database   sqldb.Settings
}

func (c config) Validate() error {
	if c.Retention < time.Second {
		return errors.New("RUN_RETENTION: want 1s or more")
	}
	return nil
}

var service = daemon.Service[config]{
	Name: "control-loop", Port: 9696, OpenAPI: openapi.ControlLoop, Setup: setup,
	Summary: "The control loop daemon answers ONSET events with chains of operations, which its actors perform.",
	Config:  config{Retention: 7 * 24 * time.Hour, Topics: topics.Defaults},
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
	bus := &topics.Bus{Settings: cfg.Topics, Client: client, Log: d.Log, Dropped: d.Drops("topics")}
	out := outbox.New(outbox.Options{DB: db, Table: store.OutboxTable, Kafka: client, Topics: cfg.Topics.Outgoing(), Log: d.Log, Dropped: bus.Dropped})
	st := store.New(db, out)
	d.Prepare("database", st.Prepare)
	actors := actor.New(cfg.Actors, d.Calls.New(24*time.Hour), bus.Send) // each attempt brings its own timeout
	// No request may go to a default topic because the file that names another has a fault.
	d.Prepare("actors", d.WatchConfig(cfg.File, actors.Configure))
	folder := &catalog.Folder{Path: cfg.PolicyDir, AllowEmpty: cfg.AllowEmpty, Store: st, Log: d.Log}
	d.Prepare("policies", folder.Open)
	d.Go("policies", folder.Watch)

	watching, stopWatching := context.WithCancel(context.Background())
	d.Defer("stall clock", func(context.Context) error {
		stopWatching()
		return nil
	})
	e := engine.New(engine.Options{
		Store: st, Locks: db, Files: folder.Current, Actors: actors, Inventory: actors.Inventory,
		CatchUp: bus.CatchUp, Clock: stall.NewClock(watching),
		Retention: cfg.Retention, Log: d.Log, Dropped: d.Drops("loops"), Finished: api.Metrics(d, st, folder),
	})
	d.Go("outbox", out.Run)
	d.Go("loops", e.Run)
	d.Go("topics", func(ctx context.Context) { bus.Consume(ctx, e, actors, st.Identity()) })
	d.Check("topics", bus.Ready)
	api.Register(d.HTTP, st, folder)
	return nil
}

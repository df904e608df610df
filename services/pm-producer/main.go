// The PM producer offers measurement reports as information types in ICS, and sends each job the part
// of every report that its filter selects.
package main

import (
	"context"
	"time"

	"github.com/ricstack/ricstack/api/openapi"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/deadletter"
	"github.com/ricstack/ricstack/pkg/ics"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkad"
	"github.com/ricstack/ricstack/pkg/pmstore"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/pkg/sqldb/sqldbd"
	"github.com/ricstack/ricstack/services/pm-producer/internal/api"
	"github.com/ricstack/ricstack/services/pm-producer/internal/appconfig"
	"github.com/ricstack/ricstack/services/pm-producer/internal/input"
	"github.com/ricstack/ricstack/services/pm-producer/internal/produce"
	"github.com/ricstack/ricstack/services/pm-producer/internal/sender"
	"github.com/ricstack/ricstack/services/pm-producer/internal/store"
)

type config struct {
	File        string        `env:"CONFIG_FILE,APP_CONFIGURATION_FILEPATH" help:"JSON file that lists the types, reloaded when it changes; unset means the type PmData"`
	Group       string        `env:"KAFKA_GROUP" help:"the consumer group and the producer's id in ICS, which replicas share"`
	Zip         bool          `env:"ZIP_OUTPUT,APP_ZIP_OUTPUT" help:"gzip the reports that are sent"`
	Timeout     time.Duration `env:"DELIVERY_TIMEOUT" help:"how long a report waits for a job's topic that does not take it; 0 means for as long as the input topic keeps it"`
	DeadLetters deadletter.Settings
	ICS         ics.Settings
	Store       pmstore.Settings
	Database    sqldb.Settings
	Kafka       kafka.Config
}

var service = daemon.Service[config]{
	Name: "pm-producer", Port: 8084, OpenAPI: openapi.PMProducer, Setup: setup,
	Summary: "The PM producer sends each job in ICS the measurements that it has asked for.",
	Config:  config{Group: "pm-producer"},
}

func main() { daemon.Main(service) }

func setup(d *daemon.Daemon, cfg config) error {
	cfg.Store.TLS = d.Calls.TLSConfig()
	files, err := pmstore.Open(cfg.Store, d.DataDir)
	if err != nil {
		return err
	}
	d.Prepare("report store", files.Reports.Create)
	d.Check("report store", files.Reports.Ping)
	db, err := sqldbd.Open(d, cfg.Database, store.Schema)
	if err != nil {
		return err
	}
	client, err := kafkad.Open(d, cfg.Kafka)
	if err != nil {
		return err
	}
	deadLetters := deadletter.Open(client, cfg.DeadLetters, cfg.Group)
	dropped := d.Drops("reports")
	out := sender.New(sender.Options{Own: client, Config: cfg.Kafka, Timeout: cfg.Timeout, Log: d.Log})
	d.Defer("sender", out.Close)
	p := produce.New(produce.Options{
		Reports: files.Reports, Sender: out, Histories: store.New(db), DeadLetter: input.DeadLetter(deadLetters), Zip: cfg.Zip, Log: d.Log, Dropped: dropped,
	})
	d.Defer("history", p.Close)
	d.Gauge("ricstack_waiting_messages", "Messages that jobs have yet to get from this replica.", p.Waiting)

	registry := ics.NewProducer(ics.Options{
		Settings: cfg.ICS, ID: cfg.Group, Addr: d.URL(), Prefix: api.Prefix, Calls: d.Calls.New(ics.CallTimeout), Log: d.Log,
		Start: func(_ context.Context, typeID string, job ics.Job) error {
			return p.Start(job.ID, job.LastUpdated, typeID, job.Definition)
		},
		Stop: p.Stop, Deleted: p.MarkDeleted,
	})
	d.Check("ICS", registry.Ready)
	d.Go("ICS", registry.Run)
	in := input.New(input.Options{
		Client: client, Group: cfg.Group, Registry: registry, Producer: p, DeadLetters: deadLetters, Drain: out.Drain, Log: d.Log, Dropped: dropped,
	})
	d.Check("input", in.Ready)
	d.Go("input", in.Run)
	api.Register(d.HTTP, registry, p, deadLetters, cfg.Group)
	if cfg.File == "" {
		return in.SetTypes(appconfig.Default)
	}
	d.WatchConfig(cfg.File, func(_ context.Context, text []byte) error {
		types, err := appconfig.Parse(text)
		if err != nil {
			return err
		}
		return in.SetTypes(types)
	})
	return nil
}

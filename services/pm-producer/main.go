// The PM producer offers measurement reports as information types in ICS, and sends each job the part
// of every report that its filter selects.
package main

import (
	"context"
	"time"

	"github.com/ricstack/ricstack/api/openapi"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/ics"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkad"
	"github.com/ricstack/ricstack/pkg/pmstore"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/pkg/sqldb/sqldbd"
	"github.com/ricstack/ricstack/services/pm-producer/internal/api"
	"github.com/ricstack/ricstack/services/pm-producer/internal/appconfig"
	"github.com/ricstack/ricstack/services/pm-producer/internal/input"
	"github.com/ricstack/ricstack/services/pm-producer/internal/outbox"
	"github.com/ricstack/ricstack/services/pm-producer/internal/produce"
	"github.com/ricstack/ricstack/services/pm-producer/internal/store"
)

type config struct {
	File     string        `env:"CONFIG_FILE,APP_CONFIGURATION_FILEPATH" help:"JSON file that lists the types, reloaded when it changes; unset means the type PmData"`
	Group    string        `env:"KAFKA_GROUP" help:"the consumer group and the producer's id in ICS, which replicas share"`
	Zip      bool          `env:"ZIP_OUTPUT,APP_ZIP_OUTPUT" help:"gzip the reports that are sent"`
	Patience time.Duration `env:"DELIVERY_TIMEOUT" help:"how long a report waits for a job's topic that does not take it"`
	ICS      ics.Settings
	Store    pmstore.Settings
	Database sqldb.Settings
	Kafka    kafka.Config
}

var service = daemon.Service[config]{
	Name: "pm-producer", Port: 8084, OpenAPI: openapi.PMProducer, Setup: setup,
	Summary: "The PM producer sends each job in ICS the measurements that it has asked for.",
	Config:  config{Group: "pm-producer", Patience: time.Hour},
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
	out := outbox.New(outbox.Options{Own: client, Config: cfg.Kafka, Patience: cfg.Patience, Log: d.Log})
	d.Defer("outbox", out.Close)
	p := produce.New(produce.Options{Reports: files.Reports, Outbox: out, Ledger: store.New(db), Zip: cfg.Zip, Log: d.Log, Dropped: d.Drops("reports")})
	d.Defer("history", p.Close)

	registry := ics.NewProducer(ics.Options{
		Settings: cfg.ICS, ID: cfg.Group, Addr: d.URL(), Prefix: api.Prefix, Start: p.Start, Stop: p.Stop, Calls: d.Calls.New(ics.CallTimeout), Log: d.Log,
	})
	d.Check("ICS", registry.Ready)
	d.Go("ICS", registry.Run)
	in := input.New(input.Options{Client: client, Group: cfg.Group, Registry: registry, Producer: p, Log: d.Log})
	d.Check("input", in.Ready)
	d.Go("input", in.Run)
	if cfg.File == "" {
		in.SetTypes(appconfig.Default)
	}
	d.WatchConfig(cfg.File, func(_ context.Context, text []byte) error {
		types, err := appconfig.Parse(text)
		if err == nil {
			in.SetTypes(types)
		}
		return err
	})
	api.Register(d.HTTP, registry, p, cfg.Group)
	return nil
}

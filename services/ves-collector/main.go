// The VES collector takes VES events over HTTP, checks them, and publishes each to its domain's topic.
package main

import (
	"context"
	"sync/atomic"

	"github.com/ricstack/ricstack/api/openapi"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkad"
	"github.com/ricstack/ricstack/services/ves-collector/internal/api"
	"github.com/ricstack/ricstack/services/ves-collector/internal/appconfig"
	"github.com/ricstack/ricstack/services/ves-collector/internal/collector"
)

type config struct {
	App     appconfig.Settings
	Schemas string `env:"VES_SCHEMA_FILE" help:"the official JSON schema to validate against too; those of v5 and v7 may both be given, with a comma between"`
	Kafka   kafka.Config
}

var service = daemon.Service[config]{
	Name: "ves-collector", Port: 8443, OpenAPI: openapi.VESCollector, Setup: setup,
	Summary: "The VES collector checks VES events, and publishes each to the Kafka topic of its domain.",
	Config:  config{Kafka: kafka.Config{Brokers: "127.0.0.1:9092"}},
}

func main() { daemon.Main(service) }

func setup(d *daemon.Daemon, cfg config) error {
	schemas, err := collector.LoadSchemas(cfg.Schemas)
	if err != nil {
		return err
	}
	client, err := kafkad.Open(d, cfg.Kafka)
	if err != nil {
		return err
	}
	var current atomic.Pointer[appconfig.Config]
	api.Register(d.HTTP, api.Options{
		Kafka: client, Schemas: schemas, Config: current.Load, HTTPS: d.HasHTTPS(), Metrics: d.Metrics, Dropped: d.Drops("requests"),
	})
	apply := func(_ context.Context, text []byte) error {
		loaded, err := cfg.App.Load(text, current.Load())
		if err == nil {
			current.Store(loaded)
		}
		return err
	}
	if cfg.App.File == "" {
		return apply(context.Background(), nil)
	}
	d.WatchConfig(cfg.App.File, apply)
	return nil
}

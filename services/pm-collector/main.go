// The PM collector fetches the measurement files that nodes announce, converts them to JSON reports,
// stores both, and announces the reports.
package main

import (
	"time"

	"github.com/ricstack/ricstack/api/openapi"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkad"
	"github.com/ricstack/ricstack/pkg/pmstore"
	"github.com/ricstack/ricstack/services/pm-collector/internal/api"
	"github.com/ricstack/ricstack/services/pm-collector/internal/collect"
	"github.com/ricstack/ricstack/services/pm-collector/internal/fetch"
	"github.com/ricstack/ricstack/services/pm-collector/internal/topics"
)

type config struct {
	Collect collect.Settings
	Fetch   fetch.Settings
	Store   pmstore.Settings
	Topics  topics.Settings
	Kafka   kafka.Config
}

var service = daemon.Service[config]{
	Name: "pm-collector", Port: 8087, OpenAPI: openapi.PMCollector, Setup: setup,
	Summary: "The PM collector fetches the measurement files that nodes announce, and turns them into JSON reports.",
	Config: config{
		Collect: collect.Settings{Fetches: 64, HostFetches: 8, Retries: 2, Backoff: 2 * time.Second},
		Fetch:   fetch.Settings{Timeout: 30 * time.Second},
		Topics: topics.Settings{
			FileReady: "file-ready", Collected: "collected-file", NewFile: "json-file-ready-kp,json-file-ready-kpadp",
			DeadLetters: "pm-dead-letter", Group: "pm-collector",
		},
	},
}

func main() { daemon.Main(service) }

func setup(d *daemon.Daemon, cfg config) error {
	cfg.Store.TLS = d.Calls.TLSConfig()
	store, err := pmstore.Open(cfg.Store, d.DataDir)
	if err != nil {
		return err
	}
	fetcher, err := fetch.New(cfg.Fetch, d.Calls, d.DataDir)
	if err != nil {
		return err
	}
	client, err := kafkad.Open(d, cfg.Kafka)
	if err != nil {
		return err
	}
	for name, bucket := range map[string]*pmstore.Bucket{"file store": store.XML, "report store": store.Reports} {
		d.Prepare(name, bucket.Create)
		d.Check(name, bucket.Ping)
	}
	bus := topics.New(cfg.Topics, client)
	d.Prepare("topics", bus.Create)
	c := collect.New(collect.Options{
		Settings: cfg.Collect, Fetch: fetcher.Fetch, Announcer: bus, Log: d.Log, Dropped: d.Drops("files"),
		Store: collect.Store{XML: store.XML, Reports: store.Reports, XMLBucket: store.XML.Name, Expire: store.Expire},
	})
	for _, stage := range bus.Stages(c) {
		d.Check(stage.Topic, stage.Ready)
		d.Go(stage.Topic, stage.Run)
	}
	d.Go("retention", c.Expire)
	d.Counter("ricstack_pm_files_fetched_total", "Files fetched and stored.", c.Fetched)
	d.Counter("ricstack_pm_reports_total", "Reports stored and announced.", c.Announced)
	api.Register(d.HTTP, c, bus)
	return nil
}

// The message router serves the HTTP API of DMaaP's Message Router over Kafka.
package main

import (
	"path/filepath"

	"github.com/ricstack/ricstack/api/openapi"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkad"
	"github.com/ricstack/ricstack/services/message-router/internal/api"
	"github.com/ricstack/ricstack/services/message-router/internal/descriptions"
	"github.com/ricstack/ricstack/services/message-router/internal/groups"
)

type config struct {
	Kafka  kafka.Config
	Groups groups.Settings
}

var service = daemon.Service[config]{
	Name: "message-router", Port: 3904, OpenAPI: openapi.MessageRouter, Setup: setup,
	Summary: "The message router lets HTTP clients publish to and consume from Kafka, as DMaaP's Message Router does.",
	Config:  config{Kafka: kafka.Config{Brokers: "127.0.0.1:9092"}, Groups: groups.Settings{Max: 256}},
}

func main() { daemon.Main(service) }

func setup(d *daemon.Daemon, cfg config) error {
	client, err := kafkad.Open(d, cfg.Kafka)
	if err != nil {
		return err
	}
	described, err := descriptions.Open(filepath.Join(d.DataDir, "topic-descriptions.json"))
	if err != nil {
		return err
	}
	pool := groups.New(client, cfg.Groups)
	d.Go("groups", pool.Run)
	d.Gauge("ricstack_router_groups", "Groups that have a connection to Kafka open.", func() float64 { return float64(pool.Len()) })
	api.Register(d.HTTP, api.Options{Kafka: client, Groups: pool, Descriptions: described, Stopping: d.Stopping(), Metrics: d.Metrics})
	return nil
}

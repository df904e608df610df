// Package kafkad ties package kafka to a daemon's life. It stands apart so that package daemon needs
// no cgo, and package kafka no web server. Call its functions during Setup, starting with [Open].
package kafkad

import (
	"context"
	"strings"

	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/kafka"
)

// Open returns a client that logs and stops with the daemon, which is ready only while a broker answers.
func Open(d *daemon.Daemon, cfg kafka.Config) (*kafka.Client, error) {
	client, err := kafka.Open(cfg, kafka.Options{Name: d.Name, Log: d.Log})
	if err == nil {
		d.Use("kafka", client)
		Count(d, client)
	}
	return client, err
}

// Count exports a client's traffic. [Open] does so itself.
func Count(d *daemon.Daemon, client *kafka.Client) {
	d.Counter("ricstack_kafka_published_total", "Records that Kafka has acknowledged.", func() float64 {
		published, _ := client.Traffic()
		return float64(published)
	})
	d.Counter("ricstack_kafka_consumed_total", "Records that were read from Kafka and handled.", func() float64 {
		_, consumed := client.Traffic()
		return float64(consumed)
	})
}

// Consume runs a consumer as one of the daemon's workers. The daemon is ready only once the consumer is.
func Consume(d *daemon.Daemon, client *kafka.Client, sub kafka.Subscription, handle kafka.Handler) *kafka.Consumer {
	consumer := client.Consumer(sub)
	name := "topic " + strings.Join(sub.Topics, ", ")
	d.Check(name, consumer.Ready)
	d.Go(name, func(ctx context.Context) { consumer.Run(ctx, handle) })
	return consumer
}

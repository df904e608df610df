package main

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/ricstack/ricstack/api/openapi"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkad"
	"github.com/ricstack/ricstack/services/a1-sim/internal/api"
	"github.com/ricstack/ricstack/services/a1-sim/internal/dispatch"
)

type dispatcherConfig struct {
	File         string  `env:"CONFIG_FILE" help:"JSON file that maps policy types to topics, reloaded when it changes; unset maps ANR, STD_1 and STD_2"`
	Timeout      int     `env:"TIME_OUT" help:"seconds to wait for an answer"`
	AnswerItself present `env:"PUBLISH_RESP" help:"if set, answer each request that came without a requestid header"`
	Brokers      string  `env:"MSG_BROKER_URL" help:"the original's name for KAFKA_BROKERS; with neither, every operation succeeds at once"`
	Kafka        kafka.Config
	Serving      serving
}

func (c *dispatcherConfig) Validate() error {
	if c.Timeout < 1 || c.Timeout > 86400 {
		return errors.New("TIME_OUT: want a number of seconds from 1 to 86400")
	}
	return nil
}

var dispatcher = daemon.Service[dispatcherConfig]{
	Name: "a1-sim-dispatcher", Port: 7075, OpenAPI: openapi.A1Sim, Setup: setUpDispatcher,
	Summary: "The dispatcher publishes a simulator's operations on Kafka, and answers with what a receiver says of them.",
	Config:  dispatcherConfig{Timeout: 30, Serving: defaultServing},
	TLS: func(d *daemon.Daemon, cfg dispatcherConfig, t *daemon.TLS) error {
		return cfg.Serving.selfSignedHTTPS(d, t)
	},
}

func setUpDispatcher(d *daemon.Daemon, cfg dispatcherConfig) (err error) {
	opts := dispatch.Options{
		Timeout: time.Duration(cfg.Timeout) * time.Second, AnswerItself: bool(cfg.AnswerItself), Log: d.Log, Dropped: d.Drops("answers"),
	}
	cfg.Kafka.Brokers = cmp.Or(cfg.Brokers, cfg.Kafka.Brokers)
	if cfg.Kafka.Brokers == "" {
		d.Log.Warn("neither MSG_BROKER_URL nor KAFKA_BROKERS is set: nothing is published, and every operation succeeds")
	} else if opts.Kafka, err = kafkad.Open(d, cfg.Kafka); err != nil {
		return err
	}
	service := dispatch.New(opts)
	d.Use("response topics", service)
	if cfg.File == "" {
		service.SetTopics(dispatch.DefaultTopics())
	}
	d.WatchConfig(cfg.File, func(_ context.Context, text []byte) error {
		topics, err := dispatch.ParseTopicMap(text)
		if err == nil {
			service.SetTopics(topics)
		}
		return err
	})
	api.RegisterDispatcher(cfg.Serving.options(d), service)
	return nil
}

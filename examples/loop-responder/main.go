// The responder plays SDNR and APPC for the control loop daemon: it accepts each request on their
// topics, and then reports success, or failure for the actions that it is told to fail.
//
//	loop-responder --kafka-brokers 127.0.0.1:9092 --fail Restart
package main

import (
	"context"
	"slices"
	"strings"

	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkad"
)

type config struct {
	Fail   string `env:"FAIL" help:"actions that fail, as in Restart,Rebuild"`
	Ignore string `env:"IGNORE" help:"actions that are accepted and never finished"`
	Kafka  kafka.Config
}

func main() {
	daemon.Main(daemon.Service[config]{
		Name: "loop-responder", Port: 9697, Setup: setup,
		Summary: "The responder answers the control loop's requests as SDNR and APPC would.",
	})
}

func setup(d *daemon.Daemon, cfg config) error {
	client, err := kafkad.Open(d, cfg.Kafka)
	if err != nil {
		return err
	}
	dropped := d.Drops("requests")
	requests := kafka.Subscription{Topics: []string{sdnrRequests, lcmRequests, legacyTopic}, Group: "loop-responder"}
	kafkad.Consume(d, client, requests, func(ctx context.Context, records []kafka.Record) error {
		var answers []kafka.Record
		for _, record := range records {
			var r request
			if err := jsondoc.Decode(record.Value, &r); err != nil {
				d.Log.WithError(err).Warn("request dropped")
				dropped("unreadable", 1)
				continue
			}
			if r.Status != nil {
				continue // one of our own answers, on the topic that carries both ways
			}
			outcomes := cfg.outcomes(r.action())
			d.Log.WithField("topic", record.Topic).WithField("action", r.action()).Info(outcomes[len(outcomes)-1])
			for _, o := range outcomes {
				topic, answer := r.answer(record.Topic, o)
				value, err := jsondoc.Encode(answer)
				if err != nil {
					return err
				}
				answers = append(answers, kafka.Record{Topic: topic, Key: record.Key, Value: value})
			}
		}
		if len(answers) == 0 {
			return nil
		}
		return client.Publish(ctx, answers...)
	})
	return nil
}

func (c config) outcomes(action string) []outcome {
	listed := func(list string) bool {
		return slices.ContainsFunc(strings.Split(list, ","), func(name string) bool { return strings.EqualFold(strings.TrimSpace(name), action) })
	}
	switch {
	case listed(c.Ignore):
		return []outcome{accepted}
	case listed(c.Fail):
		return []outcome{accepted, failure}
	}
	return []outcome{accepted, success}
}

package kafka_test

import (
	"context"
	"fmt"
	"log"

	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/devbroker"
)

func Example() {
	broker, err := devbroker.Start(devbroker.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer broker.Close()
	client, err := kafka.Open(kafka.Config{Brokers: broker.Addr()}, kafka.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer client.Close()

	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	if err := client.Publish(ctx, kafka.Record{Topic: "alarms", Key: []byte("gnb-1"), Value: []byte("link down")}); err != nil {
		log.Fatal(err)
	}
	alarms := client.Consumer(kafka.Subscription{Topics: []string{"alarms"}, Group: "pager", FromStart: true})
	alarms.Run(ctx, func(_ context.Context, records []kafka.Record) error {
		fmt.Printf("%s: %s\n", records[0].Key, records[0].Value)
		stop()
		return nil
	})
	// Output: gnb-1: link down
}

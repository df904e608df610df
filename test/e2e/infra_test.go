package e2e

import (
	"context"
	"fmt"
	"net"
	"strconv"
	"sync"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/test/harness"
)

func startInfra(t *testing.T) (infra *harness.Daemon, kafkaAddr, natsAddr string) {
	kafkaAddr, natsAddr = child.Loopback(realtest.FreePort(t)), child.Loopback(realtest.FreePort(t))
	return harness.StartDaemon(t, fmt.Sprintf("ricstack infra --kafka %s --nats %s", kafkaAddr, natsAddr), nil), kafkaAddr, natsAddr
}

// readAsGroup returns the next n values that the group "g" gets, and commits them.
func readAsGroup(t *testing.T, client *kafkatest.Client, topic string, n int) (values []string) {
	ctx, cancel := context.WithTimeout(t.Context(), await.Timeout)
	defer cancel()
	sub := kafka.Subscription{Topics: []string{topic}, Group: "g", FromStart: true, MaxBatch: 1}
	client.Consumer(sub).Run(ctx, func(_ context.Context, records []kafka.Record) error {
		values = append(values, string(records[0].Value))
		if len(values) == n {
			cancel()
		}
		return nil
	})
	return values
}

func TestInfraKeepsTopicsAndOffsetsThroughKill(t *testing.T) {
	t.Parallel()
	infra, brokers, _ := startInfra(t)
	client := kafkatest.NewClient(t, brokers)
	empty := client.NewTopic(3)
	client.Send("kept", "1", "2", "3")
	if got := fmt.Sprint(readAsGroup(t, client, "kept", 2)); got != "[1 2]" {
		t.Fatal(got)
	}
	infra.Kill()
	infra.Start()
	client.Send("kept", "4")
	if got := fmt.Sprint(readAsGroup(t, client, "kept", 2)); got != "[3 4]" {
		t.Errorf("after the restart the group got %s, want [3 4]", got)
	}
	if topic, err := client.Topic(t.Context(), empty); topic.Partitions != 3 {
		t.Errorf("the empty topic is %+v, %v", topic, err)
	}
	infra.Stop()
}

func TestInfraLosesNothingAtKill9UnderLoad(t *testing.T) {
	t.Parallel()
	infra, brokers, _ := startInfra(t)
	client := kafkatest.NewClient(t, brokers)
	const total, kills = 600, 2
	read, progress := client.Read("load"), make(chan int, total)
	var publishing sync.WaitGroup
	t.Cleanup(publishing.Wait)
	publishing.Go(func() {
		for i := 0; i < total && t.Context().Err() == nil; {
			if client.Publish(t.Context(), kafka.Record{Topic: "load", Value: fmt.Append(nil, i)}) == nil {
				progress <- i
				i++
			}
		}
	})
	for range kills {
		for range total / (kills + 2) {
			await.Receive(t, progress)
		}
		infra.Kill()
		infra.Start()
	}
	for next := 0; next < total; {
		switch got, _ := strconv.Atoi(string(await.Receive(t, read).Value)); {
		case got == next:
			next++
		case got > next: // a lower one is a repeat, which a crash may cause
			t.Fatalf("got record %d, want %d", got, next)
		}
	}
}

func TestInfraServesNATS(t *testing.T) {
	t.Parallel()
	_, _, addr := startInfra(t)
	conn, err := nats.Connect("nats://"+addr, nats.Timeout(await.Timeout))
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	if _, err := conn.Subscribe("echo", func(m *nats.Msg) { _ = m.Respond(m.Data) }); err != nil {
		t.Fatal(err)
	}
	if reply, err := conn.Request("echo", []byte("hello"), await.Timeout); err != nil || string(reply.Data) != "hello" {
		t.Fatal(reply, err)
	}
}

func TestInfraRefusals(t *testing.T) {
	t.Parallel()
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	harness.Run(t, "infra", "--kafka", taken.Addr().String(), "--nats", "").Want(1, "Kafka", "address already in use")
	harness.Run(t, "infra", "--kafka", "", "--nats", taken.Addr().String()).Want(1, "start NATS", "address already in use")
	harness.Run(t, "infra", "--kafka", "", "--nats", "4222").Want(1, "want host:port")
	harness.Run(t, "infra", "--kafka", "", "--nats", "").Want(1, "nothing to run")
	harness.Run(t, "infra", "--retention-mib", "0").Want(1, "--retention-mib")
}

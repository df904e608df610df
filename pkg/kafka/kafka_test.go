package kafka_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/realtest"
)

func TestMain(m *testing.M) {
	if topic := os.Getenv(crashVariable); topic != "" {
		crashingConsumer(os.Args[1], topic)
	}
	defer kafkatest.Stop()
	realtest.Main(m)
}

func newClient(t *testing.T) *kafkatest.Client {
	t.Parallel()
	return kafkatest.NewClient(t, kafkatest.Brokers(t))
}

func open(t *testing.T, cfg kafka.Config) *kafka.Client {
	t.Helper()
	client, err := kafka.Open(cfg, kafka.Options{})
	must(t, err)
	t.Cleanup(func() { must(t, client.Close()) })
	return client
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err, want error, parts ...string) {
	t.Helper()
	if !errors.Is(err, want) || slices.ContainsFunc(parts, func(p string) bool { return !strings.Contains(err.Error(), p) }) {
		t.Fatalf("got %v, want %v with %q", err, want, parts)
	}
}

// A member is a running consumer whose records can be awaited.
type member struct {
	*kafka.Consumer
	t       *testing.T
	records chan kafka.Record
	stop    func()
}

// run starts a consumer and waits until it is ready. If verdict is not nil, it is the handler's result.
func run(t *testing.T, client *kafka.Client, sub kafka.Subscription, verdict func() error) *member {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	m := &member{client.Consumer(sub), t, make(chan kafka.Record, 100_000), nil}
	m.stop = func() {
		cancel()
		running.Wait()
	}
	t.Cleanup(m.stop)
	running.Go(func() {
		m.Run(ctx, func(_ context.Context, records []kafka.Record) (err error) {
			if verdict != nil {
				err = verdict()
			}
			for _, r := range records {
				m.records <- r
			}
			return err
		})
	})
	await.NoError(t, func() error { return m.Ready(ctx) })
	return m
}

func (m *member) want(values ...string) (last kafka.Record) {
	m.t.Helper()
	for _, want := range values {
		last = await.Receive(m.t, m.records)
		if string(last.Value) != want {
			m.t.Fatalf("got %q, want %q", last.Value, want)
		}
	}
	return last
}

func TestRecordArrivesWhole(t *testing.T) {
	client, topic := newClient(t), kafkatest.Topic(t)
	value := bytes.Repeat([]byte{0, 0xff, 'x'}, 2<<20)
	must(t, client.Publish(t.Context(), kafka.Record{Topic: topic, Key: []byte("k"), Value: value, Headers: []kafka.Header{{Key: "gzip", Value: []byte("true")}}}))
	got := await.Receive(t, client.Read(topic))
	if got.Topic != topic || string(got.Key) != "k" || !bytes.Equal(got.Value, value) || got.Header("gzip") != "true" || got.Time.IsZero() {
		t.Errorf("got key %q, %d bytes, headers %q, time %v", got.Key, len(got.Value), got.Headers, got.Time)
	}
}

func TestKeysKeepTheirOrder(t *testing.T) {
	client := newClient(t)
	topic := client.NewTopic(4)
	m := run(t, client.Client, kafka.Subscription{Topics: []string{topic}, Group: topic}, nil)
	const keys, each = 20, 1000
	var records []kafka.Record
	for i := range keys * each {
		records = append(records, kafka.Record{Topic: topic, Key: fmt.Append(nil, i%keys), Value: fmt.Append(nil, i/keys)})
	}
	must(t, client.Publish(t.Context(), records...))
	next := map[string]int{}
	for range records {
		r := await.Receive(t, m.records)
		if string(r.Value) != strconv.Itoa(next[string(r.Key)]) {
			t.Fatalf("key %s: got %s, want %d", r.Key, r.Value, next[string(r.Key)])
		}
		next[string(r.Key)]++
	}
}

func TestNewConsumerStartsAtTheEnd(t *testing.T) {
	client := newClient(t)
	for _, group := range []string{"", kafkatest.Topic(t)} {
		topic := kafkatest.Topic(t)
		client.Send(topic, "old")
		m := run(t, client.Client, kafka.Subscription{Topics: []string{topic}, Group: group}, nil)
		client.Send(topic, "new")
		m.want("new")
		m.stop()
		run(t, client.Client, kafka.Subscription{Topics: []string{topic}, Group: group + group, FromStart: true}, nil).want("old", "new")
	}
}

func TestGroupMissesNothingOnceItWasReady(t *testing.T) {
	client, topic := newClient(t), kafkatest.Topic(t)
	sub := kafka.Subscription{Topics: []string{topic}, Group: topic}
	run(t, client.Client, sub, nil).stop()
	client.Send(topic, "1", "2")
	m := run(t, client.Client, sub, nil)
	m.want("1", "2")
	m.stop()
	client.Send(topic, "3")
	run(t, client.Client, sub, nil).want("3")
}

func TestConsumerJoinsBusyGroupWithNewTopic(t *testing.T) {
	client, first, second := newClient(t), kafkatest.Topic(t), kafkatest.Topic(t)
	a := run(t, client.Client, kafka.Subscription{Topics: []string{first}, Group: first}, nil)
	client.Send(first, "a")
	a.want("a")
	client.Send(second, "old")
	b := run(t, client.Client, kafka.Subscription{Topics: []string{second}, Group: first}, nil)
	client.Send(second, "new")
	b.want("new")
}

func TestFailedWorkIsNotCommitted(t *testing.T) {
	client, topic := newClient(t), kafkatest.Topic(t)
	sub := kafka.Subscription{Topics: []string{topic}, Group: topic, MaxBatch: 1}
	m := run(t, client.Client, sub, func() error { return errors.New("the disk is full") })
	client.Send(topic, "1", "2")
	m.want("1", "1", "1")
	m.stop()
	run(t, client.Client, sub, nil).want("1", "2")
}

func TestDeferredCommit(t *testing.T) {
	client, topic := newClient(t), kafkatest.Topic(t)
	sub := kafka.Subscription{Topics: []string{topic}, Group: topic, DeferCommit: true}
	m := run(t, client.Client, sub, nil)
	client.Send(topic, "1", "2", "3")
	m.Done(m.want("1", "2"))
	last := m.want("3")
	m.stop()
	m.Done(last)
	run(t, client.Client, sub, nil).want("3")
}

func TestMembersSharePartitions(t *testing.T) {
	client := newClient(t)
	topic := client.NewTopic(2)
	sub := kafka.Subscription{Topics: []string{topic}, Group: topic}
	a, b := run(t, client.Client, sub, nil), run(t, client.Client, sub, nil)
	sent := 0
	await.True(t, "both members to get records", func() bool {
		must(t, client.Publish(t.Context(), kafka.Record{Topic: topic, Key: fmt.Append(nil, sent)}))
		sent++
		return len(a.records) > 0 && len(b.records) > 0
	})
	a.stop()
	seen := map[string]bool{}
	for len(a.records) > 0 {
		seen[string((<-a.records).Key)] = true
	}
	for len(seen) < sent {
		seen[string(await.Receive(t, b.records).Key)] = true
	}
}

func TestTopics(t *testing.T) {
	client, name := newClient(t), kafkatest.Topic(t)
	ctx := t.Context()
	_, err := client.Topic(ctx, name)
	wantError(t, err, kafka.ErrNoTopic, name)
	wantError(t, client.DeleteTopic(ctx, name), kafka.ErrNoTopic)
	wantError(t, client.CreateTopic(ctx, kafka.Topic{Name: name, Replicas: 30}), kafka.ErrBadTopic)
	must(t, client.CreateTopic(ctx, kafka.Topic{Name: name, Partitions: 3, Replicas: 1}))
	wantError(t, client.CreateTopic(ctx, kafka.Topic{Name: name}), kafka.ErrTopicExists)
	if got, err := client.Topic(ctx, name); got != (kafka.Topic{Name: name, Partitions: 3, Replicas: 1}) {
		t.Fatal(got, err)
	}
	if names, err := client.Topics(ctx); !slices.Contains(names, name) || slices.Contains(names, "__consumer_offsets") {
		t.Fatal(names, err)
	}
	client.Send(name, "before")
	must(t, client.DeleteTopic(ctx, name))
	client.Send(name, "after")
	if got := await.Receive(t, client.Read(name)); string(got.Value) != "after" {
		t.Fatalf("got %q", got.Value)
	}
	for _, bad := range []string{"", ".", "..", "a b", "a/b", "^a.*", "é", "a\x00b", strings.Repeat("a", 250)} {
		wantError(t, client.Publish(ctx, kafka.Record{Topic: bad}), kafka.ErrBadTopic)
	}
}

func TestPublishToDeletedTopic(t *testing.T) {
	client, topic := newClient(t), kafkatest.Topic(t)
	client.Send(topic, "before")
	must(t, kafkatest.NewClient(t, kafkatest.Brokers(t)).DeleteTopic(t.Context(), topic))
	client.Send(topic, "after")
	if got := await.Receive(t, client.Read(topic)); string(got.Value) != "after" {
		t.Fatalf("got %q", got.Value)
	}
}

func TestPublishTooLarge(t *testing.T) {
	t.Parallel()
	client, topic := open(t, kafka.Config{Brokers: kafkatest.Brokers(t), MaxMessageBytes: 1000}), kafkatest.Topic(t)
	wantError(t, client.Publish(t.Context(), kafka.Record{Topic: topic, Value: make([]byte, 2000)}), kafka.ErrTooLarge, "2000 bytes", topic)
	must(t, client.Publish(t.Context(), kafka.Record{Topic: topic, Value: make([]byte, 500)}))
}

func TestClientWithoutBroker(t *testing.T) {
	t.Parallel()
	addr := child.Loopback(realtest.FreePort(t))
	client := open(t, kafka.Config{Brokers: addr, Timeout: 200 * time.Millisecond})
	wantError(t, client.Publish(t.Context(), kafka.Record{Topic: "t"}), kafka.ErrUnavailable, addr)
	await.True(t, "the reason", func() bool { return strings.Contains(client.Ping(t.Context()).Error(), "Connection refused") })
	must(t, client.Close())
	wantError(t, client.Ping(t.Context()), kafka.ErrClosed)
	wantError(t, open(t, kafka.Config{}).Ping(t.Context()), kafka.ErrUnavailable, "KAFKA_BROKERS is not set")
}

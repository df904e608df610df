package outbox_test

import (
	"errors"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/sirupsen/logrus/hooks/test"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/outbox"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/sqldb"
)

func TestMain(m *testing.M) {
	defer kafkatest.Stop()
	realtest.Main(m)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestCommittedRecordsWaitForTheBrokerAndKeepTheirOrder(t *testing.T) {
	db, err := sqldb.Open(sqldb.Settings{URL: realtest.DatabaseURL(t)}, t.TempDir(), sqldb.Schema{Name: "test", Migrations: fstest.MapFS{
		"migrations/001_box.sql": {Data: []byte("-- +goose Up\nCREATE TABLE box (owner TEXT NOT NULL, seq BIGINT NOT NULL, id TEXT NOT NULL, value BYTEA NOT NULL, PRIMARY KEY (owner, seq, id));")},
	}})
	must(t, err)
	defer db.Close()
	must(t, db.Migrate(t.Context()))
	reader := kafkatest.NewClient(t, kafkatest.Brokers(t))
	topic, dropped := reader.NewTopic(1), map[string]int{}
	open := func(brokers string) *outbox.Outbox {
		client, err := kafka.Open(kafka.Config{Brokers: brokers, MaxMessageBytes: 2000}, kafka.Options{})
		must(t, err)
		t.Cleanup(func() { client.Close() })
		log, _ := test.NewNullLogger()
		return outbox.New(outbox.Options{DB: db, Table: "box", Kafka: client, Topic: topic, Key: "k", Log: log, Dropped: func(reason string, n int) { dropped[reason] += n }})
	}

	box := open("")
	for _, value := range []string{strings.Repeat("x", 3000), "a", "rolled back", "b", "c"} {
		_ = db.Write(t.Context(), func(tx sqldb.Tx) error {
			must(t, box.Add(tx, []byte(value)))
			if value == "rolled back" {
				return errors.New(value)
			}
			return nil
		})
	}
	if err := box.Flush(t.Context()); !errors.Is(err, kafka.ErrUnavailable) {
		t.Fatalf("without a broker: %v", err)
	}

	box = open(kafkatest.Brokers(t))
	must(t, box.Flush(t.Context()))
	records := reader.Read(topic)
	for _, want := range []string{"a", "b", "c"} {
		if got := await.Receive(t, records); string(got.Value) != want || string(got.Key) != "k" {
			t.Fatalf("got %q with key %q, want %q", got.Value, got.Key, want)
		}
	}
	if n, err := box.Len(db.Read(t.Context())); n != 0 || err != nil || dropped["too_large"] != 1 {
		t.Errorf("%d wait (%v), and the drops are %v", n, err, dropped)
	}
}

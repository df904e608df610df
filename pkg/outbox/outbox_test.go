package outbox_test

import (
	"errors"
	"fmt"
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

// openTable returns a database with the documented table, and any further columns.
func openTable(t *testing.T, columns string) *sqldb.DB {
	migration := "-- +goose Up\nCREATE TABLE box (owner TEXT NOT NULL, seq BIGINT NOT NULL, id TEXT NOT NULL, value BYTEA NOT NULL" + columns + ", PRIMARY KEY (owner, seq, id));"
	db, err := sqldb.Open(sqldb.Settings{URL: realtest.DatabaseURL(t)}, t.TempDir(), sqldb.Schema{Name: "test", Migrations: fstest.MapFS{
		"migrations/001_box.sql": {Data: []byte(migration)},
	}})
	must(t, err)
	t.Cleanup(func() { db.Close() })
	must(t, db.Migrate(t.Context()))
	return db
}

func TestRecordsWaitForBrokerInOrder(t *testing.T) {
	db := openTable(t, "")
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

func TestRecordsKeepTheirOwnTopicAndKey(t *testing.T) {
	db := openTable(t, ", topic TEXT NOT NULL, key BYTEA NOT NULL")
	reader := kafkatest.NewClient(t, kafkatest.Brokers(t))
	topics := map[string]string{"even": reader.NewTopic(1), "odd": reader.NewTopic(1)}
	log, _ := test.NewNullLogger()
	open := func(owner string, topics map[string]string) *outbox.Outbox {
		return outbox.New(outbox.Options{DB: db, Table: "box", Owner: owner, Kafka: reader.Client, Topics: topics, Log: log})
	}
	before := open("a", map[string]string{"even": "an-earlier-name", "odd": "another"})
	neighbour := open("b", topics)

	const count = 550 // more than a batch, and no multiple of the rows that one statement deletes
	names := []string{"even", "odd"}
	must(t, db.Write(t.Context(), func(tx sqldb.Tx) error {
		for i := range count {
			must(t, before.AddTo(tx, names[i%2], fmt.Sprint("key\x00", i), fmt.Append(nil, i)))
		}
		if err := before.AddTo(tx, "prime", "", []byte("2")); err == nil {
			t.Error("a record was stored for a topic that has no name")
		}
		return neighbour.AddTo(tx, "odd", "", []byte("without a key"))
	}))

	box := open("a", topics)
	must(t, box.Flush(t.Context()))
	records := []<-chan kafka.Record{reader.Read(topics["even"]), reader.Read(topics["odd"])}
	for i := range count {
		if got := await.Receive(t, records[i%2]); string(got.Value) != fmt.Sprint(i) || string(got.Key) != fmt.Sprint("key\x00", i) {
			t.Fatalf("got %q with key %q, want record %d", got.Value, got.Key, i)
		}
	}
	for box, want := range map[*outbox.Outbox]int{box: 0, neighbour: 1} {
		if n, err := box.Len(db.Read(t.Context())); n != want || err != nil {
			t.Errorf("%d records wait (%v), want %d", n, err, want)
		}
	}
}

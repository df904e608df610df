package main

import (
	"fmt"
	"testing"
	"testing/fstest"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/sqldb"
)

// storeInFirstFormat gives the fixture a database as version 0.1 left it, with what fill adds.
func (f *fixture) storeInFirstFormat(fill func(sqldb.Tx) error) {
	const first = "migrations/001_runs.sql"
	schema := sqldb.Schema{Name: "control-loop", Migrations: fstest.MapFS{first: {Data: []byte(readFile(f.t, "internal/store/"+first))}}}
	db, err := sqldb.Open(sqldb.Settings{URL: f.env["DATABASE_URL"]}, f.env["DATA_DIR"], schema)
	if err != nil {
		f.t.Fatal(err)
	}
	defer db.Close()
	if err := db.Migrate(f.t.Context()); err != nil {
		f.t.Fatal(err)
	}
	if err := db.Write(f.t.Context(), fill); err != nil {
		f.t.Fatal(err)
	}
}

func TestUpgradeSendsWaitingMessagesInOrder(t *testing.T) {
	t.Parallel()
	f := newFixture(t, nil, loop("timeout: 600", restart))
	const first, last = 95, 105 // in the order of their numbers, not of their digits
	isResponse := func(id int) bool { return id%3 == 0 }
	f.storeInFirstFormat(func(tx sqldb.Tx) error {
		for id := last; id >= first; id-- {
			_, err := tx.Exec(`INSERT INTO loop_outbox VALUES ($1, $2, $3, $4)`, id, isResponse(id), fmt.Append(nil, "request ", id), fmt.Append(nil, id))
			if err != nil {
				return err
			}
		}
		return nil
	})
	f.Instance = daemontest.Start(t, service, f.env)
	f.raise(onset("new", "vnf"))

	for _, topic := range []string{"notifications", "responses"} {
		f.read[topic] = f.kafka.Read(f.prefix + topic)
	}
	for id := first; id <= last; id++ {
		topic := "notifications"
		if isResponse(id) {
			topic = "responses"
		}
		if got := await.Receive(t, f.read[topic]); string(got.Value) != fmt.Sprint(id) || string(got.Key) != fmt.Sprint("request ", id) {
			t.Fatalf("%s has %q with the key %q, want message %d", topic, got.Value, got.Key, id)
		}
	}
	f.notified("ACTIVE", "OPERATION")
}

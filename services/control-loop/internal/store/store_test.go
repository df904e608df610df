package store

import (
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/outbox"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/control-loop/internal/engine"
)

func TestMain(m *testing.M) { realtest.Main(m) }

func open(t *testing.T) *Store {
	db, err := sqldb.Open(sqldb.Settings{URL: realtest.DatabaseURL(t)}, t.TempDir(), Schema)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	s := New(db, outbox.New(outbox.Options{DB: db, Table: OutboxTable, Topics: map[string]string{string(engine.Notifications): "n"}}))
	if err := s.Prepare(t.Context()); err != nil {
		t.Fatal(err)
	}
	return s
}

func TestPositionDetectsRedelivery(t *testing.T) {
	s := open(t)
	for i, c := range []struct {
		partition      int32
		offset, second int64
		first          bool
	}{
		{0, 0, 10, true}, {0, 0, 10, false}, {0, 1, 30, true}, {0, 2, 20, true}, // a producer's clock is behind
		{0, 1, 30, false}, {0, 2, 20, false}, {1, 0, 5, true},
		{0, 0, 40, true}, {0, 1, 40, true}, {0, 0, 40, false}, // the topic was made anew
	} {
		if err := s.Update(t.Context(), "replica", func(tx engine.Tx) {
			if first := tx.Advance(engine.Position{Topic: "t", Partition: c.partition, Offset: c.offset, Time: time.Unix(c.second, 0)}); first != c.first {
				t.Errorf("record %d: first is %v", i, first)
			}
		}); err != nil {
			t.Fatal(err)
		}
	}
}

func TestFailedUpdateRollsBack(t *testing.T) {
	s := open(t)
	err := s.Update(t.Context(), "replica", func(tx engine.Tx) {
		tx.Send(engine.Notifications, "key", []byte("{}"))
		tx.Save(&engine.Run{Entity: "vnf", Locked: true})
		tx.Save(&engine.Run{Entity: "vnf", Locked: true})
	})
	running, _ := s.Running(t.Context())
	if messages, _ := s.outbox.Len(s.db.Read(t.Context())); err == nil || running > 0 || messages > 0 {
		t.Errorf("two runs with one lock gave %v, and left %d runs and %d messages", err, running, messages)
	}
}

func TestCallStaysWithReplica(t *testing.T) {
	s := open(t)
	r := &engine.Run{Phase: engine.Calling, Call: engine.Call{ID: "1", Actor: "A1"}}
	saveAs := func(replica, wantCaller string) {
		t.Helper()
		err := s.Update(t.Context(), replica, func(tx engine.Tx) { tx.Save(r) })
		if calls, _ := s.Calls(t.Context(), wantCaller, "A1", 10, nil); err != nil || len(calls) != 1 {
			t.Fatalf("%s has the calls %v; %v", wantCaller, calls, err)
		}
	}
	saveAs("a", "a")
	r.Abated = true
	saveAs("b", "a")
	r.Call.ID = "2"
	saveAs("b", "b")
}

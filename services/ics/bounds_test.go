package main

import (
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/ics/internal/store"
)

// restartAfter changes the store while ICS is stopped, to reach a state that would take long to come about.
func (f *fixture) restartAfter(query string, args ...any) {
	f.t.Helper()
	f.Stop()
	db, err := sqldb.Open(sqldb.Settings{URL: f.env["DATABASE_URL"]}, f.env["DATA_DIR"], store.Schema)
	if err != nil {
		f.t.Fatal(err)
	}
	if _, err := db.Exec(f.t.Context(), query, args...); err != nil {
		f.t.Fatal(err)
	}
	if err := db.Close(); err != nil {
		f.t.Fatal(err)
	}
	f.Instance = daemontest.Start(f.t, service, f.env)
}

func TestRemovedProducerIsForgottenAfterADay(t *testing.T) {
	f := start(t, daemontest.Env{"PRODUCER_SUPERVISION_INTERVAL": "20ms"}, "t")
	p := f.register("p", "t")
	f.Put(jobs+"j", order("t", "o", "{}")).Want(201)
	p.status.Store(503)
	f.Delete(jobs + "j").Want(204)
	f.restartAfter("UPDATE ics_producers SET removed_at = $1", time.Now().Add(-24*time.Hour).UnixNano())
	f.AwaitDropped("ics", "stop_producer_gone", 1)
	f.Get(producers + "p").Want(404)
}

func TestNoticeQueueIsBounded(t *testing.T) {
	f := start(t, nil)
	subscriber := newPeer(t)
	subscriber.status.Store(503)
	f.Put(subscriptions+"s", `{"owner":"o","status_result_uri":"`+subscriber.url+`"}`).Want(201)
	f.restartAfter(`WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 10003)
		INSERT INTO ics_notices SELECT 's', n, 't' || n, '{}', TRUE FROM numbers`)
	f.AwaitDropped("ics", "notice_queue_full", 3)
	subscriber.want("POST /", `"t1"`)
	subscriber.want("POST /", `"t4"`)
}

package main

import (
	"testing"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/outbox"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/clamp-runtime/internal/loops"
	"github.com/ricstack/ricstack/services/clamp-runtime/internal/store"
)

func TestRedeliveredRecordIsAppliedOnce(t *testing.T) {
	db, err := sqldb.Open(sqldb.Settings{URL: realtest.DatabaseURL(t)}, t.TempDir(), store.Schema)
	if err == nil {
		defer db.Close()
		err = db.Migrate(t.Context())
	}
	if err != nil {
		t.Fatal(err)
	}
	r := loops.New(store.New(db, outbox.New(outbox.Options{DB: db, Table: store.OutboxTable}), 100), nil, nil)
	status := from(clamp.Status)
	status.Statistics = &clamp.ParticipantStatistics{}
	for _, c := range []struct {
		offset, millis int64
		want           int
	}{{7, 10, 1}, {8, 9, 2}, {7, 10, 2}, {8, 9, 2}, {9, 10, 3}, {0, 11, 4}} { // the last is of a topic that was made anew
		err := r.Receive(t.Context(), []loops.Delivery{{Message: status, Position: loops.Position{Offset: c.offset, Millis: c.millis}}})
		if stored, _ := r.ParticipantStatistics(t.Context(), loops.Filter{}); err != nil || len(stored) != c.want {
			t.Fatalf("after %+v there are %d records (%v)", c, len(stored), err)
		}
	}
}

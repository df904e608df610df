package store

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/control-loop/internal/catalog"
	"github.com/ricstack/ricstack/services/control-loop/internal/engine"
)

// counters are the row of loop_state.
type counters struct{ lastRun, revision int64 }

// exclusively runs fn while it holds the lock on that row, and stores what fn makes of it.
func (s *Store) exclusively(ctx context.Context, fn func(sqldb.Tx, *counters) error) error {
	return s.db.Write(ctx, func(tx sqldb.Tx) error {
		// Reading by writing is how both databases lock a row. If this replica freezes with the lock,
		// PostgreSQL ends the transaction; see package sqldb.
		const query = `UPDATE loop_state SET revision = revision RETURNING last_run, revision`
		before, _, err := sqldb.One(tx, func(row sqldb.Row) (c counters, err error) {
			err = row.Scan(&c.lastRun, &c.revision)
			return c, err
		}, query)
		if err != nil {
			return err
		}
		after := before
		if err := fn(tx, &after); err != nil || after == before {
			return err
		}
		_, err = tx.Exec(`UPDATE loop_state SET last_run = $1, revision = $2`, after.lastRun, after.revision)
		return err
	})
}

func (s *Store) Update(ctx context.Context, replica string, fn func(engine.Tx)) error {
	t := &transaction{store: s, replica: replica, positions: map[partition]position{}}
	err := s.exclusively(ctx, func(tx sqldb.Tx, c *counters) error {
		t.tx = tx
		t.counters = c
		fn(t)
		for p, at := range t.positions {
			t.exec(`INSERT INTO loop_positions VALUES ($1, $2, $3, $4)
				ON CONFLICT (topic, part) DO UPDATE SET last_offset = excluded.last_offset, latest = excluded.latest`, p.topic, p.number, at.offset, at.latest)
		}
		return t.err
	})
	if t.sent {
		s.outbox.Wake()
	}
	return err
}

// A transaction keeps its first error, and does nothing after it.
type transaction struct {
	*counters
	store     *Store
	tx        sqldb.Tx
	replica   string
	positions map[partition]position
	sent      bool
	err       error
}

func (t *transaction) exec(statement string, args ...any) {
	if t.err == nil {
		_, t.err = t.tx.Exec(statement, args...)
	}
}

func all[T any](t *transaction, scan func(sqldb.Row) (T, error), query string, args ...any) (rows []T) {
	if t.err == nil {
		rows, t.err = sqldb.All(t.tx, scan, query, args...)
	}
	return rows
}

func one[T any](t *transaction, scan func(sqldb.Row) (T, error), query string, args ...any) (row T) {
	if rows := all(t, scan, query, args...); len(rows) > 0 {
		return rows[0]
	}
	return row
}

type partition struct {
	topic  string
	number int64
}

// A position is the last offset that was taken from a partition, and the latest time on any of its records.
type position struct{ offset, latest int64 }

// Advance goes by the time as well as the offset, since a topic that is made anew starts from 0 again.
func (t *transaction) Advance(to engine.Position) (isNew bool) {
	p := partition{to.Topic, int64(to.Partition)}
	at, known := t.positions[p]
	if !known {
		at = position{offset: -1}
		all(t, func(row sqldb.Row) (any, error) { return nil, row.Scan(&at.offset, &at.latest) },
			`SELECT last_offset, latest FROM loop_positions WHERE topic = $1 AND part = $2`, p.topic, p.number)
	}
	isNew = to.Offset > at.offset || nanos(to.Time) > at.latest
	if isNew {
		at = position{to.Offset, max(at.latest, nanos(to.Time))}
	}
	t.positions[p] = at
	return isNew
}

// A deployment is the deployed policies of one revision.
type deployment struct {
	revision int64
	set      *catalog.Set
}

func (t *transaction) Deployed() *catalog.Set {
	if cached := t.store.deployed.Load(); cached != nil && cached.revision == t.revision {
		return cached.set
	}
	set := catalog.Deployed(all(t, scanDocument, selectDocuments+`WHERE deployed`))
	if t.err == nil {
		t.store.deployed.Store(&deployment{t.revision, set})
	}
	return set
}

func (t *transaction) Save(r *engine.Run) {
	body, err := jsondoc.Encode(r)
	if err != nil {
		t.err = err
	}
	changing := []any{
		key(r.Entity), string(r.Phase), time.Now().UnixNano(), orNull(nanos(r.Due())), orNull(nanos(r.Ended)), orNull(r.Fingerprint),
		when(r.Locked, key(r.Entity)), orNull(r.Call.ID), when(r.NeedsCaller(), t.replica), orNull(r.Call.Actor), string(body),
	}
	if r.ID == 0 {
		t.lastRun++
		r.ID = t.lastRun
		t.exec(`INSERT INTO loop_runs (entity, phase, changed, due, ended, fingerprint, locked, call_id, caller, lane, body, id, loop_name, request)
			VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14)`, append(changing, r.ID, key(r.Loop.Name), key(r.Event.RequestID))...)
		return
	}
	// A call stays with its replica, which may be making it at this moment.
	t.exec(`UPDATE loop_runs SET entity = $1, phase = $2, changed = $3, due = $4, ended = $5, fingerprint = $6, locked = $7,
		caller = CASE WHEN call_id = $8 AND phase = $2 THEN caller ELSE $9 END, call_id = $8, lane = $10, body = $11 WHERE id = $12`, append(changing, r.ID)...)
}

func when(condition bool, value any) any {
	if condition {
		return value
	}
	return nil
}

func orNull[T comparable](value T) any { return when(value != *new(T), value) }

func (t *transaction) ByFingerprint(fingerprint string) *engine.Run {
	return one(t, scanRun, selectRuns+`WHERE fingerprint = $1`, fingerprint)
}

func (t *transaction) ByLock(entity string) *engine.Run {
	return one(t, scanRun, selectRuns+`WHERE locked = $1`, key(entity))
}

func (t *transaction) ByCall(id string) *engine.Run {
	return one(t, scanRun, selectRuns+`WHERE call_id = $1`, key(id))
}

// ByRequest names one indexed column only, so that no planner prefers the loop's index.
func (t *transaction) ByRequest(loop, requestID string) (runs []*engine.Run) {
	for _, r := range all(t, scanRun, selectRuns+`WHERE request = $1 AND phase <> 'finished'`, key(requestID)) {
		if r.Loop.Name == loop {
			runs = append(runs, r)
		}
	}
	return runs
}

func (t *transaction) Due(phases []engine.Phase, by time.Time, limit int) []*engine.Run {
	return all(t, scanRun, selectRuns+`WHERE due <= $1 AND `+inPhases(phases)+` ORDER BY due LIMIT $2`, nanos(by), limit)
}

func (t *transaction) DueCalls(actor string, by time.Time, limit int) []*engine.Run {
	return all(t, scanRun, selectRuns+`WHERE due <= $1 AND caller = $2 AND lane = $3 ORDER BY due LIMIT $4`, nanos(by), t.replica, actor, limit)
}

func (t *transaction) TakeOver(replica string) {
	t.exec(`UPDATE loop_runs SET caller = $1 WHERE caller = $2`, t.replica, replica)
}

func operation(op controlloop.Operation) string {
	return key(fmt.Sprintf("%q %q %q", strings.ToLower(op.Actor), strings.ToLower(op.Recipe), op.Target))
}

func (t *transaction) NoteAttempt(op controlloop.Operation, at time.Time, window time.Duration) {
	t.exec(`INSERT INTO loop_attempts VALUES ($1, $2, $3)`, operation(op), nanos(at), nanos(at.Add(window)))
}

func (t *transaction) CountAttempts(op controlloop.Operation, since time.Time) int {
	return one(t, sqldb.Column[int], `SELECT COUNT(*) FROM loop_attempts WHERE operation = $1 AND started > $2`, operation(op), nanos(since))
}

func (t *transaction) Send(topic engine.Topic, key string, body []byte) {
	if t.err == nil {
		t.sent = true
		t.err = t.store.outbox.AddTo(t.tx, string(topic), key, body)
	}
}

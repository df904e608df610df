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
type counters struct{ lastRun, lastMessage, revision int64 }

// exclusively runs fn while it holds the lock on that row, and stores what fn makes of it.
func (s *Store) exclusively(ctx context.Context, fn func(sqldb.Tx, *counters) error) error {
	return s.Write(ctx, func(tx sqldb.Tx) error {
		query := `SELECT last_run, last_message, revision FROM loop_state`
		if s.postgres {
			// A replica that freezes or vanishes in mid-turn must not hold up the others for long.
			query += ` WHERE set_config('idle_in_transaction_session_timeout', '10s', true) <> '' FOR UPDATE`
		}
		before, _, err := sqldb.One(tx, func(row sqldb.Row) (c counters, err error) {
			err = row.Scan(&c.lastRun, &c.lastMessage, &c.revision)
			return c, err
		}, query)
		if err != nil {
			return err
		}
		after := before
		if err = fn(tx, &after); err == nil && after != before {
			_, err = tx.Exec(`UPDATE loop_state SET last_run = $1, last_message = $2, revision = $3`, after.lastRun, after.lastMessage, after.revision)
		}
		return err
	})
}

func (s *Store) Turn(ctx context.Context, replica string, fn func(engine.Tx)) error {
	return s.exclusively(ctx, func(tx sqldb.Tx, c *counters) error {
		t := &turn{counters: c, store: s, tx: tx, replica: replica, marks: map[partition]mark{}}
		fn(t)
		for p, m := range t.marks {
			t.exec(`INSERT INTO loop_positions VALUES ($1, $2, $3, $4)
				ON CONFLICT (topic, part) DO UPDATE SET last_offset = excluded.last_offset, latest = excluded.latest`, p.topic, p.number, m.offset, m.latest)
		}
		return t.err
	})
}

// A turn keeps its first error, and does nothing after it.
type turn struct {
	*counters
	store   *Store
	tx      sqldb.Tx
	replica string
	marks   map[partition]mark
	err     error
}

func (t *turn) exec(statement string, args ...any) {
	if t.err == nil {
		_, t.err = t.tx.Exec(statement, args...)
	}
}

func all[T any](t *turn, scan func(sqldb.Row) (T, error), query string, args ...any) (rows []T) {
	if t.err == nil {
		rows, t.err = sqldb.All(t.tx, scan, query, args...)
	}
	return rows
}

func one[T any](t *turn, scan func(sqldb.Row) (T, error), query string, args ...any) (row T) {
	if rows := all(t, scan, query, args...); len(rows) > 0 {
		return rows[0]
	}
	return row
}

type partition struct {
	topic  string
	number int64
}

type mark struct{ offset, latest int64 }

// FirstSight goes by the time as well as the offset, since a topic that is made anew starts from 0 again.
func (t *turn) FirstSight(at engine.Position) bool {
	p := partition{at.Topic, int64(at.Partition)}
	m, known := t.marks[p]
	if !known {
		m = mark{offset: -1}
		all(t, func(row sqldb.Row) (any, error) { return nil, row.Scan(&m.offset, &m.latest) },
			`SELECT last_offset, latest FROM loop_positions WHERE topic = $1 AND part = $2`, p.topic, p.number)
	}
	first := at.Offset > m.offset || nanos(at.Time) > m.latest
	if first {
		m = mark{at.Offset, max(m.latest, nanos(at.Time))}
	}
	t.marks[p] = m
	return first
}

// A deployment is the deployed policies of one revision.
type deployment struct {
	revision int64
	set      *catalog.Set
}

func (t *turn) Deployed() *catalog.Set {
	if cached := t.store.deployed.Load(); cached != nil && cached.revision == t.revision {
		return cached.set
	}
	set := catalog.Deployed(all(t, scanDocument, selectDocuments+`WHERE deployed`))
	if t.err == nil {
		t.store.deployed.Store(&deployment{t.revision, set})
	}
	return set
}

func (t *turn) Save(r *engine.Run) {
	body, err := jsondoc.Encode(r)
	if err != nil {
		t.err = err
	}
	changing := []any{
		key(r.Entity), string(r.Phase), time.Now().UnixNano(), orNull(nanos(r.Due())), orNull(nanos(r.Ended)), orNull(r.Fingerprint),
		when(r.Locked, key(r.Entity)), orNull(r.Call.ID), when(r.NeedsCaller(), t.replica), orNull(r.Call.Lane), string(body),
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

func (t *turn) ByFingerprint(fingerprint string) *engine.Run {
	return one(t, scanRun, selectRuns+`WHERE fingerprint = $1`, fingerprint)
}

func (t *turn) ByLock(entity string) *engine.Run {
	return one(t, scanRun, selectRuns+`WHERE locked = $1`, key(entity))
}

func (t *turn) ByCall(id string) *engine.Run {
	return one(t, scanRun, selectRuns+`WHERE call_id = $1`, key(id))
}

// ByRequest names one indexed column only, so that no planner prefers the loop's index.
func (t *turn) ByRequest(loop, requestID string) (runs []*engine.Run) {
	for _, r := range all(t, scanRun, selectRuns+`WHERE request = $1 AND phase <> 'finished'`, key(requestID)) {
		if r.Loop.Name == loop {
			runs = append(runs, r)
		}
	}
	return runs
}

func (t *turn) Due(now, changedSince time.Time, limit int) []*engine.Run {
	return all(t, scanRun, selectRuns+`WHERE due <= $1 AND (changed >= $2 OR phase = 'pausing') ORDER BY due LIMIT $3`, nanos(now), nanos(changedSince), limit)
}

func (t *turn) TakeOver(replica string) {
	t.exec(`UPDATE loop_runs SET caller = $1 WHERE caller = $2`, t.replica, replica)
}

func operation(op controlloop.Operation) string {
	return key(fmt.Sprintf("%q %q %q", strings.ToLower(op.Actor), strings.ToLower(op.Recipe), op.Target))
}

func (t *turn) NoteAttempt(op controlloop.Operation, at time.Time) {
	t.exec(`INSERT INTO loop_attempts VALUES ($1, $2)`, operation(op), nanos(at))
}

func (t *turn) CountAttempts(op controlloop.Operation, since time.Time) int {
	return one(t, sqldb.Column[int], `SELECT COUNT(*) FROM loop_attempts WHERE operation = $1 AND started > $2`, operation(op), nanos(since))
}

func (t *turn) Send(m engine.Message) {
	t.lastMessage++
	t.exec(`INSERT INTO loop_outbox VALUES ($1, $2, $3, $4)`, t.lastMessage, m.Response, append([]byte{}, m.Key...), m.Body)
}

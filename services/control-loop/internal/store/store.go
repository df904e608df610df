// Package store keeps runs, the outbox and the Policy API's documents in SQLite or PostgreSQL. It
// implements engine.Store, catalog.Documents and catalog.FileStore.
package store

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"github.com/ricstack/ricstack/pkg/outbox"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/control-loop/internal/engine"
)

//go:embed migrations
var migrations embed.FS

// Schema is what to open the database with.
var Schema = sqldb.Schema{Name: "control-loop", Migrations: migrations}

// OutboxTable is where notifications and responses wait.
const OutboxTable = "loop_messages"

// A Store is safe for concurrent use.
type Store struct {
	db       *sqldb.DB
	outbox   *outbox.Outbox
	identity string
	deployed atomic.Pointer[deployment]
}

// New returns the store in a database that was opened with [Schema]. Call [Store.Prepare] before using it.
func New(db *sqldb.DB, out *outbox.Outbox) *Store {
	return &Store{db: db, outbox: out}
}

// Prepare migrates the tables, and gives a new database its identity.
func (s *Store) Prepare(ctx context.Context) error {
	if err := s.db.Migrate(ctx); err != nil {
		return err
	}
	_, err := s.db.Exec(ctx, `UPDATE loop_state SET identity = $1 WHERE identity = ''`, strings.ToLower(rand.Text()[:10]))
	if err != nil {
		return err
	}
	s.identity, _, err = sqldb.One(s.db.Read(ctx), sqldb.Column[string], `SELECT identity FROM loop_state`)
	return err
}

// Identity is the same for the replicas that share a database, and for no others.
func (s *Store) Identity() string { return s.identity }

// key makes any text fit for an index.
func key(text string) string {
	if sqldb.CheckKey(text) == nil {
		return text
	}
	return digest(text)
}

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:])
}

func nanos(t time.Time) int64 {
	if t.IsZero() {
		return 0
	}
	return t.UnixNano()
}

const selectRuns = `SELECT id, body FROM loop_runs `

func scanRun(row sqldb.Row) (*engine.Run, error) {
	var r engine.Run
	var body []byte
	if err := row.Scan(&r.ID, &body); err != nil {
		return nil, err
	}
	if err := json.Unmarshal(body, &r); err != nil {
		return nil, fmt.Errorf("read run %d: %w", r.ID, err)
	}
	return &r, nil
}

// Run returns one run, or nil.
func (s *Store) Run(ctx context.Context, id int64) (*engine.Run, error) {
	r, _, err := sqldb.One(s.db.Read(ctx), scanRun, selectRuns+`WHERE id = $1`, id)
	return r, err
}

// A Filter chooses runs. Its zero values choose all.
type Filter struct {
	Loop, RequestID, Entity string
	Finished                *bool
	Before                  int64
	Limit                   int
}

// Runs returns the newest runs that match.
func (s *Store) Runs(ctx context.Context, f Filter) ([]*engine.Run, error) {
	query := selectRuns + `WHERE TRUE`
	args := []any{f.Limit}
	where := func(applies bool, term string, value any) {
		if applies {
			args = append(args, value)
			query += fmt.Sprintf(" AND %s $%d", term, len(args))
		}
	}
	where(f.Loop != "", "loop_name =", key(f.Loop))
	where(f.RequestID != "", "request =", key(f.RequestID))
	where(f.Entity != "", "entity =", key(f.Entity))
	where(f.Before > 0, "id <", f.Before)
	if f.Finished != nil && *f.Finished {
		query += ` AND phase = 'finished'`
	} else if f.Finished != nil {
		query += ` AND ended IS NULL`
	}
	return sqldb.All(s.db.Read(ctx), scanRun, query+` ORDER BY id DESC LIMIT $1`, args...)
}

// Running counts the unfinished runs.
func (s *Store) Running(ctx context.Context) (int64, error) {
	n, _, err := sqldb.One(s.db.Read(ctx), sqldb.Column[int64], `SELECT COUNT(*) FROM loop_runs WHERE ended IS NULL`)
	return n, err
}

// inPhases writes the phases into the SQL, since a partial index serves no query that has them as arguments.
func inPhases(phases []engine.Phase) string {
	terms := make([]string, len(phases))
	for i, phase := range phases {
		terms[i] = fmt.Sprintf("phase = '%s'", phase)
	}
	return "(" + strings.Join(terms, " OR ") + ")"
}

func (s *Store) NextDue(ctx context.Context, phases []engine.Phase) (time.Time, error) {
	due, found, err := sqldb.One(s.db.Read(ctx), sqldb.Column[int64],
		`SELECT due FROM loop_runs WHERE due IS NOT NULL AND `+inPhases(phases)+` ORDER BY due LIMIT 1`)
	if !found {
		return time.Time{}, err
	}
	return time.Unix(0, due), nil
}

func (s *Store) Calls(ctx context.Context, replica, actor string, limit int, inProgress map[string]bool) (runs []*engine.Run, _ error) {
	// The index alone answers the first query, so the runs in progress are not read again and again. Its
	// column lane holds the actor.
	calls, err := sqldb.All(s.db.Read(ctx), sqldb.Column[string], `SELECT call_id FROM loop_runs WHERE caller = $1 AND lane = $2 ORDER BY id LIMIT $3`, replica, actor, limit)
	for _, call := range calls {
		if inProgress[call] {
			continue
		}
		r, found, err := sqldb.One(s.db.Read(ctx), scanRun, selectRuns+`WHERE call_id = $1`, call)
		if err != nil {
			return nil, err
		}
		if found && r.NeedsCaller() {
			runs = append(runs, r)
		}
	}
	return runs, err
}

func (s *Store) Callers(ctx context.Context) ([]string, error) {
	return sqldb.All(s.db.Read(ctx), sqldb.Column[string], `SELECT DISTINCT caller FROM loop_runs WHERE caller IS NOT NULL`)
}

func (s *Store) Prune(ctx context.Context, runs, attempts time.Time) error {
	if err := s.deleteAll(ctx, `DELETE FROM loop_runs WHERE id IN (SELECT id FROM loop_runs WHERE ended < $1 LIMIT 1000)`, nanos(runs)); err != nil {
		return err
	}
	return s.deleteAll(ctx, `DELETE FROM loop_attempts WHERE keep_until < $2
		AND started IN (SELECT started FROM loop_attempts WHERE started < $1 AND keep_until < $2 LIMIT 1000)`, nanos(attempts), nanos(time.Now()))
}

// deleteAll repeats a statement that deletes a few rows at a time, since on SQLite all other writes wait for it.
func (s *Store) deleteAll(ctx context.Context, statement string, args ...any) error {
	for {
		deleted, err := s.db.Exec(ctx, statement, args...)
		if err != nil || deleted == 0 {
			return err
		}
	}
}

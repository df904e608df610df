// Package store keeps the agent's state in SQLite or PostgreSQL. It implements agent.Store.
package store

import (
	"cmp"
	"context"
	"embed"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/policy-agent/internal/agent"
)

//go:embed migrations
var migrations embed.FS

// Schema is what to open the database with.
var Schema = sqldb.Schema{Name: "policy-agent", Migrations: migrations}

// A Store is safe for concurrent use.
type Store struct {
	db *sqldb.DB
}

// New returns the store in a database that was opened with [Schema].
func New(db *sqldb.DB) *Store { return &Store{db} }

func (s *Store) exec(ctx context.Context, query string, args ...any) error {
	_, err := s.db.Exec(ctx, query, args...)
	return err
}

// storable reports whether a row could have this key. PostgreSQL fails a query for one that none could.
func storable(key string) bool { return sqldb.CheckKey(key) == nil }

// A field is a text that is about to be stored, with the check that its column needs.
type field struct {
	name, value string
	check       func(string) error
}

func checkFields(fields ...field) error {
	for _, f := range fields {
		if err := f.check(f.value); err != nil {
			return fault.New(agent.ErrInvalid, "The %s %w", f.name, err)
		}
	}
	return nil
}

// where returns the clause for a filter, or false if nothing can match it.
func where(f agent.Filter) (clause string, args []any, possible bool) {
	var terms []string
	for i, value := range []*string{f.RIC, f.Type, f.Service} {
		if value == nil {
			continue
		}
		if !storable(*value) {
			return "", nil, false
		}
		args = append(args, *value)
		terms = append(terms, fmt.Sprintf("%s = $%d", []string{"ric", "type", "service"}[i], len(args)))
	}
	if len(terms) == 0 {
		return "", nil, true
	}
	return " WHERE " + strings.Join(terms, " AND "), args, true
}

// filtered sorts here and not in SQL, where the order depends on the server's collation, and where
// asking for one can make the planner prefer the primary key to the filter's index.
func filtered[T any](ctx context.Context, s *Store, query string, f agent.Filter, scan func(sqldb.Row) (T, error), order func(a, b T) int) ([]T, error) {
	clause, args, possible := where(f)
	if !possible {
		return nil, nil
	}
	rows, err := sqldb.All(s.db.Read(ctx), scan, query+clause, args...)
	slices.SortFunc(rows, order)
	return rows, err
}

func byID(a, b agent.Ref) int { return cmp.Compare(a.ID, b.ID) }

func nanos(t time.Time) int64 {
	if t.IsZero() {
		return 0
	}
	return t.UnixNano()
}

func fromNanos(nanos int64) time.Time {
	if nanos == 0 {
		return time.Time{}
	}
	return time.Unix(0, nanos).UTC()
}

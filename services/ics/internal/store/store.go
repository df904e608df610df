// Package store keeps the state of ICS in SQLite or PostgreSQL. It implements coord.Store.
package store

import (
	"context"
	"embed"
	"slices"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/ics/internal/coord"
)

//go:embed migrations
var migrations embed.FS

// Schema is what to open the database with.
var Schema = sqldb.Schema{Name: "ics", Migrations: migrations}

// A Store is safe for concurrent use.
type Store struct {
	db *sqldb.DB
}

// New returns the store in a database that was opened with [Schema].
func New(db *sqldb.DB) *Store { return &Store{db} }

func (s *Store) Counts(ctx context.Context) (coord.Counts, error) {
	counts, _, err := sqldb.One(s.db.Read(ctx), func(row sqldb.Row) (c coord.Counts, err error) {
		err = row.Scan(&c.Types, &c.Producers, &c.Jobs)
		return c, err
	}, `SELECT (SELECT count(*) FROM ics_types), (SELECT count(*) FROM ics_producers WHERE removed_at = 0), (SELECT count(*) FROM ics_jobs)`)
	return counts, err
}

// A statement is SQL with its arguments.
type statement struct {
	query string
	args  []any
}

func sql(query string, args ...any) statement { return statement{query, args} }

func run(tx sqldb.Tx, statements ...statement) error {
	for _, s := range statements {
		if _, err := tx.Exec(s.query, s.args...); err != nil {
			return err
		}
	}
	return nil
}

// write runs the statements as one transaction.
func (s *Store) write(ctx context.Context, statements ...statement) error {
	if len(statements) == 1 {
		_, err := s.db.Exec(ctx, statements[0].query, statements[0].args...)
		return err
	}
	return s.db.Write(ctx, func(tx sqldb.Tx) error { return run(tx, statements...) })
}

// byKey returns the row for a key. PostgreSQL fails a query for a key that no row could have.
func byKey[T any](ctx context.Context, s *Store, scan func(sqldb.Row) (T, error), query, key string) (v T, found bool, err error) {
	if sqldb.CheckKey(key) != nil {
		return v, false, nil
	}
	return sqldb.One(s.db.Read(ctx), scan, query, key)
}

// ids sorts here and not in SQL, where the order depends on the server's collation.
func (s *Store) ids(ctx context.Context, query string, keys ...string) ([]string, error) {
	args := make([]any, len(keys))
	for i, key := range keys {
		args[i] = key
		if sqldb.CheckKey(key) != nil {
			return nil, nil
		}
	}
	ids, err := sqldb.All(s.db.Read(ctx), sqldb.Column[string], query, args...)
	slices.Sort(ids)
	return ids, err
}

// A field is a text that is about to be stored, with the check that its column needs.
type field struct {
	name, value string
	check       func(string) error
}

func keyField(name, value string) field { return field{name, value, sqldb.CheckKey} }

func textField(name, value string) field { return field{name, value, sqldb.CheckText} }

func checkFields(fields ...field) error {
	for _, f := range fields {
		if err := f.check(f.value); err != nil {
			return fault.New(coord.ErrInvalid, "The %s %w", f.name, err)
		}
	}
	return nil
}

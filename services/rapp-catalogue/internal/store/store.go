// Package store keeps the catalogue in SQLite or PostgreSQL.
package store

import (
	"cmp"
	"context"
	"embed"
	"errors"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/sqldb"
)

//go:embed migrations
var migrations embed.FS

// Schema is what to open the database with.
var Schema = sqldb.Schema{Name: "rapp-catalogue", Migrations: migrations}

// ErrUnstorable marks an entry with text that a database cannot hold.
var ErrUnstorable = errors.New("store: the entry cannot be stored")

// An Entry is one registered rApp.
type Entry struct {
	Name, Version, DisplayName, Description string
	Registered                              time.Time
}

// A Store is safe for concurrent use.
type Store struct {
	db *sqldb.DB
}

// New returns the store in a database that was opened with [Schema].
func New(db *sqldb.DB) *Store { return &Store{db} }

const selectEntries = "SELECT name, version, display_name, description, registered FROM catalogue_services"

func scan(row sqldb.Row) (e Entry, err error) {
	var registered int64
	err = row.Scan(&e.Name, &e.Version, &e.DisplayName, &e.Description, &registered)
	e.Registered = time.Unix(0, registered).UTC()
	return e, err
}

// All returns the entries by name. It sorts here, since in SQL the order depends on the server's collation.
func (s *Store) All(ctx context.Context) ([]Entry, error) {
	entries, err := sqldb.All(s.db.Read(ctx), scan, selectEntries)
	slices.SortFunc(entries, func(a, b Entry) int { return cmp.Compare(a.Name, b.Name) })
	return entries, err
}

// Get returns the entry of that name, if there is one.
func (s *Store) Get(ctx context.Context, name string) (e Entry, found bool, err error) {
	if sqldb.CheckKey(name) != nil { // PostgreSQL fails a query for a key that no row could have
		return e, false, nil
	}
	return sqldb.One(s.db.Read(ctx), scan, selectEntries+" WHERE name = $1", name)
}

// Put adds or replaces an entry.
func (s *Store) Put(ctx context.Context, e Entry) (created bool, err error) {
	if err := e.check(); err != nil {
		return false, err
	}
	values := []any{e.Name, e.Version, e.DisplayName, e.Description, e.Registered.UnixNano()}
	err = s.db.Write(ctx, func(tx sqldb.Tx) error {
		for { // round again if the row is deleted between the two statements
			inserted, err := tx.Exec("INSERT INTO catalogue_services VALUES ($1, $2, $3, $4, $5) ON CONFLICT DO NOTHING", values...)
			created = inserted > 0
			if created || err != nil {
				return err
			}
			updated, err := tx.Exec("UPDATE catalogue_services SET version = $2, display_name = $3, description = $4, registered = $5 WHERE name = $1", values...)
			if updated > 0 || err != nil {
				return err
			}
		}
	})
	return created, err
}

func (e Entry) check() error {
	fields := []struct {
		name, value string
		check       func(string) error
	}{
		{"name", e.Name, sqldb.CheckKey},
		{"version", e.Version, sqldb.CheckText},
		{"display_name", e.DisplayName, sqldb.CheckText},
		{"description", e.Description, sqldb.CheckText},
	}
	for _, f := range fields {
		if err := f.check(f.value); err != nil {
			return fault.New(ErrUnstorable, "The service's %s %w", f.name, err)
		}
	}
	return nil
}

// Delete removes the entry of that name, if there is one.
func (s *Store) Delete(ctx context.Context, name string) error {
	if sqldb.CheckKey(name) != nil {
		return nil
	}
	_, err := s.db.Exec(ctx, "DELETE FROM catalogue_services WHERE name = $1", name)
	return err
}

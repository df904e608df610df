// Package store remembers, in SQLite or PostgreSQL, which jobs have had their history. It implements
// produce.Histories.
package store

import (
	"context"
	"crypto/sha256"
	"embed"
	"fmt"

	"github.com/ricstack/ricstack/pkg/sqldb"
)

//go:embed migrations
var migrations embed.FS

// Schema is what to open the database with.
var Schema = sqldb.Schema{Name: "pm-producer", Migrations: migrations}

// A Store is safe for concurrent use.
type Store struct{ db *sqldb.DB }

// New returns the store in a database that was opened with [Schema].
func New(db *sqldb.DB) *Store { return &Store{db} }

// digest makes any text fit a column.
func digest(text string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(text))) }

func (s *Store) Once(ctx context.Context, jobID, definition string, work func(context.Context) error) error {
	job, definition := digest(jobID), digest(definition)
	held, unlock, err := s.db.Lock(ctx, "history "+job)
	if err != nil {
		return err
	}
	defer unlock()
	done, _, err := sqldb.One(s.db.Read(held), sqldb.Column[string], `SELECT definition FROM pm_producer_histories WHERE job = $1`, job)
	if err != nil || done == definition {
		return err
	}
	if err := work(held); err != nil {
		return err
	}
	// Work that has just finished is recorded even if the daemon is stopping.
	_, err = s.db.Exec(context.WithoutCancel(held), `INSERT INTO pm_producer_histories (job, definition) VALUES ($1, $2)
		ON CONFLICT (job) DO UPDATE SET definition = excluded.definition`, job, definition)
	return err
}

func (s *Store) Forget(ctx context.Context, jobID, definition string) error {
	_, err := s.db.Exec(ctx, `DELETE FROM pm_producer_histories WHERE job = $1 AND definition = $2`, digest(jobID), digest(definition))
	return err
}

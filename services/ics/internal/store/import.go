package store

import (
	"context"

	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/ics/internal/coord"
)

// The methods here keep a record that is already stored, and report whether they added one.

func (s *Store) AddType(ctx context.Context, t coord.Type) (added bool, err error) {
	if err := checkType(t); err != nil {
		return false, err
	}
	n, err := s.db.Exec(ctx, addType, t.ID, string(t.Schema), string(t.Information))
	return n > 0, err
}

func (s *Store) AddSubscription(ctx context.Context, sub coord.Subscription) (added bool, err error) {
	if err := checkSubscription(sub); err != nil {
		return false, err
	}
	n, err := s.db.Exec(ctx, addSubscription, sub.ID, sub.Owner, sub.URL)
	return n > 0, err
}

func (s *Store) AddJob(ctx context.Context, j coord.Job) (added bool, err error) {
	if err := checkJob(j); err != nil {
		return false, err
	}
	err = s.db.Write(ctx, func(tx sqldb.Tx) error {
		n, err := tx.Exec(insertJob+`NOTHING`, jobArgs(j)...)
		added = n > 0
		if added {
			return run(tx, bumpRevision(j.TypeID, j.ID))
		}
		if err != nil {
			return err
		}
		_, stored, err := sqldb.One(tx, sqldb.Column[string], `SELECT id FROM ics_jobs WHERE id = $1`, j.ID)
		if err == nil && !stored {
			return typeNotFound(j)
		}
		return err
	})
	return added, err
}

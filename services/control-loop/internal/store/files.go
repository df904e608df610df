package store

import (
	"context"

	"github.com/ricstack/ricstack/pkg/sqldb"
)

func (s *Store) GoodFiles(ctx context.Context) (map[string][]byte, error) {
	files := map[string][]byte{}
	err := s.db.Read(ctx).Each(func(row sqldb.Row) error {
		var name, body []byte
		if err := row.Scan(&name, &body); err != nil {
			return err
		}
		files[string(name)] = body
		return nil
	}, `SELECT name, body FROM loop_files`)
	return files, err
}

func (s *Store) SetGoodFiles(ctx context.Context, files map[string][]byte) error {
	return s.exclusively(ctx, func(tx sqldb.Tx, _ *counters) error {
		if _, err := tx.Exec(`DELETE FROM loop_files`); err != nil {
			return err
		}
		for name, body := range files {
			if _, err := tx.Exec(`INSERT INTO loop_files VALUES ($1, $2)`, []byte(name), body); err != nil {
				return err
			}
		}
		return nil
	})
}

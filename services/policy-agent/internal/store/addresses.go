package store

import (
	"context"

	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/policy-agent/internal/agent"
)

func (s *Store) Address(ctx context.Context, ric string) (url string, found bool, err error) {
	return sqldb.One(s.db.Read(ctx), sqldb.Column[string], "SELECT url FROM agent_ric_addresses WHERE ric = $1", ric)
}

func (s *Store) SetAddress(ctx context.Context, ric, url string) error {
	return s.exec(ctx, "INSERT INTO agent_ric_addresses VALUES ($1, $2) ON CONFLICT (ric) DO UPDATE SET url = $2", ric, url)
}

func (s *Store) RICsAt(ctx context.Context, url string) ([]string, error) {
	return sqldb.All(s.db.Read(ctx), sqldb.Column[string], "SELECT ric FROM agent_ric_addresses WHERE url = $1", url)
}

func (s *Store) IsKnownAddress(ctx context.Context, url string) (bool, error) {
	_, found, err := sqldb.One(s.db.Read(ctx), sqldb.Column[string], "SELECT url FROM agent_known_addresses WHERE url = $1", url)
	return found, err
}

func (s *Store) AddKnownAddress(ctx context.Context, url string, foreign []agent.Key) error {
	return s.db.Write(ctx, func(tx sqldb.Tx) error {
		if _, err := tx.Exec("INSERT INTO agent_known_addresses VALUES ($1) ON CONFLICT DO NOTHING", url); err != nil {
			return err
		}
		return execForEach(tx, "INSERT INTO agent_foreign_policies VALUES ($1, $2, $3) ON CONFLICT DO NOTHING", url, foreign)
	})
}

func (s *Store) ForeignPolicies(ctx context.Context, url string) ([]agent.Key, error) {
	return sqldb.All(s.db.Read(ctx), func(row sqldb.Row) (k agent.Key, err error) {
		err = row.Scan(&k.Type, &k.ID)
		return k, err
	}, "SELECT type, id FROM agent_foreign_policies WHERE url = $1", url)
}

func (s *Store) RemoveForeignPolicies(ctx context.Context, url string, keys []agent.Key) error {
	return s.db.Write(ctx, func(tx sqldb.Tx) error {
		return execForEach(tx, "DELETE FROM agent_foreign_policies WHERE url = $1 AND type = $2 AND id = $3", url, keys)
	})
}

// execForEach skips the keys that no row could have, since a RIC may list any id.
func execForEach(tx sqldb.Tx, query, url string, keys []agent.Key) error {
	for _, k := range keys {
		if !storable(k.Type) || !storable(k.ID) {
			continue
		}
		if _, err := tx.Exec(query, url, k.Type, k.ID); err != nil {
			return err
		}
	}
	return nil
}

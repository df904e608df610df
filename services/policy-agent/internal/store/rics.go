package store

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/policy-agent/internal/agent"
)

func (s *Store) Condition(ctx context.Context, ric string) (agent.Condition, error) {
	c, _, err := sqldb.One(s.db.Read(ctx), func(row sqldb.Row) (c agent.Condition, err error) {
		err = row.Scan(&c.State, &c.Dialect, &c.Problem)
		return c, err
	}, "SELECT state, dialect, problem FROM agent_rics WHERE name = $1", ric)
	c.State = cmp.Or(c.State, agent.Unavailable)
	return c, err
}

const putCondition = "INSERT INTO agent_rics VALUES ($1, $2, $3, $4) ON CONFLICT (name) DO UPDATE SET state = $2, dialect = $3, problem = $4"

func conditionValues(ric string, c agent.Condition) []any {
	problem := strings.ReplaceAll(strings.ToValidUTF8(c.Problem, "?"), "\x00", "?") // it quotes the RIC
	return []any{ric, string(c.State), c.Dialect, problem}
}

func (s *Store) SetCondition(ctx context.Context, ric string, c agent.Condition) error {
	return s.exec(ctx, putCondition, conditionValues(ric, c)...)
}

func (s *Store) SetConditionWithCallbacks(ctx context.Context, ric string, c agent.Condition) error {
	return s.db.Write(ctx, func(tx sqldb.Tx) error {
		if _, err := tx.Exec(putCondition, conditionValues(ric, c)...); err != nil {
			return err
		}
		_, err := tx.Exec(`INSERT INTO agent_callbacks SELECT name, CAST($1 AS TEXT), CAST($2 AS BIGINT) FROM agent_services WHERE callback_url <> ''
			ON CONFLICT (service, ric) DO UPDATE SET created = $2`, ric, nanos(time.Now()))
		return err
	})
}

func (s *Store) RemoveRIC(ctx context.Context, ric string) (removed []agent.Ref, err error) {
	err = s.db.Write(ctx, func(tx sqldb.Tx) error {
		for _, query := range []string{
			"DELETE FROM agent_rics WHERE name = $1",
			"DELETE FROM agent_types WHERE ric = $1",
			"DELETE FROM agent_ric_addresses WHERE ric = $1",
			"DELETE FROM agent_callbacks WHERE ric = $1",
		} {
			if _, err := tx.Exec(query, ric); err != nil {
				return err
			}
		}
		removed, err = sqldb.All(tx, scanRef, "DELETE FROM agent_policies WHERE ric = $1 RETURNING "+refColumns, ric)
		return err
	})
	return removed, err
}

func (s *Store) Offers(ctx context.Context, f agent.Filter) ([]agent.Offer, error) {
	return filtered(ctx, s, "SELECT ric, type FROM agent_types", agent.Filter{RIC: f.RIC, Type: f.Type},
		func(row sqldb.Row) (o agent.Offer, err error) {
			err = row.Scan(&o.RIC, &o.Type)
			return o, err
		},
		func(a, b agent.Offer) int { return cmp.Or(cmp.Compare(a.Type, b.Type), cmp.Compare(a.RIC, b.RIC)) })
}

func (s *Store) Schema(ctx context.Context, o agent.Offer) ([]byte, error) {
	schema, _, err := sqldb.One(s.db.Read(ctx), sqldb.Column[[]byte], "SELECT schema FROM agent_types WHERE ric = $1 AND type = $2", o.RIC, o.Type)
	return schema, err
}

func (s *Store) SetTypes(ctx context.Context, ric string, schemas map[string][]byte) error {
	return s.db.Write(ctx, func(tx sqldb.Tx) error {
		if _, err := tx.Exec("DELETE FROM agent_types WHERE ric = $1", ric); err != nil {
			return err
		}
		for id, schema := range schemas {
			if _, err := tx.Exec("INSERT INTO agent_types VALUES ($1, $2, $3)", ric, id, string(schema)); err != nil {
				return err
			}
		}
		return nil
	})
}

package store

import (
	"cmp"
	"context"
	"time"

	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/policy-agent/internal/agent"
)

const (
	refColumns    = "id, ric, type, modified, transient, in_doubt, type_missing"
	policyColumns = refColumns + ", service, notify_url, body"
	insertPolicy  = "INSERT INTO agent_policies (" + policyColumns + ") VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)"
)

func scanRefAnd(row sqldb.Row, more ...any) (r agent.Ref, err error) {
	var modified, missing int64
	err = row.Scan(append([]any{&r.ID, &r.RIC, &r.Type, &modified, &r.Transient, &r.InDoubt, &missing}, more...)...)
	r.Modified, r.TypeMissing = fromNanos(modified), fromNanos(missing)
	return r, err
}

func scanRef(row sqldb.Row) (agent.Ref, error) { return scanRefAnd(row) }

func scanPolicy(row sqldb.Row) (p agent.Policy, err error) {
	p.Ref, err = scanRefAnd(row, &p.Service, &p.NotifyURL, &p.Body)
	return p, err
}

func policyValues(p agent.Policy) []any {
	return []any{p.ID, p.RIC, p.Type, nanos(p.Modified), p.Transient, p.InDoubt, nanos(p.TypeMissing), p.Service, p.NotifyURL, string(p.Body)}
}

func (s *Store) CheckPolicy(p agent.Policy) error {
	return checkFields(
		field{"policy id", p.ID, sqldb.CheckKey},
		field{"RIC's name", p.RIC, sqldb.CheckKey},
		field{"policy type id", p.Type, sqldb.CheckKey},
		field{"service's name", p.Service, sqldb.CheckKey},
		field{"status notification URI", p.NotifyURL, sqldb.CheckText},
	)
}

func (s *Store) Policy(ctx context.Context, id string) (agent.Policy, bool, error) {
	if !storable(id) {
		return agent.Policy{}, false, nil
	}
	return sqldb.One(s.db.Read(ctx), scanPolicy, "SELECT "+policyColumns+" FROM agent_policies WHERE id = $1", id)
}

func (s *Store) Policies(ctx context.Context, f agent.Filter) ([]agent.Policy, error) {
	return filtered(ctx, s, "SELECT "+policyColumns+" FROM agent_policies", f, scanPolicy, func(a, b agent.Policy) int { return cmp.Compare(a.ID, b.ID) })
}

func (s *Store) Refs(ctx context.Context, f agent.Filter) ([]agent.Ref, error) {
	return filtered(ctx, s, "SELECT "+refColumns+" FROM agent_policies", f, scanRef, byID)
}

func (s *Store) PutPolicy(ctx context.Context, p agent.Policy) error {
	return s.exec(ctx, insertPolicy+` ON CONFLICT (id) DO UPDATE SET
		ric = $2, type = $3, modified = $4, transient = $5, in_doubt = $6, type_missing = $7, service = $8, notify_url = $9, body = $10`,
		policyValues(p)...)
}

func (s *Store) RemovePolicy(ctx context.Context, id string) error {
	return s.exec(ctx, "DELETE FROM agent_policies WHERE id = $1", id)
}

func (s *Store) SetInDoubt(ctx context.Context, id string, inDoubt bool) error {
	return s.exec(ctx, "UPDATE agent_policies SET in_doubt = $2 WHERE id = $1", id, inDoubt)
}

func (s *Store) SetTypeMissing(ctx context.Context, o agent.Offer, since time.Time) error {
	return s.exec(ctx, "UPDATE agent_policies SET type_missing = $3 WHERE ric = $1 AND type = $2", o.RIC, o.Type, nanos(since))
}

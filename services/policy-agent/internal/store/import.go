package store

import (
	"context"

	"github.com/ricstack/ricstack/services/policy-agent/internal/agent"
)

// The methods here never replace what is stored, and report whether they added anything.

// AddPolicy stores a policy unless its id is taken.
func (s *Store) AddPolicy(ctx context.Context, p agent.Policy) (bool, error) {
	return s.add(ctx, insertPolicy, policyValues(p)...)
}

// AddService stores a service unless its name is taken.
func (s *Store) AddService(ctx context.Context, service agent.Service) (bool, error) {
	return s.add(ctx, insertService, serviceValues(service)...)
}

// AddType notes that each RIC with policies of the type offers it, until its next check says otherwise.
func (s *Store) AddType(ctx context.Context, id string, schema []byte) (bool, error) {
	return s.add(ctx, "INSERT INTO agent_types SELECT DISTINCT ric, type, CAST($2 AS TEXT) FROM agent_policies WHERE type = $1", id, string(schema))
}

func (s *Store) add(ctx context.Context, insert string, args ...any) (bool, error) {
	added, err := s.db.Exec(ctx, insert+" ON CONFLICT DO NOTHING", args...)
	return added > 0, err
}

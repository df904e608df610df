package store

import (
	"context"
	"time"

	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/policy-agent/internal/agent"
)

func (s *Store) Replicas(ctx context.Context) ([]agent.Replica, error) {
	return sqldb.All(s.db.Read(ctx), func(row sqldb.Row) (r agent.Replica, err error) {
		var heartbeat int64
		err = row.Scan(&r.ID, &heartbeat, &r.Stalled)
		r.Heartbeat = fromNanos(heartbeat)
		return r, err
	}, "SELECT id, heartbeat, stalled FROM agent_replicas")
}

func (s *Store) PutReplica(ctx context.Context, id string, heartbeat time.Time) error {
	return s.exec(ctx, "INSERT INTO agent_replicas VALUES ($1, $2, FALSE) ON CONFLICT (id) DO UPDATE SET heartbeat = $2, stalled = FALSE", id, nanos(heartbeat))
}

func (s *Store) SetStalled(ctx context.Context, r agent.Replica) error {
	return s.exec(ctx, "UPDATE agent_replicas SET stalled = TRUE WHERE id = $1 AND heartbeat = $2", r.ID, nanos(r.Heartbeat))
}

func (s *Store) RemoveReplica(ctx context.Context, id string) error {
	return s.exec(ctx, "DELETE FROM agent_replicas WHERE id = $1", id)
}

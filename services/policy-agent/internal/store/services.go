package store

import (
	"cmp"
	"context"
	"time"

	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/policy-agent/internal/agent"
)

const (
	selectServices = "SELECT name, callback_url, keep_alive, camel_case, last_active FROM agent_services"
	insertService  = "INSERT INTO agent_services VALUES ($1, $2, $3, $4, $5)"
	// The division keeps any interval from overflowing.
	expiredBy = "keep_alive > 0 AND ($1 - last_active) / 1000000000 >= keep_alive"
	// touchResolution spares a busy service's policy writes a second sync of the disk each.
	touchResolution = 20 * time.Millisecond
)

func scanService(row sqldb.Row) (s agent.Service, err error) {
	var lastActive int64
	err = row.Scan(&s.Name, &s.CallbackURL, &s.KeepAlive, &s.CamelCase, &lastActive)
	s.LastActive = fromNanos(lastActive)
	return s, err
}

func serviceValues(s agent.Service) []any {
	return []any{s.Name, s.CallbackURL, s.KeepAlive, s.CamelCase, nanos(s.LastActive)}
}

func (s *Store) CheckService(service agent.Service) error {
	return checkFields(field{"service's name", service.Name, sqldb.CheckKey}, field{"callback URL", service.CallbackURL, sqldb.CheckText})
}

func (s *Store) Service(ctx context.Context, name string) (agent.Service, bool, error) {
	if !storable(name) {
		return agent.Service{}, false, nil
	}
	return sqldb.One(s.db.Read(ctx), scanService, selectServices+" WHERE name = $1", name)
}

func (s *Store) Services(ctx context.Context) ([]agent.Service, error) {
	return filtered(ctx, s, selectServices, agent.Filter{}, scanService, func(a, b agent.Service) int { return cmp.Compare(a.Name, b.Name) })
}

func (s *Store) PutService(ctx context.Context, service agent.Service) (created bool, err error) {
	err = s.db.Write(ctx, func(tx sqldb.Tx) error {
		for { // round again if the row is deleted between the two statements
			inserted, err := tx.Exec(insertService+" ON CONFLICT DO NOTHING", serviceValues(service)...)
			created = inserted > 0
			if created || err != nil {
				return err
			}
			updated, err := tx.Exec("UPDATE agent_services SET callback_url = $2, keep_alive = $3, camel_case = $4, last_active = $5 WHERE name = $1", serviceValues(service)...)
			if updated > 0 || err != nil {
				return err
			}
		}
	})
	return created, err
}

func (s *Store) TouchService(ctx context.Context, name string, now time.Time) (bool, error) {
	service, found, err := s.Service(ctx, name)
	if !found || now.Sub(service.LastActive).Abs() < touchResolution {
		return found, err
	}
	// A write that waited out a hang of the database must not undo the reset that followed it.
	updated, err := s.db.Exec(ctx, "UPDATE agent_services SET last_active = CASE WHEN last_active < $2 THEN $2 ELSE last_active END WHERE name = $1", name, nanos(now))
	return updated > 0, err
}

func (s *Store) TouchAllServices(ctx context.Context, now time.Time) error {
	return s.exec(ctx, "UPDATE agent_services SET last_active = $1", nanos(now))
}

func (s *Store) ExpiredServices(ctx context.Context, now time.Time) ([]string, error) {
	return sqldb.All(s.db.Read(ctx), sqldb.Column[string], "SELECT name FROM agent_services WHERE "+expiredBy, nanos(now.Add(-touchResolution)))
}

func (s *Store) RemoveService(ctx context.Context, name string, expiredAt time.Time) (found bool, removed []agent.Ref, err error) {
	if !storable(name) {
		return false, nil, nil
	}
	query, args := "DELETE FROM agent_services WHERE name = $1", []any{name}
	if !expiredAt.IsZero() {
		query, args = "DELETE FROM agent_services WHERE name = $2 AND "+expiredBy, []any{nanos(expiredAt), name}
	}
	err = s.db.Write(ctx, func(tx sqldb.Tx) error {
		deleted, err := tx.Exec(query, args...)
		found = deleted > 0
		if found {
			removed, err = sqldb.All(tx, scanRef, "DELETE FROM agent_policies WHERE service = $1 RETURNING "+refColumns, name)
		}
		return err
	})
	return found, removed, err
}

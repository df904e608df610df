package store

import (
	"context"

	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/policy-agent/internal/agent"
)

// dueCallbacks holds back those for a RIC that is no longer available, since they would not be true.
const dueCallbacks = `FROM agent_callbacks c JOIN agent_services s ON s.name = c.service JOIN agent_rics r ON r.name = c.ric
	WHERE s.callback_url <> '' AND r.state = '` + string(agent.Available) + `'`

// A Callback is the news, which a service has yet to get, that a RIC is available.
type Callback struct {
	RIC string
	// Created tells it from a later one for the same RIC.
	Created int64
	// URL and CamelCase are the service's, as it is registered now.
	URL       string
	CamelCase bool
}

// ServicesWithCallbacks returns the names of the services for which a callback is due.
func (s *Store) ServicesWithCallbacks(ctx context.Context) ([]string, error) {
	return sqldb.All(s.db.Read(ctx), sqldb.Column[string], "SELECT DISTINCT c.service "+dueCallbacks)
}

// OldestCallback returns the callback that is next for a service.
func (s *Store) OldestCallback(ctx context.Context, service string) (c Callback, found bool, err error) {
	return sqldb.One(s.db.Read(ctx), func(row sqldb.Row) (c Callback, err error) {
		err = row.Scan(&c.RIC, &c.Created, &c.URL, &c.CamelCase)
		return c, err
	}, "SELECT c.ric, c.created, s.callback_url, s.camel_case "+dueCallbacks+" AND c.service = $1 ORDER BY c.created LIMIT 1", service)
}

// RemoveCallback leaves a later callback for the same RIC in place.
func (s *Store) RemoveCallback(ctx context.Context, service, ric string, created int64) error {
	return s.exec(ctx, "DELETE FROM agent_callbacks WHERE service = $1 AND ric = $2 AND created = $3", service, ric, created)
}

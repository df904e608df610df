package store

import (
	"cmp"
	"context"
	"slices"

	"github.com/ricstack/ricstack/pkg/paging"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/policy-agent/internal/agent"
)

func (s *Store) Page(ctx context.Context, f agent.Filter, hiddenTypes []string, r agent.PageRequest) (agent.Page, error) {
	q := paging.Query{Table: "agent_policies", Columns: refColumns + ", service"}
	q.Equal("ric", f.RIC)
	q.Equal("type", f.Type)
	q.Equal("service", f.Service)
	for _, typeID := range hiddenTypes {
		q.Unequal("type", typeID)
	}
	page, err := paging.Read(s.db.Read(ctx), func(row sqldb.Row) (p agent.Summary, err error) {
		p.Ref, err = scanRefAnd(row, &p.Service)
		return p, err
	}, q, paging.Request(r))
	return agent.Page(page), err
}

func (s *Store) Counts(ctx context.Context) ([]agent.Count, error) {
	counts, err := sqldb.All(s.db.Read(ctx), func(row sqldb.Row) (c agent.Count, err error) {
		err = row.Scan(&c.RIC, &c.Type, &c.Service, &c.Policies)
		return c, err
	}, "SELECT ric, type, service, count(*) FROM agent_policies GROUP BY ric, type, service")
	slices.SortFunc(counts, func(a, b agent.Count) int {
		return cmp.Or(cmp.Compare(a.RIC, b.RIC), cmp.Compare(a.Type, b.Type), cmp.Compare(a.Service, b.Service))
	})
	return counts, err
}

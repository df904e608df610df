package store

import (
	"context"
	"time"

	"github.com/ricstack/ricstack/pkg/paging"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/ics/internal/coord"
)

func (s *Store) JobPage(ctx context.Context, f coord.Filter, r coord.PageRequest) (coord.Page, error) {
	q := paging.Query{Table: "ics_jobs", Columns: "id, type, owner, updated, " + isEnabled}
	q.Equal("type", f.Type)
	q.Equal("owner", f.Owner)
	page, err := paging.Read(s.db.Read(ctx), func(row sqldb.Row) (j coord.Summary, err error) {
		var updated int64
		err = row.Scan(&j.ID, &j.TypeID, &j.Owner, &updated, &j.Enabled)
		j.Updated = time.Unix(0, updated)
		return j, err
	}, q, paging.Request(r))
	return coord.Page(page), err
}

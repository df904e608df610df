package coord

import (
	"context"
	"time"

	"github.com/ricstack/ricstack/pkg/paging"
)

// A Summary is a job's status, without its definition and its URIs.
type Summary struct {
	ID, TypeID, Owner string
	Updated           time.Time
	Enabled           bool
}

// JobPage returns a part of the selected jobs.
func (c *Coordinator) JobPage(ctx context.Context, f Filter, r paging.Request) (paging.Page[Summary], error) {
	return c.store.JobPage(ctx, f, r)
}

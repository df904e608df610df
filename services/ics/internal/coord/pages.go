package coord

import (
	"context"
	"time"
)

// A Summary is a job's status, without its definition and its URIs.
type Summary struct {
	ID, TypeID, Owner string
	Updated           time.Time
	Enabled           bool
}

// A PageRequest names a part of a list that is sorted by id.
type PageRequest struct {
	// Search keeps the ids that contain it.
	Search        string
	Offset, Limit int
}

// A Page is the part that was asked for, and the length of the whole list.
type Page struct {
	Items []Summary
	Total int
}

// JobPage returns a part of the selected jobs.
func (c *Coordinator) JobPage(ctx context.Context, f Filter, r PageRequest) (Page, error) {
	return c.store.JobPage(ctx, f, r)
}

package coord

import (
	"context"

	"github.com/ricstack/ricstack/pkg/leader"
)

const catalogLock = "catalog"

func jobLock(id string) string { return "job/" + id }

// withLock is for background work, which waits for the lock as long as it takes.
func (c *Coordinator) withLock(ctx context.Context, name string, work func(held context.Context) error) error {
	held, unlock, err := c.opts.Locks.Lock(ctx, name)
	if err != nil {
		return err
	}
	defer unlock()
	return work(held)
}

// withRequestLock waits for the lock only while the client does, and not for long. Work that has begun is
// finished even if the client leaves: once a job is stored, its producers should hear of it.
func (c *Coordinator) withRequestLock(request context.Context, name string, work func(held context.Context) error) error {
	held, unlock, err := leader.LockForRequest(request, c.opts.Locks, name)
	if err != nil {
		return err
	}
	defer unlock()
	return work(held)
}

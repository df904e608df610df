package coord

import (
	"context"

	"github.com/sirupsen/logrus"
)

// stopJobs tells a producer of its deleted jobs. A producer that does not answer is tried again by
// the supervisor, until it answers or is removed.
func (c *Coordinator) stopJobs(ctx context.Context, producerID string) error {
	p, found, err := c.store.Producer(ctx, producerID)
	if !found {
		return err
	}
	jobIDs, err := c.store.Stops(ctx, producerID)
	if err != nil {
		return err
	}
	return inParallel(ctx, parallelCalls, jobIDs, func(ctx context.Context, jobID string) error {
		return c.withJob(ctx, jobID, func(ctx context.Context) error { return c.stopJob(ctx, p, jobID) })
	})
}

// stopJob needs the job's lock.
func (c *Coordinator) stopJob(ctx context.Context, p Producer, jobID string) error {
	if pending, err := c.store.HasStop(ctx, p.ID, jobID); !pending {
		return err
	}
	if err := c.peers.StopJob(ctx, p, jobID); err != nil {
		if !c.peers.Answered(err) {
			return err
		}
		c.opts.Dropped("stop_refused", 1)
		c.opts.Log.WithError(err).WithFields(logrus.Fields{"producer": p.ID, "job": jobID}).
			Warn("the producer refused to stop the job; it will not be asked again")
	}
	return c.store.RemoveStop(ctx, p.ID, jobID)
}

package coord

import (
	"context"

	"github.com/sirupsen/logrus"
)

// stopJobs tells a producer of its deleted jobs.
func (c *Coordinator) stopJobs(ctx context.Context, producerID string) error {
	return c.callForEach(ctx, producerID, c.store.Stops, c.stopIfPending)
}

// stopIfPending is a [jobCall]. The stop stays pending until the producer takes it or refuses it for good.
func (c *Coordinator) stopIfPending(held context.Context, p Producer, jobID string) (failure, err error) {
	if pending, err := c.store.HasStop(held, p.ID, jobID); !pending {
		return nil, err
	}
	failure = c.peers.StopJob(held, p, jobID)
	if err := c.afterCall(held, p, jobID, failure); err != nil {
		return nil, err
	}
	if outcomeOf(failure).Final {
		c.opts.Dropped("stop_refused", 1)
		c.opts.Log.WithError(failure).WithFields(logrus.Fields{"producer": p.ID, "job": jobID}).
			Warn("the producer refused to stop the job; it will not be asked again")
	} else if failure != nil {
		return failure, nil
	}
	return nil, c.store.RemoveStop(held, p.ID, jobID)
}

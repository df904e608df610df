package coord

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/retry"
)

const (
	// parallelCalls is how many background calls one producer gets at a time.
	parallelCalls = 10
	// A failed call is repeated after firstPause, and then after twice the pause before.
	firstPause = time.Second
	maxRetries = 3
)

func backoff() retry.Backoff { return retry.Backoff{Min: firstPause, Max: firstPause << maxRetries} }

// errSuperseded ends the work for a registration that has been replaced or removed.
var errSuperseded = errors.New("the producer has registered again, or is gone")

// offer asks a producer to start a job, and records that it did. It needs the job's lock. refusal is
// the producer's failure, and err the store's.
func (c *Coordinator) offer(ctx context.Context, p Producer, j Job) (refusal, err error) {
	// A job that was deleted and at once made again is a new job to its producer too.
	if owed, err := c.store.HasStop(ctx, p.ID, j.ID); err != nil {
		return nil, err
	} else if owed {
		_ = c.peers.StopJob(ctx, p, j.ID) // the start replaces the old job in any case
		if err := c.store.RemoveStop(ctx, p.ID, j.ID); err != nil {
			return nil, err
		}
	}
	if refusal := c.peers.StartJob(ctx, p, j); refusal != nil {
		return refusal, nil
	}
	reportDue, err := c.store.SetAccepted(ctx, p, j.ID, true)
	if reportDue {
		c.sendReports()
	}
	return nil, err
}

func (c *Coordinator) logRefusal(p Producer, jobID string, refusal error) {
	c.opts.Log.WithError(refusal).WithFields(logrus.Fields{"producer": p.ID, "job": jobID}).Warn("the producer did not accept the job")
}

// brief sends a producer that has registered all its jobs.
func (c *Coordinator) brief(p Producer) {
	c.errands.start(fmt.Sprintf("brief/%s/%d", p.ID, p.Epoch), func(ctx context.Context) error {
		now, found, err := c.store.Producer(ctx, p.ID)
		if !found || now.Epoch != p.Epoch || now.Briefed {
			return err
		}
		if err := c.offerAll(ctx, p, maxRetries); err != nil {
			return err
		}
		return c.store.SetBriefed(ctx, p)
	})
}

// remind sends a producer the jobs that it has not accepted.
func (c *Coordinator) remind(id string) {
	c.errands.start("remind/"+id, func(ctx context.Context) error {
		p, found, err := c.store.Producer(ctx, id)
		if !found || !p.Briefed {
			return err
		}
		return c.offerAll(ctx, p, 0)
	})
}

// offerAll offers the jobs that the producer has not accepted since it registered. Failures are
// repeated in rounds, so that the jobs which a producer refuses do not hold up the others.
func (c *Coordinator) offerAll(ctx context.Context, p Producer, retries int) error {
	types, err := c.typesOf(ctx, p)
	if err != nil {
		return err
	}
	var ids []string
	for _, typeID := range types {
		more, err := c.store.UnacceptedJobIDs(ctx, p, typeID)
		if err != nil {
			return err
		}
		ids = append(ids, more...)
	}
	for pause := backoff(); ; retries-- {
		if ids, err = c.offerRound(ctx, p, ids, retries == 0); errors.Is(err, errSuperseded) {
			return nil
		} else if err != nil {
			return err
		}
		if len(ids) == 0 || retries == 0 || !pause.Wait(ctx, nil) {
			break
		}
	}
	defer c.sendReports()
	return c.withCatalog(ctx, func(ctx context.Context) error { return c.store.ReviewReports(ctx, types) })
}

func (c *Coordinator) offerRound(ctx context.Context, p Producer, ids []string, last bool) (failed []string, err error) {
	var mu sync.Mutex
	err = inParallel(ctx, parallelCalls, ids, func(ctx context.Context, id string) error {
		return c.withJob(ctx, id, func(ctx context.Context) error {
			refusal, err := c.offerStored(ctx, p, id)
			if refusal == nil || ctx.Err() != nil {
				return errors.Join(err, ctx.Err())
			}
			mu.Lock()
			failed = append(failed, id)
			first := len(failed) == 1
			mu.Unlock()
			if !last {
				return nil
			}
			if first { // a producer that is down would otherwise fill the log
				c.logRefusal(p, id, refusal)
			}
			return c.withdraw(ctx, p, id)
		})
	})
	return failed, err
}

// offerStored offers a job as it is now, unless it is gone or has just been accepted.
// It needs the job's lock.
func (c *Coordinator) offerStored(ctx context.Context, p Producer, id string) (refusal, err error) {
	now, found, err := c.store.Producer(ctx, p.ID)
	if err != nil {
		return nil, err
	}
	if !found || now.Epoch != p.Epoch {
		return nil, errSuperseded
	}
	j, found, err := c.store.Job(ctx, id)
	if !found || !p.Supports(j.TypeID) {
		return nil, err
	}
	acceptances, err := c.store.Acceptances(ctx, id)
	if epoch, accepted := acceptances[p.ID]; err != nil || accepted && epoch == p.Epoch {
		return nil, err
	}
	return c.offer(ctx, p, j)
}

func (c *Coordinator) withdraw(ctx context.Context, p Producer, jobID string) error {
	acceptances, err := c.store.Acceptances(ctx, jobID)
	if _, accepted := acceptances[p.ID]; accepted {
		_, err = c.store.SetAccepted(ctx, p, jobID, false)
	}
	return err
}

// sendStops tells producers of their deleted jobs. A producer that does not answer is tried again by
// the supervisor, until it answers or is removed.
func (c *Coordinator) sendStops(producerIDs []string) {
	for _, id := range producerIDs {
		c.errands.start("stops/"+id, func(ctx context.Context) error {
			p, found, err := c.store.Producer(ctx, id)
			if !found {
				return err
			}
			jobIDs, err := c.store.Stops(ctx, id)
			if err != nil {
				return err
			}
			return inParallel(ctx, parallelCalls, jobIDs, func(ctx context.Context, jobID string) error {
				return c.withJob(ctx, jobID, func(ctx context.Context) error { return c.stop(ctx, p, jobID) })
			})
		})
	}
}

func (c *Coordinator) stop(ctx context.Context, p Producer, jobID string) error {
	if owed, err := c.store.HasStop(ctx, p.ID, jobID); !owed {
		return err
	}
	if err := c.peers.StopJob(ctx, p, jobID); err != nil {
		if !c.peers.Answered(err) {
			return err
		}
		c.opts.Dropped("stop_refused", 1)
		c.opts.Log.WithError(err).WithFields(logrus.Fields{"producer": p.ID, "job": jobID}).Warn("the producer refused to stop the job")
	}
	return c.store.RemoveStop(ctx, p.ID, jobID)
}

package coord

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/wake"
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

// startAtAllProducers starts a job that has just been stored, and tries twice. It needs the job's lock.
// The producers are read after the job was stored, so one that registers meanwhile either is among them
// or finds the job in its synchronisation.
func (c *Coordinator) startAtAllProducers(ctx context.Context, j Job) error {
	producers, err := c.Producers(ctx, &j.TypeID)
	if err != nil {
		return err
	}
	return inParallel(ctx, -1, producers, func(ctx context.Context, p Producer) error {
		refusal, err := c.startJob(ctx, p, j)
		if refusal != nil && wake.Sleep(ctx, firstPause, nil) {
			refusal, err = c.startJob(ctx, p, j)
		}
		if refusal != nil {
			c.logRefusal(p, j.ID, refusal)
		}
		return err
	})
}

// startJob asks a producer to start a job, and records that it did. It needs the job's lock. refusal is
// the producer's failure, and err the store's.
func (c *Coordinator) startJob(ctx context.Context, p Producer, j Job) (refusal, err error) {
	// A job that was deleted and at once made again is a new job to its producer too.
	stopPending, err := c.store.HasStop(ctx, p.ID, j.ID)
	if err != nil {
		return nil, err
	}
	if stopPending {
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
		c.queueReports()
	}
	return nil, err
}

func (c *Coordinator) logRefusal(p Producer, jobID string, refusal error) {
	c.opts.Log.WithError(refusal).WithFields(logrus.Fields{"producer": p.ID, "job": jobID}).
		Warn("the producer did not accept the job; it will be asked again")
}

// syncProducer sends a producer that has registered all its jobs.
func (c *Coordinator) syncProducer(ctx context.Context, id string, epoch int64) error {
	p, found, err := c.store.Producer(ctx, id)
	if !found || p.Epoch != epoch || p.Synced {
		return err
	}
	if err := c.startUnaccepted(ctx, p, maxRetries); err != nil {
		return err
	}
	return c.store.SetSynced(ctx, p)
}

// resendJobs sends a producer the jobs that it has not accepted.
func (c *Coordinator) resendJobs(ctx context.Context, id string) error {
	p, found, err := c.store.Producer(ctx, id)
	if !found || !p.Synced {
		return err
	}
	return c.startUnaccepted(ctx, p, 0)
}

// startUnaccepted starts the jobs that the producer has not accepted since it registered. Failures are
// repeated in rounds, so that the jobs which a producer refuses do not hold up the others.
func (c *Coordinator) startUnaccepted(ctx context.Context, p Producer, retries int) error {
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
	pause := backoff()
	for round := 0; ; round++ {
		last := round == retries
		ids, err = c.startRound(ctx, p, ids, last)
		if errors.Is(err, errSuperseded) {
			return nil
		}
		if err != nil {
			return err
		}
		if len(ids) == 0 || last || !pause.Wait(ctx, nil) {
			break
		}
	}
	defer c.queueReports()
	return c.withCatalog(ctx, func(ctx context.Context) error { return c.store.ReviewReports(ctx, types) })
}

// startRound tries each job once. A job that fails in the last round no longer counts as accepted.
func (c *Coordinator) startRound(ctx context.Context, p Producer, ids []string, last bool) (failed []string, err error) {
	var mu sync.Mutex
	err = inParallel(ctx, parallelCalls, ids, func(ctx context.Context, id string) error {
		return c.withJob(ctx, id, func(ctx context.Context) error {
			refusal, err := c.startStored(ctx, p, id)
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
			return c.clearAcceptance(ctx, p, id)
		})
	})
	return failed, err
}

// startStored starts a job as it is now, unless it is gone or has just been accepted.
// It needs the job's lock.
func (c *Coordinator) startStored(ctx context.Context, p Producer, id string) (refusal, err error) {
	current, found, err := c.store.Producer(ctx, p.ID)
	if err != nil {
		return nil, err
	}
	if !found || current.Epoch != p.Epoch {
		return nil, errSuperseded
	}
	j, found, err := c.store.Job(ctx, id)
	if !found || !p.Supports(j.TypeID) {
		return nil, err
	}
	acceptances, err := c.store.Acceptances(ctx, id)
	if err != nil {
		return nil, err
	}
	if epoch, accepted := acceptances[p.ID]; accepted && epoch == p.Epoch {
		return nil, nil
	}
	return c.startJob(ctx, p, j)
}

func (c *Coordinator) clearAcceptance(ctx context.Context, p Producer, jobID string) error {
	acceptances, err := c.store.Acceptances(ctx, jobID)
	if _, accepted := acceptances[p.ID]; accepted {
		_, err = c.store.SetAccepted(ctx, p, jobID, false)
	}
	return err
}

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
		if refusal != nil && outcomeOf(refusal).RetryAfter <= firstPause && wake.Sleep(ctx, firstPause, nil) {
			refusal, err = c.startJob(ctx, p, j)
		}
		if refusal == nil {
			return err
		}
		c.logRefusal(p, j.ID, refusal)
		return c.recordRefusal(ctx, p, j.ID, refusal)
	})
}

// startJob asks a producer to start a job, and records that it did. It needs the job's lock. refusal is
// the producer's failure, and err the store's.
func (c *Coordinator) startJob(held context.Context, p Producer, j Job) (refusal, err error) {
	// A job that was deleted and at once made again is a new job to its producer too.
	stopFailure, err := c.stopIfPending(held, p, j.ID)
	if err != nil {
		return nil, err
	}
	refusal = c.peers.StartJob(held, p, j)
	if err := c.afterCall(held, p, j.ID, refusal); err != nil {
		return nil, err
	}
	if refusal != nil {
		return refusal, nil
	}
	if stopFailure != nil { // the start has replaced the old job, and the stop would now end the new one
		if err := c.store.RemoveStop(held, p.ID, j.ID); err != nil {
			return nil, err
		}
	}
	reportDue, err := c.store.SetAccepted(held, p, j.ID)
	if reportDue {
		c.queueReports()
	}
	return nil, err
}

// recordRefusal leaves the start pending unless the refusal is final. Even then, each supervision asks again.
func (c *Coordinator) recordRefusal(held context.Context, p Producer, jobID string, refusal error) error {
	return c.store.SetNotAccepted(held, p, jobID, !outcomeOf(refusal).Final)
}

// startJobs repeats the starts that a producer has neither accepted nor refused for good, and makes those
// that a replica stored and did not live to make.
func (c *Coordinator) startJobs(ctx context.Context, producerID string) error {
	return c.callForEach(ctx, producerID, c.store.Starts, c.startIfPending)
}

// startIfPending is a [jobCall].
func (c *Coordinator) startIfPending(held context.Context, p Producer, jobID string) (failure, err error) {
	if pending, err := c.store.HasStart(held, p.ID, jobID); !pending {
		return nil, err
	}
	j, found, err := c.store.Job(held, jobID)
	if !found {
		return nil, err
	}
	if !p.Supports(j.TypeID) { // the job has moved to another version
		return nil, c.store.RemoveStart(held, p.ID, jobID)
	}
	refusal, err := c.startJob(held, p, j)
	if outcomeOf(refusal).Final {
		c.logRefusal(p, jobID, refusal)
		return nil, c.recordRefusal(held, p, jobID, refusal)
	}
	return refusal, err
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
	if !found || !p.Synced || p.isRemoved() || time.Now().Before(p.RetryAt) {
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
		if len(ids) == 0 || last {
			break
		}
		if !pause.Wait(ctx, nil) {
			return ctx.Err()
		}
	}
	defer c.queueReports()
	return c.withLock(ctx, catalogLock, func(ctx context.Context) error { return c.store.ReviewReports(ctx, types) })
}

// startRound tries each job once. A job that fails in the last round no longer counts as accepted,
// and is left to startJobs unless the refusal is final.
func (c *Coordinator) startRound(ctx context.Context, p Producer, ids []string, last bool) (failed []string, err error) {
	var mu sync.Mutex
	err = inParallel(ctx, parallelCalls, ids, func(ctx context.Context, id string) error {
		return c.withLock(ctx, jobLock(id), func(ctx context.Context) error {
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
			return c.recordRefusal(ctx, p, id, refusal)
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
	if pause := time.Until(current.RetryAt); pause > 0 {
		return &CallError{RetryAfter: pause, Err: errors.New("the producer has asked for a pause")}, nil
	}
	return c.startJob(ctx, p, j)
}

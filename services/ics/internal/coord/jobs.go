package coord

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/leader"
	"github.com/ricstack/ricstack/pkg/typeversion"
)

// parallelWrites lets the writes of a bulk operation share commits.
const parallelWrites = 32

// JobIDs lists the jobs that the filter selects.
func (c *Coordinator) JobIDs(ctx context.Context, f Filter) ([]string, error) {
	return c.store.JobIDs(ctx, f)
}

// Job returns a job, if the holder of the token may read it.
func (c *Coordinator) Job(ctx context.Context, token, id string) (Job, error) {
	j, err := lookUp(ctx, "job", id, c.store.Job)
	if err != nil {
		return j, err
	}
	return j, c.authorize(ctx, token, Read, j)
}

// JobStatus reports whether a producer has accepted the job, and which ones support it.
func (c *Coordinator) JobStatus(ctx context.Context, id string) (enabled bool, producers []Producer, err error) {
	j, err := lookUp(ctx, "job", id, c.store.Job)
	if err != nil {
		return false, nil, err
	}
	acceptances, err := c.store.Acceptances(ctx, id)
	if err != nil {
		return false, nil, err
	}
	producers, err = c.Producers(ctx, &j.TypeID)
	return len(acceptances) > 0, producers, err
}

// PutJob stores a job and then starts it at its producers. It succeeds whatever they answer.
func (c *Coordinator) PutJob(ctx context.Context, token, id string, order Order) (created bool, err error) {
	t, err := c.resolve(ctx, order.TypeID)
	if err != nil {
		return false, err
	}
	j := Job{ID: id, Order: order}
	j.TypeID = t.ID
	if err := c.authorize(ctx, token, Write, j); err != nil {
		return false, err
	}
	if err := c.checkDefinition(t, j.Definition); err != nil {
		return false, err
	}
	err = c.withRequestLock(ctx, jobLock(id), func(held context.Context) (err error) {
		j.Updated = time.Now()
		created, err = c.storeJob(held, j)
		if err != nil {
			return err
		}
		if err := c.startAtAllProducers(held, j); err != nil {
			c.opts.Log.WithError(err).WithField("job", j.ID).Warn("the job is stored but cannot be started; the supervisor will retry")
		}
		return nil
	})
	return created, err
}

func (c *Coordinator) storeJob(ctx context.Context, j Job) (created bool, err error) {
	old, exists, err := c.store.Job(ctx, j.ID)
	if err != nil {
		return false, err
	}
	startAt, err := c.startsToStore(ctx, j)
	if err != nil {
		return false, err
	}
	if !exists || old.TypeID == j.TypeID {
		return !exists, c.store.PutJob(ctx, j, j.TypeID, startAt, nil)
	}
	oldName, _, _ := typeversion.Split(old.TypeID)
	if name, _, _ := typeversion.Split(j.TypeID); name != oldName {
		return false, fault.New(ErrConflict, "Cannot change the type of job %s from %s to %s", j.ID, old.TypeID, j.TypeID)
	}
	stopAt, err := c.possibleRunners(ctx, old.TypeID)
	if err != nil {
		return false, err
	}
	stopAt = slices.DeleteFunc(stopAt, func(p Producer) bool { return p.Supports(j.TypeID) })
	defer c.queueStops(ProducerIDs(stopAt))
	return false, c.store.PutJob(ctx, j, old.TypeID, startAt, stopAt)
}

// startsToStore returns the producers for which a pending start is stored with the job, so that the supervisor
// makes it if this replica dies. An embedded store, whose locks cannot be lost, is spared those rows: there the
// supervisor dies too, and the next one begins by sending every job that has not been accepted.
func (c *Coordinator) startsToStore(held context.Context, j Job) ([]Producer, error) {
	if !leader.Holds(held) {
		return nil, nil
	}
	return c.Producers(held, &j.TypeID)
}

// DeleteJob removes a job. Its producers are told in the background.
func (c *Coordinator) DeleteJob(ctx context.Context, token, id string) error {
	return c.removeJob(ctx, id, func(j Job) error { return c.authorize(ctx, token, Write, j) })
}

// DeleteJobsOf removes an owner's jobs, or none if the holder of the token may not write them all.
func (c *Coordinator) DeleteJobsOf(ctx context.Context, token, owner string) error {
	ids, err := c.store.JobIDs(ctx, Filter{Owner: &owner})
	if err == nil && c.opts.Authorize != nil {
		err = inParallel(ctx, parallelWrites, ids, func(ctx context.Context, id string) error {
			j, found, err := c.store.Job(ctx, id)
			if !found {
				return err
			}
			return c.authorize(ctx, token, Write, j)
		})
	}
	if err != nil {
		return err
	}
	return inParallel(ctx, parallelWrites, ids, func(ctx context.Context, id string) error {
		err := c.removeJob(ctx, id, func(j Job) error {
			if j.Owner != owner {
				return ErrNotFound
			}
			return nil
		})
		if errors.Is(err, ErrNotFound) { // it was deleted or given away meanwhile
			return nil
		}
		return err
	})
}

func (c *Coordinator) removeJob(ctx context.Context, id string, check func(Job) error) error {
	return c.withRequestLock(ctx, jobLock(id), func(ctx context.Context) error {
		j, err := lookUp(ctx, "job", id, c.store.Job)
		if err == nil {
			err = check(j)
		}
		if err != nil {
			return err
		}
		producers, err := c.possibleRunners(ctx, j.TypeID)
		if err != nil {
			return err
		}
		defer c.queueStops(ProducerIDs(producers))
		return c.store.RemoveJob(ctx, j, producers)
	})
}

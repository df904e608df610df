package coord

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/leader"
	"github.com/ricstack/ricstack/pkg/retry"
)

const (
	// resumeInterval is how often the supervisor looks for pending calls, which have failed or were left
	// by a replica that died.
	resumeInterval = 2 * time.Second
	// maxFailures is the number of failed checks in a row that remove a producer.
	maxFailures = 3
	// removedRetention is how long ICS goes on checking a producer that it has removed, and stopping deleted
	// jobs there.
	removedRetention = 24 * time.Hour
)

// Run does the background work until ctx ends. Of all replicas, one at a time supervises.
func (c *Coordinator) Run(ctx context.Context) {
	defer c.stopClock()
	defer c.tasks.Stop()
	leader.Run(ctx, leader.Options{Locks: c.opts.Locks, Name: "supervision", Lead: c.supervise, Log: c.opts.Log})
}

func (c *Coordinator) supervise(ctx context.Context) {
	c.opts.Log.Info("supervising the producers")
	checks := time.NewTicker(c.opts.Interval)
	defer checks.Stop()
	resumes := time.NewTicker(resumeInterval)
	defer resumes.Stop()
	// Jobs that were imported, or refused, need not wait for the first interval. Producers are not
	// checked yet, or a few restarts of ICS during their outage would remove them.
	err := errors.Join(c.queueForProducers(ctx, resendJobs), c.resumePendingCalls(ctx))
	var failures retry.Streak
	for {
		if failures.Record(err) && ctx.Err() == nil {
			c.opts.Log.WithError(err).Warn("cannot read the producers and their pending calls; retrying")
		}
		select {
		case <-ctx.Done():
			return
		case <-checks.C:
			err = c.queueForProducers(ctx, checkProducer)
		case <-resumes.C:
			err = c.resumePendingCalls(ctx)
		}
	}
}

// queueForProducers adds a task for each producer.
func (c *Coordinator) queueForProducers(ctx context.Context, kind taskKind) error {
	producers, err := c.store.Producers(ctx)
	for _, p := range producers {
		c.tasks.Add(task{kind: kind, id: p.ID})
	}
	return err
}

func (c *Coordinator) resumePendingCalls(ctx context.Context) error {
	producers, err := c.store.Producers(ctx)
	if err != nil {
		return err
	}
	for _, p := range producers {
		if !p.Synced {
			c.queueSync(p)
		}
	}
	c.queueNotices()
	c.queueReports()
	withStarts, err := c.store.ProducersWithStarts(ctx)
	if err != nil {
		return err
	}
	for _, id := range withStarts {
		c.tasks.Add(task{kind: startJobs, id: id})
	}
	withStops, err := c.store.ProducersWithStops(ctx)
	c.queueStops(withStops)
	return err
}

func (c *Coordinator) checkProducer(ctx context.Context, id string) error {
	p, found, err := c.store.Producer(ctx, id)
	if !found {
		return err
	}
	if p.isRemoved() {
		return c.checkRemoved(ctx, p)
	}
	began := time.Now()
	failure := c.peers.Check(ctx, p)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if failure != nil && outcomeOf(failure).Status == 0 && c.clock.LastStall().After(began) {
		return nil // we were not there to take the answer
	}
	if failure != nil {
		return c.recordFailedCheck(ctx, p, failure)
	}
	c.tasks.Add(task{kind: resendJobs, id: id})
	if p.Enabled() {
		return nil
	}
	c.opts.Log.WithField("producer", id).Info("the producer answers again")
	return c.store.SetFailures(ctx, p, 0)
}

func (c *Coordinator) recordFailedCheck(ctx context.Context, p Producer, failure error) error {
	log := c.opts.Log.WithError(failure).WithField("producer", p.ID)
	if p.Failures+1 < maxFailures {
		log.Warnf("the producer failed its check; it is disabled, and %d failures in a row remove it", maxFailures)
		return c.store.SetFailures(ctx, p, p.Failures+1)
	}
	return c.ifSameRegistration(ctx, p, func(ctx context.Context) error {
		types, err := c.typesOf(ctx, p)
		if err != nil {
			return err
		}
		if outcomeOf(failure).Final {
			p.SupervisionURL = ""
		}
		if err := c.store.MarkRemoved(ctx, p, types); err != nil {
			return err
		}
		c.queueReports()
		log.Warnf("the producer failed %d checks in a row, and is removed", maxFailures)
		c.opts.Dropped("producer_unresponsive", 1)
		return nil
	})
}

// checkRemoved reinstates a producer that was only down or busy. Many register just once, at their start, so
// their jobs would otherwise stay disabled.
func (c *Coordinator) checkRemoved(ctx context.Context, p Producer) error {
	if c.clock.Since(p.RemovedAt) >= removedRetention {
		return c.ifSameRegistration(ctx, p, func(ctx context.Context) error { return c.forgetProducer(ctx, p) })
	}
	if p.SupervisionURL == "" || c.peers.Check(ctx, p) != nil {
		return nil
	}
	return c.ifSameRegistration(ctx, p, func(ctx context.Context) error { return c.reinstate(ctx, p) })
}

// reinstate registers a removed producer again, for those of its types that still exist. It needs the catalog's lock.
func (c *Coordinator) reinstate(ctx context.Context, p Producer) error {
	registered, err := c.Producers(ctx, nil)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(registered, func(other Producer) bool { return other.JobURL == p.JobURL }) {
		return nil // what answered is its successor under another id
	}
	existing, err := c.store.TypeIDs(ctx)
	if err != nil {
		return err
	}
	p.Types = slices.DeleteFunc(p.Types, func(id string) bool { return !slices.Contains(existing, id) })
	p.Epoch = rand.Int64()
	if err := c.store.PutProducer(ctx, p, nil); err != nil {
		return err
	}
	c.opts.Log.WithField("producer", p.ID).Info("the removed producer answers again, and is reinstated")
	c.queueSync(p)
	return nil
}

// ifSameRegistration does the work under the catalog's lock, unless the producer has been replaced or deleted.
func (c *Coordinator) ifSameRegistration(ctx context.Context, p Producer, work func(held context.Context) error) error {
	return c.withLock(ctx, catalogLock, func(held context.Context) error {
		if current, found, err := c.store.Producer(held, p.ID); !found || current.Epoch != p.Epoch {
			return err
		}
		return work(held)
	})
}

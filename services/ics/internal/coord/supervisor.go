package coord

import (
	"context"
	"errors"
	"time"

	"github.com/ricstack/ricstack/pkg/retry"
)

const (
	// takeoverInterval is how often a replica asks whether the supervising one has gone.
	takeoverInterval = time.Second
	// sweepInterval is how often the supervisor looks for calls that a dead replica has left owing.
	sweepInterval = 2 * time.Second
	// maxFailures is the number of failed checks in a row that remove a producer.
	maxFailures = 3
)

// Run does the background work until ctx ends. Of all replicas, one at a time supervises.
func (c *Coordinator) Run(ctx context.Context) {
	defer c.errands.stop()
	for pause := (retry.Backoff{Min: takeoverInterval, Max: takeoverInterval}); ; {
		if held, release, _ := c.opts.Locks.TryLock(ctx, "supervision"); release != nil {
			c.supervise(held)
			release()
		}
		if !pause.Wait(ctx, nil) {
			return
		}
	}
}

func (c *Coordinator) supervise(ctx context.Context) {
	c.opts.Log.Info("supervising the producers")
	checks, sweeps := time.NewTicker(c.opts.Interval), time.NewTicker(sweepInterval)
	defer checks.Stop()
	defer sweeps.Stop()
	// The last supervisor may have died between storing a job and offering it. Producers are not
	// checked yet, or a few restarts of ICS during their outage would remove them.
	err := errors.Join(c.forProducers(ctx, c.remind), c.sweep(ctx))
	for {
		if err != nil && ctx.Err() == nil {
			c.opts.Log.WithError(err).Warn("cannot supervise")
		}
		select {
		case <-ctx.Done():
			return
		case <-checks.C:
			err = c.forProducers(ctx, c.check)
		case <-sweeps.C:
			err = c.sweep(ctx)
		}
	}
}

// forProducers is also an occasion to repeat the reports that have failed.
func (c *Coordinator) forProducers(ctx context.Context, do func(id string)) error {
	producers, err := c.store.Producers(ctx)
	for _, p := range producers {
		do(p.ID)
	}
	c.sendReports()
	return err
}

func (c *Coordinator) sweep(ctx context.Context) error {
	producers, err := c.store.Producers(ctx)
	if err != nil {
		return err
	}
	for _, p := range producers {
		if !p.Briefed {
			c.brief(p)
		}
	}
	c.sendNotices()
	owed, err := c.store.ProducersWithStops(ctx)
	c.sendStops(owed)
	return err
}

func (c *Coordinator) check(id string) {
	c.errands.start("check/"+id, func(ctx context.Context) error {
		p, found, err := c.store.Producer(ctx, id)
		if !found {
			return err
		}
		failure := c.peers.Check(ctx, p)
		log := c.opts.Log.WithField("producer", id)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case failure == nil && p.Enabled():
			c.remind(id)
			return nil
		case failure == nil:
			log.Info("the producer answers again")
			c.remind(id)
			return c.store.SetFailures(ctx, p, 0)
		case p.Failures+1 < maxFailures:
			log.WithError(failure).Warn("the producer failed its check")
			return c.store.SetFailures(ctx, p, p.Failures+1)
		}
		return c.withCatalog(ctx, func(ctx context.Context) error {
			if now, found, err := c.store.Producer(ctx, id); !found || now.Epoch != p.Epoch {
				return err
			}
			if err := c.removeProducer(ctx, p); err != nil {
				return err
			}
			log.WithError(failure).Warnf("the producer failed %d checks in a row, and is removed", maxFailures)
			c.opts.Dropped("producer_unresponsive", 1)
			return nil
		})
	})
}

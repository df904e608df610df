package coord

import (
	"context"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"slices"
)

// Producers lists the producers that support a type, or all of them for nil.
func (c *Coordinator) Producers(ctx context.Context, typeID *string) ([]Producer, error) {
	all, err := c.store.Producers(ctx)
	return slices.DeleteFunc(all, func(p Producer) bool { return p.isRemoved() || typeID != nil && !p.Supports(*typeID) }), err
}

// possibleRunners lists the producers at which a job of the type may be running, removed ones included.
func (c *Coordinator) possibleRunners(ctx context.Context, typeID string) ([]Producer, error) {
	all, err := c.store.Producers(ctx)
	return slices.DeleteFunc(all, func(p Producer) bool { return !p.Supports(typeID) }), err
}

// registeredProducer does not find one that supervision has removed.
func (c *Coordinator) registeredProducer(ctx context.Context, id string) (p Producer, found bool, err error) {
	p, found, err = c.store.Producer(ctx, id)
	if !found || p.isRemoved() {
		return Producer{}, false, err
	}
	return p, true, nil
}

// ProducerIDs returns the producers' ids, and never nil.
func ProducerIDs(producers []Producer) []string {
	ids := make([]string, len(producers))
	for i, p := range producers {
		ids[i] = p.ID
	}
	return ids
}

// Producer returns one producer.
func (c *Coordinator) Producer(ctx context.Context, id string) (Producer, error) {
	return lookUp(ctx, "producer", id, c.registeredProducer)
}

// PutProducer registers a producer, and sends it all its jobs in the background. The jobs that it had
// accepted before stay enabled unless it now fails to take them.
func (c *Coordinator) PutProducer(ctx context.Context, id string, r Registration) (created bool, err error) {
	p := Producer{ID: id, Registration: r, Epoch: rand.Int64()}
	err = c.withRequestLock(ctx, catalogLock, func(ctx context.Context) error {
		for _, typeID := range p.Types {
			if _, err := c.Type(ctx, typeID); err != nil {
				return err
			}
		}
		old, exists, err := c.registeredProducer(ctx, id)
		if err != nil {
			return err
		}
		droppedTypes, err := c.typesOf(ctx, old)
		if err != nil {
			return err
		}
		droppedTypes = slices.DeleteFunc(droppedTypes, p.Supports)
		if err := c.store.PutProducer(ctx, p, droppedTypes); err != nil {
			return err
		}
		created = !exists
		if len(droppedTypes) > 0 {
			c.queueReports()
		}
		c.queueSync(p)
		return nil
	})
	return created, err
}

// DeleteProducer removes a producer, and keeps its types and jobs.
func (c *Coordinator) DeleteProducer(ctx context.Context, id string) error {
	return c.withRequestLock(ctx, catalogLock, func(ctx context.Context) error {
		p, err := lookUp(ctx, "producer", id, c.store.Producer)
		if err != nil {
			return err
		}
		if err := c.forgetProducer(ctx, p); err != nil {
			return err
		}
		if p.isRemoved() { // clients no longer saw it, but it could have been reinstated
			return notFound("producer", id)
		}
		return nil
	})
}

// forgetProducer also gives up the stops that the producer has not taken. It needs the catalog's lock.
func (c *Coordinator) forgetProducer(ctx context.Context, p Producer) error {
	types, err := c.typesOf(ctx, p)
	if err != nil {
		return err
	}
	stops, err := c.store.Stops(ctx, p.ID)
	if err != nil {
		return err
	}
	if err := c.store.RemoveProducer(ctx, p.ID, types); err != nil {
		return err
	}
	if len(stops) > 0 {
		c.opts.Dropped("stop_producer_gone", len(stops))
	}
	c.queueReports()
	return nil
}

// JobsRevision returns a number that changes whenever what [Coordinator.JobsOf] returns does.
func (c *Coordinator) JobsRevision(ctx context.Context, p Producer) (uint64, error) {
	types, err := c.typesOf(ctx, p)
	if err != nil {
		return 0, err
	}
	hash := fnv.New64a()
	for _, typeID := range types {
		revision, err := c.store.Revision(ctx, typeID)
		if err != nil {
			return 0, err
		}
		fmt.Fprintf(hash, "%q%d", typeID, revision)
	}
	return hash.Sum64(), nil
}

// JobsOf returns the jobs that a producer supports.
func (c *Coordinator) JobsOf(ctx context.Context, p Producer) (all []*Job, err error) {
	types, err := c.typesOf(ctx, p)
	if err != nil {
		return nil, err
	}
	for _, typeID := range types {
		jobs, err := c.store.Jobs(ctx, typeID)
		if err != nil {
			return nil, err
		}
		all = append(all, jobs...)
	}
	return all, nil
}

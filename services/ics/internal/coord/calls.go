package coord

import (
	"context"
	"math/rand/v2"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/ricstack/ricstack/pkg/leader"
)

// parallelCalls is how many background calls one peer gets at a time, and how many of them may fail in one run.
const parallelCalls = 10

// A breaker ends a run of calls to one peer that is down or busy. The rest stay pending for the next run.
// The zero value is ready.
type breaker struct {
	mu       sync.Mutex
	failures int
	open     bool
	first    error
}

// record takes the failure of a call that will be repeated, or nil.
func (b *breaker) record(failure error) {
	if failure == nil {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.failures++
	if b.first == nil {
		b.first = failure
	}
	outcome := outcomeOf(failure)
	if outcome.Status == 0 || outcome.RetryAfter > 0 || b.failures >= parallelCalls {
		b.open = true
	}
}

func (b *breaker) isOpen() bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.open
}

// shuffle keeps the calls that always fail from opening the breaker before the same others in every run.
func shuffle[T any](items []T) {
	rand.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
}

// A jobCall calls a producer about a job, under the job's lock. failure is the producer's, if the call is to
// be repeated, and err is the store's.
type jobCall func(held context.Context, p Producer, jobID string) (failure, err error)

// callForEach makes a producer's pending calls of one kind, unless it has asked for a pause. The supervisor
// runs it again while any are left.
func (c *Coordinator) callForEach(ctx context.Context, producerID string, pending func(context.Context, string) ([]string, error), call jobCall) error {
	p, found, err := c.store.Producer(ctx, producerID)
	if !found || time.Now().Before(p.RetryAt) {
		return err
	}
	jobIDs, err := pending(ctx, p.ID)
	if err != nil {
		return err
	}
	shuffle(jobIDs)
	var b breaker
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(parallelCalls)
	for _, jobID := range jobIDs {
		if b.isOpen() || groupCtx.Err() != nil {
			break
		}
		group.Go(func() error {
			return c.withLock(groupCtx, jobLock(jobID), func(held context.Context) error {
				// Another call may have failed, or brought a Retry-After, during the wait for the lock.
				current, found, err := c.store.Producer(held, p.ID)
				if !found || b.isOpen() || time.Now().Before(current.RetryAt) {
					return err
				}
				failure, err := call(held, current, jobID)
				b.record(failure)
				return err
			})
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return b.first
}

// afterCall deals with what any call about a job may bring: a request for a pause, or the loss of the lock.
func (c *Coordinator) afterCall(held context.Context, p Producer, jobID string, failure error) error {
	if err := leader.Check(held); err != nil {
		c.tasks.Add(task{kind: repeatCall, id: p.ID, jobID: jobID})
		return err
	}
	if outcome := outcomeOf(failure); outcome.RetryAfter > 0 && !outcome.Final {
		return c.store.SetRetryAt(held, p, time.Now().Add(outcome.RetryAfter))
	}
	return nil
}

// repeatCall has a producer told once more what the store says of a job. A call that was on its way when the
// job's lock was lost may have reached the producer after another replica's newer one.
func (c *Coordinator) repeatCall(ctx context.Context, t task) error {
	err := c.withLock(ctx, jobLock(t.jobID), func(held context.Context) error {
		p, found, err := c.store.Producer(held, t.id)
		if !found {
			return err
		}
		j, found, err := c.store.Job(held, t.jobID)
		if err != nil {
			return err
		}
		if found && p.Supports(j.TypeID) {
			return c.store.AddStart(held, p.ID, j.ID)
		}
		return c.store.AddStop(held, p.ID, t.jobID)
	})
	if err != nil { // unlike other tasks, it has no record in the store from which the supervisor would repeat it
		c.tasks.AddAt(t, time.Now().Add(resumeInterval))
	}
	return err
}

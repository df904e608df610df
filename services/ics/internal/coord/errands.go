package coord

import (
	"context"
	"sync"

	"github.com/sirupsen/logrus"
	"golang.org/x/sync/errgroup"
)

// errands runs background work by name, on one replica at a time. An errand finds what is to do in the
// store, so requests for one that is running merge into one more run.
type errands struct {
	locks Locks
	log   logrus.FieldLogger
	life  context.Context
	end   context.CancelFunc
	wg    sync.WaitGroup

	failing sync.Map // the names of the errands whose last run failed

	mu    sync.Mutex
	again map[string]bool // has an entry for each errand that is running
}

func newErrands(locks Locks, log logrus.FieldLogger) *errands {
	e := &errands{locks: locks, log: log, again: map[string]bool{}}
	e.life, e.end = context.WithCancel(context.Background())
	return e
}

func (e *errands) start(name string, work func(context.Context) error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	_, running := e.again[name]
	e.again[name] = running
	if running || e.life.Err() != nil {
		return
	}
	e.wg.Go(func() {
		for again := true; again; again = e.repeat(name) {
			e.note(name, locked(e.life, e.locks, "errand/"+name, work))
		}
	})
}

// note logs the first of an errand's failures in a row. The supervisor starts it again every few seconds.
func (e *errands) note(name string, err error) {
	if err == nil {
		e.failing.Delete(name)
	} else if _, known := e.failing.Swap(name, true); !known && e.life.Err() == nil {
		e.log.WithError(err).WithField("work", name).Warn("background work is put off")
	}
}

func (e *errands) repeat(name string) bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	if !e.again[name] {
		delete(e.again, name)
		return false
	}
	e.again[name] = false
	return true
}

// stop abandons the errands. What they owe stays in the store.
func (e *errands) stop() {
	e.mu.Lock()
	e.end()
	e.mu.Unlock()
	e.wg.Wait()
}

// inParallel does the work for up to limit items at a time, and ends at the first error.
func inParallel[T any](ctx context.Context, limit int, items []T, work func(context.Context, T) error) error {
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(limit)
	for _, item := range items {
		if groupCtx.Err() != nil {
			break
		}
		group.Go(func() error { return work(groupCtx, item) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}

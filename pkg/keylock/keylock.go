// Package keylock serialises work per key within one process, without making unrelated keys wait.
package keylock

import (
	"context"
	"math"
	"sync"

	"golang.org/x/sync/semaphore"
)

// A Map holds a fair reader-writer lock for each key in use. The zero value is ready.
type Map[K comparable] struct {
	mu    sync.Mutex
	locks map[K]*lock
}

type lock struct {
	*semaphore.Weighted
	users int
}

const everyone = math.MaxInt64

// Lock waits until it holds key alone, or ctx ends.
func (m *Map[K]) Lock(ctx context.Context, key K) (unlock func(), err error) {
	return m.acquire(ctx, key, everyone)
}

// RLock waits until it holds key together with other readers, or ctx ends.
func (m *Map[K]) RLock(ctx context.Context, key K) (unlock func(), err error) {
	return m.acquire(ctx, key, 1)
}

func (m *Map[K]) acquire(ctx context.Context, key K, weight int64) (func(), error) {
	m.mu.Lock()
	if m.locks == nil {
		m.locks = map[K]*lock{}
	}
	l := m.locks[key]
	if l == nil {
		l = &lock{Weighted: semaphore.NewWeighted(everyone)}
		m.locks[key] = l
	}
	l.users++
	m.mu.Unlock()

	leave := func() {
		m.mu.Lock()
		defer m.mu.Unlock()
		l.users--
		if l.users == 0 {
			delete(m.locks, key)
		}
	}
	if err := l.Acquire(ctx, weight); err != nil {
		leave()
		return nil, err
	}
	return func() {
		l.Release(weight)
		leave()
	}, nil
}

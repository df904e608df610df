package collect

import (
	"context"
	"sync"
	"time"
)

// maxWaiting bounds the files that a stage has taken on. It is two periods of a large network, so
// that the nodes which do not answer leave room for the others.
const maxWaiting = 20_000

// A stage works on many nodes' files at once, and on each node's in the order of their events.
type stage struct {
	waiting, workers semaphore

	mu   sync.Mutex
	last map[string]chan struct{} // for each node, closed when the file after its latest may start
}

func newStage(workers int) *stage {
	return &stage{waiting: make(semaphore, maxWaiting), workers: make(semaphore, workers), last: map[string]chan struct{}{}}
}

// start runs work in the background, once the node's earlier files have returned or called
// releaseNext. It blocks while the stage is full.
func (s *stage) start(ctx context.Context, node string, work func(releaseNext func())) {
	if s.waiting.acquire(ctx) != nil {
		return
	}
	released := make(chan struct{})
	s.mu.Lock()
	previous := s.last[node]
	s.last[node] = released
	s.mu.Unlock()
	releaseNext := sync.OnceFunc(func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		close(released)
		if s.last[node] == released {
			delete(s.last, node)
		}
	})
	go func() {
		defer s.waiting.release()
		defer releaseNext()
		if previous != nil {
			<-previous
		}
		if ctx.Err() == nil {
			work(releaseNext)
		}
	}()
}

// wait returns when no work is left.
func (s *stage) wait() {
	for range maxWaiting {
		s.waiting <- struct{}{}
	}
}

type semaphore chan struct{}

func (s semaphore) acquire(ctx context.Context) error {
	select {
	case s <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (s semaphore) release() { <-s }

// recentNames remembers for a minute or two which files are on their way to being converted.
type recentNames struct {
	mu                sync.Mutex
	rotated           time.Time
	current, previous map[string]bool
}

func (r *recentNames) set(name string, inProgress bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.rotate()
	r.current[name] = inProgress
	delete(r.previous, name)
}

func (r *recentNames) has(name string) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.rotate()
	return r.current[name] || r.previous[name]
}

func (r *recentNames) rotate() {
	if since := time.Since(r.rotated); since > time.Minute {
		r.previous = r.current
		r.current = map[string]bool{}
		r.rotated = time.Now()
		if since > 2*time.Minute {
			r.previous = nil
		}
	}
}

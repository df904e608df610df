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
	last map[string]chan struct{} // for each node, closed when its latest file has had its turn
}

func newStage(workers int) *stage {
	return &stage{waiting: make(semaphore, maxWaiting), workers: make(semaphore, workers), last: map[string]chan struct{}{}}
}

// start runs work in the background, once the node's earlier files have returned or called pass. It
// blocks while the stage is full.
func (s *stage) start(ctx context.Context, node string, work func(pass func())) {
	if s.waiting.acquire(ctx) != nil {
		return
	}
	turn := make(chan struct{})
	s.mu.Lock()
	previous := s.last[node]
	s.last[node] = turn
	s.mu.Unlock()
	pass := sync.OnceFunc(func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		close(turn)
		if s.last[node] == turn {
			delete(s.last, node)
		}
	})
	go func() {
		defer s.waiting.release()
		defer pass()
		if previous != nil {
			<-previous
		}
		if ctx.Err() == nil {
			work(pass)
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
	mu            sync.Mutex
	turned        time.Time
	young, senior map[string]bool
}

func (r *recentNames) set(name string, onItsWay bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.age()
	r.young[name] = onItsWay
	delete(r.senior, name)
}

func (r *recentNames) has(name string) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.age()
	return r.young[name] || r.senior[name]
}

func (r *recentNames) age() {
	if since := time.Since(r.turned); since > time.Minute {
		r.senior, r.young, r.turned = r.young, map[string]bool{}, time.Now()
		if since > 2*time.Minute {
			r.senior = nil
		}
	}
}

// Package groups keeps a Kafka cursor open for each group that is polling a topic, and lets the
// group's consumers use it one at a time. Start with [New].
package groups

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/ricstack/ricstack/pkg/fdlimit"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/wake"
)

const (
	// idleAfter is how long a cursor stays open without a poll. Closing it loses nothing.
	idleAfter = 2 * time.Minute
	// Cursors may have half of the process's file descriptors. HTTP connections have a third.
	descriptorParts = 2
	// assumedDescriptors is what a cursor holds on three brokers, and stands in until their number is known.
	assumedDescriptors = 15
)

// ErrTooMany means that every cursor is in use.
var ErrTooMany = errors.New("too many groups are polling at once")

// Settings bound the pool, since each cursor has threads and connections of its own.
type Settings struct {
	Max int `env:"ROUTER_MAX_GROUPS" help:"how many pairs of topic and group may be polling at the same moment"`
}

// Validate checks the bound.
func (s Settings) Validate() error {
	if s.Max < 1 {
		return errors.New("ROUTER_MAX_GROUPS must be at least 1")
	}
	return nil
}

type key struct{ topic, group string }

type entry struct {
	cursor *kafka.Cursor
	inUse  chan struct{} // holds a token while a poll uses the cursor
	polls  int           // in progress or waiting
	used   time.Time
}

// A Pool is safe for concurrent use.
type Pool struct {
	client  *kafka.Client
	max     int
	closing sync.WaitGroup

	mu      sync.Mutex
	entries map[key]*entry
	fitting int // how many cursors the limit on open files allows
}

// New returns an empty pool.
func New(client *kafka.Client, s Settings) *Pool {
	return &Pool{client: client, max: s.Max, entries: map[key]*entry{}, fitting: fittingCursors(assumedDescriptors)}
}

func fittingCursors(descriptorsEach int) int {
	return max(fdlimit.Share(descriptorParts)/descriptorsEach, 1)
}

// Take is [kafka.Cursor.Take] for one of a group's consumers. One that has not got the cursor when stop is
// closed is delivered nothing.
func (p *Pool) Take(ctx context.Context, topic, group string, limit int, stop <-chan struct{}, deliver func([]kafka.Record) error) error {
	e, evicted, err := p.enter(key{topic, group})
	if err != nil {
		return err
	}
	defer p.leave(e)
	if evicted != nil {
		evicted.Close() // before the new cursor opens, so that the two do not hold descriptors at once
	}
	if !e.acquire(ctx, stop) {
		return deliver(nil)
	}
	defer func() { <-e.inUse }()
	return e.cursor.Take(ctx, limit, stop, deliver)
}

// commitWait is how long even a poll without a timeout waits for the cursor. The poll before it, whose
// answer the client already has, may still be committing.
const commitWait = time.Second

func (e *entry) acquire(ctx context.Context, stop <-chan struct{}) bool {
	least := time.After(commitWait)
	for stop != nil || least != nil {
		select {
		case e.inUse <- struct{}{}:
			return true
		case <-ctx.Done():
			return false
		case <-stop:
			stop = nil
		case <-least:
			least = nil
		}
	}
	return false
}

// enter returns a group's entry, and the idle cursor that had to make room for it, if one had.
func (p *Pool) enter(k key) (e *entry, evicted *kafka.Cursor, _ error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.entries[k] == nil {
		if len(p.entries) >= min(p.max, p.fitting) {
			evicted = p.removeOldest()
			if evicted == nil {
				return nil, nil, p.tooMany()
			}
		}
		p.entries[k] = &entry{cursor: p.client.Cursor(k.topic, k.group), inUse: make(chan struct{}, 1)}
	}
	e = p.entries[k]
	e.polls++
	return e, evicted, nil
}

func (p *Pool) tooMany() error {
	if p.fitting < p.max {
		return fmt.Errorf("%w: the router's limit on open files (ulimit -n) allows %d", ErrTooMany, p.fitting)
	}
	return fmt.Errorf("%w: the limit is %d (ROUTER_MAX_GROUPS)", ErrTooMany, p.max)
}

func (p *Pool) leave(e *entry) {
	p.mu.Lock()
	defer p.mu.Unlock()
	e.polls--
	e.used = time.Now()
}

// removeOldest returns the cursor that has been idle for longest, or nil if none is idle.
func (p *Pool) removeOldest() *kafka.Cursor {
	var oldestKey key
	var oldest *entry
	for k, e := range p.entries {
		if e.polls == 0 && (oldest == nil || e.used.Before(oldest.used)) {
			oldestKey, oldest = k, e
		}
	}
	if oldest == nil {
		return nil
	}
	delete(p.entries, oldestKey)
	return oldest.cursor
}

func (p *Pool) closeIdle(idle time.Duration) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for k, e := range p.entries {
		if e.polls == 0 && time.Since(e.used) >= idle {
			p.closing.Go(e.cursor.Close)
			delete(p.entries, k)
		}
	}
}

// Len returns the number of open cursors.
func (p *Pool) Len() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return len(p.entries)
}

// Run follows the size of the cluster, and closes cursors as they fall idle and all of them when ctx ends.
func (p *Pool) Run(ctx context.Context) {
	for ctx.Err() == nil {
		pause := idleAfter / 4
		if descriptors, err := p.client.CursorDescriptors(ctx); err != nil {
			pause = time.Second // readiness reports the outage
		} else {
			p.mu.Lock()
			p.fitting = fittingCursors(descriptors)
			p.mu.Unlock()
		}
		wake.Sleep(ctx, pause, nil)
		p.closeIdle(idleAfter)
	}
	p.closeIdle(0)
	p.closing.Wait()
}

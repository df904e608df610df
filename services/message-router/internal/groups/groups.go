// Package groups keeps a Kafka cursor open for each group that is polling a topic, and lets the
// group's consumers use it one at a time. Start with [New].
package groups

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/wake"
)

// idleAfter is how long a cursor stays open without a poll. Closing it loses nothing.
const idleAfter = 2 * time.Minute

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
}

// New returns an empty pool.
func New(client *kafka.Client, s Settings) *Pool {
	return &Pool{client: client, max: s.Max, entries: map[key]*entry{}}
}

// Take is [kafka.Cursor.Take] for one of a group's consumers. One that has not got the cursor when stop is
// closed is delivered nothing.
func (p *Pool) Take(ctx context.Context, topic, group string, limit int, stop <-chan struct{}, deliver func([]kafka.Record) error) error {
	e, err := p.enter(key{topic, group})
	if err != nil {
		return err
	}
	defer p.leave(e)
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

func (p *Pool) enter(k key) (*entry, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	e := p.entries[k]
	if e == nil {
		if len(p.entries) >= p.max && !p.closeOldest() {
			return nil, fmt.Errorf("%w: the limit is %d (ROUTER_MAX_GROUPS)", ErrTooMany, p.max)
		}
		e = &entry{cursor: p.client.Cursor(k.topic, k.group), inUse: make(chan struct{}, 1)}
		p.entries[k] = e
	}
	e.polls++
	return e, nil
}

func (p *Pool) leave(e *entry) {
	p.mu.Lock()
	defer p.mu.Unlock()
	e.polls--
	e.used = time.Now()
}

func (p *Pool) closeOldest() bool {
	var oldest *key
	for k, e := range p.entries {
		if e.polls == 0 && (oldest == nil || e.used.Before(p.entries[*oldest].used)) {
			oldest = &k
		}
	}
	if oldest != nil {
		p.close(*oldest)
	}
	return oldest != nil
}

func (p *Pool) close(k key) {
	p.closing.Go(p.entries[k].cursor.Close)
	delete(p.entries, k)
}

func (p *Pool) closeIdle(idle time.Duration) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for k, e := range p.entries {
		if e.polls == 0 && time.Since(e.used) >= idle {
			p.close(k)
		}
	}
}

// Len returns the number of open cursors.
func (p *Pool) Len() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return len(p.entries)
}

// Run closes cursors as they fall idle, and all of them when ctx ends.
func (p *Pool) Run(ctx context.Context) {
	for wake.Sleep(ctx, idleAfter/4, nil) {
		p.closeIdle(idleAfter)
	}
	p.closeIdle(0)
	p.closing.Wait()
}

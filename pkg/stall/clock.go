package stall

import (
	"context"
	"sync"
	"time"

	"github.com/ricstack/ricstack/pkg/wake"
)

// maxGaps is how many stalls a clock remembers apart. Older ones are joined, with the time between them.
const maxGaps = 64

// A Clock knows when the process was stalled. It is safe for concurrent use.
type Clock struct {
	mu         sync.Mutex
	lastSample time.Time
	gaps       []gap // oldest first
}

// A gap is time that the process did not see.
type gap struct{ start, end time.Time }

// NewClock returns a clock that watches for stalls until ctx ends. From then on it sees no time pass.
func NewClock(ctx context.Context) *Clock {
	c := &Clock{lastSample: now()}
	go func() {
		for wake.Sleep(ctx, step, nil) {
			c.mu.Lock()
			c.sample()
			c.mu.Unlock()
		}
	}()
	return c
}

// Since is [time.Since] without the stalls. Time before the clock was made counts in full.
func (c *Clock) Since(t time.Time) time.Duration {
	c.mu.Lock()
	defer c.mu.Unlock()
	end := c.sample()
	seen := end.Sub(t)
	for _, g := range c.gaps {
		// Measuring both ends from t uses the same clock as for seen: the wall clock if t came from a store.
		seen -= max(g.end.Sub(t), 0) - max(g.start.Sub(t), 0)
	}
	return seen
}

// LastStall returns when the latest stall ended, or the zero time if there has been none.
func (c *Clock) LastStall() time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.sample()
	if len(c.gaps) == 0 {
		return time.Time{}
	}
	return c.gaps[len(c.gaps)-1].end
}

// sample is also called for each question, since the asker may wake before the clock's goroutine does.
func (c *Clock) sample() time.Time {
	t := now()
	if stalled(c.lastSample, t, step) {
		c.gaps = append(c.gaps, gap{c.lastSample, t})
	}
	if len(c.gaps) > maxGaps {
		c.gaps[1].start = c.gaps[0].start
		c.gaps = c.gaps[1:]
	}
	c.lastSample = t
	return t
}

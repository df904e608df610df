// Package retry paces repeated attempts with a jittered, doubling pause ([Backoff], [Do]), and keeps
// a failure that repeats from filling the log ([Streak]).
package retry

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/ricstack/ricstack/pkg/wake"
)

// A Backoff yields pauses that double from Min to Max. It is not safe for concurrent use.
type Backoff struct {
	Min, Max time.Duration

	last time.Duration
}

// Next returns the next pause, shortened by up to a fifth so that many callers drift apart.
func (b *Backoff) Next() time.Duration {
	b.last = min(max(2*b.last, b.Min), b.Max)
	return b.last - rand.N(b.last/5+1)
}

// Reset starts again from Min.
func (b *Backoff) Reset() { b.last = 0 }

// Wait pauses for Next, or until signal yields (it may be nil). It returns false if ctx has ended.
func (b *Backoff) Wait(ctx context.Context, signal <-chan struct{}) bool {
	return wake.Sleep(ctx, b.Next(), signal)
}

// Persist is [Do], and passes the first failure to report unless ctx has ended by then.
func Persist(ctx context.Context, b Backoff, try func() error, report func(error)) error {
	var failures Streak
	return Do(ctx, b, func() error {
		isFirst := failures.Err() == nil
		err := try()
		if failures.Record(err) && isFirst && ctx.Err() == nil {
			report(err)
		}
		return err
	})
}

// Do calls try until it succeeds or ctx ends, and returns try's last error.
func Do(ctx context.Context, b Backoff, try func() error) error {
	for {
		if err := try(); err == nil || !b.Wait(ctx, nil) {
			return err
		}
	}
}

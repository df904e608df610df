// Package retry paces repeated attempts with a jittered, doubling pause.
package retry

import (
	"context"
	"math/rand/v2"
	"time"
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

// Wait pauses for Next, or until wake yields (it may be nil). It returns false if ctx has ended.
func (b *Backoff) Wait(ctx context.Context, wake <-chan struct{}) bool {
	timer := time.NewTimer(b.Next())
	defer timer.Stop()
	select {
	case <-timer.C:
	case <-wake:
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}

// Persist is [Do], and tells complain of the first failure unless ctx has ended by then.
func Persist(ctx context.Context, b Backoff, try func() error, complain func(error)) error {
	told := false
	return Do(ctx, b, func() error {
		err := try()
		if err != nil && !told && ctx.Err() == nil {
			told = true
			complain(err)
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

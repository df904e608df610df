// Package grace lets work that is in progress finish when a process stops, so that the next process
// does not have to repeat it.
package grace

import (
	"context"
	"time"
)

// Extend returns a context that has ctx's values, and ends a period after ctx does. Call cancel when the
// work is done.
func Extend(ctx context.Context, period time.Duration) (extended context.Context, cancel context.CancelFunc) {
	extended, cancel = context.WithCancel(context.WithoutCancel(ctx))
	stopWatching := context.AfterFunc(ctx, func() {
		select {
		case <-time.After(period):
			cancel()
		case <-extended.Done():
		}
	})
	context.AfterFunc(extended, func() { stopWatching() })
	return extended, cancel
}

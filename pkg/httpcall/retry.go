package httpcall

import (
	"context"
	"time"

	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/wake"
)

// Retry repeats a call for as long as it fails in a way that isTemporary accepts, which is usually
// [Temporary]. The pauses grow to 5 s, or are what Retry-After asks for. If ctx ends first, it returns the
// last failure that did not come from that, if there was one.
func Retry(ctx context.Context, isTemporary func(error) bool, call func() error) error {
	backoff := retry.Backoff{Min: 100 * time.Millisecond, Max: 5 * time.Second}
	var previous error
	for {
		err := call()
		if err != nil && ctx.Err() != nil && previous != nil {
			return previous
		}
		if err == nil || !isTemporary(err) || !wake.Sleep(ctx, max(backoff.Next(), RetryAfter(err)), nil) {
			return err
		}
		previous = err
	}
}

package retry_test

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/ricstack/ricstack/pkg/retry"
)

func TestPausesDoubleUpToMax(t *testing.T) {
	b := retry.Backoff{Min: time.Second, Max: 5 * time.Second}
	for range 2 {
		for _, seconds := range []time.Duration{1, 2, 4, 5, 5} {
			if got, top := b.Next(), seconds*time.Second; got > top || got < top*4/5 {
				t.Errorf("got %v, want just under %v", got, top)
			}
		}
		b.Reset()
	}
}

func TestDoReturnsTheLastFailureWhenTimeIsUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 2100*time.Millisecond)
		defer cancel()
		failure, tries := errors.New("down"), 0
		err := retry.Do(ctx, retry.Backoff{Min: time.Second, Max: time.Second}, func() error { tries++; return failure })
		if !errors.Is(err, failure) || tries != 3 {
			t.Errorf("got %v after %d tries", err, tries)
		}
	})
}

package grace_test

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/ricstack/ricstack/pkg/grace"
)

func TestExtendEndsOnePeriodAfterItsParent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		type key struct{}
		parent, stop := context.WithTimeout(context.WithValue(t.Context(), key{}, "kept"), time.Minute)
		defer stop()
		start := time.Now()
		ctx, cancel := grace.Extend(parent, 3*time.Second)
		defer cancel()
		<-ctx.Done()
		if lasted := time.Since(start); lasted != 63*time.Second {
			t.Errorf("it lasted %v", lasted)
		}
		if ctx.Value(key{}) != "kept" {
			t.Error("the parent's value is gone")
		}
	})
}

func TestCancelEndsTheGracePeriod(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // which fails if a goroutine is left waiting
		parent, stop := context.WithCancel(t.Context())
		ctx, cancel := grace.Extend(parent, time.Hour)
		stop()
		synctest.Wait()
		if ctx.Err() != nil {
			t.Fatal("it ended with its parent")
		}
		cancel()
		if ctx.Err() == nil {
			t.Error("it outlives cancel")
		}
	})
}

package wake_test

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/ricstack/ricstack/pkg/wake"
)

func TestSleepEndsAtTheFirstOfThree(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 90*time.Second)
		defer cancel()
		signal := wake.New()
		signal.Raise()
		for _, want := range []struct {
			cause string
			slept time.Duration
			alive bool
		}{{"signal", 0, true}, {"duration", time.Minute, true}, {"context", 30 * time.Second, false}} {
			start := time.Now()
			alive := wake.Sleep(ctx, time.Minute, signal)
			if slept := time.Since(start); slept != want.slept || alive != want.alive {
				t.Errorf("%s: got %v after %v", want.cause, alive, slept)
			}
		}
	})
}

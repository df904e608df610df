// Package await lets a test wait for a condition instead of sleeping.
package await

import (
	"fmt"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

// Timeout is how long a test waits before it fails. It is generous: it decides only how soon a
// broken test is reported, never whether a working one passes.
const Timeout = 30 * time.Second

// NoError waits until check returns nil, and otherwise fails the test with its last error.
func NoError(t testing.TB, check func() error) {
	t.Helper()
	deadline := time.Now().Add(Timeout)
	for pause := time.Millisecond; ; pause = min(2*pause, 50*time.Millisecond) {
		err := check()
		if err == nil {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("after %v: %v", Timeout, err)
		}
		time.Sleep(pause)
	}
}

// True waits until cond holds. what completes the sentence "still waiting for".
func True(t testing.TB, what string, cond func() bool) {
	t.Helper()
	NoError(t, func() error {
		if !cond() {
			return fmt.Errorf("still waiting for %s", what)
		}
		return nil
	})
}

// Equal waits until get returns want.
func Equal[T any](t testing.TB, want T, get func() T) {
	t.Helper()
	NoError(t, func() error {
		if diff := cmp.Diff(want, get()); diff != "" {
			return fmt.Errorf("(-want +got):\n%s", diff)
		}
		return nil
	})
}

// Receive returns the next value from ch.
func Receive[T any](t testing.TB, ch <-chan T) (v T) {
	t.Helper()
	select {
	case v = <-ch:
	case <-time.After(Timeout):
		t.Fatalf("no %T arrived within %v", v, Timeout)
	}
	return v
}

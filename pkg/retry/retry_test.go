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

func TestPersistReportsOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		first := errors.New("first")
		results := []error{first, errors.New("second"), nil}
		var complaints []error
		complain := func(err error) { complaints = append(complaints, err) }
		pause := retry.Backoff{Min: time.Second, Max: time.Second}
		err := retry.Persist(t.Context(), pause, func() (err error) { err, results = results[0], results[1:]; return err }, complain)
		if err != nil || len(complaints) != 1 || !errors.Is(complaints[0], first) {
			t.Errorf("got %v, and the complaints %v", err, complaints)
		}

		ended, cancel := context.WithCancel(t.Context())
		cancel()
		if err := retry.Persist(ended, pause, ended.Err, complain); err == nil || len(complaints) != 1 {
			t.Errorf("at a stop: got %v, and the complaints %v", err, complaints)
		}
	})
}

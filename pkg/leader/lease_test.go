package leader_test

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/ricstack/ricstack/pkg/keylock"
	"github.com/ricstack/ricstack/pkg/leader"
)

// localLocks are those of a daemon with one replica.
type localLocks struct {
	leader.Locks
	keys keylock.Map[string]
}

func (l *localLocks) Lock(ctx context.Context, name string) (context.Context, func(), error) {
	unlock, err := l.keys.Lock(ctx, name)
	return ctx, unlock, err
}

func TestLockForRequestWaitsOnlySoLong(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		locks := new(localLocks)
		request, hangUp := context.WithCancel(t.Context())
		held, unlock, err := leader.LockForRequest(request, locks, "a")
		if err != nil {
			t.Fatal(err)
		}
		hangUp()

		start := time.Now()
		_, _, err = leader.LockForRequest(t.Context(), locks, "a")
		if waited := time.Since(start); !errors.Is(err, leader.ErrBusy) || waited != 20*time.Second {
			t.Errorf("a patient client got %v after %v", err, waited)
		}
		impatient, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if _, _, err := leader.LockForRequest(impatient, locks, "a"); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("an impatient client got %v", err)
		}
		if held.Err() != nil {
			t.Errorf("the holder's work ended with its client or its timer: %v", context.Cause(held))
		}

		unlock()
		if _, _, err := leader.LockForRequest(request, locks, "a"); !errors.Is(err, context.Canceled) {
			t.Errorf("a client that has gone got %v", err)
		}
		if _, _, err := leader.LockForRequest(t.Context(), locks, "a"); err != nil {
			t.Errorf("the lock was left taken: %v", err)
		}
	})
}

func TestCheckCoversOuterLocksAndDetachedWork(t *testing.T) {
	var outerLost error
	outer := leader.WithCheck(t.Context(), func() error { return outerLost })
	inner := context.WithoutCancel(leader.WithCheck(outer, func() error { return nil }))
	if err := leader.Check(inner); err != nil {
		t.Fatal(err)
	}
	outerLost = errors.New("lost")
	if err := leader.Check(inner); !errors.Is(err, outerLost) {
		t.Errorf("got %v", err)
	}
}

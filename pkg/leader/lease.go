package leader

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/ricstack/ricstack/pkg/stall"
)

// requestLockTimeout is longer than a frozen replica keeps its locks, so a request outlasts the takeover.
const requestLockTimeout = 20 * time.Second

// ErrBusy is what [LockForRequest] returns when it has waited in vain. An API answers it with 503.
var ErrBusy = errors.New("leader: timed out waiting for the lock")

// LockForRequest waits for a lock for as long as the client does, and for at most 20 s. Once it has the lock,
// held no longer ends with ctx, since a change that has begun is better finished.
func LockForRequest(ctx context.Context, locks Locks, name string) (held context.Context, unlock func(), err error) {
	waiting, giveUp := context.WithCancelCause(context.WithoutCancel(ctx))
	stopTimer := stall.AfterFunc(requestLockTimeout, func() { giveUp(fmt.Errorf("%w %q after %v", ErrBusy, name, requestLockTimeout)) })
	stopWatching := context.AfterFunc(ctx, func() { giveUp(context.Cause(ctx)) })

	held, release, err := locks.Lock(waiting, name)
	inTime := stopTimer()
	stillWanted := stopWatching() && ctx.Err() == nil
	if err == nil && inTime && stillWanted {
		return held, func() {
			release()
			giveUp(nil)
		}, nil
	}
	if err == nil {
		release()
	}
	if inTime && stillWanted {
		giveUp(err)
	} else if !stillWanted {
		giveUp(context.Cause(ctx))
	}
	<-waiting.Done() // the timer's function may still be on its way
	return nil, nil, context.Cause(waiting)
}

type checkKey struct{}

// WithCheck is for implementations of [Locks]. It returns a context for which [Check] calls stillHeld.
func WithCheck(ctx context.Context, stillHeld func() error) context.Context {
	return context.WithValue(ctx, checkKey{}, func() error {
		if err := Check(ctx); err != nil { // of the locks that were taken before this one
			return err
		}
		return stillHeld()
	})
}

// Check returns an error if ctx comes from a lock that this replica has lost. Call it just before a side effect:
// a replica that wakes from a stall runs on for a moment before the lock's context ends, and a context that
// has been detached from it never does. Packages sqldb and httpcall call it themselves.
func Check(ctx context.Context) error {
	if stillHeld, ok := ctx.Value(checkKey{}).(func() error); ok {
		return stillHeld()
	}
	return nil
}

// Holds reports whether ctx comes from a lock that can be lost.
func Holds(ctx context.Context) bool { return ctx.Value(checkKey{}) != nil }

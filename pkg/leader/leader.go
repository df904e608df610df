// Package leader has one replica of a daemon at a time do a piece of work, and another take over when that
// one is gone. It is built on named locks, such as those of package sqldb. Start with [Run].
package leader

import (
	"context"
	"errors"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/wake"
)

// takeoverInterval is how often a replica on standby asks whether the leader has gone.
const takeoverInterval = time.Second

// ErrLocked is what TryLock returns if another replica has the lock.
var ErrLocked = errors.New("leader: another replica has the lock")

// Locks exclude all replicas of a daemon. The context that comes with a lock ends if the lock is lost.
type Locks interface {
	// Lock waits for the lock.
	Lock(ctx context.Context, name string) (held context.Context, unlock func(), err error)
	// TryLock waits only for holders in this process, and returns [ErrLocked] if another replica has the lock.
	TryLock(ctx context.Context, name string) (held context.Context, unlock func(), err error)
}

// Options describe work that needs a leader.
type Options struct {
	Locks Locks
	// Name is the lock for which the replicas compete.
	Name string
	// Lead does the work until held ends, which it does at the stop and when the lock is lost.
	Lead func(held context.Context)
	// Standby, if set, is called after each attempt that did not get the lock.
	Standby func()
	Log     logrus.FieldLogger
}

// Run competes for the lock until ctx ends, and calls Lead whenever this replica has it.
func Run(ctx context.Context, opts Options) {
	log := opts.Log.WithField("lock", opts.Name)
	var failures retry.Streak
	for {
		held, unlock, err := opts.Locks.TryLock(ctx, opts.Name)
		switch {
		case err == nil:
			failures.Record(nil)
			opts.Lead(held)
			if held.Err() != nil && ctx.Err() == nil {
				log.WithError(context.Cause(held)).Warn("lost the leader lock; competing for it again")
			}
			unlock()
		case errors.Is(err, ErrLocked):
			failures.Record(nil)
		case failures.Record(err) && ctx.Err() == nil:
			log.WithError(err).Warn("cannot take the leader lock; retrying")
		}
		if err != nil && opts.Standby != nil {
			opts.Standby()
		}
		if !wake.Sleep(ctx, takeoverInterval, nil) {
			return
		}
	}
}

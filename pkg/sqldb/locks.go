package sqldb

import (
	"context"
	"errors"
	"hash/fnv"
	"sync/atomic"
	"time"

	"github.com/ricstack/ricstack/pkg/leader"
	"github.com/ricstack/ricstack/pkg/retry"
)

// ErrLockLost is the cause with which a lock's context ends when its database session does. Writes under
// that context then fail with it, and with [ErrUnavailable].
var ErrLockLost = errors.New("sqldb: the lock's session ended")

// Lock waits until it holds the named lock among all replicas of the service. The returned context
// is ctx, and also ends if the lock is lost. A replica that dies loses its locks at once, and one that
// freezes after 15 s; see [leader.Check] for what keeps it from doing harm when it wakes.
func (db *DB) Lock(ctx context.Context, name string) (held context.Context, unlock func(), err error) {
	return db.lock(ctx, db.schema.Name+"/"+name)
}

// TryLock is [DB.Lock] that waits only for holders in this process. If another replica has the lock,
// it returns [leader.ErrLocked].
func (db *DB) TryLock(ctx context.Context, name string) (held context.Context, unlock func(), err error) {
	return db.tryLock(ctx, db.schema.Name+"/"+name)
}

// lock takes a name that is unique among all services.
func (db *DB) lock(ctx context.Context, name string) (held context.Context, unlock func(), err error) {
	pause := retry.Backoff{Min: 2 * time.Millisecond, Max: 100 * time.Millisecond}
	for {
		held, unlock, err = db.tryLock(ctx, name)
		if !errors.Is(err, leader.ErrLocked) {
			return held, unlock, err
		}
		if !pause.Wait(ctx, nil) {
			return nil, nil, ctx.Err()
		}
	}
}

func (db *DB) tryLock(ctx context.Context, name string) (held context.Context, unlock func(), err error) {
	// PostgreSQL grants a session the locks that it has already, so this process's holders queue here.
	unlockHere, err := db.localLocks.Lock(ctx, name)
	if err != nil {
		return nil, nil, err
	}
	if db.lockSession == nil { // SQLite serves one process
		return ctx, unlockHere, nil
	}
	id := lockID(name)
	session, err := db.lockSession.tryLock(id)
	if err != nil {
		unlockHere()
		return nil, nil, err
	}
	var released atomic.Bool
	held, cancel := context.WithCancelCause(leader.WithCheck(ctx, func() error {
		// Work that was detached from the lock and outlives it no longer relies on it.
		if released.Load() || db.lockSession.confirm(session) {
			return nil
		}
		return unavailable(ErrLockLost)
	}))
	stopWatching := context.AfterFunc(session.alive, func() { cancel(ErrLockLost) })
	return held, func() {
		stopWatching()
		cancel(nil)
		released.Store(true)
		db.lockSession.unlock(session, id)
		unlockHere()
	}, nil
}

// lockID turns a name into the number of a PostgreSQL advisory lock.
func lockID(name string) int64 {
	h := fnv.New64a()
	h.Write([]byte(name))
	return int64(h.Sum64())
}

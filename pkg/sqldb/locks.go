package sqldb

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/ricstack/ricstack/pkg/leader"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/wake"
)

// ErrLockLost is the cause with which a lock's context ends when its database session does.
var ErrLockLost = errors.New("sqldb: the lock's session ended")

// Lock waits until it holds the named lock among all replicas of the service. The returned context
// is ctx, and also ends if the lock is lost. A replica that dies loses its locks at once.
func (db *DB) Lock(ctx context.Context, name string) (held context.Context, unlock func(), err error) {
	pause := retry.Backoff{Min: 2 * time.Millisecond, Max: 100 * time.Millisecond}
	for {
		held, unlock, err = db.TryLock(ctx, name)
		if !errors.Is(err, leader.ErrLocked) {
			return held, unlock, err
		}
		if !pause.Wait(ctx, nil) {
			return nil, nil, ctx.Err()
		}
	}
}

// TryLock is [DB.Lock] that waits only for holders in this process. If another replica has the lock,
// it returns [leader.ErrLocked].
func (db *DB) TryLock(ctx context.Context, name string) (held context.Context, unlock func(), err error) {
	unlockHere, err := db.localLocks.Lock(ctx, name)
	if err != nil {
		return nil, nil, err
	}
	if db.lockSession == nil { // SQLite serves one process
		return ctx, unlockHere, nil
	}
	id := lockID(db.schema.Name + "/" + name)
	session, err := db.lockSession.tryLock(id)
	if err != nil {
		unlockHere()
		return nil, nil, err
	}
	held, cancel := context.WithCancelCause(ctx)
	stop := context.AfterFunc(session.alive, func() { cancel(ErrLockLost) })
	return held, func() {
		stop()
		cancel(nil)
		db.lockSession.unlock(session, id)
		unlockHere()
	}, nil
}

const (
	lockTimeout   = 5 * time.Second
	lockHeartbeat = time.Second
)

// lockSession holds all of a process's advisory locks on one connection, and never waits on it. A
// lock can thus be held through a slow call without keeping a connection of the pool busy.
type lockSession struct {
	config *pgx.ConnConfig

	mu      sync.Mutex
	current *session
	closed  bool
}

type session struct {
	conn  *pgx.Conn
	alive context.Context
	end   context.CancelFunc
}

// tryLock returns the session that now holds the lock.
func (l *lockSession) tryLock(id int64) (*session, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.current == nil {
		if err := l.connect(); err != nil {
			return nil, unavailable(err)
		}
	}
	got, err := l.ask("SELECT pg_try_advisory_lock($1)", id)
	if err != nil {
		return nil, unavailable(err)
	}
	if !got {
		return nil, leader.ErrLocked
	}
	return l.current, nil
}

func (l *lockSession) unlock(s *session, id int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.current == s {
		_, _ = l.ask("SELECT pg_advisory_unlock($1)", id) // a failure ends the session, which unlocks too
	}
}

// ask runs a query, and ends the session if that fails. No caller's context is used, since
// cancelling a query closes its connection.
func (l *lockSession) ask(query string, args ...any) (yes bool, err error) {
	ctx, cancel := context.WithTimeout(context.Background(), lockTimeout)
	defer cancel()
	if err = l.current.conn.QueryRow(ctx, query, args...).Scan(&yes); err != nil {
		l.disconnect()
	}
	return yes, err
}

func (l *lockSession) connect() error {
	if l.closed {
		return errors.New("closed")
	}
	ctx, cancel := context.WithTimeout(context.Background(), lockTimeout)
	defer cancel()
	conn, err := pgx.ConnectConfig(ctx, l.config)
	if err != nil {
		return err
	}
	s := &session{conn: conn}
	s.alive, s.end = context.WithCancel(context.Background())
	l.current = s
	// The server frees the locks of a replica whose machine has vanished after some 15 s, not hours.
	if _, err := l.ask(`SELECT set_config('tcp_keepalives_idle', '5', false) || set_config('tcp_keepalives_interval', '3', false)
		|| set_config('tcp_keepalives_count', '3', false) <> ''`); err != nil {
		return err
	}
	go l.watch(s)
	return nil
}

// watch notices a session that has ended while nobody was asking for a lock.
func (l *lockSession) watch(s *session) {
	for wake.Sleep(s.alive, lockHeartbeat, nil) {
		l.mu.Lock()
		if l.current == s {
			_, _ = l.ask("SELECT true")
		}
		l.mu.Unlock()
	}
}

func (l *lockSession) disconnect() {
	l.current.end()
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	_ = l.current.conn.Close(ctx)
	l.current = nil
}

func (l *lockSession) close() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.closed = true
	if l.current != nil {
		l.disconnect()
	}
}

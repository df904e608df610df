package sqldb

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/ricstack/ricstack/pkg/leader"
	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/pkg/wake"
)

// Locks are leases. The server ends a lock session that has been silent for leaseTime, which frees its
// locks. A write under a lock commits only if the session answered within leaseTrust, and the server ends
// a transaction that is idle for maxIdleTransaction. The last two add up to less than the first, so a
// replica that freezes just before its commit cannot make it once another has the lock.
const (
	leaseTime          = 15 * time.Second
	leaseTrust         = 3 * time.Second
	maxIdleTransaction = 10 * time.Second
	leaseRenewal       = time.Second
	lockQueryTimeout   = 5 * time.Second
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
	// renewed is when the last query that got an answer was sent.
	renewed atomic.Pointer[time.Time]
}

// tryLock returns the session that now holds the lock.
func (l *lockSession) tryLock(id int64) (*session, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.current != nil && !l.current.isTrusted() {
		l.renew() // after a stall, the first request should get a new session and not the old one's error
	}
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

// confirm reports whether a session still has its locks. It asks the server only if the renewals have paused.
func (l *lockSession) confirm(s *session) bool {
	if s.isTrusted() {
		return true
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.current == s && !s.isTrusted() {
		l.renew()
	}
	return s.isTrusted()
}

func (s *session) isTrusted() bool {
	renewed := *s.renewed.Load()
	// The monotonic clock stands still while a machine sleeps, so the wall clock is asked too.
	return s.alive.Err() == nil && max(time.Since(renewed), time.Since(renewed.Round(0))) < leaseTrust
}

// renew also ends a session whose server has become read-only, since the locks that count are the primary's.
func (l *lockSession) renew() {
	writable, err := l.ask(isWritable)
	if err == nil && !writable {
		l.disconnect()
	}
}

// ask runs a query, and ends the session if that fails. No caller's context is used, since
// cancelling a query closes its connection.
func (l *lockSession) ask(query string, args ...any) (yes bool, err error) {
	ctx, cancel := stall.WithTimeout(context.Background(), lockQueryTimeout)
	defer cancel()
	sent := time.Now()
	if err := l.current.conn.QueryRow(ctx, query, args...).Scan(&yes); err != nil {
		l.disconnect()
		return false, err
	}
	l.current.renewed.Store(&sent)
	return yes, nil
}

func (l *lockSession) connect() error {
	if l.closed {
		return errors.New("the database is closed")
	}
	ctx, cancel := stall.WithTimeout(context.Background(), lockQueryTimeout)
	defer cancel()
	conn, err := pgx.ConnectConfig(ctx, l.config)
	if err != nil {
		return err
	}
	// Before PostgreSQL 14 there is no idle_session_timeout. The keep-alives then at least free the locks of a
	// replica whose machine has vanished.
	err = configure(ctx, conn, map[string]int64{
		"idle_session_timeout":    leaseTime.Milliseconds(),
		"tcp_keepalives_idle":     5,
		"tcp_keepalives_interval": 3,
		"tcp_keepalives_count":    3,
	})
	if err != nil {
		return errors.Join(err, conn.Close(ctx))
	}
	s := &session{conn: conn}
	s.alive, s.end = context.WithCancel(context.Background())
	s.renewed.Store(new(time.Time))
	l.current = s
	go l.keepRenewing(s)
	return nil
}

// keepRenewing also notices a session that has ended while nobody was asking for a lock.
func (l *lockSession) keepRenewing(s *session) {
	for wake.Sleep(s.alive, leaseRenewal, nil) {
		l.mu.Lock()
		if l.current == s {
			l.renew()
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

package leader_test

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sirupsen/logrus/hooks/test"

	"github.com/ricstack/ricstack/pkg/leader"
)

// oneLock stands in for a database that replicas share.
type oneLock struct {
	leader.Locks

	mu     sync.Mutex
	outage error
	revoke context.CancelCauseFunc // nil while the lock is free
}

func (l *oneLock) TryLock(ctx context.Context, _ string) (context.Context, func(), error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.outage != nil {
		return nil, nil, l.outage
	}
	if l.revoke != nil {
		return nil, nil, leader.ErrLocked
	}
	held, revoke := context.WithCancelCause(ctx)
	l.revoke = revoke
	return held, func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.revoke = nil
	}, nil
}

func (l *oneLock) setOutage(err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.outage = err
	if err != nil && l.revoke != nil {
		l.revoke(err)
	}
}

type replica struct {
	leading, onStandby atomic.Bool
	logged             *test.Hook
	stop               context.CancelFunc
}

func start(t *testing.T, lock *oneLock) *replica {
	log, logged := test.NewNullLogger()
	ctx, stop := context.WithCancel(t.Context())
	r := &replica{logged: logged, stop: stop}
	go leader.Run(ctx, leader.Options{
		Locks: lock, Name: "work", Log: log,
		Standby: func() { r.onStandby.Store(true) },
		Lead: func(held context.Context) {
			r.leading.Store(true)
			<-held.Done()
			r.leading.Store(false)
		},
	})
	synctest.Wait()
	return r
}

func advance(d time.Duration) {
	time.Sleep(d) // in a bubble, which only moves its clock
	synctest.Wait()
}

func TestStandbyTakesOverFromStoppedLeader(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		lock := new(oneLock)
		first, second := start(t, lock), start(t, lock)
		advance(time.Minute)
		if !first.leading.Load() || first.onStandby.Load() || second.leading.Load() || !second.onStandby.Load() {
			t.Fatal("want the first to lead, and the second on standby")
		}
		first.stop()
		advance(time.Second)
		if first.leading.Load() || !second.leading.Load() {
			t.Error("want the second to lead")
		}
		if lines := len(first.logged.AllEntries()) + len(second.logged.AllEntries()); lines != 0 {
			t.Errorf("%d lines were logged, though nothing failed", lines)
		}
	})
}

func TestLeaderResumesAfterOutage(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		lock := new(oneLock)
		r := start(t, lock)
		lock.setOutage(errors.New("down"))
		advance(time.Minute)
		if r.leading.Load() {
			t.Error("it leads without the lock")
		}
		if lines := len(r.logged.AllEntries()); lines != 2 {
			t.Errorf("%d lines were logged; want one for the loss, and one for the outage", lines)
		}
		lock.setOutage(nil)
		advance(time.Second)
		if !r.leading.Load() {
			t.Error("it does not lead again")
		}
	})
}

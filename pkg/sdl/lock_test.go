package sdl_test

import (
	"context"
	"strconv"
	"sync"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/sdl"
)

func testLocks(f fixture) {
	lockedFor := func(least, most time.Duration) {
		f.Helper()
		if left, err := f.other.LockedFor(f.ctx, "l"); err != nil || left < least || left > most {
			f.Errorf("locked for %v, %v; want %v to %v", left, err, least, most)
		}
	}
	lockedFor(0, 0)
	if _, err := f.ns.TryLock(f.ctx, "l", 0); err == nil {
		f.Error("took a lock that would never run out")
	}
	lock, err := f.ns.TryLock(f.ctx, "l", time.Hour)
	must(f, err)
	lockedFor(59*time.Minute, time.Hour)
	fails(f, sdl.ErrLocked, errorOf(f.other.TryLock(f.ctx, "l", time.Hour)))
	want(f, []string{"l"})(f.ns.Keys(f.ctx, ""))

	brief, cancel := context.WithTimeout(f.ctx, 500*time.Millisecond)
	defer cancel()
	_, err = f.other.Lock(brief, "l", time.Hour)
	fails(f, sdl.ErrLocked, err)
	fails(f, context.DeadlineExceeded, err)

	must(f, lock.Refresh(f.ctx, 2*time.Hour))
	lockedFor(119*time.Minute, 2*time.Hour)
	must(f, lock.Release(f.ctx))
	lockedFor(0, 0)
	fails(f, sdl.ErrLockLost, lock.Release(f.ctx))
}

func testLockRunsOut(f fixture) {
	first, err := f.ns.TryLock(f.ctx, "l", 20*time.Millisecond)
	must(f, err)
	must(f, errorOf(f.ns.TryLock(f.ctx, "abandoned", time.Millisecond)))
	await.Equal(f, 0, func() int {
		keys, err := f.other.Keys(f.ctx, "")
		must(f, err)
		return len(keys)
	})
	want(f, map[string][]byte{})(f.ns.Get(f.ctx, "l"))
	must(f, f.ns.AddMember(f.ctx, "abandoned", "m"))
	want(f, 1)(f.ns.GroupSize(f.ctx, "abandoned"))

	second, err := f.other.TryLock(f.ctx, "l", time.Hour)
	must(f, err)
	fails(f, sdl.ErrLockLost, first.Refresh(f.ctx, time.Hour))
	fails(f, sdl.ErrLockLost, first.Release(f.ctx))
	fails(f, sdl.ErrConflict, f.ns.Apply(f.ctx, new(sdl.Batch).IfHeld(first).Set("k", one)))
	want(f, map[string][]byte{})(f.ns.Get(f.ctx, "k"))
	must(f, f.other.Apply(f.ctx, new(sdl.Batch).IfHeld(second).Set("k", two)))
	must(f, second.Release(f.ctx))
}

func testLockExcludes(f fixture) {
	increment := func(ns sdl.Namespace) error {
		lock, err := ns.Lock(f.ctx, "l", time.Hour)
		if err != nil {
			return err
		}
		value, _, err := ns.Value(f.ctx, "n")
		if err != nil {
			return err
		}
		n, _ := strconv.Atoi(string(value))
		if err := ns.Set(f.ctx, "n", []byte(strconv.Itoa(n+1))); err != nil {
			return err
		}
		return lock.Release(f.ctx)
	}
	var wg sync.WaitGroup
	for w := range 12 {
		wg.Go(func() { fails(f, nil, increment([]sdl.Namespace{f.ns, f.other}[w%2])) })
	}
	wg.Wait()
	want(f, map[string][]byte{"n": []byte("12")})(f.ns.Get(f.ctx, "n"))
}

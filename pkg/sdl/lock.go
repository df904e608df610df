package sdl

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"time"

	"github.com/ricstack/ricstack/pkg/retry"
)

// A Lock is a claim on a name, which runs out unless it is refreshed. It is a key that holds a
// random token, so it shares its name with values and groups.
//
// It runs out also while its holder is stalled. Make the writes that it protects with [Batch.IfHeld].
type Lock struct {
	ns    Namespace
	name  string
	token []byte
}

// TryLock takes the lock for ttl, or returns [ErrLocked].
func (n Namespace) TryLock(ctx context.Context, name string, ttl time.Duration) (*Lock, error) {
	l := &Lock{ns: n.client.Namespace(n.name), name: name, token: []byte(rand.Text())}
	if err := l.hold(ctx, new(Batch).IfAbsent(name), ttl, ErrLocked); err != nil {
		return nil, err
	}
	return l, nil
}

// Lock waits for the lock and takes it for ttl. If ctx ends while someone else holds it, the error
// is both [ErrLocked] and the context's.
func (n Namespace) Lock(ctx context.Context, name string, ttl time.Duration) (*Lock, error) {
	pause := retry.Backoff{Min: 2 * time.Millisecond, Max: 100 * time.Millisecond}
	l, err := n.TryLock(ctx, name, ttl)
	for errors.Is(err, ErrLocked) {
		pause.Wait(ctx, nil)
		if l, err = n.TryLock(ctx, name, ttl); err != nil && ended(ctx) != nil {
			return nil, fmt.Errorf("%w: %w", ErrLocked, ended(ctx))
		}
	}
	return l, err
}

// ended is ctx.Err, but does not lag behind a connection that was given the same deadline.
func ended(ctx context.Context) error {
	if deadline, ok := ctx.Deadline(); ok && ctx.Err() == nil && !time.Now().Before(deadline) {
		return context.DeadlineExceeded
	}
	return ctx.Err()
}

// LockedFor returns how long the lock's holder still has it, which is zero if nobody does.
func (n Namespace) LockedFor(ctx context.Context, name string) (time.Duration, error) {
	if err := n.client.usable(ctx); err != nil {
		return 0, err
	}
	return n.client.backend.timeLeft(ctx, n.name, name)
}

// Refresh makes the lock last for ttl from now, or returns [ErrLockLost].
func (l *Lock) Refresh(ctx context.Context, ttl time.Duration) error {
	return l.hold(ctx, new(Batch).IfHeld(l), ttl, ErrLockLost)
}

// Release gives up the lock, or returns [ErrLockLost].
func (l *Lock) Release(ctx context.Context) error {
	return l.apply(ctx, new(Batch).IfHeld(l).Remove(l.name), ErrLockLost)
}

func (l *Lock) hold(ctx context.Context, b *Batch, ttl time.Duration, refusal error) error {
	if ttl < time.Millisecond {
		return fmt.Errorf("sdl: the lock %q must last at least 1ms, not %v", l.name, ttl)
	}
	return l.apply(ctx, b.change(step{op: opSet, key: l.name, value: string(l.token), ttl: ttl}), refusal)
}

func (l *Lock) apply(ctx context.Context, b *Batch, refusal error) error {
	err := l.ns.Apply(ctx, b)
	if errors.Is(err, ErrConflict) {
		return refusal
	}
	return err
}

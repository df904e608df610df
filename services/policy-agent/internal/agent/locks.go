package agent

import (
	"context"

	"github.com/ricstack/ricstack/pkg/leader"
)

// A policyFunc gets a policy as it is stored, while no other write or repair, in any replica, touches its id.
type policyFunc func(held context.Context, p Policy, found bool) error

func policyLock(id string) string { return "policy/" + id }

// withPolicy is for background work, which waits for the lock as long as it takes.
func (a *Agent) withPolicy(ctx context.Context, id string, fn policyFunc) error {
	held, unlock, err := a.opts.Locks.Lock(ctx, policyLock(id))
	if err != nil {
		return err
	}
	defer unlock()
	return a.runLocked(held, id, fn)
}

// withPolicyForRequest waits for the lock only while the client does, and not for long. The context that fn
// gets does not end with the request, since a call to a RIC that is cut short leaves the outcome unknown.
func (a *Agent) withPolicyForRequest(request context.Context, id string, fn policyFunc) error {
	held, unlock, err := leader.LockForRequest(request, a.opts.Locks, policyLock(id))
	if err != nil {
		if request.Err() != nil {
			a.opts.Dropped("write_abandoned", 1)
		}
		return err
	}
	defer unlock()
	return a.runLocked(held, id, fn)
}

func (a *Agent) runLocked(held context.Context, id string, fn policyFunc) error {
	p, found, err := a.store.Policy(held, id)
	if err != nil {
		return err
	}
	err = fn(held, p, found)
	if lost := leader.Check(held); lost != nil {
		a.lostLocks.Add(id)
		if err != nil {
			return lost // and not the RIC's failure that it passes for
		}
	}
	return err
}

// markInDoubt has the next check send a policy again. A call that was on its way when the lock was lost may
// have reached the RIC after another replica's newer one, which a comparison of ids would not show.
func (a *Agent) markInDoubt(ctx context.Context, id string) error {
	return a.withPolicy(ctx, id, func(held context.Context, _ Policy, _ bool) error {
		return a.store.SetInDoubt(held, id, true)
	})
}

package agent

import (
	"context"
	"errors"
	"time"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/stall"
)

const (
	// maxWritesPerRIC keeps a RIC that hangs from tying up every request that the agent can serve.
	maxWritesPerRIC = 512
	// maxCallsPerRIC is how many of those writes call the RIC at once. With parallelCalls it fits the
	// connections to one host, so that the rest wait here, where they can still be dropped.
	maxCallsPerRIC = 96
	// maxCallWait is how long a write waits to become one of them.
	maxCallWait = 20 * time.Second
)

// Put creates or replaces a policy, and reports which.
func (a *Agent) Put(ctx context.Context, p Policy) (created bool, err error) {
	err = a.write(ctx, p.ID, false, func(old Policy, found bool) (Policy, error) {
		created = !found
		return p, nil
	})
	return created, err
}

// Create is [Agent.Put] for an id that must be new. It applies the [Validation] setting.
func (a *Agent) Create(ctx context.Context, p Policy) error {
	return a.write(ctx, p.ID, true, func(_ Policy, found bool) (Policy, error) {
		if found {
			return p, errTaken
		}
		return p, nil
	})
}

// Replace gives an existing policy a new body and keeps the rest. It applies the [Validation] setting.
func (a *Agent) Replace(ctx context.Context, id string, body []byte) error {
	return a.write(ctx, id, true, func(p Policy, found bool) (Policy, error) {
		if !found {
			return p, unknownPolicy(id)
		}
		p.Body = body
		return p, nil
	})
}

// errTaken is how a change says that the id must not exist. It is reported only after the
// checks of the RIC, the type and the caller.
var errTaken = errors.New("taken")

// write is every create and update. It is dropped if the client leaves before the RIC is called.
func (a *Agent) write(request context.Context, id string, validate bool, change func(old Policy, found bool) (Policy, error)) error {
	return a.withPolicyForRequest(request, id, func(ctx context.Context, old Policy, found bool) error {
		p, err := change(old, found)
		// A policy whose RIC is no longer configured may move to another, which may be the same under a new name.
		taken := errors.Is(err, errTaken) || found && old.RIC != p.RIC && a.isConfigured(old.RIC)
		if err != nil && !taken {
			return err
		}
		r, condition, err := a.admit(ctx, p, validate)
		if err != nil {
			return err
		}
		if found && old.Type != p.Type {
			if err := a.authorize(ctx, Write, old.Type); err != nil {
				return err
			}
		}
		if taken {
			return fault.New(ErrConflict, "Policy %s already exists, in RIC %s", id, old.RIC)
		}
		return a.withWriteSlot(request, r, func() error {
			a1 := r.link.Client(condition.Dialect)
			if err := a.putAndStore(ctx, a1, p, old, found); err != nil {
				return err
			}
			if found && old.Type != p.Type {
				_ = a1.Delete(ctx, old.Ref) // if this fails, the next check does it
			}
			return nil
		})
	})
}

// admit makes the checks of a write, in the order in which clients expect to hear of them.
func (a *Agent) admit(ctx context.Context, p Policy, validate bool) (*ric, Condition, error) {
	if err := a.store.CheckPolicy(p); err != nil {
		return nil, Condition{}, err
	}
	r, err := a.ric(p.RIC)
	if err != nil {
		return nil, Condition{}, err
	}
	offers, err := a.store.Offers(ctx, Filter{RIC: &p.RIC, Type: &p.Type})
	if err != nil {
		return nil, Condition{}, err
	}
	// The service is touched before an unknown type is reported, and a refusal is reported after it.
	denied := a.authorizeAndTouch(ctx, p)
	if len(offers) == 0 {
		if _, err := a.offersOf(ctx, p.Type); err != nil {
			return nil, Condition{}, err
		}
	}
	if denied != nil {
		return nil, Condition{}, denied
	}
	condition, err := a.operational(ctx, p.RIC)
	switch {
	case err != nil:
	case len(offers) == 0:
		err = fault.New(ErrNotOffered, "RIC %s does not offer the policy type %s", p.RIC, p.Type)
	case validate:
		err = a.validate(ctx, p)
	}
	return r.ric, condition, err
}

// authorizeAndTouch counts a write as a sign of life even if it then fails: a service must not
// expire because its RIC or the authorization provider is down.
func (a *Agent) authorizeAndTouch(ctx context.Context, p Policy) error {
	verdict := a.authorize(ctx, Write, p.Type)
	if errors.Is(verdict, ErrDenied) {
		return verdict
	}
	if _, err := a.touch(ctx, p.Service); err != nil {
		return err
	}
	return verdict
}

func (a *Agent) putAndStore(ctx context.Context, a1 A1, p, old Policy, replaces bool) error {
	// A check compares only ids. It would not see an update that the RIC took and the store did not,
	// whether the answer is lost or this process dies, so the doubt is stored first.
	doubt := replaces && !old.InDoubt
	if doubt {
		if err := a.store.SetInDoubt(ctx, p.ID, true); err != nil {
			return err
		}
	}
	if err := a1.Put(ctx, p); err != nil {
		if refused := ricStatus(err)/100 == 4; refused && doubt {
			_ = a.store.SetInDoubt(ctx, p.ID, false) // if this fails, the stored body is sent again
		}
		return err
	}
	p.Modified = time.Now()
	p.InDoubt = false
	p.TypeMissing = time.Time{}
	return a.store.PutPolicy(ctx, p)
}

// Delete removes a policy from its RIC, and then from the store.
func (a *Agent) Delete(request context.Context, id string) error {
	return a.withPolicyForRequest(request, id, func(ctx context.Context, p Policy, found bool) error {
		if !found {
			return unknownPolicy(id)
		}
		if err := a.authorizeAndTouch(ctx, p); err != nil {
			return err
		}
		if r, err := a.ric(p.RIC); err == nil { // a RIC that is not configured cannot be told
			condition, err := a.operational(ctx, p.RIC)
			if err == nil {
				err = a.withWriteSlot(request, r.ric, func() error { return deleteIfThere(ctx, r.link.Client(condition.Dialect), p.Ref) })
			}
			if err != nil {
				return err
			}
		}
		return a.store.RemovePolicy(ctx, id)
	})
}

func deleteIfThere(ctx context.Context, a1 A1, ref Ref) error {
	if err := a1.Delete(ctx, ref); ricStatus(err) != statusNotFound {
		return err
	}
	return nil
}

// withWriteSlot runs write once the RIC can be called, unless the client has left by then.
func (a *Agent) withWriteSlot(request context.Context, r *ric, write func() error) error {
	defer r.writes.Add(-1)
	if r.writes.Add(1) > maxWritesPerRIC {
		return fault.New(ErrBusy, "%d writes are already waiting for RIC %s", maxWritesPerRIC, r.name)
	}
	gotSlot := r.acquireCallSlot(request)
	if gotSlot {
		defer func() { <-r.callSlots }()
	}
	if err := request.Err(); err != nil {
		a.opts.Dropped("write_abandoned", 1)
		return err
	}
	if !gotSlot {
		return fault.New(ErrBusy, "RIC %s has not answered the earlier writes within %v", r.name, maxCallWait)
	}
	return write()
}

func (r *ric) acquireCallSlot(ctx context.Context) bool {
	select {
	case r.callSlots <- struct{}{}: // the usual case needs no timer
		return true
	default:
	}
	ctx, cancel := stall.WithTimeout(ctx, maxCallWait)
	defer cancel()
	select {
	case r.callSlots <- struct{}{}:
		return true
	case <-ctx.Done():
		return false
	}
}

func (a *Agent) operational(ctx context.Context, ric string) (Condition, error) {
	condition, err := a.store.Condition(ctx, ric)
	if err == nil {
		err = condition.operational(ric)
	}
	return condition, err
}

func (c Condition) operational(ric string) error {
	switch {
	case c.State == Available:
		return nil
	case c.Problem != "":
		return fault.New(ErrNotOperational, "RIC %s is not operational; its state is %s: %s", ric, c.State, c.Problem)
	}
	return fault.New(ErrNotOperational, "RIC %s is not operational; its state is %s", ric, c.State)
}

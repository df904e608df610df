package agent

import (
	"context"
	"time"

	"github.com/ricstack/ricstack/pkg/fault"
)

// removalWait is how long the removal of a service waits for the RICs. The rest goes on after it.
const removalWait = 2 * time.Second

func unknownService(name string) error {
	return fault.New(ErrUnknownService, "Could not find service: %s", name)
}

// Register stores a service, and reports whether it is new.
func (a *Agent) Register(ctx context.Context, s Service) (created bool, err error) {
	if s.KeepAlive < 0 {
		return false, fault.New(ErrInvalid, "The keep-alive interval must not be negative")
	}
	if err := a.store.CheckService(s); err != nil {
		return false, err
	}
	s.LastActive = time.Now()
	created, err = a.store.PutService(context.WithoutCancel(ctx), s)
	a.noteSignOfLife(s.LastActive, err)
	return created, err
}

// Services returns all services, or the one that is named.
func (a *Agent) Services(ctx context.Context, name *string) ([]Service, error) {
	if name == nil {
		return a.store.Services(ctx)
	}
	s, found, err := a.store.Service(ctx, *name)
	if err == nil && !found {
		err = unknownService(*name)
	}
	return []Service{s}, err
}

// KeepAlive restarts a service's keep-alive interval.
func (a *Agent) KeepAlive(ctx context.Context, name string) error {
	// A client that gave up waiting for the agent was alive all the same.
	found, err := a.touch(context.WithoutCancel(ctx), name)
	if err == nil && !found {
		err = unknownService(name)
	}
	return err
}

func (a *Agent) touch(ctx context.Context, service string) (found bool, err error) {
	now := time.Now()
	found, err = a.store.TouchService(ctx, service, now)
	a.noteSignOfLife(now, err)
	return found, err
}

// noteSignOfLife keeps a service from expiring because the store failed, or was slow, to take its activity.
func (a *Agent) noteSignOfLife(at time.Time, err error) {
	if err != nil || time.Since(at) > maxHeartbeatGap {
		a.keepAliveMissed.Store(true)
	}
}

// ResetKeepAlives gives every service its full interval, after a time in which it could not reach the agent.
func (a *Agent) ResetKeepAlives(ctx context.Context) error {
	return a.store.TouchAllServices(ctx, time.Now())
}

// Unregister removes a service and its policies, for which the caller needs the right to write them.
func (a *Agent) Unregister(ctx context.Context, name string) error {
	if err := a.authorizeRemoval(ctx, name); err != nil {
		return err
	}
	found, removed, err := a.store.RemoveService(context.WithoutCancel(ctx), name, time.Time{})
	if err == nil && !found {
		err = unknownService(name)
	}
	if err != nil {
		return err
	}
	select {
	case <-a.deleteInRICs(removed):
	case <-time.After(removalWait):
	}
	return nil
}

func (a *Agent) authorizeRemoval(ctx context.Context, service string) error {
	if a.opts.Authorize == nil {
		return nil
	}
	owned, err := a.store.Refs(ctx, Filter{Service: &service})
	if err != nil {
		return err
	}
	allowed := map[string]bool{}
	for _, ref := range owned {
		if allowed[ref.Type] {
			continue
		}
		if err := a.authorize(ctx, Write, ref.Type); err != nil {
			return err
		}
		allowed[ref.Type] = true
	}
	return nil
}

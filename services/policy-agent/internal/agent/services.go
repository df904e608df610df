package agent

import (
	"context"
	"time"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/wake"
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
	return a.store.PutService(ctx, s)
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
	found, err := a.store.TouchService(ctx, name, time.Now())
	if err == nil && !found {
		err = unknownService(name)
	}
	return err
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

func (a *Agent) expireServices(ctx context.Context) {
	var failures retry.Streak
	for wake.Sleep(ctx, min(a.opts.Interval, time.Second), nil) {
		var err error
		if failures.Err() != nil { // while the store was down no service could show that it is alive
			err = a.ResetKeepAlives(ctx)
		} else {
			err = a.removeExpired(ctx)
		}
		if failures.Record(err) && ctx.Err() == nil {
			a.opts.Log.WithError(err).Warn("cannot check which services have expired; retrying")
		}
	}
}

func (a *Agent) removeExpired(ctx context.Context) error {
	now := time.Now()
	names, err := a.store.ExpiredServices(ctx, now)
	if err != nil {
		return err
	}
	for _, name := range names {
		expired, removed, err := a.store.RemoveService(ctx, name, now)
		if err != nil {
			return err
		}
		if expired {
			a.opts.Dropped("service_expired", len(removed))
			a.opts.Log.WithField("service", name).Warnf("service has expired; its %d policies are deleted", len(removed))
			a.deleteInRICs(removed)
		}
	}
	return nil
}

// notifyAvailable tells every service with a callback that a RIC has been synchronised.
func (a *Agent) notifyAvailable(ctx context.Context, ric string) error {
	services, err := a.store.Services(ctx)
	for _, s := range services {
		if s.CallbackURL == "" {
			continue
		}
		event := map[string]string{"ric_id": ric, "event_type": string(Available)}
		if s.CamelCase {
			event["ricId"], event["eventType"] = ric, string(Available)
		}
		body, _ := jsondoc.Encode(event) // strings always encode
		a.opts.Notifier.Post(s.CallbackURL, body)
	}
	return err
}

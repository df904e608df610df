package xapp

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/wake"
	"github.com/ricstack/ricstack/pkg/xapp/descriptor"
)

// registrationCheckInterval is how often an xApp makes sure that the manager still knows it.
const registrationCheckInterval = 5 * time.Second

// A registrar keeps the xApp registered: from the start, after a change of the descriptor, and after
// the manager has forgotten it or taken it for dead.
type registrar struct {
	outdated wake.Signal // the descriptor has changed
	joined   wake.Signal // the manager has accepted a registration
	failures retry.Streak

	// leaving ends at the stop, and mu is held during each registration, so that none comes after the
	// deregistration.
	leaving context.Context
	leave   context.CancelFunc
	mu      sync.Mutex
	tried   bool // a registration may have reached the manager
}

func (a *App) startRegistrar() {
	r := &a.registrar
	r.outdated, r.joined = wake.New(), wake.New()
	r.leaving, r.leave = context.WithCancel(context.Background())
	if a.deployment.managerURL == "" {
		return
	}
	r.failures.Record(errors.New("not registered yet"))
	// An xApp without RMR messages may be running on dRAX, where there is no manager to wait for.
	if d := a.Descriptor(); len(d.Receives)+len(d.Sends) > 0 || a.env.ManagerURL != "" {
		a.Check("xApp manager", func(context.Context) error { return r.failures.Err() })
	} else {
		a.Waive("RMR routes")
	}
	a.Go("registration", func(ctx context.Context) {
		defer context.AfterFunc(ctx, r.leave)()
		a.stayRegistered(r.leaving)
		<-ctx.Done()
	})
}

func (a *App) stayRegistered(ctx context.Context) {
	r := &a.registrar
	log := a.Log.WithField("manager", httpcall.Redact(a.deployment.managerURL))
	for ctx.Err() == nil {
		err := retry.Do(ctx, retry.Backoff{Min: 50 * time.Millisecond, Max: 2 * time.Second}, func() error {
			err := a.register(ctx)
			if ctx.Err() == nil && r.failures.Record(err) {
				log.WithError(err).Warn("cannot register with the xApp manager; retrying")
			}
			return err
		})
		if err != nil {
			return
		}
		log.Info("registered")
		r.joined.Raise()
		for known := true; known; {
			select {
			case <-ctx.Done():
				return
			case <-r.outdated:
				known = false
			case <-time.After(registrationCheckInterval):
				known = !a.forgotten(ctx)
			}
		}
	}
}

// names returns the names under which the process registers. Several processes can share a host
// outside Kubernetes, so there the RMR port tells them apart.
func (a *App) names() descriptor.Deregistration {
	if a.deployment.kubernetes {
		return descriptor.Deregistration{AppName: a.deployment.hostname, AppInstanceName: a.Name}
	}
	return descriptor.Deregistration{AppName: a.rmrEndpoint(), AppInstanceName: a.Name}
}

func (a *App) register(ctx context.Context) error {
	r := &a.registrar
	r.mu.Lock()
	defer r.mu.Unlock()
	if err := ctx.Err(); err != nil {
		return err
	}
	names, d := a.names(), a.Descriptor()
	err := a.exchange(ctx, http.MethodPost, a.deployment.managerURL+descriptor.RegisterPath, descriptor.Registration{
		AppName: names.AppName, AppInstanceName: names.AppInstanceName, AppVersion: d.Version,
		HTTPEndpoint: a.httpEndpoint(), RMREndpoint: a.rmrEndpoint(),
		ConfigPath: descriptor.ConfigPath, Config: descriptor.Text(d.JSON),
	}, nil)
	r.tried = r.tried || err == nil || ctx.Err() != nil
	return err
}

// forgotten reports whether the manager answers, and does not list this process as running.
func (a *App) forgotten(ctx context.Context) bool {
	var list []descriptor.XApp
	if a.exchange(ctx, http.MethodGet, a.deployment.managerURL+descriptor.XAppsPath, nil, &list) != nil {
		return false
	}
	names := a.names()
	return !slices.ContainsFunc(list, func(x descriptor.XApp) bool {
		return slices.ContainsFunc(x.Instances, func(i descriptor.Instance) bool {
			// O-RAN SC's manager has the two names the other way round from ours.
			ours := x.Name == names.AppInstanceName && i.Name == names.AppName || x.Name == names.AppName && i.Name == names.AppInstanceName
			return ours && i.Status != "failed"
		})
	})
}

func (a *App) deregister(ctx context.Context) {
	r := &a.registrar
	r.leave()
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.tried {
		return
	}
	err := a.exchange(ctx, http.MethodPost, a.deployment.managerURL+descriptor.DeregisterPath, a.names(), nil)
	if err != nil && httpcall.Status(err) != http.StatusBadRequest { // which means "not registered"
		a.Log.WithError(err).Warn("cannot deregister; the xApp manager will notice by itself")
	}
}

// exchange sends request and decodes the answer into reply, both as JSON. Either may be nil.
func (a *App) exchange(ctx context.Context, method, url string, request, reply any) (err error) {
	var body []byte
	if request != nil {
		if body, err = jsondoc.Encode(request); err != nil {
			return err
		}
	}
	answer, err := a.client.Do(ctx, method, url, body)
	if err != nil || reply == nil {
		return err
	}
	return jsondoc.Decode(answer.Body, reply)
}

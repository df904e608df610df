package registry

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/stall"
)

// The kinds of refusal.
var (
	ErrInvalid  = errors.New("invalid")
	ErrNotFound = errors.New("not found")
	ErrFull     = errors.New("full")
	ErrBusy     = errors.New("busy")
)

// How many of each the manager keeps.
const (
	maxInstances     = 1024
	maxProcesses     = 4096
	maxTerminations  = 256
	maxSubscriptions = 65536
	maxWebhooks      = 256
)

// settleTime is how long a request waits for its routes to be in force at the processes that answer.
const settleTime = 2 * time.Second

// lockTimeout is how long a request waits for the changes ahead of it, which are slow while the store hangs.
const lockTimeout = 20 * time.Second

// Settings are the rules' own.
type Settings struct {
	A1Mediator    string        `env:"A1_MEDIATOR_RMR_ADDR" help:"host:port at which xApps reach the A1 mediator's RMR port"`
	ProbeInterval time.Duration `env:"XAPP_PROBE_INTERVAL" help:"how often each xApp is probed; three misses take it out of the routes"`
	ForgetAfter   time.Duration `env:"XAPP_FORGET_AFTER" help:"how long a dead xApp stays listed, and is waited for"`
}

// Validate implements settings.Validator.
func (s Settings) Validate() error {
	if s.ProbeInterval <= 0 || s.ForgetAfter <= 0 {
		return errors.New("XAPP_PROBE_INTERVAL and XAPP_FORGET_AFTER must be above zero")
	}
	return nil
}

// A Store keeps the state across a crash.
type Store interface {
	Load(context.Context) (*State, error)
	// Save turns the stored state, which is old, into next, and queues the notifications, all at once.
	Save(ctx context.Context, old, next *State, notifications []Notification) error
}

// A Pusher keeps processes supplied with a table.
type Pusher interface {
	// Push replaces the table and the list of processes, and returns at once.
	Push(*Table, []Process)
	// Check reports a table that some process could not take.
	Check(*Table) error
	// Settle waits until each process has the table or has failed to take it, or until ctx ends.
	Settle(context.Context)
	Deliveries() []Delivery
}

// XApps are the calls to an xApp.
type XApps interface {
	// Descriptor fetches the named xApp's descriptor from an HTTP endpoint.
	Descriptor(ctx context.Context, endpoint, path, name string) ([]byte, error)
	// Probe returns an error for the RMR port, and one for the HTTP liveness probe.
	Probe(ctx context.Context, in *Instance) (port, liveness error)
}

// Options are what a [Registry] works with.
type Options struct {
	Settings
	Store           Store
	Pusher          Pusher
	XApps           XApps
	ParseDescriptor func(text []byte) (*Descriptor, error)
	Log             logrus.FieldLogger
}

// A Registry is safe for concurrent use once [Registry.Recover] has succeeded.
type Registry struct {
	opts  Options
	state atomic.Pointer[State]

	changing chan struct{} // a lock that can be given up waiting for: full during a change
	stored   *State        // nil after a failed save, which may have been made all the same
	version  int64         // of the last notification

	saveFailures retry.Streak
}

// New returns a registry on which Recover and then Run must be called.
func New(opts Options) *Registry {
	r := &Registry{opts: opts, changing: make(chan struct{}, 1)}
	r.state.Store(NewState())
	return r
}

// Recover loads the state. Processes never ask for a table twice, so each is sent one anew.
func (r *Registry) Recover(ctx context.Context) error {
	s, err := r.opts.Store.Load(ctx)
	if err != nil {
		return err
	}
	r.lock()
	defer r.unlock()
	r.stored = s
	r.state.Store(s)
	r.push(s)
	return nil
}

// change applies a client's request. It takes effect only once it is stored.
func (r *Registry) change(ctx context.Context, edit func(*State) error) error {
	if err := r.commit(ctx, edit); err != nil {
		return err
	}
	ctx, cancel := stall.WithTimeout(ctx, settleTime)
	defer cancel()
	r.opts.Pusher.Settle(ctx)
	return nil
}

func (r *Registry) commit(ctx context.Context, edit func(*State) error) error {
	if err := r.lockForRequest(ctx); err != nil {
		return err
	}
	defer r.unlock()
	next := r.state.Load().clone()
	if err := edit(next); err != nil {
		return err
	}
	if err := r.checkRoutes(next); err != nil {
		return err
	}
	// A client that hangs up must not leave it open whether the change was stored.
	if err := r.save(context.WithoutCancel(ctx), next); err != nil {
		return err
	}
	r.activate(next)
	return nil
}

// observe applies what the manager has seen for itself. Routing must go on while the store is down,
// so this takes effect in any case, and a later call stores it.
func (r *Registry) observe(ctx context.Context, edit func(*State)) {
	r.lock()
	defer r.unlock()
	next := r.state.Load().clone()
	edit(next)
	if err := r.save(ctx, next); r.saveFailures.Record(err) && ctx.Err() == nil {
		r.opts.Log.WithError(err).Warn("cannot store the state; it stays in force, and storing is retried at each probe")
	}
	r.activate(next)
}

func (r *Registry) lock()   { r.changing <- struct{}{} }
func (r *Registry) unlock() { <-r.changing }

// lockForRequest gives up with the client, so that abandoned changes are not applied late, and do not pile
// up ahead of the probes' results.
func (r *Registry) lockForRequest(ctx context.Context) error {
	waiting, cancel := stall.WithTimeout(ctx, lockTimeout)
	defer cancel()
	select {
	case r.changing <- struct{}{}:
		return nil
	case <-waiting.Done():
		if err := ctx.Err(); err != nil {
			return err
		}
		return fault.New(ErrBusy, "earlier changes have not been stored within %v; try again", lockTimeout)
	}
}

// The methods below need the lock.

func (r *Registry) save(ctx context.Context, next *State) (err error) {
	old := r.stored
	if old == nil {
		if old, err = r.opts.Store.Load(ctx); err != nil {
			return err
		}
	}
	r.stored = nil
	if !next.equal(old) {
		err = r.opts.Store.Save(ctx, old, next, r.notifications(old, next))
	}
	if err == nil {
		r.stored = next
	}
	return err
}

func (r *Registry) activate(next *State) {
	old := r.state.Swap(next)
	if next.equal(old) {
		return
	}
	r.push(next)
	r.logChanges(old, next)
}

func checkLimit[K comparable, V any](in map[K]V, key K, limit int, what string) error {
	if _, known := in[key]; !known && len(in) >= limit {
		return fault.New(ErrFull, "there are already %d %s, which is the limit", limit, what)
	}
	return nil
}

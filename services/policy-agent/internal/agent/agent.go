package agent

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/leader"
	"github.com/ricstack/ricstack/pkg/schema"
)

// Settings tune supervision and validation.
type Settings struct {
	Interval   time.Duration `env:"RIC_SUPERVISION_INTERVAL" help:"time between checks of each RIC"`
	Grace      time.Duration `env:"RIC_RESYNC_GRACE" help:"how long a policy is kept while its RIC does not offer its type"`
	Validation Validation    `env:"APP_VALIDATE_POLICY_INSTANCE_SCHEMA" help:"what a v3 policy that breaks its schema leads to: NONE, INFO, WARN or FAIL"`
}

// Validate implements settings.Validator.
func (s Settings) Validate() error {
	if s.Interval <= 0 || s.Grace < 0 {
		return errors.New("RIC_SUPERVISION_INTERVAL must be above 0, and RIC_RESYNC_GRACE not below")
	}
	return nil
}

// Options are an agent's settings and dependencies.
type Options struct {
	Settings
	Store     Store
	Locks     leader.Locks
	Dial      func(name string, access Access) Link
	Authorize Authorizer // nil allows everything
	Notifier  Notifier
	Log       logrus.FieldLogger
	// Dropped is told of each policy that the agent removes although nobody asked it to.
	Dropped func(reason string, n int)
}

// An Agent applies the rules. It is safe for concurrent use, also by replicas that share a store.
type Agent struct {
	opts  Options
	store Store

	configuring sync.Mutex
	rics        atomic.Pointer[ricSet]
	schemas     schema.Cache

	backgroundCtx  context.Context // of the supervisors and other background work
	stopBackground context.CancelFunc
	mu             sync.Mutex // keeps background work from starting once Run waits for wg
	wg             sync.WaitGroup
}

// New returns an agent without RICs. [Agent.Configure] adds them, and [Agent.Run] must be called.
func New(opts Options) *Agent {
	a := &Agent{opts: opts, store: opts.Store}
	a.backgroundCtx, a.stopBackground = context.WithCancel(context.Background())
	a.rics.Store(&ricSet{})
	return a
}

// Run expires services until ctx ends, and then stops the supervision of the RICs.
func (a *Agent) Run(ctx context.Context) {
	a.expireServices(ctx)
	a.mu.Lock()
	a.stopBackground()
	a.mu.Unlock()
	a.wg.Wait()
	for _, r := range *a.rics.Load() {
		r.link.Close()
	}
}

// background runs work until it returns or the agent stops. The channel is closed when it has ended.
func (a *Agent) background(work func(context.Context)) <-chan struct{} {
	done := make(chan struct{})
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.backgroundCtx.Err() != nil {
		work(a.backgroundCtx) // returns at once, having released what it was given
		close(done)
		return done
	}
	a.wg.Go(func() {
		defer close(done)
		work(a.backgroundCtx)
	})
	return done
}

// withPolicy runs fn with the policy as it is stored, while no other write or repair, in any replica,
// touches that id.
func (a *Agent) withPolicy(ctx context.Context, id string, fn func(ctx context.Context, p Policy, found bool) error) error {
	ctx, unlock, err := a.opts.Locks.Lock(ctx, "policy/"+id)
	if err != nil {
		return err
	}
	defer unlock()
	p, found, err := a.store.Policy(ctx, id)
	if err != nil {
		return err
	}
	return fn(ctx, p, found)
}

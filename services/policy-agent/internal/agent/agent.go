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
	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/pkg/workqueue"
)

// Settings tune supervision and validation.
type Settings struct {
	Interval   time.Duration `env:"RIC_SUPERVISION_INTERVAL" help:"time between checks of each RIC"`
	Grace      time.Duration `env:"RIC_RESYNC_GRACE" help:"how long a policy is kept while its RIC does not offer its type"`
	Validation Validation    `env:"APP_VALIDATE_POLICY_INSTANCE_SCHEMA" help:"what a v3 policy that breaks its schema leads to: NONE, INFO, WARN or FAIL"`
	// DeleteOnRemoval is the original's behaviour, with which one wrong edit of the file empties a RIC.
	DeleteOnRemoval bool `env:"RIC_DELETE_POLICIES_ON_REMOVAL" help:"delete the policies of a RIC that a reload takes out of the configuration"`
	// KeepForeign is off by default, since clients rely on a first synchronisation leaving only what the store has.
	KeepForeign bool `env:"RIC_KEEP_FOREIGN_POLICIES" help:"do not delete the policies that a RIC held before the agent's store knew it"`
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
	// CallbacksStored is called when there are new callbacks to post.
	CallbacksStored func()
	Log             logrus.FieldLogger
	// Dropped is told of each policy that the agent removes although nobody asked it to, and of each
	// write that it does not make because the client has left.
	Dropped func(reason string, n int)
}

// An Agent applies the rules. It is safe for concurrent use, also by replicas that share a store.
type Agent struct {
	opts  Options
	store Store

	configuring sync.Mutex
	rics        atomic.Pointer[ricSet]
	// configured has the names in the latest configuration. It is complete before any new supervisor starts.
	configured atomic.Pointer[set]
	schemas    schema.Cache
	clock      *stall.Clock
	// keepAliveMissed is set when a service showed that it is alive, and that could not be stored in time.
	keepAliveMissed atomic.Bool
	// lostLocks has the ids of the policies whose lock was lost while it was in use.
	lostLocks *workqueue.Queue[string]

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
	a.configured.Store(&set{})
	a.clock = stall.NewClock(a.backgroundCtx)
	a.lostLocks = workqueue.New(workqueue.Options[string]{Work: a.markInDoubt, Workers: parallelCalls, RetryAfter: time.Second})
	return a
}

// Run expires services until ctx ends, and then stops the supervision of the RICs.
func (a *Agent) Run(ctx context.Context) {
	a.expireServices(ctx)
	a.mu.Lock()
	a.stopBackground()
	a.mu.Unlock()
	a.wg.Wait()
	a.lostLocks.Stop()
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

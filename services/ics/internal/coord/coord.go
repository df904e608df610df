package coord

import (
	"context"
	"errors"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/leader"
	"github.com/ricstack/ricstack/pkg/schema"
	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/pkg/workqueue"
)

// Settings tune the supervision.
type Settings struct {
	Interval time.Duration `env:"PRODUCER_SUPERVISION_INTERVAL" help:"time between checks of each producer"`
}

// Validate implements settings.Validator.
func (s Settings) Validate() error {
	if s.Interval <= 0 {
		return errors.New("PRODUCER_SUPERVISION_INTERVAL: want more than 0")
	}
	return nil
}

// Options are a coordinator's settings and dependencies.
type Options struct {
	Settings
	Store Store
	Locks leader.Locks
	Peers Peers
	// Authorize may be nil, which allows everything.
	Authorize Authorizer
	Log       logrus.FieldLogger
	Dropped   func(reason string, n int)
}

// A Coordinator is safe for concurrent use.
type Coordinator struct {
	opts      Options
	store     Store
	peers     Peers
	tasks     *workqueue.Queue[task]
	schemas   schema.Cache
	clock     *stall.Clock
	stopClock context.CancelFunc
}

// New returns a coordinator, which needs [Coordinator.Run].
func New(opts Options) *Coordinator {
	c := &Coordinator{opts: opts, store: opts.Store, peers: opts.Peers}
	ctx, cancel := context.WithCancel(context.Background())
	c.clock = stall.NewClock(ctx)
	c.stopClock = cancel
	c.tasks = workqueue.New(workqueue.Options[task]{Work: c.runTask, Failed: c.logTaskFailure})
	return c
}

// Counts returns the sizes of the store.
func (c *Coordinator) Counts(ctx context.Context) (Counts, error) { return c.store.Counts(ctx) }

func (c *Coordinator) authorize(ctx context.Context, token string, intent Intent, j Job) error {
	if c.opts.Authorize == nil {
		return nil
	}
	return c.opts.Authorize(ctx, token, intent, j)
}

// lookUp turns a store's "not found" into an error.
func lookUp[T any](ctx context.Context, kind, id string, get func(context.Context, string) (T, bool, error)) (T, error) {
	v, found, err := get(ctx, id)
	if err == nil && !found {
		err = notFound(kind, id)
	}
	return v, err
}

func notFound(kind, id string) error {
	return fault.New(ErrNotFound, "Information %s not found: %s", kind, id)
}

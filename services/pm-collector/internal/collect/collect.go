// Package collect has the collector's rules. A file passes two stages, fetching and converting. Each
// stores its result and announces it before its event counts as done, so after a crash a stage is
// repeated and never skipped. Start with [New].
//
// What is wrong with one file ends in a dead letter. An outage of the store or of the brokers is
// waited out.
package collect

import (
	"context"
	"errors"
	"io"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/keylock"
	"github.com/ricstack/ricstack/pkg/pmstore"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/services/pm-collector/internal/event"
)

// ErrHopeless marks a failure to fetch that another attempt cannot cure.
var ErrHopeless = errors.New("collect: the file cannot be fetched")

// Settings tune the collector.
type Settings struct {
	Fetches   int           `env:"FETCH_CONCURRENCY" help:"how many files are fetched at once"`
	Retries   int           `env:"FETCH_RETRIES" help:"how often a failed fetch is tried again"`
	Backoff   time.Duration `env:"FETCH_BACKOFF" help:"the pause before the first retry, which then doubles"`
	Retention time.Duration `env:"PM_RETENTION" help:"how long files and reports are kept, such as 168h; 0 means for ever"`
}

// Validate implements settings.Validator.
func (s Settings) Validate() error {
	if s.Fetches < 1 || s.Retries < 0 || s.Backoff <= 0 || s.Retention < 0 {
		return errors.New("FETCH_CONCURRENCY and FETCH_BACKOFF must be positive, and FETCH_RETRIES and PM_RETENTION not negative")
	}
	return nil
}

// An Announcer publishes the collector's events, and returns once they are safe.
type Announcer interface {
	// Collected passes on the place of the file-ready event, for a dead letter of the next stage.
	Collected(ctx context.Context, file event.Collected, from Place) error
	NewReports(ctx context.Context, sourceName string, names []string) error
	DeadLetter(ctx context.Context, letter Letter) error
}

// Options are a collector's parts.
type Options struct {
	Settings
	Store     *pmstore.Store
	Fetch     func(ctx context.Context, location string, to io.Writer) error
	Announcer Announcer
	Log       logrus.FieldLogger
	Dropped   func(reason string, n int)
}

// A Collector is safe for concurrent use.
type Collector struct {
	opts               Options
	fetching           *stage
	converting         *stage
	names              keylock.Map[string]
	recent             recentNames
	fetched, announced atomic.Int64
}

// New returns a collector that waits for events.
func New(opts Options) *Collector {
	// Converting also waits for the store, so it has more workers than there are cores.
	return &Collector{opts: opts, fetching: newStage(opts.Fetches), converting: newStage(4 * runtime.GOMAXPROCS(0))}
}

// Fetched returns the number of files that were fetched and stored.
func (c *Collector) Fetched() float64 { return float64(c.fetched.Load()) }

// Announced returns the number of reports that were stored and announced.
func (c *Collector) Announced() float64 { return float64(c.announced.Load()) }

// persist repeats a step until it works, or fails because of the name that it was given.
func (c *Collector) persist(ctx context.Context, step func() error) (err error) {
	outage := retry.Persist(ctx, retry.Backoff{Min: 100 * time.Millisecond, Max: 5 * time.Second}, func() error {
		if err = step(); err == nil || errors.Is(err, pmstore.ErrBadName) || errors.Is(err, pmstore.ErrNotFound) {
			return nil
		}
		return err
	}, func(err error) { c.opts.Log.WithError(err).Warn("a file has to wait") })
	if outage != nil {
		return outage
	}
	return err
}

// Expire removes what is older than the retention, until ctx ends.
func (c *Collector) Expire(ctx context.Context) {
	if c.opts.Retention == 0 {
		<-ctx.Done()
		return
	}
	interval := min(max(c.opts.Retention/10, 100*time.Millisecond), time.Hour)
	for pause := (retry.Backoff{Min: interval, Max: interval}); ctx.Err() == nil; pause.Wait(ctx, nil) {
		removed, err := c.opts.Store.Expire(ctx, time.Now().Add(-c.opts.Retention))
		if removed > 0 {
			c.opts.Log.WithField("files", removed).Info("removed the files that were past their retention")
		}
		if err != nil && ctx.Err() == nil {
			c.opts.Log.WithError(err).Warn("cannot remove old files")
		}
	}
}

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
	"github.com/ricstack/ricstack/pkg/pmstore/pmname"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/spool"
	"github.com/ricstack/ricstack/pkg/wake"
	"github.com/ricstack/ricstack/services/pm-collector/internal/event"
)

// ErrPermanent marks a failure to fetch that another attempt cannot cure.
var ErrPermanent = errors.New("collect: the file cannot be fetched")

// Settings tune the collector.
type Settings struct {
	Fetches     int           `env:"FETCH_CONCURRENCY" help:"how many files are fetched at once"`
	HostFetches int           `env:"FETCH_HOST_CONCURRENCY" help:"how many of those may be from one server"`
	Retries     int           `env:"FETCH_RETRIES" help:"how often a failed fetch is tried again"`
	Backoff     time.Duration `env:"FETCH_BACKOFF" help:"the pause before the first retry, which then doubles"`
	Retention   time.Duration `env:"PM_RETENTION" help:"how long files and reports are kept, such as 168h; 0 means for ever"`
}

// Validate implements settings.Validator.
func (s Settings) Validate() error {
	if s.Fetches < 1 || s.HostFetches < 1 || s.Retries < 0 || s.Backoff <= 0 || s.Retention < 0 {
		return errors.New("FETCH_CONCURRENCY, FETCH_HOST_CONCURRENCY and FETCH_BACKOFF must be positive, and FETCH_RETRIES and PM_RETENTION not negative")
	}
	return nil
}

// An Announcer publishes the collector's events, and returns once they are safe.
type Announcer interface {
	// Collected passes on the place of the file-ready event, for a dead letter of the next stage.
	Collected(ctx context.Context, file event.Collected, from Place) error
	NewReports(ctx context.Context, sourceName string, names []string) error
	DeadLetter(ctx context.Context, letter DeadLetter) error
}

// A Bucket holds files by name. Its errors about one name are those of package pmname.
type Bucket interface {
	Put(ctx context.Context, name string, content *io.SectionReader) error
	Get(ctx context.Context, name string) (*spool.Buffer, error)
	Has(ctx context.Context, name string) (bool, error)
	Remove(ctx context.Context, name string) error
}

// A Store is where the nodes' files and their reports are kept.
type Store struct {
	XML, Reports Bucket
	// XMLBucket is the name that collected-file events give for XML. It is empty for a folder.
	XMLBucket string
	// Expire removes the files that were stored before a time.
	Expire func(ctx context.Context, before time.Time) (removed int, err error)
}

// Options are a collector's parts.
type Options struct {
	Settings
	Store     Store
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
	hosts              hostLimits
	names              keylock.Map[string]
	recent             recentNames
	fetched, announced atomic.Int64
}

// New returns a collector that waits for events.
func New(opts Options) *Collector {
	// Converting also waits for the store, so it has more workers than there are cores.
	return &Collector{
		opts: opts, fetching: newStage(opts.Fetches), converting: newStage(4 * runtime.GOMAXPROCS(0)),
		hosts: hostLimits{limit: opts.HostFetches, hosts: map[string]*hostLimit{}},
	}
}

// Fetched returns the number of files that were fetched and stored.
func (c *Collector) Fetched() float64 { return float64(c.fetched.Load()) }

// Announced returns the number of reports that were stored and announced.
func (c *Collector) Announced() float64 { return float64(c.announced.Load()) }

// retryOutage repeats a step until it works, or fails because of the name that it was given.
func (c *Collector) retryOutage(ctx context.Context, step func() error) (err error) {
	outage := retry.Persist(ctx, retry.Backoff{Min: 100 * time.Millisecond, Max: 5 * time.Second}, func() error {
		if err = step(); err == nil || errors.Is(err, pmname.ErrBad) || errors.Is(err, pmname.ErrNotFound) {
			return nil
		}
		return err
	}, func(err error) { c.opts.Log.WithError(err).Warn("cannot store or announce a file; retrying") })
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
	for ctx.Err() == nil {
		removed, err := c.opts.Store.Expire(ctx, time.Now().Add(-c.opts.Retention))
		if removed > 0 {
			c.opts.Log.WithField("files", removed).Info("removed the files that were past their retention")
		}
		if err != nil && ctx.Err() == nil {
			c.opts.Log.WithError(err).Warn("cannot remove the files that are past their retention; trying again later")
		}
		wake.Sleep(ctx, interval, nil)
	}
}

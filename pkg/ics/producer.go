package ics

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/wake"
)

// DefaultURL is where ICS listens unless it is told otherwise.
const DefaultURL = "http://127.0.0.1:8083"

// CallTimeout suits a call to ICS, which may itself wait for producers.
const CallTimeout = 15 * time.Second

// Settings say where ICS and the producer find each other.
type Settings struct {
	URL       string `env:"ICS_URL,INFO_COORD_ADDR,APP_ICS_BASE_URL" help:"where ICS is; unset means http://127.0.0.1:8083"`
	PublicURL string `env:"PUBLIC_URL,APP_DMAAP_ADAPTER_BASE_URL,APP_PM_PRODUCER_BASE_URL" help:"the address at which ICS calls this producer; unset means LISTEN_ADDR"`
}

// Validate implements settings.Validator.
func (s Settings) Validate() error {
	var errs []error
	for _, v := range [][2]string{{"ICS_URL", s.URL}, {"PUBLIC_URL", s.PublicURL}} {
		if err := httpcall.CheckURL(v[1]); err != nil && v[1] != "" {
			errs = append(errs, fmt.Errorf("%s: %w", v[0], err))
		}
	}
	return errors.Join(errs...)
}

// Options describe a producer.
type Options struct {
	Settings
	// ID names the producer in ICS. Its replicas all use the same.
	ID string
	// Addr is where the callbacks are served, as host:port or https://host:port. It stands in for an empty PublicURL.
	Addr string
	// Prefix is the path before the callbacks, "/info_job" and "/health_check". It may be empty.
	Prefix string

	// Start begins a job, or replaces the one with the same ID. typeID is the producer's type that
	// serves the job: the job's own, or a later version of it. An error refuses the job, and its text
	// goes to ICS. A refused job is tried again for as long as ICS lists it, at pauses that grow to a
	// minute. A running job that ICS merely repeats is not started again.
	//
	// Calls of Start and Stop do not overlap. They should be quick, and must not call the Producer.
	Start func(ctx context.Context, typeID string, job Job) error
	// Stop ends a job that was started.
	Stop func(id string)
	// Deleted, if set, is called before Stop when a callback says that the job was deleted. A job that is
	// only missing from the list in ICS may come back, as when ICS was started on the wrong store.
	Deleted func(id string)

	// Calls makes the calls to ICS, and Log gets their failures. Both may be nil.
	Calls *httpcall.Client
	Log   logrus.FieldLogger
}

// A Producer keeps a program registered in ICS, and tells it which jobs to run.
//
// Give it the types with [Producer.SetTypes], serve its callbacks, and call [Producer.Run]. Read no
// input until [Producer.Wait] returns, since it would reach none of the jobs that ICS holds.
//
// A callback reaches only one replica of a producer. The others learn of the change from the list of
// jobs in ICS, which each reads every two seconds, and whenever [Producer.Refresh] is called.
type Producer struct {
	opts   Options
	client Client
	wake   wake.Signal // the types have changed

	mu         sync.Mutex
	types      []Type
	typeIDs    []string
	current    chan struct{} // closed once the jobs of the present types are known
	version    int           // of the types; 0 until they are set
	registered bool
	everSynced bool
	failures   retry.Streak // of the rounds with ICS
	jobs       map[string]running
	refused    map[string]*refusedJob
	list       listState
}

// NewProducer returns a producer that has no types yet.
func NewProducer(opts Options) *Producer {
	if opts.Calls == nil {
		opts.Calls = httpcall.New(CallTimeout)
	}
	if opts.Log == nil {
		opts.Log = logrus.StandardLogger()
	}
	if opts.PublicURL == "" {
		opts.PublicURL = advertisedURL(opts.Addr)
	}
	opts.PublicURL = strings.TrimRight(opts.PublicURL, "/")
	return &Producer{
		opts: opts, client: NewClient(cmp.Or(opts.URL, DefaultURL), opts.Calls),
		wake: wake.New(), current: make(chan struct{}),
		jobs: map[string]running{},
		list: listState{asked: wake.New()},
	}
}

// advertisedURL returns a URL, with this machine's name in place of a listener's "any address".
func advertisedURL(addr string) string {
	scheme := "http://"
	if before, rest, ok := strings.Cut(addr, "://"); ok {
		scheme, addr = before+"://", rest
	}
	host, port, _ := net.SplitHostPort(addr)
	if host == "" || net.ParseIP(host).IsUnspecified() {
		if name, err := os.Hostname(); err == nil {
			return scheme + net.JoinHostPort(name, port)
		}
	}
	return scheme + addr
}

// Client returns a client for the producer's ICS, for a producer that also orders data.
func (p *Producer) Client() Client { return p.client }

// SetTypes says which types the producer supports, and may be called again at any time. Jobs that
// none of them serves are stopped. Registration follows in the background.
func (p *Producer) SetTypes(types []Type) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.types = slices.Clone(types)
	p.typeIDs = make([]string, len(types))
	for i, t := range types {
		p.typeIDs[i] = t.ID
	}
	for id, r := range p.jobs {
		if !slices.Contains(p.typeIDs, r.typeID) {
			p.stop(id)
		}
	}
	p.version++
	p.list.etag = ""
	if wake.Closed(p.current) {
		p.current = make(chan struct{})
	}
	p.wake.Raise()
}

// Wait returns nil once the types that were last set are registered and their jobs have been started,
// or else ctx's error.
func (p *Producer) Wait(ctx context.Context) error {
	p.mu.Lock()
	current := p.current
	p.mu.Unlock()
	select {
	case <-current:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Ready says what is in the way until the producer has got its jobs for the first time. After that it
// returns nil even while ICS is down, since the jobs keep running.
func (p *Producer) Ready(context.Context) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.everSynced {
		return nil
	}
	if err := p.failures.Err(); err != nil {
		return err
	}
	return errors.New("ics: not registered yet")
}

// Jobs returns the running jobs, ordered by ID.
func (p *Producer) Jobs() []Job {
	p.mu.Lock()
	defer p.mu.Unlock()
	jobs := make([]Job, 0, len(p.jobs))
	for _, r := range p.jobs {
		jobs = append(jobs, r.Job)
	}
	slices.SortFunc(jobs, func(a, b Job) int { return cmp.Compare(a.ID, b.ID) })
	return jobs
}

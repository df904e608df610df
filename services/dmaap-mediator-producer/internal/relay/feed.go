package relay

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/sirupsen/logrus"
)

// Settings bound what one job may cost.
type Settings struct {
	QueueMiB int           `env:"JOB_QUEUE_MIB" help:"how much may wait in memory for one job; the rest waits in the topic"`
	Timeout  time.Duration `env:"DELIVERY_TIMEOUT" help:"how long a consumer may take to answer, before the call is made again"`
}

// Validate implements settings.Validator.
func (s Settings) Validate() error {
	if s.QueueMiB < 1 || s.QueueMiB > 1<<20 || s.Timeout <= 0 {
		return errors.New("JOB_QUEUE_MIB and DELIVERY_TIMEOUT: want more than 0, and a queue of at most 1048576 MiB")
	}
	return nil
}

// The reasons for which a message is dropped.
const (
	ReasonNoJob    = "no_job"
	ReasonEmpty    = "empty"
	ReasonNotText  = "not_text"
	ReasonRefused  = "refused"
	ReasonTooOld   = "too_old"
	ReasonExpired  = "expired"
	ReasonDeleted  = "job_deleted"
	ReasonTooLarge = "too_large"
	ReasonShutdown = "shutdown"
)

// ErrRefused is the only failure of a [Poster] that is final.
var ErrRefused = errors.New("the consumer refused the message")

// A Poster makes one job's calls.
type Poster interface {
	// Post sends one message as it is or, if list is set, a JSON array. retryAfter is how long a consumer that
	// has not taken it asks to be left alone.
	Post(ctx context.Context, target string, body []byte, list bool) (retryAfter time.Duration, err error)
	Close()
}

// Options are what all feeds share.
type Options struct {
	Settings
	NewPoster func() Poster
	Log       logrus.FieldLogger
	Dropped   func(reason string, n int)
	Delivered func(n int)
}

// A Place is where a message is in Kafka.
type Place struct {
	Topic     string `json:"topic"`
	Partition int32  `json:"partition"`
	Offset    int64  `json:"offset"`
} // @name MessagePlace

// A Message is one of a type's. All jobs share it.
type Message struct {
	// Value is empty for a record that no job gets.
	Value []byte
	Time  time.Time
	Place Place
	// PollGoesOn says that the next message came in the same poll of the router.
	PollGoesOn bool
	// ReplayFor, if set, is the only job that gets the message, whatever its filter.
	ReplayFor string
}

// A Batch is messages that were read together.
type Batch struct {
	Messages []Message
	// ByPoll makes a job without a buffer get each poll as one list, and not a message at a time.
	ByPoll bool
	// DeadLetter returns nil once messages that a job's consumer has refused are safe elsewhere.
	DeadLetter func(ctx context.Context, job string, messages []*Message, cause error) error
}

// A Feed is the jobs of one type. It is safe for concurrent use.
type Feed struct {
	opts Options

	mu   sync.Mutex
	jobs map[string]*Job
}

// NewFeed returns a feed without jobs.
func NewFeed(opts Options) *Feed { return &Feed{opts: opts, jobs: map[string]*Job{}} }

// Start begins a job. One that is running takes the new definition, and keeps what is waiting for it.
func (f *Feed) Start(id, version string, definition Definition) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.jobs[id] == nil {
		f.jobs[id] = newJob(&f.opts, id)
	}
	f.jobs[id].version.Store(&version)
	f.jobs[id].redefine(definition)
}

// Stop ends a job, if this feed has it, and drops what is queued for it.
func (f *Feed) Stop(id string) {
	f.mu.Lock()
	j := f.jobs[id]
	delete(f.jobs, id)
	f.mu.Unlock()
	if j != nil {
		j.end()
	}
}

// Job returns a running job, or nil.
func (f *Feed) Job(id string) *Job {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.jobs[id]
}

// Jobs returns the running jobs.
func (f *Feed) Jobs() []*Job {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.Collect(maps.Values(f.jobs))
}

// Drain delivers what is queued, buffers included, until ctx ends. It does not wait for a consumer that fails.
func (f *Feed) Drain(ctx context.Context) {
	var draining sync.WaitGroup
	for _, j := range f.Jobs() {
		draining.Go(func() { j.drain(ctx) })
	}
	draining.Wait()
}

// Close ends all jobs. Their source must have stopped, so that what is queued counts as withdrawn and not as lost.
func (f *Feed) Close() {
	for _, j := range f.Jobs() {
		f.Stop(j.id)
	}
}

// Package relay hands the messages of one information type to its jobs. Start with [NewFeed].
//
// Each job has a bounded queue. While a job's consumer keeps answering, a full queue makes the feed
// wait, so a burst stays in the topic and nothing is lost. A consumer that hangs or fails is not waited
// for: what does not fit its queue is dropped and counted, and the other jobs go on.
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
	QueueMiB int           `env:"JOB_QUEUE_MIB" help:"how much may wait for one job; the jobs of a type share the memory"`
	Timeout  time.Duration `env:"DELIVERY_TIMEOUT" help:"how long a consumer may take to answer"`
}

// Validate implements settings.Validator.
func (s Settings) Validate() error {
	if s.QueueMiB < 1 || s.QueueMiB > 1<<20 || s.Timeout <= 0 {
		return errors.New("JOB_QUEUE_MIB and DELIVERY_TIMEOUT: want more than 0, and a queue of at most 1048576 MiB")
	}
	return nil
}

// The ways in which a delivery fails. Any other error of a [Poster] means that the consumer could not
// be reached.
var (
	ErrRefused = errors.New("the consumer refused the message")
	ErrBusy    = errors.New("the consumer cannot take the message now")
	ErrTimeout = errors.New("the consumer did not answer in time")
)

// A Poster makes one job's calls.
type Poster interface {
	// Post sends one message as it is or, if list is set, a JSON array.
	Post(ctx context.Context, target string, body []byte, list bool) error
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

// A Batch is messages that were read together.
type Batch struct {
	Values [][]byte
	// Together makes a job without a buffer get the batch as one list, and not a message at a time.
	Together bool
	// Done, if set, is called once every job has delivered or dropped its share. It is not called
	// for a batch that [Feed.Close] cuts short, which its source must then be able to read again.
	Done func()
}

// A Feed is the jobs of one type. It is safe for concurrent use.
type Feed struct {
	opts Options

	mu   sync.Mutex
	jobs map[string]*job
}

// NewFeed returns a feed without jobs.
func NewFeed(opts Options) *Feed { return &Feed{opts: opts, jobs: map[string]*job{}} }

// Start begins a job. One that is running takes the new order, and keeps what is waiting for it.
func (f *Feed) Start(id string, order Order) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.jobs[id] == nil {
		f.jobs[id] = newJob(&f.opts, id)
	}
	f.jobs[id].reorder(order)
}

// Stop ends a job, if this feed has it, and drops what is waiting for it.
func (f *Feed) Stop(id string) {
	f.mu.Lock()
	j := f.jobs[id]
	delete(f.jobs, id)
	f.mu.Unlock()
	if j != nil {
		j.end(reasonDeleted)
	}
}

func (f *Feed) snapshot() []*job {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.Collect(maps.Values(f.jobs))
}

// Publish queues a batch for the jobs that exist now. It waits for room only on behalf of consumers
// that answer, and no longer than ctx lasts. Calls must not overlap.
func (f *Feed) Publish(ctx context.Context, b Batch) {
	values := slices.DeleteFunc(b.Values, func(v []byte) bool { return len(v) == 0 })
	if empty := len(b.Values) - len(values); empty > 0 {
		f.opts.Dropped(reasonEmpty, empty)
	}
	jobs := f.snapshot()
	if len(jobs) == 0 && len(values) > 0 {
		f.opts.Dropped(reasonNoJob, len(values))
	}
	shared := &batch{together: b.Together, done: b.Done, read: time.Now()}
	shared.pending.Store(1)
	for _, j := range jobs {
		j.add(shared, values)
	}
	shared.release(1)
	deadline := time.Now().Add(maxHoldUp)
	for _, j := range jobs {
		j.awaitRoom(ctx, deadline)
	}
}

// Close delivers what is waiting, buffers included, until ctx ends, and then ends the jobs.
// Publish must have been called for the last time.
func (f *Feed) Close(ctx context.Context) {
	var wg sync.WaitGroup
	for _, j := range f.snapshot() {
		wg.Go(func() {
			j.drain(ctx)
			j.end(reasonShutdown)
		})
	}
	wg.Wait()
}

// Statistics returns what has become of each job's messages.
func (f *Feed) Statistics() (all []Statistics) {
	for _, j := range f.snapshot() {
		all = append(all, j.statistics())
	}
	return all
}

// Statistics count one job's messages since it was started on this replica.
type Statistics struct {
	Job       string `json:"info_job_identity"`
	Delivered int64  `json:"delivered"`
	// Messages that the filter did not select.
	Filtered int64 `json:"filtered"`
	// Messages that are queued, or on their way.
	Waiting int `json:"waiting"`
	// By reason.
	Dropped map[string]int64 `json:"dropped"`
	// Why the last delivery failed; absent if it did not.
	Problem string `json:"problem,omitempty"`
} // @name JobStatistics

// The reasons for which a message is dropped.
const (
	reasonNoJob     = "no_job"
	reasonEmpty     = "empty"
	reasonNotText   = "not_text"
	reasonRefused   = "refused"
	reasonNoAnswer  = "no_answer"
	reasonQueueFull = "queue_full"
	reasonDeleted   = "job_deleted"
	reasonShutdown  = "shutdown"
)

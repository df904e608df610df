package relay

import (
	"context"
	"maps"
	"sync"
	"sync/atomic"
	"time"
	"unicode/utf8"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/wake"
)

// backlogWindow is how much of its backlog a job holds while its workers are busy. Unlike new messages,
// a backlog may share its memory with no other job.
const backlogWindow = 1 << 20

// A Job is one queue, and the workers that empty it. An idle job has none. It is safe for concurrent use.
type Job struct {
	id       string
	opts     *Options
	log      logrus.FieldLogger
	poster   Poster
	progress wake.Signal // a worker has ended, or has begun to retry
	active   sync.WaitGroup
	failures retry.Streak
	version  atomic.Pointer[string]

	mu         sync.Mutex
	definition Definition
	calls      context.Context // ends when the job does, or gets another target
	endCalls   context.CancelFunc
	queue      []entry
	sending    int // entries that workers hold
	bytes      int // of those, and of the queue
	workers    int
	retrying   map[*delivery]Place // the workers' deliveries that have failed, with the place of their first message
	notBefore  time.Time           // as the consumer has asked with Retry-After
	timer      *time.Timer         // for a list that is not complete
	draining   bool
	ended      bool
	stats      Statistics
}

// Statistics count one job's messages since it was started on this replica.
type Statistics struct {
	Job       string `json:"info_job_identity"`
	Delivered int64  `json:"delivered"`
	// Messages that the filter did not select.
	Filtered int64 `json:"filtered"`
	// Messages that are on their way, queued, or still in the topic. The filter has not seen those in the topic.
	Waiting int64 `json:"waiting"`
	// By reason.
	Dropped map[string]int64 `json:"dropped"`
	// Why the last delivery failed; absent if it did not.
	Problem string `json:"problem,omitempty"`
	// Where a message is that is being retried; absent if none is.
	Retrying *Place `json:"retrying,omitempty"`
} // @name JobStatistics

func newJob(opts *Options, id string) *Job {
	return &Job{
		id: id, opts: opts, log: opts.Log.WithField("job", id), poster: opts.NewPoster(), progress: wake.New(),
		retrying: map[*delivery]Place{}, stats: Statistics{Job: id, Dropped: map[string]int64{}},
	}
}

// ID returns the job's id in ICS.
func (j *Job) ID() string { return j.id }

// Version returns when ICS last changed the job, or nothing once it has been deleted.
func (j *Job) Version() string { return *j.version.Load() }

// MarkDeleted notes that the job will not come back, so that its position need not be kept.
func (j *Job) MarkDeleted() { j.version.Store(new("")) }

func (j *Job) redefine(definition Definition) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.calls == nil || definition.Target != j.definition.Target {
		if j.calls != nil {
			j.endCalls()
		}
		j.calls, j.endCalls = context.WithCancel(context.Background())
		j.notBefore = time.Time{}
	}
	j.definition = definition
	j.dispatch()
}

// Accepts reports whether the job has room for another batch: a new one, or one of its backlog.
func (j *Job) Accepts(backlog bool) bool {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.discardWithdrawn()
	if j.ended || j.full() || len(j.retrying) >= j.definition.concurrency {
		return false
	}
	// With a worker to spare, what is queued is a list that waits for more.
	return !backlog || j.bytes < backlogWindow || j.workers < j.definition.concurrency
}

// Add queues those of a batch's messages, from the index first on, that the job wants. It calls done with the
// index of each that it has finished with. When ctx ends, the source has withdrawn the rest.
func (j *Job) Add(ctx context.Context, b *Batch, first int, done func(i int)) {
	j.mu.Lock()
	definition := j.definition
	j.mu.Unlock()

	from := &share{ctx: ctx, byPoll: b.ByPoll, deadLetter: b.DeadLetter, done: done, queued: time.Now()}
	var wanted []entry
	var filtered int64
	dropped := map[string]int64{}
	queuedPollEnds := false
	for i := first; i < len(b.Messages); i++ {
		m := &b.Messages[i]
		isWanted := false
		switch {
		case len(m.Value) == 0, m.ReplayFor != "" && m.ReplayFor != j.id:
		case m.ReplayFor == "" && definition.filter != nil && !definition.filter.Match(m.Value):
			filtered++
		case definition.isTooOld(m):
			dropped[ReasonTooOld]++
		case (definition.maxSize > 0 || b.ByPoll) && !utf8.Valid(m.Value): // no JSON string can hold it
			dropped[ReasonNotText]++
		default:
			isWanted = true
		}
		if isWanted {
			wanted = append(wanted, entry{share: from, message: m, index: i})
		} else {
			done(i)
		}
		// The last message that the job wants of a poll ends its list, even if the poll has others after it.
		switch {
		case m.PollGoesOn:
		case len(wanted) > 0:
			wanted[len(wanted)-1].endsPoll = true
		default:
			queuedPollEnds = true
		}
	}
	if len(wanted) < len(b.Messages) {
		detach(wanted)
	}

	j.mu.Lock()
	defer j.mu.Unlock()
	j.stats.Filtered += filtered
	for reason, n := range dropped {
		j.count(reason, n)
	}
	if j.ended {
		j.count(ReasonDeleted, int64(len(wanted)))
		return
	}
	if queuedPollEnds && len(j.queue) > 0 {
		j.queue[len(j.queue)-1].endsPoll = true
	}
	j.push(wanted)
	j.dispatch()
}

// Missed counts messages that the job will never be given.
func (j *Job) Missed(reason string, n int64) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.count(reason, n)
}

// drain returns when nothing is left but deliveries that fail, or ctx has ended.
func (j *Job) drain(ctx context.Context) {
	defer func() {
		j.mu.Lock()
		defer j.mu.Unlock()
		j.draining = false // a type that gets another topic keeps its jobs
	}()
	for ctx.Err() == nil {
		j.mu.Lock()
		j.draining = true
		j.dispatch()
		drained := j.workers == len(j.retrying)
		j.mu.Unlock()
		if drained {
			return
		}
		select {
		case <-j.progress:
		case <-ctx.Done():
		}
	}
}

// end returns once the job makes no more calls.
func (j *Job) end() {
	j.mu.Lock()
	j.ended = true
	j.endCalls()
	if j.timer != nil {
		j.timer.Stop()
	}
	j.discardWithdrawn()
	j.count(ReasonDeleted, int64(len(j.queue)))
	j.queue = nil
	j.mu.Unlock()
	j.active.Wait()
	j.poster.Close()
}

// Statistics returns the job's counts. Waiting leaves out what is still in the topic.
func (j *Job) Statistics() Statistics {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.discardWithdrawn()
	s := j.stats
	s.Waiting = int64(len(j.queue) + j.sending)
	s.Dropped = maps.Clone(s.Dropped)
	if err := j.failures.Err(); err != nil {
		s.Problem = err.Error()
	}
	for _, place := range j.retrying {
		if s.Retrying == nil || place.Offset < s.Retrying.Offset {
			s.Retrying = &place
		}
	}
	return s
}

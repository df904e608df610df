package relay

import (
	"context"
	"maps"
	"sync"
	"sync/atomic"
	"time"
	"unicode/utf8"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/wake"
)

const (
	// messageOverhead is roughly what a queued message costs apart from its bytes.
	messageOverhead = 64
	// A consumer counts as hanging when it has been silent for minPatience, and for patienceFactor
	// times as long as its last answer took.
	minPatience    = 2 * time.Second
	patienceFactor = 4
	// maxHoldUp is how long one batch waits for room. After five minutes Kafka would hand the
	// partitions to another replica, which would repeat the whole queue.
	maxHoldUp = 4 * time.Minute
)

// A batch is done when no job has any of its messages left.
type batch struct {
	together bool
	read     time.Time
	done     func()
	pending  atomic.Int64
}

func (b *batch) release(n int) {
	if b.pending.Add(int64(-n)) == 0 && b.done != nil {
		b.done()
	}
}

type message struct {
	value []byte
	batch *batch
}

func (m message) cost() int { return len(m.value) + messageOverhead }

// A job is one queue, and the workers that empty it. An idle job has none.
type job struct {
	opts   *Options
	log    logrus.FieldLogger
	poster Poster
	room   wake.Signal // signals that the queue has shrunk, or a worker has ended
	active sync.WaitGroup

	mu       sync.Mutex
	order    Order
	calls    context.Context // ends when the job does, or gets another target
	endCalls context.CancelFunc
	queue    []message
	bytes    int // of the queue
	sending  int // messages that workers hold
	workers  int
	timer    *time.Timer // for the oldest buffered message
	draining bool
	ended    string // the reason, once the job has ended
	health   health
	stats    Statistics
}

// health is how the consumer has been answering.
type health struct {
	heard      time.Time     // its last answer, or else the first call after a pause
	took       time.Duration // by its last answer
	problem    error         // of the last delivery
	unanswered int           // deliveries in a row
}

func newJob(opts *Options, id string) *job {
	return &job{
		opts: opts, log: opts.Log.WithField("job", id), poster: opts.NewPoster(), room: wake.New(),
		stats: Statistics{Job: id, Dropped: map[string]int64{}},
	}
}

func (j *job) reorder(order Order) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.calls == nil || order.Target != j.order.Target {
		if j.calls != nil {
			j.endCalls()
		}
		j.calls, j.endCalls = context.WithCancel(context.Background())
		j.health = health{heard: time.Now()}
	}
	j.order = order
	j.dispatch()
}

func (j *job) full() bool { return j.bytes >= j.opts.QueueMiB<<20 }

// add queues the values that the job wants. They may overfill the queue, but not one that is full.
func (j *job) add(b *batch, values [][]byte) {
	j.mu.Lock()
	order := j.order
	j.mu.Unlock()
	wanted := make([]message, 0, len(values))
	var notText int
	for _, v := range values {
		switch {
		case order.filter != nil && !order.filter.Match(v):
		case (order.maxSize > 0 || b.together) && !utf8.Valid(v): // no JSON string can hold it
			notText++
		default:
			wanted = append(wanted, message{v, b})
		}
	}

	j.mu.Lock()
	defer j.mu.Unlock()
	if j.ended != "" {
		return
	}
	j.stats.Filtered += int64(len(values) - len(wanted) - notText)
	j.count(reasonNotText, notText)
	if j.full() {
		j.count(reasonQueueFull, len(wanted))
		return
	}
	b.pending.Add(int64(len(wanted)))
	for _, m := range wanted {
		j.bytes += m.cost()
	}
	j.queue = append(j.queue, wanted...)
	j.dispatch()
}

// awaitRoom returns when the queue is not full, or its consumer is not worth waiting for.
func (j *job) awaitRoom(ctx context.Context, deadline time.Time) {
	for ctx.Err() == nil {
		j.mu.Lock()
		h, full := j.health, j.full()
		j.mu.Unlock()
		if !full || h.unanswered > 0 {
			return
		}
		patience := min(time.Until(deadline), time.Until(h.heard.Add(max(minPatience, patienceFactor*h.took))))
		if patience <= 0 {
			return
		}
		select {
		case <-j.room:
		case <-time.After(patience):
		case <-ctx.Done():
		}
	}
}

// drain returns when nothing is waiting, or ctx has ended.
func (j *job) drain(ctx context.Context) {
	for ctx.Err() == nil {
		j.mu.Lock()
		j.draining = true
		j.dispatch()
		idle := j.workers == 0
		j.mu.Unlock()
		if idle {
			return
		}
		select {
		case <-j.room:
		case <-ctx.Done():
		}
	}
}

// end returns once the job makes no more calls.
func (j *job) end(reason string) {
	j.mu.Lock()
	j.ended = reason
	j.endCalls()
	if j.timer != nil {
		j.timer.Stop()
	}
	j.drop(reason, j.pop(len(j.queue)))
	j.mu.Unlock()
	j.active.Wait()
	j.poster.Close()
}

func (j *job) statistics() Statistics {
	j.mu.Lock()
	defer j.mu.Unlock()
	s := j.stats
	s.Waiting, s.Dropped = len(j.queue)+j.sending, maps.Clone(s.Dropped)
	if j.health.problem != nil {
		s.Problem = j.health.problem.Error()
	}
	return s
}

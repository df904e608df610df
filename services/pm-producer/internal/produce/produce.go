package produce

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sirupsen/logrus"
	"golang.org/x/sync/semaphore"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/pkg/spool"
)

// A Message is what goes to a job's topic.
type Message struct {
	To         pm.Delivery
	TypeID     string
	Key, Value []byte
	SourceName string
	Zipped     bool
	// EndMarker follows a job's history. It has no source.
	EndMarker bool
	// Announced is when the report came. It is zero in a history, which waits for as long as it takes.
	Announced time.Time

	// Wanted is asked before each attempt to send the message.
	Wanted func() bool
	// Settled is called once, unless the daemon stops first. It may wait, which holds up only this topic.
	Settled func(outcome Outcome, cause error)
}

// An Outcome is what became of a message.
type Outcome string

// The outcomes. The last two are also reasons under which a drop is counted.
const (
	Delivered     Outcome = "delivered"
	Unwanted      Outcome = "unwanted"
	TooLarge      Outcome = "too_large"
	Undeliverable Outcome = "undeliverable"
)

// A Sender delivers the messages of each topic in order. None of its methods waits.
type Sender interface {
	// Check says why nothing could ever be sent there.
	Check(pm.Delivery) error
	// Accepts reports whether it is worth filtering a batch for a topic: a new one, or one of a backlog.
	Accepts(to pm.Delivery, backlog bool) bool
	// Send queues a message, or returns false if its topic's queue is full.
	Send(Message) bool
}

// Histories know, for all replicas, which jobs have had their history.
type Histories interface {
	// Once calls work, in one replica at a time, unless it has succeeded for this job and definition.
	Once(ctx context.Context, jobID, definition string, work func(context.Context) error) error
	Forget(ctx context.Context, jobID, definition string) error
}

// Reports are the stored ones. Errors about one name are those of package pmname.
type Reports interface {
	Get(ctx context.Context, name string) (*spool.Buffer, error)
	List(ctx context.Context, dir string) ([]string, error)
}

// Positions are where the jobs are in the input topics.
type Positions interface {
	// Rewind has all that a job has not finished offered to it again.
	Rewind(job *Job)
	// Backlog returns how many records of a topic have yet to be offered to a job.
	Backlog(job *Job, topic string) int64
}

// A Refusal is a report that a job's topic will never take.
type Refusal struct {
	JobID, TypeID string
	Event         Event
	Reason        Outcome
	Cause         error
}

// Options are a producer's parts.
type Options struct {
	Reports   Reports
	Sender    Sender
	Histories Histories
	// DeadLetter returns nil once the refusal is safe.
	DeadLetter func(context.Context, Refusal) error
	Zip        bool
	Log        logrus.FieldLogger
	Dropped    func(reason string, n int)
}

// A Producer is safe for concurrent use.
type Producer struct {
	opts Options
	// replaying bounds the stored reports that are in memory for histories.
	replaying *semaphore.Weighted

	mu        sync.Mutex
	topics    map[string]string // the input of each type
	positions Positions         // nil while there are no types
	jobs      map[string]*Job
}

// A Job keeps its position and its counts when it is redefined.
type Job struct {
	id      string
	sender  Sender
	spec    atomic.Pointer[spec]
	version atomic.Pointer[string]
	ended   atomic.Bool
	// endHistory is nil if the job has no history. Only Start, Stop and Close use it.
	endHistory func()

	received, receivedBytes, sent, sentBytes, queued atomic.Int64
}

// A spec is one definition of a job. It does not change.
type spec struct {
	*pm.Job
	typeID string
	text   string // with the type, in one spelling
}

// A destination is what jobs have in common that share their records.
type destination struct {
	typeID string
	to     pm.Delivery
}

func (s *spec) destination() destination { return destination{s.typeID, s.Delivery} }

func (s *spec) isTooOld(announced time.Time) bool {
	return s.MaxAge > 0 && time.Since(announced) > s.MaxAge
}

// ID returns the job's id in ICS.
func (j *Job) ID() string { return j.id }

// Version returns when ICS last changed the job, or nothing once it has been deleted.
func (j *Job) Version() string { return *j.version.Load() }

// Accepts reports whether the job's topic has room for another batch: a new one, or one of its backlog.
func (j *Job) Accepts(backlog bool) bool { return j.sender.Accepts(j.spec.Load().Delivery, backlog) }

// New returns a producer without types or jobs.
func New(opts Options) *Producer {
	return &Producer{opts: opts, jobs: map[string]*Job{}, replaying: semaphore.NewWeighted(int64(runtime.GOMAXPROCS(0)))}
}

// SetInput gives the input topic of each type, and the jobs' positions in those.
func (p *Producer) SetInput(topics map[string]string, positions Positions) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.topics = topics
	p.positions = positions
}

// Start begins or redefines a job. Calls of Start and Stop must not overlap.
func (p *Producer) Start(id, version, typeID string, definition []byte) error {
	parsed, err := pm.ParseJob(definition)
	if err != nil {
		return err
	}
	if err := p.opts.Sender.Check(parsed.Delivery); err != nil {
		return err
	}
	parsed.Delivery.Brokers = strings.Join(slices.Sorted(strings.FieldsSeq(strings.ReplaceAll(parsed.Delivery.Brokers, ",", " "))), ",")
	text, _ := json.Marshal(parsed)
	next := &spec{Job: parsed, typeID: typeID, text: typeID + " " + string(text)}

	p.mu.Lock()
	j, input, positions := p.jobs[id], p.topics[typeID], p.positions
	p.mu.Unlock()
	switch {
	case next.Delivery.Topic == input:
		return jsondoc.Errorf("/deliveryInfo/topic", "%s is the type's own input, so reports would go round for ever", input)
	case j == nil:
		j = &Job{id: id, sender: p.opts.Sender}
	case j.spec.Load().text == next.text:
		j.version.Store(&version)
		return nil
	default:
		p.dropHistory(j)
	}
	j.version.Store(&version)
	// What is queued for a topic that the job has left goes to its new one.
	if old := j.spec.Swap(next); old != nil && old.destination() != next.destination() && positions != nil {
		positions.Rewind(j)
	}

	p.mu.Lock()
	defer p.mu.Unlock()
	p.jobs[id] = j
	if !next.Start.IsZero() {
		j.endHistory = p.startHistory(j, next)
	}
	return nil
}

// MarkDeleted notes that a job will not come back, so that its position need not be kept.
func (p *Producer) MarkDeleted(id string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if j := p.jobs[id]; j != nil {
		j.version.Store(new(""))
	}
}

// Stop ends a job, and counts what was waiting for it.
func (p *Producer) Stop(id string) {
	p.mu.Lock()
	j := p.jobs[id]
	if j == nil {
		p.mu.Unlock()
		return
	}
	waiting := p.waiting(j)
	delete(p.jobs, id)
	p.mu.Unlock()

	j.ended.Store(true)
	if waiting > 0 {
		p.opts.Dropped(reasonDeleted, int(waiting))
	}
	p.dropHistory(j)
}

// Close interrupts the histories, which begin again at the next start.
func (p *Producer) Close(context.Context) error {
	for _, j := range p.Jobs() {
		if j.endHistory != nil {
			j.endHistory()
		}
	}
	return nil
}

// Jobs returns all jobs, ordered by id.
func (p *Producer) Jobs() []*Job {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.SortedFunc(maps.Values(p.jobs), func(a, b *Job) int { return cmp.Compare(a.id, b.id) })
}

// JobsOf returns the jobs that want the new reports of an input topic.
func (p *Producer) JobsOf(topic string) (jobs []*Job) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, j := range p.jobs {
		if s := j.spec.Load(); p.topics[s.typeID] == topic && s.End.IsZero() {
			jobs = append(jobs, j)
		}
	}
	return jobs
}

// IsRunning reports whether a job is being served as one of a type.
func (p *Producer) IsRunning(jobID, typeID string) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.jobs[jobID] != nil && p.jobs[jobID].spec.Load().typeID == typeID
}

// waiting needs the producer's mutex.
func (p *Producer) waiting(j *Job) int64 {
	if p.positions == nil {
		return j.queued.Load()
	}
	return j.queued.Load() + p.positions.Backlog(j, p.topics[j.spec.Load().typeID])
}

// Statistics are one job's counts in this replica, since it got the job.
type Statistics struct {
	JobID, TypeID, InputTopic, OutputTopic string
	Received, ReceivedBytes                int64
	// On a shared topic, each job counts all that is sent there.
	Sent, SentBytes int64
	// Waiting counts the new reports that are queued, or still in the input topic.
	Waiting int64
}

// Statistics returns the counts of each job, ordered by id.
func (p *Producer) Statistics() (all []Statistics) {
	jobs := p.Jobs()
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, j := range jobs {
		s := j.spec.Load()
		all = append(all, Statistics{
			JobID: j.id, TypeID: s.typeID, InputTopic: p.topics[s.typeID], OutputTopic: s.Delivery.Topic,
			Received: j.received.Load(), ReceivedBytes: j.receivedBytes.Load(), Sent: j.sent.Load(), SentBytes: j.sentBytes.Load(),
			Waiting: p.waiting(j),
		})
	}
	return all
}

// Waiting returns how many reports all jobs together have yet to get from this replica.
func (p *Producer) Waiting() (reports float64) {
	for _, s := range p.Statistics() {
		reports += float64(s.Waiting)
	}
	return reports
}

// Package produce has the producer's rules: which job gets what of a report, and of the stored ones.
// Start with [New].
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

	"github.com/sirupsen/logrus"
	"golang.org/x/sync/semaphore"

	"github.com/ricstack/ricstack/pkg/ics"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/pkg/pmstore"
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
}

// An Outcome is what became of a message. Any but Delivered is the reason under which it is counted.
type Outcome string

// The outcomes. The last two mean that the topic took no messages at all.
const (
	Delivered     Outcome = "delivered"
	TooLarge      Outcome = "too_large"
	QueueFull     Outcome = "queue_full"
	Undeliverable Outcome = "undeliverable"
)

// An Outbox delivers the messages of each topic in order.
type Outbox interface {
	// Check says why nothing could ever be sent there.
	Check(pm.Delivery) error
	// Send calls settled once the message is safe or has been given up. If ctx ends or the daemon stops
	// first, it may not call it at all.
	Send(ctx context.Context, m Message, settled func(Outcome))
}

// A Ledger knows, for all replicas, which jobs have had their history.
type Ledger interface {
	// Once calls work, in one replica at a time, unless it has succeeded for this job and definition.
	Once(ctx context.Context, jobID, definition string, work func(context.Context) error) error
	Forget(ctx context.Context, jobID, definition string) error
}

// Options are a producer's parts.
type Options struct {
	Reports *pmstore.Bucket
	Outbox  Outbox
	Ledger  Ledger
	Zip     bool
	Log     logrus.FieldLogger
	Dropped func(reason string, n int)
}

// A Producer is safe for concurrent use.
type Producer struct {
	opts Options
	// replaying bounds the stored reports that are in memory for histories.
	replaying *semaphore.Weighted

	mu     sync.Mutex
	topics map[string]string // the input of each type
	jobs   map[string]*job
	routes map[string][]route // by input topic; nil after a change
}

type job struct {
	*pm.Job
	id, typeID string
	definition string // with the type, in one spelling
	counts     *counts
	endHistory func() // or nil
}

type counts struct{ received, receivedBytes, sent, sentBytes atomic.Int64 }

// A route is the jobs of one type that share a topic.
type route struct {
	jobs    []*job
	filters []*pm.Filter
}

// New returns a producer without types or jobs.
func New(opts Options) *Producer {
	return &Producer{opts: opts, jobs: map[string]*job{}, replaying: semaphore.NewWeighted(int64(runtime.GOMAXPROCS(0)))}
}

// SetTopics gives the input topic of each type.
func (p *Producer) SetTopics(topics map[string]string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.topics, p.routes = topics, nil
}

// Start begins or replaces a job. Calls of Start and Stop must not overlap.
func (p *Producer) Start(_ context.Context, typeID string, order ics.Job) error {
	parsed, err := pm.ParseJob(order.Definition)
	if err != nil {
		return err
	}
	if err := p.opts.Outbox.Check(parsed.Delivery); err != nil {
		return err
	}
	parsed.Delivery.Brokers = strings.Join(slices.Sorted(strings.FieldsSeq(strings.ReplaceAll(parsed.Delivery.Brokers, ",", " "))), ",")
	definition, _ := json.Marshal(parsed)
	j := &job{Job: parsed, id: order.ID, typeID: typeID, definition: typeID + " " + string(definition), counts: new(counts)}

	p.mu.Lock()
	old, input := p.jobs[j.id], p.topics[typeID]
	p.mu.Unlock()
	switch {
	case j.Delivery.Topic == input:
		return jsondoc.Errorf("/deliveryInfo/topic", "%s is the type's own input, so reports would go round for ever", input)
	case old != nil && old.definition == j.definition:
		return nil
	case old != nil:
		j.counts = old.counts
		p.dropHistory(old)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.jobs[j.id], p.routes = j, nil
	if !j.Start.IsZero() {
		j.endHistory = p.startHistory(j)
	}
	return nil
}

// Stop ends a job.
func (p *Producer) Stop(id string) {
	p.mu.Lock()
	j := p.jobs[id]
	delete(p.jobs, id)
	p.routes = nil
	p.mu.Unlock()
	if j != nil {
		p.dropHistory(j)
	}
}

// Close interrupts the histories, which begin again at the next start.
func (p *Producer) Close(context.Context) error {
	for _, j := range p.sortedJobs() {
		if j.endHistory != nil {
			j.endHistory()
		}
	}
	return nil
}

func (p *Producer) sortedJobs() []*job {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.SortedFunc(maps.Values(p.jobs), func(a, b *job) int { return cmp.Compare(a.id, b.id) })
}

// routesOf returns where the new reports of an input topic go.
func (p *Producer) routesOf(topic string) []route {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.routes == nil {
		type target struct {
			typeID string
			to     pm.Delivery
		}
		shared := map[target]route{}
		for _, j := range p.jobs {
			if key := (target{j.typeID, j.Delivery}); j.End.IsZero() {
				shared[key] = route{append(shared[key].jobs, j), append(shared[key].filters, &j.Filter)}
			}
		}
		p.routes = map[string][]route{}
		for key, r := range shared {
			p.routes[p.topics[key.typeID]] = append(p.routes[p.topics[key.typeID]], r)
		}
	}
	return p.routes[topic]
}

// Statistics are one job's counts in this replica, since it got the job.
type Statistics struct {
	JobID, TypeID, InputTopic, OutputTopic string
	Received, ReceivedBytes                int64
	// On a shared topic, each job counts all that is sent there.
	Sent, SentBytes int64
}

// Statistics returns the counts of each job, ordered by id.
func (p *Producer) Statistics() (all []Statistics) {
	jobs := p.sortedJobs()
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, j := range jobs {
		c := j.counts
		all = append(all, Statistics{
			j.id, j.typeID, p.topics[j.typeID], j.Delivery.Topic, c.received.Load(), c.receivedBytes.Load(), c.sent.Load(), c.sentBytes.Load(),
		})
	}
	return all
}

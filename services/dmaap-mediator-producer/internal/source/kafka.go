// Package source brings a type's messages to its jobs. A [Reader] takes them from a Kafka topic. For a
// DMaaP type that topic is a spool, which a [Poller] fills from the Message Router.
package source

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/ricstack/ricstack/pkg/deadletter"
	"github.com/ricstack/ricstack/pkg/ics"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/services/dmaap-mediator-producer/internal/relay"
)

const (
	maxBatch = 500
	// jobsWait is how long a replica that cannot get its jobs keeps partitions from the other replicas.
	jobsWait = 10 * time.Second
)

// Options describe a [Reader].
type Options struct {
	Client       *kafka.Client
	Topic, Group string
	// Spooled says that a [Poller] writes the topic.
	Spooled     bool
	TypeID      string
	Feed        *relay.Feed
	Producer    *ics.Producer
	DeadLetters *deadletter.Topic // on the same brokers
	Dropped     func(reason string, n int)
}

// A Reader hands each job the records of a topic from its own position on, and the dead letters that are
// replayed for it. It is run once.
type Reader struct {
	opts    Options
	hasJobs atomic.Bool
	fanout  atomic.Pointer[kafka.Fanout[*relay.Job]]
}

// NewReader returns a reader that does nothing until it is run.
func NewReader(opts Options) *Reader {
	r := &Reader{opts: opts}
	r.fanout.Store(r.newFanout())
	return r
}

func (r *Reader) newFanout() *kafka.Fanout[*relay.Job] {
	return kafka.NewFanout(r.opts.Client, kafka.FanoutOptions[*relay.Job]{
		Topics:      r.opts.DeadLetters.Beside(r.opts.Topic),
		Group:       r.opts.Group,
		MaxBatch:    maxBatch,
		Prepare:     r.refreshJobs,
		Subscribers: func(string) []*relay.Job { return r.opts.Feed.Jobs() },
		Observe:     r.countUnwanted,
		Deliver:     r.deliver,
		Expired:     r.countExpired,
		Drain:       r.opts.Feed.Drain,
	})
}

// Ready returns nil once no new record will be missed, and until then the reason.
func (r *Reader) Ready(ctx context.Context) error { return r.fanout.Load().Ready(ctx) }

// Backlog returns how many records are still in the topic for a job, in this replica's partitions.
func (r *Reader) Backlog(job *relay.Job) int64 { return r.fanout.Load().Backlog(job, r.opts.Topic) }

// Run reads until ctx ends. It joins the group before the jobs are known, since that fixes where a new group
// starts, and leaves it again while they stay unknown.
func (r *Reader) Run(ctx context.Context) {
	member, leave := context.WithCancel(ctx)
	defer leave()
	stopTimer := stall.AfterFunc(jobsWait, func() {
		if !r.hasJobs.Load() {
			leave()
		}
	})
	defer stopTimer()
	r.fanout.Load().Run(member)

	if r.AwaitJobs(ctx) == nil && ctx.Err() == nil {
		r.fanout.Store(r.newFanout())
		r.fanout.Load().Run(ctx)
	}
}

// AwaitJobs returns nil once the jobs that ICS holds are running. It waits only once: a type that is added
// while ICS is down must not stop the others.
func (r *Reader) AwaitJobs(ctx context.Context) error {
	if !r.hasJobs.Load() {
		if err := r.opts.Producer.Wait(ctx); err != nil {
			return err
		}
		r.hasJobs.Store(true)
	}
	return nil
}

func (r *Reader) refreshJobs(ctx context.Context) error {
	if err := r.AwaitJobs(ctx); err != nil {
		return err
	}
	r.opts.Producer.Refresh(ctx)
	return nil
}

func (r *Reader) countUnwanted(records []kafka.Record, jobs int) {
	if records[0].Topic != r.opts.Topic {
		return
	}
	empty := 0
	for _, record := range records {
		if len(record.Value) == 0 {
			empty++
		}
	}
	if empty > 0 {
		r.opts.Dropped(relay.ReasonEmpty, empty)
	}
	if jobs == 0 && len(records) > empty {
		r.opts.Dropped(relay.ReasonNoJob, len(records)-empty)
	}
}

func (r *Reader) countExpired(job *relay.Job, topic string, records int64) {
	if topic == r.opts.Topic {
		job.Missed(relay.ReasonExpired, records)
	}
}

func (r *Reader) deliver(ctx context.Context, records []kafka.Record, shares []kafka.Share[*relay.Job]) {
	batch := &relay.Batch{Messages: make([]relay.Message, len(records)), ByPoll: r.opts.Spooled, DeadLetter: r.deadLetter}
	for i, record := range records {
		batch.Messages[i] = r.toMessage(record)
	}
	for _, share := range shares {
		share.Subscriber.Add(ctx, batch, share.First, share.Done)
	}
}

func (r *Reader) toMessage(record kafka.Record) relay.Message {
	if record.Topic == r.opts.Topic {
		return relay.Message{
			Value: record.Value, Time: record.Time, Place: relay.Place(deadletter.PlaceOf(record)), PollGoesOn: record.Header(pollGoesOnHeader) != "",
		}
	}
	if letter, ok := deadletter.Replayed(record); ok && letter.Type == r.opts.TypeID {
		return relay.Message{Value: letter.Content(), Time: record.Time, Place: relay.Place(letter.Event), ReplayFor: letter.Job}
	}
	return relay.Message{PollGoesOn: true} // it is for no job, and ends no poll
}

func (r *Reader) deadLetter(ctx context.Context, job string, messages []*relay.Message, cause error) error {
	letters := make([]deadletter.JobLetter, len(messages))
	for i, m := range messages {
		letters[i] = deadletter.JobLetter{Reason: relay.ReasonRefused, Error: cause.Error(), Job: job, Type: r.opts.TypeID, Event: deadletter.Place(m.Place)}
		letters[i].SetContent(m.Value)
	}
	return r.opts.DeadLetters.Put(ctx, letters...)
}

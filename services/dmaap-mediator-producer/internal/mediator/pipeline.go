package mediator

import (
	"context"
	"fmt"
	"net/url"
	"sync"
	"time"

	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/services/dmaap-mediator-producer/internal/relay"
	"github.com/ricstack/ricstack/services/dmaap-mediator-producer/internal/source"
	"github.com/ricstack/ricstack/services/dmaap-mediator-producer/internal/typeconfig"
)

// positionWait is less than ICS waits for a job's callback.
const positionWait = 2 * time.Second

// A pipeline brings one type's messages to its feed.
type pipeline struct {
	config typeconfig.Type
	client *kafka.Client
	poller *source.Poller // nil for a Kafka type
	reader *source.Reader
	feed   *relay.Feed
	made   time.Time

	cancel  context.CancelFunc
	running sync.WaitGroup
}

func (m *Mediator) newPipeline(t typeconfig.Type, feed *relay.Feed) (*pipeline, error) {
	opts := source.Options{
		Client: m.opts.Kafka, Topic: t.Topic, Group: m.opts.Producer.ID + "." + t.ID, Spooled: t.Topic == "",
		TypeID: t.ID, Feed: feed, Producer: m.Producer, Dropped: m.opts.Relay.Dropped,
	}
	router, err := url.Parse(t.URL)
	if err != nil {
		return nil, fmt.Errorf("type %s: dmaapTopicUrl is not a URL", t.ID)
	}
	if opts.Spooled {
		if opts.Client, opts.Topic, err = m.opts.Storage.Spool(t.ID); err != nil {
			return nil, fmt.Errorf("type %s: %w", t.ID, err)
		}
	}
	opts.DeadLetters = m.opts.Storage.DeadLetters()
	if opts.DeadLetters.Is(opts.Topic) {
		return nil, fmt.Errorf("type %s: %s is the dead-letter topic (DEAD_LETTER_TOPIC)", t.ID, opts.Topic)
	}
	p := &pipeline{config: t, client: opts.Client, reader: source.NewReader(opts), feed: feed, made: time.Now()}
	if opts.Spooled {
		p.poller = source.NewPoller(m.opts.Router, *router, p.reader, m.opts.Relay.Log.WithField("type", t.ID))
	}
	return p, nil
}

func (p *pipeline) start() {
	var ctx context.Context
	ctx, p.cancel = context.WithCancel(context.Background())
	p.running.Go(func() { p.reader.Run(ctx) })
	if p.poller != nil {
		p.running.Go(func() { p.poller.Run(ctx) })
	}
}

// stop delivers what is queued for a moment, and commits the jobs' positions.
func (p *pipeline) stop(keepJobs bool) {
	p.cancel()
	p.running.Wait()
	if !keepJobs {
		p.feed.Close()
	}
}

func (p *pipeline) ready(ctx context.Context) error {
	if err := p.reader.Ready(ctx); err != nil || p.poller == nil {
		return err
	}
	return p.poller.Ready()
}

// awaitPosition holds up a job that arrives just after its Kafka type was added, so that what its
// owner publishes on seeing it enabled does not come before the start of a new group.
func (p *pipeline) awaitPosition(ctx context.Context) {
	if p.poller == nil {
		ctx, cancel := context.WithDeadline(ctx, p.made.Add(positionWait))
		defer cancel()
		_ = retry.Do(ctx, retry.Backoff{Min: time.Millisecond, Max: 20 * time.Millisecond}, func() error { return p.reader.Ready(ctx) })
	}
}

// stopJob ends a job, if this type has it, and counts all that was waiting for it.
func (p *pipeline) stopJob(id string) {
	if job := p.feed.Job(id); job != nil {
		job.Missed(relay.ReasonDeleted, p.reader.Backlog(job))
		p.feed.Stop(id)
	}
}

package mediator

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ricstack/ricstack/pkg/ics"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/services/dmaap-mediator-producer/internal/relay"
	"github.com/ricstack/ricstack/services/dmaap-mediator-producer/internal/source"
	"github.com/ricstack/ricstack/services/dmaap-mediator-producer/internal/typeconfig"
)

const (
	// drainTime is how long deliveries go on at a stop.
	drainTime = 2 * time.Second
	// positionWait is less than ICS waits for a job's callback.
	positionWait = 2 * time.Second
)

// A line joins a type's source to its feed. It implements source.Sink.
type line struct {
	config   typeconfig.Type
	source   source.Source
	feed     *relay.Feed
	producer *ics.Producer
	made     time.Time

	hasJobs  atomic.Bool
	lastStop atomic.Bool // no other line takes over the feed
	cancel   context.CancelFunc
	running  sync.WaitGroup
}

func newLine(t typeconfig.Type, s source.Source, feed *relay.Feed, producer *ics.Producer) *line {
	return &line{config: t, source: s, feed: feed, producer: producer, made: time.Now()}
}

func (l *line) start() {
	var ctx context.Context
	ctx, l.cancel = context.WithCancel(context.Background())
	l.running.Go(func() { l.source.Run(ctx, l) })
}

func (l *line) stop(last bool) {
	l.lastStop.Store(last)
	l.cancel()
	l.running.Wait()
}

// awaitPosition holds up a job that arrives just after its Kafka type was added, so that what its
// owner publishes on seeing it enabled does not come before the start of a new group.
func (l *line) awaitPosition(ctx context.Context) {
	if l.config.Topic != "" {
		ctx, cancel := context.WithDeadline(ctx, l.made.Add(positionWait))
		defer cancel()
		_ = retry.Do(ctx, retry.Backoff{Min: time.Millisecond, Max: 20 * time.Millisecond}, func() error { return l.source.Ready(ctx) })
	}
}

// AwaitJobs waits only once: a type that is added while ICS is down must not stop the others.
func (l *line) AwaitJobs(ctx context.Context) error {
	if !l.hasJobs.Load() {
		if err := l.producer.Wait(ctx); err != nil {
			return err
		}
		l.hasJobs.Store(true)
	}
	return nil
}

func (l *line) Publish(ctx context.Context, b relay.Batch) {
	l.producer.Refresh(ctx)
	l.feed.Publish(ctx, b)
}

func (l *line) Flush() {
	if l.lastStop.Load() {
		ctx, cancel := context.WithTimeout(context.Background(), drainTime)
		defer cancel()
		l.feed.Close(ctx)
	}
}

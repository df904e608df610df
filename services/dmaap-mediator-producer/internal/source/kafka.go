package source

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/services/dmaap-mediator-producer/internal/relay"
)

const (
	maxBatch = 500
	// jobsWait is how long a replica that cannot get its jobs keeps partitions from the other replicas.
	jobsWait = 10 * time.Second
)

// Kafka reads a topic as a member of a group, and commits a record once every job is done with it.
type Kafka struct {
	client   *kafka.Client
	sub      kafka.Subscription
	consumer atomic.Pointer[kafka.Consumer]
}

// NewKafka returns a source that does nothing until it is run.
func NewKafka(client *kafka.Client, topic, group string) *Kafka {
	k := &Kafka{client: client, sub: kafka.Subscription{Topics: []string{topic}, Group: group, MaxBatch: maxBatch, DeferCommit: true}}
	k.consumer.Store(client.Consumer(k.sub))
	return k
}

func (k *Kafka) Ready(ctx context.Context) error { return k.consumer.Load().Ready(ctx) }

// Run joins the group before the jobs are known, since that fixes where a new group starts.
func (k *Kafka) Run(ctx context.Context, to Sink) {
	stop := k.consume(ctx, to)
	patience, cancel := context.WithTimeout(ctx, jobsWait)
	defer cancel()
	if to.AwaitJobs(patience) != nil && ctx.Err() == nil {
		stop(func() {})
		if to.AwaitJobs(ctx) != nil {
			to.Flush()
			return
		}
		k.consumer.Store(k.client.Consumer(k.sub))
		stop = k.consume(ctx, to)
	}
	<-ctx.Done()
	stop(to.Flush)
}

// consume publishes records until ctx ends. The consumer stays in its group until stop is called, so
// that it can commit what is delivered during flush.
func (k *Kafka) consume(ctx context.Context, to Sink) (stop func(flush func())) {
	consumer := k.consumer.Load()
	ledger := ledger{commit: consumer.Done}
	intake, endIntake := context.WithCancel(ctx)
	member, leave := context.WithCancel(context.WithoutCancel(ctx))
	var publishing sync.Mutex
	publish := func(records []kafka.Record) bool {
		publishing.Lock()
		defer publishing.Unlock()
		if to.AwaitJobs(intake) != nil || intake.Err() != nil {
			return false
		}
		values := make([][]byte, len(records))
		for i, r := range records {
			values[i] = r.Value
		}
		to.Publish(intake, relay.Batch{Values: values, Done: ledger.open(records)})
		return true
	}
	var running sync.WaitGroup
	running.Go(func() {
		consumer.Run(member, func(_ context.Context, records []kafka.Record) error {
			if !publish(records) {
				<-member.Done()
			}
			return member.Err()
		})
	})
	return func(flush func()) {
		endIntake()
		publishing.Lock()
		flush()
		publishing.Unlock()
		leave()
		running.Wait()
	}
}

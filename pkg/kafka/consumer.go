package kafka

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	rdkafka "github.com/confluentinc/confluent-kafka-go/v2/kafka"
	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/grace"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/wake"
)

const (
	defaultMaxBatch = 1000
	// handlerGrace lets the batch in hand be finished at a stop, so that it is not repeated.
	handlerGrace = 3 * time.Second
)

// A Subscription says what a [Consumer] reads.
type Subscription struct {
	// Topics are created if they are missing. To change them, end the consumer and run another.
	Topics []string
	// Group shares the partitions among its members, and keeps their position through restarts.
	// Without one, the consumer reads every partition and nothing is kept.
	Group string
	// FromStart begins at the oldest record where there is no position yet, instead of at the end.
	FromStart bool
	// MaxBatch bounds the records of one call of the handler; 0 means 1,000. A batch also ends at
	// 4 MiB, and never waits to fill.
	MaxBatch int
	// DeferCommit is for a handler that returns before its work is done, and calls [Consumer.Done] then.
	DeferCommit bool
}

// A Handler does the work for a batch, in which each partition's records are in order. It may keep
// them. Returning nil commits them. After an error it gets the same batch again, for as long as it
// takes, so it must count and skip a record that can never succeed. One that takes over five minutes
// loses its partitions to the rest of the group.
type Handler func(ctx context.Context, records []Record) error

// A Consumer passes the records of its topics to a handler, at least once each.
type Consumer struct {
	client *Client
	sub    Subscription
	log    logrus.FieldLogger
	ready  chan struct{}
	// stranded gets a reader that has to be replaced.
	stranded chan *reader
	// observer, if set, keeps the group's positions in place of the consumer.
	observer groupObserver
	failures retry.Streak

	mu       sync.Mutex
	reader   *reader // nil unless it is running
	versions map[string]topicVersion
	// positions are where a consumer without a group goes on, and the last that a member knew of its group's.
	positions map[partition]rdkafka.TopicPartition
}

// Consumer returns a consumer that does nothing until [Consumer.Run].
func (c *Client) Consumer(sub Subscription) *Consumer {
	sub.Topics = slices.Compact(slices.Sorted(slices.Values(sub.Topics)))
	return &Consumer{
		client: c, sub: sub, ready: make(chan struct{}),
		stranded: make(chan *reader), positions: map[partition]rdkafka.TopicPartition{},
		log: c.log.WithFields(logrus.Fields{"topics": strings.Join(sub.Topics, ","), "group": sub.Group}),
	}
}

// Ready returns nil once no record published from now on will be missed, and until then the reason.
// For a group that holds even if the process crashes. It does not wait.
func (c *Consumer) Ready(context.Context) error {
	if wake.Closed(c.ready) {
		return nil
	}
	if err := c.failures.Err(); err != nil {
		return err
	}
	return errors.New("starting")
}

// WaitReady is [Consumer.Ready] after waiting for that, or for ctx to end.
func (c *Consumer) WaitReady(ctx context.Context) error {
	select {
	case <-c.ready:
	case <-ctx.Done():
	}
	return c.Ready(ctx)
}

// Done commits each record together with all before it in its partition; see [Subscription.DeferCommit].
// Any goroutine may call it. If the partition has gone to another member, or Run has returned, it
// does nothing, and the records are read again.
func (c *Consumer) Done(records ...Record) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.reader != nil && c.sub.Group != "" && len(records) > 0 {
		positions := after(records)
		_, _ = c.reader.StoreOffsets(positions) // it refuses only partitions that are no longer ours
		for _, p := range positions {
			c.positions[partitionOf(p)] = p
		}
	}
}

// remember notes positions up to which the work is done.
func (c *Consumer) remember(positions ...rdkafka.TopicPartition) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, p := range positions {
		c.positions[partitionOf(p)] = p
	}
}

func (c *Consumer) remembered(p partition) (_ rdkafka.TopicPartition, known bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	position, known := c.positions[p]
	return position, known
}

// Run consumes until ctx ends, through any outage, and then commits and leaves the group. The handler
// gets one batch at a time, and its context ends 3 s after ctx. Run may be called once.
func (c *Consumer) Run(ctx context.Context, handle Handler) {
	work, endWork := grace.Extend(ctx, handlerGrace)
	defer endWork()

	const startFailed = "cannot start consuming; retrying"
	var versions map[string]topicVersion
	found := c.retry(ctx, startFailed, func() (err error) {
		versions, err = c.client.versions(ctx, c.sub.Topics)
		return err
	})
	if !found {
		return
	}
	c.versions = maps.Clone(versions)
	var watching sync.WaitGroup
	defer watching.Wait()
	changed := make(chan topicVersion)
	watching.Go(func() { c.client.watch(ctx, versions, changed) })
	go c.watchReader(ctx) // a stop does not wait for its probe

	var r *reader
	open := func() (err error) {
		r, err = c.open(ctx)
		return err
	}
	for ctx.Err() == nil && c.retry(ctx, startFailed, open) {
		c.setReader(r)
		c.consume(ctx, r, func(records []Record) error { return handle(work, records) }, changed)
		c.setReader(nil)
		r.close()
	}
}

// consume returns when ctx ends, or the reader has to be replaced.
func (c *Consumer) consume(ctx context.Context, r *reader, handle func([]Record) error, changed <-chan topicVersion) {
	for ctx.Err() == nil {
		records, err := r.poll(cmp.Or(max(c.sub.MaxBatch, 0), defaultMaxBatch), maxBatchBytes)
		if r.broken != nil {
			c.report("cannot take over the partitions; joining the group again", r.broken)
			wake.Sleep(ctx, time.Second, nil)
			return
		}
		if len(records) > 0 {
			r.busy.Store(true)
			if !c.retry(ctx, "cannot handle a batch of records; retrying it", func() error { return handle(records) }) {
				return
			}
			c.client.consumed.Add(int64(len(records)))
			if c.sub.Group == "" {
				c.remember(after(records)...)
			} else if !c.sub.DeferCommit {
				c.Done(records...)
			}
		}
		if err != nil {
			c.report("cannot read from Kafka; retrying", err)
		} else if len(records) > 0 {
			c.failures.Record(nil)
		}
		select {
		case topic := <-changed:
			if !c.follow(r, topic) {
				return
			}
		case lost := <-c.stranded:
			if lost == r {
				c.log.Warn("the consumer has lost all its brokers, though they answer; reconnecting")
				return
			}
		default:
		}
	}
}

func (c *Consumer) setReader(r *reader) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.reader = r
}

// retry reports whether try succeeded before ctx ended. Its failures are logged with the message.
func (c *Consumer) retry(ctx context.Context, message string, try func() error) bool {
	return retry.Do(ctx, retry.Backoff{Min: 50 * time.Millisecond, Max: 2 * time.Second}, func() error {
		err := try()
		if err != nil && ctx.Err() == nil {
			c.report(message, err)
		}
		return err
	}) == nil
}

// report logs a failure once for as long as it lasts, and keeps it for Ready.
func (c *Consumer) report(message string, err error) {
	if c.failures.Record(err) {
		c.log.WithError(err).Warn(message)
	}
}

func (c *Consumer) open(ctx context.Context) (*reader, error) {
	if len(c.sub.Topics) == 0 {
		return nil, fmt.Errorf("%w: the subscription names none", ErrBadTopic)
	}
	ends, err := c.client.ends(ctx, c.sub.Topics)
	if err != nil {
		return nil, err
	}
	r, err := c.client.newReader(c.sub.Group, rdkafka.ConfigMap{"enable.auto.commit": c.sub.Group != "" && c.observer == nil})
	if err != nil {
		return nil, err
	}
	start := c.join
	if c.sub.Group == "" {
		start = c.assign
	}
	if err := start(ctx, r, ends); err != nil {
		r.close()
		return nil, err
	}
	if !wake.Closed(c.ready) {
		close(c.ready)
	}
	return r, nil
}

func (c *Consumer) assign(_ context.Context, r *reader, ends []rdkafka.TopicPartition) error {
	for i, end := range ends {
		if position, begun := c.remembered(partitionOf(end)); begun {
			ends[i] = position
		} else if c.sub.FromStart || wake.Closed(c.ready) { // a partition that is newer than the consumer
			ends[i].Offset = rdkafka.OffsetBeginning
		}
	}
	c.remember(ends...)
	return r.Assign(ends)
}

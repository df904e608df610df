package kafka

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	rdkafka "github.com/confluentinc/confluent-kafka-go/v2/kafka"

	"github.com/ricstack/ricstack/pkg/wake"
)

// ErrGroupInUse is returned by a [Cursor] whose group has members, who alone may move its position.
var ErrGroupInUse = errors.New("kafka: the group is in use by consumers that have joined it")

// backlogWait is how long records that are known to be there are waited for.
const backlogWait = 5 * time.Second

// A Cursor reads all of one topic on demand, for a caller that comes and goes, such as an HTTP client.
// It keeps its position in a group without joining it, so there is no rebalance to wait for, after a
// pause or after a crash. Cursors of one group can take turns; two that read at the same moment get
// the same records. It is not safe for concurrent use.
type Cursor struct {
	client       *Client
	topic, group string
	reader       *reader
	// at is where the reader goes on, and so what the group's position should be. It is nil until the
	// reader has been given its partitions.
	at      map[partition]rdkafka.Offset
	unsaved []rdkafka.TopicPartition // delivered, but not yet committed
	// predatesTopic is set once the topic was found missing, or has been read. If after that the group has no
	// position, the topic is newer than the cursor, and so are all its records.
	predatesTopic bool
}

// Cursor returns a cursor that does nothing until [Cursor.Take]. A new group starts at the topic's end,
// unless the cursor was asking for the topic before it existed.
func (c *Client) Cursor(topic, group string) *Cursor {
	return &Cursor{client: c, topic: topic, group: group}
}

// Take passes the next records to deliver, and commits them if it returns nil. It takes those that are
// there, up to limit (0 means no limit) and 4 MiB. If there are none it waits for the first until stop
// is closed, and then delivers none. A missing topic is [ErrNoTopic].
func (c *Cursor) Take(ctx context.Context, limit int, stop <-chan struct{}, deliver func([]Record) error) error {
	ends, err := c.client.ends(ctx, []string{c.topic})
	if errors.Is(err, ErrNoTopic) {
		c.Close()
		c.predatesTopic = true
	}
	if err != nil {
		return err
	}
	if limit <= 0 {
		limit = math.MaxInt
	}
	var records []Record
	if err = c.seek(ctx, ends); err == nil {
		records, err = c.gather(ctx, limit, ends, stop)
	}
	if err == nil {
		err = deliver(records)
	}
	if err != nil {
		c.rewind()
		return err
	}
	c.unsaved = after(records)
	return c.save()
}

// Close releases the cursor's connections. Its position stays with the group.
func (c *Cursor) Close() {
	c.unsaved = nil
	c.rewind()
}

// rewind makes the next Take start from the group's position.
func (c *Cursor) rewind() {
	if c.reader != nil {
		c.reader.close()
	}
	c.reader, c.at = nil, nil
}

func (c *Cursor) save() error {
	if len(c.unsaved) == 0 {
		return nil
	}
	err := c.reader.commit(c.unsaved)
	if err == nil {
		c.unsaved = nil
	}
	return c.explain(err)
}

func (c *Cursor) explain(err error) error {
	if groupInUse(err) {
		return fmt.Errorf("%w: %s", ErrGroupInUse, c.group)
	}
	return err
}

// seek puts the reader at the group's position, unless it is there.
func (c *Cursor) seek(ctx context.Context, ends []rdkafka.TopicPartition) (err error) {
	if c.reader == nil {
		if c.reader, err = c.client.newReader(c.group, false); err != nil {
			return err
		}
	}
	if err := c.save(); err != nil {
		return err
	}
	first := slices.Clone(ends)
	if c.predatesTopic {
		for i := range first {
			first[i].Offset = 0
		}
	}
	positions, err := c.reader.pin(ctx, first)
	switch {
	case err != nil:
		return c.explain(err)
	case maps.Equal(positions, c.at):
		return nil
	case c.at != nil: // another cursor has read on, or the topic has changed
		c.rewind()
		return c.seek(ctx, ends)
	}
	var start []rdkafka.TopicPartition
	for _, p := range ends {
		p.Offset = positions[partitionOf(p)]
		if p.Offset < 0 {
			p.Offset = rdkafka.OffsetBeginning
		}
		start = append(start, p)
	}
	c.at = positions
	c.predatesTopic = true
	return c.reader.Assign(start)
}

func (c *Cursor) gather(ctx context.Context, limit int, ends []rdkafka.TopicPartition, stop <-chan struct{}) (records []Record, _ error) {
	backlogDeadline := time.Now().Add(backlogWait)
	for size := 0; len(records) < limit && size < maxBatchBytes; {
		more, err := c.reader.poll(limit-len(records), maxBatchBytes-size)
		if err = errors.Join(err, ctx.Err()); err != nil {
			return nil, err
		}
		for _, r := range more {
			size += r.size()
			c.at[partition{r.Topic, r.Partition}] = rdkafka.Offset(r.Offset + 1)
		}
		records = append(records, more...)
		if (len(records) > 0 || wake.Closed(stop)) && (!c.behind(ends) || time.Now().After(backlogDeadline)) {
			break
		}
	}
	return records, nil
}

// behind reports whether the reader has yet to get records that were there when Take began.
func (c *Cursor) behind(ends []rdkafka.TopicPartition) bool {
	// The library's own position also passes the markers of transactions, which are no records.
	reached, _ := c.reader.Position(ends)
	for i, end := range ends {
		// Where retention has emptied a partition, nothing before its end is left to wait for.
		oldest, _, _ := c.reader.GetWatermarkOffsets(c.topic, end.Partition)
		at := max(c.at[partitionOf(end)], rdkafka.Offset(oldest), 0)
		if i < len(reached) {
			at = max(at, reached[i].Offset)
		}
		if at < end.Offset {
			return true
		}
	}
	return false
}

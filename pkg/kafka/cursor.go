package kafka

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"time"

	rdkafka "github.com/confluentinc/confluent-kafka-go/v2/kafka"

	"github.com/ricstack/ricstack/pkg/wake"
)

// ErrGroupInUse is returned by a [Cursor] whose group has members, who alone may move its position.
var ErrGroupInUse = errors.New("kafka: the group is in use by consumers that have joined it")

const (
	// backlogWait is how long records that are known to be there are waited for.
	backlogWait = 5 * time.Second
	// renewInterval is how often a position that does not move is committed again. Without members, a group
	// loses each position offsets.retention.minutes after its last commit, and that may be one minute.
	renewInterval = 10 * time.Second
)

// A Cursor reads all of one topic on demand, for a caller that comes and goes, such as an HTTP client.
// It keeps its position in a group without joining it, so there is no rebalance to wait for, after a
// pause or after a crash. Cursors of one group can take turns; two that read at the same moment get
// the same records. It is not safe for concurrent use.
type Cursor struct {
	client       *Client
	topic, group string
	reader       *reader
	topicID      string
	// at is where the reader goes on. It is nil until the reader has been given its partitions.
	at map[partition]int64
	// delivered is what the group's position should be. It stands in for one that has expired.
	delivered map[partition]int64
	unsaved   bool // delivered has yet to be committed
	savedAt   time.Time
	// predatesTopic is set once the topic was found missing or replaced. All its records are then newer
	// than the cursor.
	predatesTopic bool
}

// Cursor returns a cursor that does nothing until [Cursor.Take]. A new group starts at the topic's end,
// unless the cursor was asking for the topic before it existed.
func (c *Client) Cursor(topic, group string) *Cursor {
	return &Cursor{client: c, topic: topic, group: group}
}

// CursorDescriptors returns about how many file descriptors a [Cursor] holds once it has read. librdkafka has
// a socket and a pipe for each broker, and for two more connections: to bootstrap, and to the group's coordinator.
func (c *Client) CursorDescriptors(ctx context.Context) (descriptors int, _ error) {
	err := c.use(ctx, func(ctx context.Context, conn *conn) error {
		metadata, err := conn.admin.GetMetadata(nil, false, millisLeft(ctx, min(c.cfg.timeout(), time.Second)))
		if err == nil {
			descriptors = 3 * (len(metadata.Brokers) + 2)
		}
		return err
	})
	return descriptors, err
}

// Take passes the next records to deliver, and commits them if it returns nil. It takes those that are
// there, up to limit (0 means no limit) and 4 MiB. If there are none it waits for the first until stop
// is closed, and then delivers none. A missing topic is [ErrNoTopic].
func (c *Cursor) Take(ctx context.Context, limit int, stop <-chan struct{}, deliver func([]Record) error) error {
	topic, id, err := c.client.describe(ctx, c.topic)
	if errors.Is(err, ErrNoTopic) || err == nil && c.topicID != "" && id != c.topicID {
		c.Close()
		c.predatesTopic = true
	}
	if err != nil {
		return err
	}
	c.topicID = id
	ends, err := c.client.endsOf(ctx, topic)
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
	c.delivered = maps.Clone(c.at)
	c.unsaved = len(records) > 0
	return c.save()
}

// Close releases the cursor's connections. Its position stays with the group.
func (c *Cursor) Close() {
	c.delivered = nil
	c.unsaved = false
	c.rewind()
}

// rewind makes the next Take start from the group's position.
func (c *Cursor) rewind() {
	if c.reader != nil {
		c.reader.close()
	}
	c.reader, c.at = nil, nil
}

// save commits all partitions, so that a quiet one does not expire before the others.
func (c *Cursor) save() error {
	if !c.unsaved {
		return nil
	}
	err := c.reader.commit(toPositions(c.delivered))
	if groupInUse(err) {
		return fmt.Errorf("%w: %s", ErrGroupInUse, c.group)
	}
	if err != nil {
		return err
	}
	c.unsaved = false
	c.savedAt = time.Now()
	return nil
}

func toPositions(offsets map[partition]int64) (positions []rdkafka.TopicPartition) {
	for p, offset := range offsets {
		positions = append(positions, p.at(offset))
	}
	return positions
}

// seek puts the reader at the group's position, unless it is there.
func (c *Cursor) seek(ctx context.Context, ends []rdkafka.TopicPartition) (err error) {
	if c.reader == nil {
		if c.reader, err = c.client.newReader(c.group, nil); err != nil {
			return err
		}
	}
	if err := c.save(); err != nil {
		return err
	}
	committed, err := c.reader.committed(ctx, ends)
	if err != nil {
		return err
	}
	c.delivered = c.startingOffsets(committed, ends)
	c.unsaved = len(committed) < len(ends) || time.Since(c.savedAt) > renewInterval
	if err := c.save(); err != nil {
		// Nothing has been delivered, so these offsets must not be committed later over newer ones.
		c.unsaved = false
		return err
	}
	switch {
	case maps.Equal(c.delivered, c.at):
		return nil
	case c.at != nil: // another cursor has read on, or the topic has more partitions
		c.rewind()
		return c.seek(ctx, ends)
	}
	c.at = maps.Clone(c.delivered)
	return c.reader.Assign(toPositions(c.at))
}

// startingOffsets returns the group's positions, and fills in those that it lacks.
func (c *Cursor) startingOffsets(committed map[partition]rdkafka.TopicPartition, ends []rdkafka.TopicPartition) map[partition]int64 {
	isNewGroup := len(committed) == 0 && len(c.delivered) == 0 && !c.predatesTopic
	offsets := map[partition]int64{}
	for _, end := range ends {
		p := partitionOf(end)
		switch position, kept := committed[p]; {
		case kept:
			offsets[p] = int64(position.Offset)
		case isNewGroup:
			offsets[p] = int64(end.Offset)
		default:
			offsets[p] = c.delivered[p] // one that has expired, or 0 for a partition that is new
		}
	}
	return offsets
}

func (c *Cursor) gather(ctx context.Context, limit int, ends []rdkafka.TopicPartition, stop <-chan struct{}) (records []Record, _ error) {
	began := time.Now()
	for size := 0; len(records) < limit && size < maxBatchBytes; {
		more, err := c.reader.poll(limit-len(records), maxBatchBytes-size)
		if err = errors.Join(err, ctx.Err()); err != nil {
			return nil, err
		}
		for _, r := range more {
			size += r.size()
			c.at[partition{r.Topic, r.Partition}] = r.Offset + 1
		}
		records = append(records, more...)
		if (len(records) > 0 || wake.Closed(stop)) && (!c.behind(ends) || c.client.clock.Since(began) > backlogWait) {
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
		at := max(c.at[partitionOf(end)], oldest)
		if i < len(reached) {
			at = max(at, int64(reached[i].Offset))
		}
		if at < int64(end.Offset) {
			return true
		}
	}
	return false
}

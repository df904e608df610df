package kafka

import (
	"context"
	"fmt"
	"time"

	rdkafka "github.com/confluentinc/confluent-kafka-go/v2/kafka"
)

// Scan passes the records that a topic holds now to visit, until that returns false. It belongs to no
// group. If from is not nil, only its partitions are read, each from that offset on.
func (c *Client) Scan(ctx context.Context, topic string, from map[int32]int64, visit func(Record) bool) error {
	partitions, err := c.ends(ctx, []string{topic})
	if err != nil {
		return err
	}
	r, err := c.newReader("", nil)
	if err != nil {
		return err
	}
	defer r.close()
	var starts []rdkafka.TopicPartition
	ends := map[int32]int64{} // of the partitions that are not finished
	for _, p := range partitions {
		start, wanted := from[p.Partition]
		if p.Offset == 0 || from != nil && !wanted {
			continue
		}
		oldest, err := r.oldest(ctx, partitionOf(p))
		if err != nil {
			return err
		}
		start = max(start, oldest)
		if start < int64(p.Offset) {
			ends[p.Partition] = int64(p.Offset)
			p.Offset = rdkafka.Offset(start)
			starts = append(starts, p)
		}
	}
	err = r.Assign(starts)
	heard := time.Now()
	for len(ends) > 0 && err == nil && ctx.Err() == nil {
		var records []Record
		records, err = r.poll(defaultMaxBatch, maxBatchBytes)
		if len(records) > 0 {
			heard = time.Now()
		} else if c.clock.Since(heard) > c.cfg.timeout() {
			return fmt.Errorf("%w while reading %s", ErrUnavailable, topic)
		}
		for _, record := range records {
			if record.Offset < ends[record.Partition] && !visit(record) {
				return nil
			}
		}
		// The position also passes the offsets that hold no record, such as the end of a transaction.
		positions, _ := r.Position(starts)
		for _, p := range positions {
			if int64(p.Offset) >= ends[p.Partition] {
				delete(ends, p.Partition)
			}
		}
	}
	if err != nil {
		return c.explain(err)
	}
	return ctx.Err()
}

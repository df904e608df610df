package outbox

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/grace"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/leader"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/pkg/wake"
)

const (
	maxBatch      = 500
	maxBatchBytes = 8 << 20
	// rowsPerDelete is fixed, so that the statement is always the same and is prepared once.
	rowsPerDelete = 32
	// pollInterval is how soon the records of a replica that died are found.
	pollInterval = 2 * time.Second
	// stopGrace lets a batch that is on its way be finished at a stop, so that it is not sent twice.
	stopGrace = 3 * time.Second
)

// Run publishes until ctx ends, through any outage.
func (o *Outbox) Run(ctx context.Context) {
	work, cancel := grace.Extend(ctx, stopGrace)
	defer cancel()
	flush := func() error { return o.Flush(work) }
	for {
		_ = retry.Persist(ctx, retry.Backoff{Min: 50 * time.Millisecond, Max: pollInterval}, flush, func(err error) {
			o.opts.Log.WithError(err).Warn("cannot publish the stored messages; retrying")
		})
		if !wake.Sleep(ctx, pollInterval, o.wake) {
			return
		}
	}
}

// Flush publishes what waits. One replica does so at a time, which keeps the records in order.
func (o *Outbox) Flush(ctx context.Context) error {
	ctx, unlock, err := o.opts.DB.Lock(ctx, "outbox "+o.opts.Owner)
	if err != nil {
		return err
	}
	defer unlock()
	for {
		rows, records, err := o.nextBatch(ctx)
		if err != nil || len(rows) == 0 {
			return err
		}
		refusals, err := o.publish(ctx, records)
		if err != nil {
			return err
		}
		if err := o.remove(ctx, rows); err != nil {
			return err
		}
		for _, refusal := range refusals {
			o.opts.Log.WithError(refusal).Error("dropped a message that is too large for the broker")
			o.opts.Dropped("too_large", 1)
		}
	}
}

type rowKey struct {
	seq int64
	id  string
}

func (o *Outbox) nextBatch(ctx context.Context) (rows []rowKey, records []kafka.Record, err error) {
	columns := "seq, id, value"
	if o.opts.Topics != nil {
		columns += ", topic, key"
	}
	size := 0
	err = o.opts.DB.Read(ctx).Each(func(from sqldb.Row) error {
		if size >= maxBatchBytes {
			return nil
		}
		row, record, err := o.scan(from)
		if err != nil {
			return err
		}
		rows = append(rows, row)
		records = append(records, record)
		size += len(record.Value)
		return nil
	}, `SELECT `+columns+` FROM `+o.opts.Table+` WHERE owner = $1 ORDER BY seq LIMIT $2`, o.opts.Owner, maxBatch)
	return rows, records, err
}

func (o *Outbox) scan(from sqldb.Row) (row rowKey, record kafka.Record, err error) {
	if o.opts.Topics == nil {
		record = kafka.Record{Topic: o.opts.Topic, Key: []byte(o.opts.Key)}
		err = from.Scan(&row.seq, &row.id, &record.Value)
		return row, record, err
	}
	var topic string
	if err := from.Scan(&row.seq, &row.id, &record.Value, &topic, &record.Key); err != nil {
		return row, record, err
	}
	record.Topic, err = o.kafkaTopic(topic)
	return row, record, err
}

// publish leaves out a record that is too large, which would otherwise hold up all behind it.
func (o *Outbox) publish(ctx context.Context, records []kafka.Record) (refusals []error, err error) {
	if err := o.send(ctx, records...); !errors.Is(err, kafka.ErrTooLarge) {
		return nil, err
	}
	for _, record := range records {
		err := o.send(ctx, record)
		if errors.Is(err, kafka.ErrTooLarge) {
			refusals = append(refusals, err)
		} else if err != nil {
			return nil, err
		}
	}
	return refusals, nil
}

// send keeps a replica that was frozen from publishing old records after another's newer ones.
func (o *Outbox) send(ctx context.Context, records ...kafka.Record) error {
	if err := leader.Check(ctx); err != nil {
		return err
	}
	return o.opts.Kafka.Publish(ctx, records...)
}

// remove names each row, since a transaction that was still open when the batch was read may have
// added another within its range of seq.
func (o *Outbox) remove(ctx context.Context, rows []rowKey) error {
	placeholders := make([]string, rowsPerDelete)
	for i := range placeholders {
		placeholders[i] = fmt.Sprint("$", i+4)
	}
	statement := `DELETE FROM ` + o.opts.Table + ` WHERE owner = $1 AND seq BETWEEN $2 AND $3 AND id IN (` + strings.Join(placeholders, ", ") + `)`
	return o.opts.DB.Write(ctx, func(tx sqldb.Tx) error {
		for chunk := range slices.Chunk(rows, rowsPerDelete) {
			last := len(chunk) - 1
			args := []any{o.opts.Owner, chunk[0].seq, chunk[last].seq}
			for i := range rowsPerDelete {
				args = append(args, chunk[min(i, last)].id)
			}
			if _, err := tx.Exec(statement, args...); err != nil {
				return err
			}
		}
		return nil
	})
}

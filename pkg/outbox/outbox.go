// Package outbox publishes Kafka records that were stored in the transaction of the change that they
// announce, so that a crash between the two loses neither. Records go out in the order of their
// transactions, at least once. Start with [New].
//
// The service's own migration creates the table:
//
//	CREATE TABLE name (owner TEXT NOT NULL, seq BIGINT NOT NULL, id TEXT NOT NULL, value BYTEA NOT NULL,
//	    PRIMARY KEY (owner, seq, id));
package outbox

import (
	"context"
	"crypto/rand"
	"errors"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/pkg/wake"
)

const (
	maxBatch      = 500
	maxBatchBytes = 8 << 20
	// sweepInterval is how soon the records of a replica that died are found.
	sweepInterval = 2 * time.Second
)

// Options say where records wait and where they go.
type Options struct {
	DB    *sqldb.DB
	Table string
	Owner string // tells apart the outboxes that share a table
	Kafka *kafka.Client
	Topic string
	Key   string
	Log   logrus.FieldLogger
	// Dropped counts the records that the broker will never take, as "too_large".
	Dropped func(reason string, n int)
}

// An Outbox is safe for concurrent use, also by replicas.
type Outbox struct {
	opts Options
	wake wake.Signal
}

// New returns an outbox that publishes nothing until [Outbox.Run].
func New(opts Options) *Outbox { return &Outbox{opts, wake.New()} }

// Add stores a record. Call [Outbox.Wake] once the transaction is committed.
func (o *Outbox) Add(tx sqldb.Tx, value []byte) error {
	// Transactions that overlap may get the same seq, and have no order to keep.
	_, err := tx.Exec(`INSERT INTO `+o.opts.Table+` (owner, seq, id, value)
		VALUES ($1, (SELECT COALESCE(MAX(seq), 0) + 1 FROM `+o.opts.Table+` WHERE owner = $1), $2, $3)`, o.opts.Owner, rand.Text(), value)
	return err
}

// Len returns the number of records that wait.
func (o *Outbox) Len(from sqldb.Source) (int, error) {
	n, _, err := sqldb.One(from, sqldb.Column[int], `SELECT COUNT(*) FROM `+o.opts.Table+` WHERE owner = $1`, o.opts.Owner)
	return n, err
}

// Wake has the records published now instead of at the next sweep.
func (o *Outbox) Wake() { o.wake.Raise() }

// Run publishes until ctx ends, through any outage.
func (o *Outbox) Run(ctx context.Context) {
	flush := func() error { return o.Flush(ctx) }
	for {
		_ = retry.Persist(ctx, retry.Backoff{Min: 50 * time.Millisecond, Max: sweepInterval}, flush, func(err error) {
			o.opts.Log.WithError(err).Warn("messages are stored, and wait until they can be published")
		})
		select {
		case <-ctx.Done():
			return
		case <-o.wake:
		case <-time.After(sweepInterval):
		}
	}
}

// Flush publishes what waits.
func (o *Outbox) Flush(ctx context.Context) error {
	ctx, unlock, err := o.opts.DB.Lock(ctx, "outbox "+o.opts.Owner)
	if err != nil {
		return err
	}
	defer unlock()
	for {
		rows, records, err := o.next(ctx)
		if err != nil || len(rows) == 0 {
			return err
		}
		refused, err := o.publish(ctx, records)
		if err != nil {
			return err
		}
		err = o.opts.DB.Write(ctx, func(tx sqldb.Tx) error {
			for _, r := range rows {
				if _, err := tx.Exec(`DELETE FROM `+o.opts.Table+` WHERE owner = $1 AND seq = $2 AND id = $3`, o.opts.Owner, r.seq, r.id); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
		for _, reason := range refused {
			o.opts.Log.WithError(reason).Error("a message was dropped")
			o.opts.Dropped("too_large", 1)
		}
	}
}

type row struct {
	seq int64
	id  string
}

func (o *Outbox) next(ctx context.Context) (rows []row, records []kafka.Record, err error) {
	size := 0
	err = o.opts.DB.Read(ctx).Each(func(from sqldb.Row) error {
		if size >= maxBatchBytes {
			return nil
		}
		var r row
		record := kafka.Record{Topic: o.opts.Topic, Key: []byte(o.opts.Key)}
		if err := from.Scan(&r.seq, &r.id, &record.Value); err != nil {
			return err
		}
		rows, records, size = append(rows, r), append(records, record), size+len(record.Value)
		return nil
	}, `SELECT seq, id, value FROM `+o.opts.Table+` WHERE owner = $1 ORDER BY seq LIMIT $2`, o.opts.Owner, maxBatch)
	return rows, records, err
}

// publish leaves out a record that is too large, which would otherwise hold up all behind it.
func (o *Outbox) publish(ctx context.Context, records []kafka.Record) (refused []error, err error) {
	if err := o.opts.Kafka.Publish(ctx, records...); !errors.Is(err, kafka.ErrTooLarge) {
		return nil, err
	}
	for _, r := range records {
		if err := o.opts.Kafka.Publish(ctx, r); errors.Is(err, kafka.ErrTooLarge) {
			refused = append(refused, err)
		} else if err != nil {
			return nil, err
		}
	}
	return refused, nil
}

// Package outbox publishes Kafka records that were stored in the transaction of the change that they
// announce, so that a crash between the two loses neither. Records go out in the order of their
// transactions, at least once. Start with [New].
//
// The service's own migration creates the table:
//
//	CREATE TABLE name (owner TEXT NOT NULL, seq BIGINT NOT NULL, id TEXT NOT NULL, value BYTEA NOT NULL,
//	    PRIMARY KEY (owner, seq, id));
//
// All records of such a table have one topic and one key. To choose them for each record, set
// [Options.Topics], use [Outbox.AddTo], and give the table two more columns:
//
//	topic TEXT NOT NULL, key BYTEA NOT NULL
package outbox

import (
	"crypto/rand"
	"fmt"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/pkg/wake"
)

// Options say where records wait and where they go.
type Options struct {
	DB    *sqldb.DB
	Table string
	Owner string // tells apart the outboxes that share a table
	Kafka *kafka.Client
	// Topic and Key are those of every record that [Outbox.Add] stores.
	Topic string
	Key   string
	// Topics takes their place for [Outbox.AddTo]. It maps the names that are stored with the records to
	// Kafka's topics, so a record that waits through a change of the settings goes to the new topic.
	Topics map[string]string
	Log    logrus.FieldLogger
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
	_, err := tx.Exec(`INSERT INTO `+o.opts.Table+` (owner, seq, id, value) VALUES ($1, `+o.nextSeq()+`, $2, $3)`,
		o.opts.Owner, rand.Text(), value)
	return err
}

// AddTo is [Outbox.Add] for a record with its own key, and with a topic that [Options.Topics] names.
func (o *Outbox) AddTo(tx sqldb.Tx, topic, key string, value []byte) error {
	if _, err := o.kafkaTopic(topic); err != nil {
		return err
	}
	_, err := tx.Exec(`INSERT INTO `+o.opts.Table+` (owner, seq, id, value, topic, key) VALUES ($1, `+o.nextSeq()+`, $2, $3, $4, $5)`,
		o.opts.Owner, rand.Text(), value, topic, []byte(key))
	return err
}

// nextSeq is the SQL for a new record's place. Transactions that overlap may get the same one, and have
// no order to keep.
func (o *Outbox) nextSeq() string {
	return `(SELECT COALESCE(MAX(seq), 0) + 1 FROM ` + o.opts.Table + ` WHERE owner = $1)`
}

func (o *Outbox) kafkaTopic(name string) (string, error) {
	topic, known := o.opts.Topics[name]
	if !known {
		return "", fmt.Errorf("outbox: %s has no topic named %q", o.opts.Table, name)
	}
	return topic, nil
}

// Len returns the number of records that wait.
func (o *Outbox) Len(from sqldb.Source) (int, error) {
	n, _, err := sqldb.One(from, sqldb.Column[int], `SELECT COUNT(*) FROM `+o.opts.Table+` WHERE owner = $1`, o.opts.Owner)
	return n, err
}

// Wake has the records published now instead of at the next poll.
func (o *Outbox) Wake() { o.wake.Raise() }

package source

import (
	"container/list"
	"sync"

	"github.com/ricstack/ricstack/pkg/kafka"
)

// A ledger commits batches in the order in which they were read, whatever the order in which they
// are done. It holds one entry for each batch that is not done.
type ledger struct {
	commit func(...kafka.Record)

	mu      sync.Mutex
	entries list.List // of positions
}

// positions has the last record of each partition, without its content.
type positions map[int32]kafka.Record

func (p positions) add(r kafka.Record) {
	p[r.Partition] = kafka.Record{Topic: r.Topic, Partition: r.Partition, Offset: r.Offset}
}

// open notes a batch, and returns the function that says it is done.
func (l *ledger) open(records []kafka.Record) (done func()) {
	own := positions{}
	for _, r := range records {
		own.add(r)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	entry := l.entries.PushBack(own)
	return func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		for _, r := range own {
			if earlier := entry.Prev(); earlier != nil {
				earlier.Value.(positions).add(r) // to be committed with that one
			} else {
				l.commit(r)
			}
		}
		l.entries.Remove(entry)
	}
}

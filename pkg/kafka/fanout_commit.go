package kafka

import (
	"context"

	rdkafka "github.com/confluentinc/confluent-kafka-go/v2/kafka"

	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/wake"
)

// An assignment is the partitions that a fan-out has between two rebalances.
type assignment[S Subscriber] struct {
	reader     *reader
	ctx        context.Context
	end        context.CancelFunc
	partitions map[partition]*partitionState[S] // guarded by the fan-out's mutex
}

func (f *Fanout[S]) current() *assignment[S] {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.assignment
}

func (f *Fanout[S]) assigned(r *reader, positions []rdkafka.TopicPartition) {
	a := &assignment[S]{reader: r, partitions: map[partition]*partitionState[S]{}}
	a.ctx, a.end = context.WithCancel(f.work)
	for _, p := range positions {
		stored := checkpoint{offset: int64(p.Offset)}
		if p.Metadata != nil {
			stored.metadata = *p.Metadata
		}
		a.partitions[partitionOf(p)] = newPartitionState[S](partitionOf(p), stored)
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.assignment != nil { // that of a reader which was replaced, and is still closing
		f.assignment.end()
	}
	f.assignment = a
	f.lagging.Raise()
}

func (f *Fanout[S]) revoked(r *reader) {
	f.mu.Lock()
	a := f.assignment
	if a == nil || a.reader != r {
		f.mu.Unlock()
		return
	}
	f.assignment = nil
	f.mu.Unlock()

	a.end()
	if err := f.commit(a); err != nil {
		f.consumer.log.WithError(err).Warn("cannot commit before giving up the partitions; the latest records will be delivered again")
	}
}

func (f *Fanout[S]) recreated(topic string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.assignment == nil {
		return
	}
	for p := range f.assignment.partitions {
		if p.topic == topic {
			f.assignment.partitions[p] = newPartitionState[S](p, checkpoint{})
		}
	}
}

// keepCommitting commits until ctx ends. The library's own periodic commit will not do, since it skips a
// partition whose offset is the same, even if its metadata is not.
func (f *Fanout[S]) keepCommitting(ctx context.Context) {
	var failures retry.Streak
	for wake.Sleep(ctx, commitInterval, nil) {
		a := f.current()
		if a == nil {
			continue
		}
		var err error
		a.reader.closing.RLock()
		if a.ctx.Err() == nil {
			err = f.commit(a)
		}
		a.reader.closing.RUnlock()
		if failures.Record(err) && !groupInUse(err) && a.ctx.Err() == nil {
			f.consumer.log.WithError(err).Warn("cannot commit the jobs' positions; retrying")
		}
	}
}

// commit stores the partitions that have changed.
func (f *Fanout[S]) commit(a *assignment[S]) error {
	f.committing.Lock()
	defer f.committing.Unlock()
	changed := map[*partitionState[S]]checkpoint{}
	var positions []rdkafka.TopicPartition
	f.mu.Lock()
	for p, state := range a.partitions {
		if c := state.checkpoint(f.metadataLimit); c != state.stored {
			changed[state] = c
			position := p.at(c.offset)
			position.Metadata = &c.metadata
			positions = append(positions, position)
		}
	}
	f.mu.Unlock()
	if len(positions) == 0 {
		return nil
	}

	f.consumer.remember(positions...)
	err := a.reader.commit(positions)
	if code(err) == rdkafka.ErrOffsetMetadataTooLarge { // the brokers allow less than Kafka's default
		f.metadataLimit /= 2
	}
	if err != nil {
		return err
	}
	for state, c := range changed {
		state.stored = c // only commit uses it
	}
	return nil
}

package kafka

import (
	"container/list"
	"context"
	"sync"

	"github.com/ricstack/ricstack/pkg/grace"
)

// A Task is a record whose work may end after that of later ones.
type Task struct {
	Record
	// Done must be called once, when the work has succeeded or has been given up for good.
	Done func()
}

// Overlap is [Consumer.Run] for work in which a slow record must not hold up the others. begin starts
// the work for a batch, and blocks while too much is in progress. A record is committed once it and
// all before it in its partition are done.
//
// When ctx ends, the tasks in progress get 3 s to finish. Then the context that begin got ends too,
// and what is not done will be read again.
func (c *Consumer) Overlap(ctx context.Context, begin func(ctx context.Context, tasks []Task)) {
	c.sub.DeferCommit = true
	work, endWork := grace.Extend(ctx, handlerGrace)
	defer endWork()
	open := &openTasks{commit: c.Done, drained: endWork, partitions: map[partition]*offsetTracker{}}
	stopWatching := context.AfterFunc(ctx, open.close)
	defer stopWatching()
	c.Run(work, func(_ context.Context, records []Record) error {
		if tasks := open.add(records); tasks != nil {
			begin(work, tasks)
		}
		return nil
	})
}

// openTasks are the tasks that are not done.
type openTasks struct {
	commit  func(...Record)
	drained func() // called once it is closed and the last task is done

	mu         sync.Mutex
	partitions map[partition]*offsetTracker // those with open tasks
	closed     bool
}

// add returns nil after close.
func (o *openTasks) add(records []Record) (tasks []Task) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.closed {
		return nil
	}
	for _, r := range records {
		p := partition{r.Topic, r.Partition}
		if o.partitions[p] == nil {
			o.partitions[p] = new(offsetTracker)
		}
		entry := o.partitions[p].add(r.Offset)
		tasks = append(tasks, Task{r, func() { o.finish(p, entry) }})
	}
	return tasks
}

func (o *openTasks) finish(p partition, entry *list.Element) {
	o.mu.Lock()
	defer o.mu.Unlock()
	tracker := o.partitions[p]
	if tracker.finish(entry) {
		o.commit(Record{Topic: p.topic, Partition: p.index, Offset: tracker.position() - 1})
	}
	if tracker.open.Len() == 0 {
		delete(o.partitions, p)
	}
	if o.closed && len(o.partitions) == 0 {
		o.drained()
	}
}

func (o *openTasks) close() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.closed = true
	if len(o.partitions) == 0 {
		o.drained()
	}
}

package kafka

import (
	"context"
	"sync"
	"time"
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
	work, endWork := context.WithCancel(context.WithoutCancel(ctx))
	defer endWork()
	open := &openTasks{commit: c.Done, last: map[partition]*openTask{}, drained: make(chan struct{})}
	defer context.AfterFunc(ctx, func() {
		open.close()
		select {
		case <-open.drained:
		case <-time.After(handlerGrace):
		}
		endWork()
	})()
	c.Run(work, func(_ context.Context, records []Record) error {
		if tasks := open.add(records); tasks != nil {
			begin(work, tasks)
		}
		return nil
	})
}

// openTasks has a list for each partition of the tasks that are not done, in order of arrival.
type openTasks struct {
	commit  func(...Record)
	drained chan struct{}

	mu     sync.Mutex
	last   map[partition]*openTask
	closed bool
}

type openTask struct {
	previous, next *openTask
	// through is the offset of this task, or of the last done one before the next open one.
	through int64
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
		t := &openTask{previous: o.last[p], through: r.Offset}
		o.last[p] = t
		if t.previous != nil {
			t.previous.next = t
		}
		tasks = append(tasks, Task{r, func() { o.finish(p, t) }})
	}
	return tasks
}

func (o *openTasks) finish(p partition, t *openTask) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if t.previous == nil {
		o.commit(Record{Topic: p.topic, Partition: p.index, Offset: t.through})
	} else {
		t.previous.through, t.previous.next = t.through, t.next
	}
	switch {
	case t.next != nil:
		t.next.previous = t.previous
	case t.previous != nil:
		o.last[p] = t.previous
	default:
		delete(o.last, p)
		if o.closed && len(o.last) == 0 {
			close(o.drained)
		}
	}
}

func (o *openTasks) close() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.closed = true
	if len(o.last) == 0 {
		close(o.drained)
	}
}

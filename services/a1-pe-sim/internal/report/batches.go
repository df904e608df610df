package report

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/grace"
)

const (
	// maxBatch bounds the bytes of one cell's samples while no file can be stored.
	maxBatch = 16 << 20
	// lastFilesTime is how long the last files and events may take at the stop.
	lastFilesTime = 3 * time.Second
)

// A batch is a cell's samples that are in no file yet.
type batch struct {
	samples []sample
	size    int
	due     bool
}

func (r *Reporter) keep(cell string, s sample) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.batches[cell] == nil {
		r.batches[cell] = new(batch)
	}
	b := r.batches[cell]
	if b.size > maxBatch {
		r.opts.Drop("queue_full", 1)
		return
	}
	b.samples, b.size = append(b.samples, s), b.size+s.size()
}

// Run makes the files until ctx ends. It then ends all reporting, and makes the last ones.
func (r *Reporter) Run(ctx context.Context) {
	finishing, cancel := grace.Extend(ctx, lastFilesTime)
	defer cancel()
	r.running.Go(func() { r.sendBacklog(ctx) })
	last := time.Now()
	for ctx.Err() == nil {
		select {
		case <-time.After(time.Until(last.Add(time.Duration(r.currentNode().Period)))):
			last = time.Now()
			r.flush(finishing, true)
		case <-r.wake:
			r.flush(finishing, false)
		case <-ctx.Done():
		}
	}
	r.mu.Lock()
	r.stop()
	r.mu.Unlock()
	r.running.Wait()
	r.flush(finishing, true)
	r.sendBacklogOnce(finishing)
	for _, b := range r.batches {
		r.opts.Drop("shutdown", len(b.samples))
	}
	r.opts.Drop("shutdown", len(r.backlog.events))
}

// flush stores and announces the batches that are due, or all. After a failure the rest wait too,
// since they would go to the same place.
func (r *Reporter) flush(ctx context.Context, all bool) {
	r.mu.Lock()
	node, taken := r.node, map[string][]sample{}
	for cell, b := range r.batches {
		if all || b.due {
			taken[cell], b.due = b.samples, false
		}
	}
	r.mu.Unlock()
	maps.DeleteFunc(r.names, func(s span, _ int) bool { return time.Since(time.Unix(s.end, 0)) > 48*time.Hour })

	for _, cell := range slices.Sorted(maps.Keys(taken)) {
		file := pmFile{cell, node, taken[cell]}
		span := file.span()
		name, location, err := r.opts.Exporter.Store(ctx, node, func() string {
			r.names[span]++
			return span.name(r.names[span] - 1)
		}, file.encode())
		if err != nil {
			r.opts.Log.WithError(err).WithField("cell", cell).Warn("a PM file could not be stored; its samples go into the next")
			return
		}
		r.release(cell, file.samples)
		r.post(ctx, node, file.announcement(name, location))
	}
}

// release forgets the samples that a cell's batch begins with.
func (r *Reporter) release(cell string, stored []sample) {
	r.mu.Lock()
	defer r.mu.Unlock()
	b := r.batches[cell]
	for _, s := range stored {
		b.size -= s.size()
	}
	b.samples = slices.Clone(b.samples[len(stored):])
	if len(b.samples) == 0 {
		delete(r.batches, cell)
	}
}

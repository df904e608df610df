// Package mediator runs one pipeline for each configured type, and gives the pipelines the
// jobs that ICS sends. Start with [New].
package mediator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/ricstack/ricstack/pkg/dmaap"
	"github.com/ricstack/ricstack/pkg/ics"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/services/dmaap-mediator-producer/internal/relay"
	"github.com/ricstack/ricstack/services/dmaap-mediator-producer/internal/storage"
	"github.com/ricstack/ricstack/services/dmaap-mediator-producer/internal/typeconfig"
)

// Options are what a Mediator is made of.
type Options struct {
	// Producer needs no Start, Stop and Deleted.
	Producer ics.Options
	Relay    relay.Options
	Kafka    *kafka.Client
	Storage  *storage.Storage
	Router   dmaap.Client
	// CheckTarget refuses a job's URL that could not be posted to.
	CheckTarget func(string) error
}

// A Mediator is safe for concurrent use, but calls of Configure and Close must not overlap.
type Mediator struct {
	// Producer must be run, and its callbacks served.
	Producer *ics.Producer
	opts     Options

	mu        sync.Mutex
	pipelines map[string]*pipeline // by type
}

// New returns a mediator without types.
func New(opts Options) *Mediator {
	m := &Mediator{opts: opts, pipelines: map[string]*pipeline{}}
	opts.Producer.Start = m.startJob
	opts.Producer.Stop = m.stopJob
	opts.Producer.Deleted = m.markDeleted
	m.Producer = ics.NewProducer(opts.Producer)
	return m
}

func (m *Mediator) snapshot() map[string]*pipeline {
	m.mu.Lock()
	defer m.mu.Unlock()
	return maps.Clone(m.pipelines)
}

// Configure makes these the types. One that is unchanged is not disturbed, and one that has another
// topic keeps its jobs.
func (m *Mediator) Configure(types []typeconfig.Type) error {
	old := m.snapshot()
	pipelines := map[string]*pipeline{}
	var registered []ics.Type
	for _, t := range types {
		registered = append(registered, ics.Type{ID: t.ID, Schema: relay.Schema})
		before := old[t.ID]
		if before != nil && before.config == t {
			pipelines[t.ID] = before
			continue
		}
		feed := relay.NewFeed(m.opts.Relay)
		if before != nil {
			feed = before.feed
		}
		p, err := m.newPipeline(t, feed)
		if err != nil {
			return err
		}
		pipelines[t.ID] = p
	}

	var stopping sync.WaitGroup
	for id, p := range old {
		if next := pipelines[id]; next != p {
			stopping.Go(func() { p.stop(next != nil) })
		}
	}
	stopping.Wait()
	m.mu.Lock()
	m.pipelines = pipelines
	m.mu.Unlock()
	m.Producer.SetTypes(registered)
	for id, p := range pipelines {
		if old[id] != p {
			p.start()
		}
	}
	return nil
}

// Close stops reading, delivers what is waiting for a moment, and commits what was delivered.
func (m *Mediator) Close() {
	var stopping sync.WaitGroup
	for _, p := range m.snapshot() {
		stopping.Go(func() { p.stop(false) })
	}
	stopping.Wait()
	m.opts.Router.Close()
}

// Ready says which types cannot be read, and why.
func (m *Mediator) Ready(ctx context.Context) error {
	pipelines := m.snapshot()
	var errs []error
	clients := map[*kafka.Client]bool{}
	for _, id := range slices.Sorted(maps.Keys(pipelines)) {
		clients[pipelines[id].client] = true
		if err := pipelines[id].ready(ctx); err != nil {
			errs = append(errs, fmt.Errorf("type %s: %w", id, err))
		}
	}
	if len(errs) == 0 {
		for client := range clients {
			errs = append(errs, client.Ping(ctx))
		}
	}
	return errors.Join(errs...)
}

// IsRunning reports whether a job is being served as one of a type.
func (m *Mediator) IsRunning(jobID, typeID string) bool {
	p := m.snapshot()[typeID]
	return p != nil && p.feed.Job(jobID) != nil
}

// Waiting returns how many messages all jobs together have yet to get from this replica.
func (m *Mediator) Waiting() (messages float64) {
	for _, s := range m.Statistics() {
		messages += float64(s.Waiting)
	}
	return messages
}

func (m *Mediator) startJob(ctx context.Context, typeID string, job ics.Job) error {
	if err := m.opts.CheckTarget(job.TargetURI); err != nil {
		return fmt.Errorf("/target_uri: %w", err)
	}
	definition, err := relay.ParseDefinition(job.TargetURI, job.Definition)
	if err != nil {
		return fmt.Errorf("info_job_data: %w", err)
	}
	pipelines := m.snapshot()
	own := pipelines[typeID]
	if own == nil {
		return fmt.Errorf("the type %s has just been removed", typeID)
	}
	for _, p := range pipelines {
		if p != own { // the job may have moved from another version
			p.stopJob(job.ID)
		}
	}
	own.feed.Start(job.ID, job.LastUpdated, definition)
	own.awaitPosition(ctx)
	return nil
}

func (m *Mediator) stopJob(id string) {
	for _, p := range m.snapshot() {
		p.stopJob(id)
	}
}

func (m *Mediator) markDeleted(id string) {
	for _, p := range m.snapshot() {
		if job := p.feed.Job(id); job != nil {
			job.MarkDeleted()
		}
	}
}

// Statistics returns what has become of each job's messages, ordered by job.
func (m *Mediator) Statistics() (all []relay.Statistics) {
	for _, p := range m.snapshot() {
		for _, job := range p.feed.Jobs() {
			s := job.Statistics()
			s.Waiting += p.reader.Backlog(job)
			all = append(all, s)
		}
	}
	slices.SortFunc(all, func(a, b relay.Statistics) int { return cmp.Compare(a.Job, b.Job) })
	return all
}

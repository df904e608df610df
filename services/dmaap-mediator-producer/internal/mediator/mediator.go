// Package mediator runs one source and one feed for each configured type, and gives the feeds the
// jobs that ICS sends. Start with [New].
package mediator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"sync"

	"github.com/ricstack/ricstack/pkg/dmaap"
	"github.com/ricstack/ricstack/pkg/ics"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/services/dmaap-mediator-producer/internal/relay"
	"github.com/ricstack/ricstack/services/dmaap-mediator-producer/internal/source"
	"github.com/ricstack/ricstack/services/dmaap-mediator-producer/internal/typeconfig"
)

// Options are what a Mediator is made of.
type Options struct {
	// Producer needs no Start and Stop.
	Producer ics.Options
	Relay    relay.Options
	Kafka    *kafka.Client
	Router   dmaap.Client
	// CheckTarget refuses a job's URL that could not be posted to.
	CheckTarget func(string) error
}

// A Mediator is safe for concurrent use, but calls of Configure and Close must not overlap.
type Mediator struct {
	// Producer must be run, and its callbacks served.
	Producer *ics.Producer
	opts     Options

	mu    sync.Mutex
	lines map[string]*line // by type
}

// New returns a mediator without types.
func New(opts Options) *Mediator {
	m := &Mediator{opts: opts, lines: map[string]*line{}}
	opts.Producer.Start, opts.Producer.Stop = m.startJob, m.stopJob
	m.Producer = ics.NewProducer(opts.Producer)
	return m
}

func (m *Mediator) snapshot() map[string]*line {
	m.mu.Lock()
	defer m.mu.Unlock()
	return maps.Clone(m.lines)
}

// Configure makes these the types. One that is unchanged is not disturbed, and one that has another
// topic keeps its jobs.
func (m *Mediator) Configure(types []typeconfig.Type) error {
	old, lines := m.snapshot(), map[string]*line{}
	var registered []ics.Type
	for _, t := range types {
		registered = append(registered, ics.Type{ID: t.ID, Schema: relay.Schema})
		before := old[t.ID]
		if before != nil && before.config == t {
			lines[t.ID] = before
			continue
		}
		s, err := m.newSource(t)
		if err != nil {
			return err
		}
		lines[t.ID] = newLine(t, s, relay.NewFeed(m.opts.Relay), m.Producer)
		if before != nil {
			lines[t.ID].feed = before.feed
		}
	}

	var stopping sync.WaitGroup
	for id, l := range old {
		if next := lines[id]; next != l {
			stopping.Go(func() { l.stop(next == nil) })
		}
	}
	stopping.Wait()
	m.mu.Lock()
	m.lines = lines
	m.mu.Unlock()
	m.Producer.SetTypes(registered)
	for id, l := range lines {
		if old[id] != l {
			l.start()
		}
	}
	return nil
}

func (m *Mediator) newSource(t typeconfig.Type) (source.Source, error) {
	if t.Topic != "" {
		return source.NewKafka(m.opts.Kafka, t.Topic, m.opts.Producer.ID+"."+t.ID), nil
	}
	target, err := url.Parse(t.URL)
	if err != nil {
		return nil, fmt.Errorf("type %s: dmaapTopicUrl is not a URL", t.ID)
	}
	return source.NewRouter(m.opts.Router, *target, m.opts.Relay.Log.WithField("type", t.ID)), nil
}

// Close stops reading, delivers what is waiting for a moment, and commits what was delivered.
func (m *Mediator) Close() {
	var stopping sync.WaitGroup
	for _, l := range m.snapshot() {
		stopping.Go(func() { l.stop(true) })
	}
	stopping.Wait()
	m.opts.Router.Close()
}

// Ready says which types cannot be read, and why.
func (m *Mediator) Ready(ctx context.Context) error {
	lines := m.snapshot()
	var errs []error
	var needsKafka bool
	for _, id := range slices.Sorted(maps.Keys(lines)) {
		needsKafka = needsKafka || lines[id].config.Topic != ""
		if err := lines[id].source.Ready(ctx); err != nil {
			errs = append(errs, fmt.Errorf("type %s: %w", id, err))
		}
	}
	if needsKafka && len(errs) == 0 {
		return m.opts.Kafka.Ping(ctx)
	}
	return errors.Join(errs...)
}

func (m *Mediator) startJob(ctx context.Context, typeID string, job ics.Job) error {
	if err := m.opts.CheckTarget(job.TargetURI); err != nil {
		return fmt.Errorf("/target_uri: %w", err)
	}
	order, err := relay.ParseOrder(job.TargetURI, job.Definition)
	if err != nil {
		return fmt.Errorf("info_job_data: %w", err)
	}
	lines := m.snapshot()
	own := lines[typeID]
	if own == nil {
		return fmt.Errorf("the type %s has just been removed", typeID)
	}
	for _, l := range lines {
		if l != own { // the job may have moved from another version
			l.feed.Stop(job.ID)
		}
	}
	own.feed.Start(job.ID, order)
	own.awaitPosition(ctx)
	return nil
}

func (m *Mediator) stopJob(id string) {
	for _, l := range m.snapshot() {
		l.feed.Stop(id)
	}
}

// Statistics returns what has become of each job's messages, ordered by job.
func (m *Mediator) Statistics() (all []relay.Statistics) {
	for _, l := range m.snapshot() {
		all = append(all, l.feed.Statistics()...)
	}
	slices.SortFunc(all, func(a, b relay.Statistics) int { return cmp.Compare(a.Job, b.Job) })
	return all
}

package ics

import (
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/pkg/wake"
)

const (
	checkInterval = 2 * time.Second
	// renewInterval spaces the registrations that are made because ICS shows the producer as disabled,
	// since each makes ICS send every job again.
	renewInterval = 10 * time.Second
	refreshWait   = time.Second
)

// listState is what a Producer knows of the list of its jobs in ICS.
type listState struct {
	etag              string          // of the list that the running jobs match
	conditional       bool            // ICS answers promptly, and says "unchanged" without sending the list
	changedByCallback map[string]bool // the jobs that callbacks changed during the reading in progress
	next              chan struct{}   // closed after the next reading to begin; nil if no one waits for it
	asked             wake.Signal     // signals that next is set
}

// Run registers the producer and keeps it registered, and its jobs equal to those in ICS, until ctx
// ends. It leaves the registration in place, for the other replicas and for the next start.
func (p *Producer) Run(ctx context.Context) {
	defer p.opts.Calls.Close()
	var (
		s       session
		backoff = retry.Backoff{Min: 50 * time.Millisecond, Max: checkInterval}
		timer   = time.NewTimer(checkInterval)
	)
	defer timer.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-p.list.asked:
			if p.readList(ctx) == nil {
				continue
			}
		case <-p.wake:
		case <-timer.C:
		}
		if err := p.round(ctx, &s); err != nil {
			timer.Reset(max(backoff.Next(), httpcall.RetryAfter(err)))
		} else {
			backoff.Reset()
			timer.Reset(checkInterval)
		}
	}
}

// A session is the last registration that ICS accepted.
type session struct {
	version int
	since   time.Time
}

// round registers if there is reason to, and reads the list of jobs.
func (p *Producer) round(ctx context.Context, s *session) (err error) {
	p.mu.Lock()
	types, ids, version := p.types, p.typeIDs, p.version
	p.mu.Unlock()
	if version == 0 {
		return nil
	}
	defer func() { p.recordOutcome(ctx, version, err) }()

	renew := s.version != version
	if !renew {
		if renew, err = p.needsRenewal(ctx, *s); err != nil {
			return err
		}
	}
	if renew {
		*s = session{}
		if err := p.register(ctx, types, ids); err != nil {
			return err
		}
		*s = session{version, time.Now()}
	}
	// A stand-in for ICS may take registrations and list nothing. The callbacks then bring the jobs.
	if err := p.readList(ctx); !errors.Is(err, errNoList) {
		return err
	}
	return nil
}

// needsRenewal reports whether ICS has forgotten the producer, or cannot reach the address that is
// registered, which may be that of a replica that is gone.
func (p *Producer) needsRenewal(ctx context.Context, s session) (bool, error) {
	var status ProducerStatus
	err := p.client.status(ctx, "producer", producersPath, p.opts.ID, &status)
	switch {
	case httpcall.Status(err) == http.StatusNotFound:
		return true, nil
	case errors.As(err, new(*jsondoc.Error)): // a stand-in for ICS, which has no statuses
		return false, nil
	case err != nil:
		return false, err
	}
	return status.State == Disabled && time.Since(s.since) > renewInterval, nil
}

func (p *Producer) register(ctx context.Context, types []Type, ids []string) error {
	for _, t := range types {
		if err := p.client.put(ctx, "type", typesPath, t.ID, t); err != nil {
			return err
		}
	}
	base := p.opts.PublicURL + p.opts.Prefix
	return p.client.put(ctx, "producer", producersPath, p.opts.ID, Registration{ids, base + jobPath, base + healthPath})
}

// recordOutcome notes how a round went, for the log, [Producer.Ready] and [Producer.Wait].
func (p *Producer) recordOutcome(ctx context.Context, version int, err error) {
	if ctx.Err() != nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.failures.Record(err) {
		p.opts.Log.WithError(err).Warn("waiting for ICS")
	}
	if err != nil {
		p.registered = false
		p.list.conditional = false
		return
	}
	if !p.registered {
		p.opts.Log.WithField("jobs", len(p.jobs)).Info("registered in ICS as " + p.opts.ID)
	}
	p.registered = true
	p.everSynced = true
	if version == p.version && !wake.Closed(p.current) {
		close(p.current)
	}
}

func (p *Producer) readList(ctx context.Context) error {
	p.mu.Lock()
	etag, version, waiting := p.list.etag, p.version, p.list.next
	p.list.changedByCallback = map[string]bool{}
	p.list.next = nil
	p.mu.Unlock()
	if waiting != nil {
		defer close(waiting)
	}

	list, err := p.client.jobsOf(ctx, p.opts.ID, etag)

	p.mu.Lock()
	defer p.mu.Unlock()
	if err == nil && list.unchanged {
		p.retryRefused(ctx)
	}
	if err == nil && !list.unchanged {
		p.applyList(ctx, list.jobs)
		p.list.etag = list.etag
		if len(p.list.changedByCallback) > 0 || version != p.version {
			p.list.etag = ""
		}
	}
	p.list.changedByCallback = nil
	p.list.conditional = err == nil && list.etag != ""
	return err
}

// Refresh returns once every job that ICS had acknowledged before the call is running here. A
// producer with replicas calls it between reading a batch of input and handing it to the jobs, so that
// a new job misses nothing although its callback went to another replica.
//
// It costs one small request, which concurrent calls share. It waits a second at most, and not at all
// while ICS is down, or if ICS is the original, which cannot say cheaply that nothing has changed.
func (p *Producer) Refresh(ctx context.Context) {
	p.mu.Lock()
	if !p.list.conditional {
		p.mu.Unlock()
		return
	}
	if p.list.next == nil {
		p.list.next = make(chan struct{})
		p.list.asked.Raise()
	}
	done := p.list.next
	p.mu.Unlock()

	waiting, cancel := stall.WithTimeout(ctx, refreshWait)
	defer cancel()
	select {
	case <-done:
	case <-waiting.Done():
		if ctx.Err() == nil {
			p.mu.Lock()
			defer p.mu.Unlock()
			p.list.conditional = false
		}
	}
}

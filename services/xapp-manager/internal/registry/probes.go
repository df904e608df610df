package registry

import (
	"context"
	"fmt"
	"maps"
	"sync"
	"time"

	"github.com/ricstack/ricstack/pkg/stall"
)

const (
	// maxMisses in a row make an instance failed.
	maxMisses = 3
	// probeTimeout does not follow the interval, so that probing often fails no xApp that is merely slow.
	probeTimeout = 3 * time.Second
)

// health is what the probes have shown of one registration.
type health struct {
	registered     time.Time
	misses         int
	servesLiveness bool
	failure        error // of the last probe
}

// Run probes the instances, and forgets those that have long been dead, until ctx ends.
func (r *Registry) Run(ctx context.Context) {
	tick := time.NewTicker(r.opts.ProbeInterval)
	defer tick.Stop()
	clock := stall.NewClock(ctx)
	seen := map[Key]*health{}
	for {
		r.probeAll(ctx, seen)
		if ctx.Err() != nil {
			return
		}
		deliveries := r.Deliveries()
		r.observe(ctx, func(s *State) {
			for key, h := range seen {
				if in := s.Instances[key]; in != nil && in.Registered.Equal(h.registered) {
					r.applyHealth(s, in, h, clock)
				}
			}
			r.forgetProcesses(s, deliveries, clock)
			r.forgetDepartures(s, clock)
		})
		select {
		case <-tick.C:
		case <-ctx.Done():
			return
		}
	}
}

func (r *Registry) probeAll(ctx context.Context, seen map[Key]*health) {
	ctx, cancel := stall.WithTimeout(ctx, probeTimeout)
	defer cancel()
	instances := r.state.Load().Instances
	maps.DeleteFunc(seen, func(key Key, h *health) bool {
		return instances[key] == nil || !instances[key].Registered.Equal(h.registered)
	})
	var wg sync.WaitGroup
	for key, in := range instances {
		if seen[key] == nil {
			seen[key] = &health{registered: in.Registered, servesLiveness: in.ServesLiveness}
		}
		h := seen[key]
		wg.Go(func() { h.record(r.opts.XApps.Probe(ctx, in)) })
	}
	wg.Wait()
}

func (h *health) record(port, liveness error) {
	h.servesLiveness = h.servesLiveness || liveness == nil
	switch {
	case port != nil:
		h.failure = fmt.Errorf("its RMR port: %w", port)
	case liveness != nil && h.servesLiveness:
		h.failure = fmt.Errorf("its liveness probe: %w", liveness)
	default:
		h.failure = nil
		h.misses = 0
		return
	}
	h.misses++
}

func (r *Registry) applyHealth(s *State, in *Instance, h *health, clock *stall.Clock) {
	changed := *in
	changed.ServesLiveness = h.servesLiveness
	switch {
	case in.Running() && h.misses >= maxMisses:
		changed.FailedSince = time.Now().UTC()
		changed.Failure = h.failure.Error()
	case !in.Running() && h.failure == nil:
		changed.FailedSince = time.Time{}
		changed.Failure = ""
	case !in.Running() && clock.Since(in.FailedSince) >= r.opts.ForgetAfter:
		s.remove(in)
		return
	}
	if changed != *in {
		s.Instances[in.Key] = &changed
	}
}

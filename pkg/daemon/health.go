package daemon

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/pkg/wake"
)

const (
	checkTimeout = 2 * time.Second
	// admitWait holds a request that arrives just after the start, which is usually milliseconds
	// from the end of preparation, instead of refusing it.
	admitWait = 2 * time.Second
)

// Readiness is the body of /readyz.
type Readiness struct {
	Ready bool `json:"ready"`
	// WaitingFor maps each thing that is missing to the reason.
	WaitingFor map[string]string `json:"waiting_for,omitempty"`
}

func (r Readiness) String() string {
	if r.Ready {
		return "ready"
	}
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(r.WaitingFor)) {
		parts = append(parts, fmt.Sprintf("%s (%s)", name, r.WaitingFor[name]))
	}
	return "waiting for " + strings.Join(parts, ", ")
}

// Check adds a condition of readiness. /readyz runs it on every request.
func (d *Daemon) Check(name string, check func(context.Context) error) {
	d.health.checks = append(d.health.checks, step{name, check})
}

// Waive removes the conditions of readiness that have this name.
func (d *Daemon) Waive(name string) {
	d.health.checks = slices.DeleteFunc(d.health.checks, func(s step) bool { return s.name == name })
}

// Readiness returns what /readyz would now answer.
func (d *Daemon) Readiness(ctx context.Context) Readiness { return d.health.readiness(ctx) }

// health knows whether the daemon is ready, and if not, why.
type health struct {
	checks   []step
	prepared chan struct{}

	mu              sync.Mutex
	waitingFor, why string // the preparation step that last failed
}

// setWaiting records a failed preparation step.
func (h *health) setWaiting(name string, err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.waitingFor, h.why = name, err.Error()
}

func (h *health) preparing() Readiness {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.waitingFor == "" {
		return Readiness{WaitingFor: map[string]string{"start": "in progress"}}
	}
	return Readiness{WaitingFor: map[string]string{h.waitingFor: h.why}}
}

func (h *health) isPrepared() bool { return wake.Closed(h.prepared) }

func (h *health) admit(ctx context.Context) error {
	if h.isPrepared() {
		return nil
	}
	select {
	case <-h.prepared:
		return nil
	case <-ctx.Done():
	case <-time.After(admitWait):
	}
	return fmt.Errorf("not ready: %v", h.preparing())
}

func (h *health) readiness(ctx context.Context) Readiness {
	if !h.isPrepared() {
		return h.preparing()
	}
	ctx, cancel := stall.WithTimeout(ctx, checkTimeout)
	defer cancel()
	errs := make([]error, len(h.checks))
	var wg sync.WaitGroup
	for i, check := range h.checks {
		wg.Go(func() { errs[i] = check.run(ctx) })
	}
	wg.Wait()
	waiting := map[string]string{}
	for i, err := range errs {
		if err != nil {
			waiting[h.checks[i].name] = err.Error()
		}
	}
	return Readiness{Ready: len(waiting) == 0, WaitingFor: waiting}
}

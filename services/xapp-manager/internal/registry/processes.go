package registry

import (
	"context"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/stall"
)

// AddProcess adds a process that has asked for the table.
func (r *Registry) AddProcess(ctx context.Context, p Process) (err error) {
	p.Since = time.Now().UTC()
	r.observe(ctx, func(s *State) {
		for id, earlier := range s.Processes {
			if slices.Equal(earlier.addrs(), p.addrs()) { // it is back, maybe with another control port
				delete(s.Processes, id)
			}
		}
		if err = checkLimit(s.Processes, p.ID(), maxProcesses, "RMR processes"); err == nil {
			s.Processes[p.ID()] = &p
		}
	})
	return err
}

// Deliveries tells which processes have the current table.
func (r *Registry) Deliveries() []Delivery { return r.opts.Pusher.Deliveries() }

// recipients returns the processes that have asked for the table, and the running xApps that have not
// but whose descriptors name a port for it.
func (s *State) recipients() []Process {
	var recipients []Process
	asked := map[string]bool{}
	for _, p := range s.Processes {
		recipients = append(recipients, *p)
		for _, addr := range p.addrs() {
			asked[addr] = true
		}
	}
	for _, in := range s.sortedInstances() {
		if in.Running() && in.Descriptor.RoutePort != 0 && !asked[in.RMR] {
			recipients = append(recipients, in.listener())
		}
	}
	return recipients
}

// forgetProcesses drops those that have long been silent. A process never asks twice, so one
// that routes still lead to is waited for however long it takes.
func (r *Registry) forgetProcesses(s *State, deliveries []Delivery, clock *stall.Clock) {
	for _, d := range deliveries {
		p := s.Processes[d.ID()]
		silent := d.Outcome == Unreachable || d.Outcome == NoAnswer // its port may be someone else's by now
		if p == nil || *p != d.Process || !silent || clock.Since(d.At) < r.opts.ForgetAfter {
			continue
		}
		platform := slices.ContainsFunc(p.addrs(), func(addr string) bool { return addr == r.opts.A1Mediator || s.Terminations[addr] != nil })
		if !platform && !s.registered(p.addrs()...) {
			delete(s.Processes, d.ID())
		}
	}
}

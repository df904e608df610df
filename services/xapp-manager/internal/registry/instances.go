package registry

import (
	"bytes"
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/fault"
)

const (
	maxName       = 253 // that of a host
	maxDescriptor = 1 << 20
)

// A Registration announces an instance. Its endpoints have been checked to be "host:port".
type Registration struct {
	Key
	Version   string
	HTTP, RMR string
	// Descriptor is empty if it is to be fetched from DescriptorPath.
	Descriptor     []byte
	DescriptorPath string
}

// Register adds an instance, or replaces the one with the same names.
func (r *Registry) Register(ctx context.Context, reg Registration) error {
	in, err := r.newInstance(ctx, reg)
	if err != nil {
		return err
	}
	return r.change(ctx, func(s *State) error {
		// An endpoint has one process behind it, so an earlier one that did not deregister is gone.
		// The exception is replicas behind one Kubernetes service, and they have one descriptor.
		for key, other := range s.Instances {
			if key != in.Key && other.RMR == in.RMR && !sameDescriptor(other, in) {
				s.remove(other)
			}
		}
		if err := checkLimit(s.Instances, in.Key, maxInstances, "xApp instances"); err != nil {
			return err
		}
		old := s.Instances[in.Key]
		s.Instances[in.Key] = in
		if old != nil {
			in.ServesLiveness = old.ServesLiveness && sameDescriptor(old, in)
			s.release(old.RMR)
		}
		return nil
	})
}

func sameDescriptor(a, b *Instance) bool {
	return a.XApp == b.XApp && bytes.Equal(a.Descriptor.JSON, b.Descriptor.JSON)
}

// newInstance checks a registration, and fetches its descriptor if need be.
func (r *Registry) newInstance(ctx context.Context, reg Registration) (*Instance, error) {
	switch {
	case max(len(reg.Name), len(reg.XApp), len(reg.Version), len(reg.HTTP), len(reg.RMR)) > maxName:
		return nil, fault.New(ErrInvalid, "a name, version or endpoint may have at most %d bytes", maxName)
	case strings.ContainsAny(reg.HTTP, "@?#\\"):
		return nil, fault.New(ErrInvalid, "/httpEndpoint: want a bare host:port")
	case reg.RMR == r.opts.A1Mediator:
		return nil, fault.New(ErrInvalid, "/rmrEndpoint: %s is the A1 mediator's", reg.RMR)
	}
	text := reg.Descriptor
	if len(text) == 0 {
		var err error
		text, err = r.opts.XApps.Descriptor(ctx, reg.HTTP, reg.DescriptorPath, reg.XApp)
		if err != nil {
			return nil, fault.New(ErrInvalid, "the registration has no config, and fetching the descriptor failed: %w", err)
		}
	}
	if len(text) > maxDescriptor {
		return nil, fault.New(ErrInvalid, "the descriptor has %d bytes, and the limit is %d", len(text), maxDescriptor)
	}
	d, err := r.opts.ParseDescriptor(text)
	if err != nil {
		return nil, fault.New(ErrInvalid, "the descriptor: %w", err)
	}
	return &Instance{
		Key: reg.Key, Version: cmp.Or(reg.Version, d.Version),
		HTTP: reg.HTTP, RMR: reg.RMR, Descriptor: d, Registered: time.Now().UTC(),
	}, nil
}

// Deregister removes an instance.
func (r *Registry) Deregister(ctx context.Context, key Key) error {
	return r.change(ctx, func(s *State) error {
		in := s.Instances[key]
		if in == nil {
			return fault.New(ErrInvalid, "the xApp %.300q has no registered instance %.300q", key.XApp, key.Name)
		}
		s.remove(in)
		return nil
	})
}

func (s *State) remove(in *Instance) {
	delete(s.Instances, in.Key)
	s.release(in.RMR)
}

// release ends the subscriptions of an endpoint, unless an instance still has it.
func (s *State) release(endpoint string) {
	if !s.registered(endpoint) {
		for id := range s.Subscribers {
			s.unsubscribe(id, endpoint)
		}
	}
}

func (s *State) registered(endpoints ...string) bool {
	for _, in := range s.Instances {
		if slices.Contains(endpoints, in.RMR) {
			return true
		}
	}
	return false
}

// XApps returns what is registered, in the order of the names.
func (r *Registry) XApps() []XApp {
	var list []XApp
	for _, in := range r.state.Load().sortedInstances() {
		if len(list) == 0 || list[len(list)-1][0].XApp != in.XApp {
			list = append(list, nil)
		}
		list[len(list)-1] = append(list[len(list)-1], in)
	}
	return list
}

// XApp returns the xApp of that name.
func (r *Registry) XApp(name string) (XApp, error) {
	for _, x := range r.XApps() {
		if x[0].XApp == name {
			return x, nil
		}
	}
	return nil, fault.New(ErrNotFound, "no xApp called %.300q is registered", name)
}

// CountFailed returns the number of instances that do not answer.
func (r *Registry) CountFailed() float64 {
	all := XApp(slices.Collect(maps.Values(r.state.Load().Instances)))
	return float64(len(all) - len(all.Running()))
}

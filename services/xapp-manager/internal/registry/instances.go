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
	"github.com/ricstack/ricstack/pkg/xapp/descriptor"
)

const (
	maxName       = 253 // that of a host
	maxDescriptor = 1 << 20
)

// Register adds an instance, or replaces the one with the same names.
func (r *Registry) Register(ctx context.Context, reg descriptor.Registration) error {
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
func (r *Registry) newInstance(ctx context.Context, reg descriptor.Registration) (*Instance, error) {
	err := reg.Validate()
	switch {
	case err != nil:
		return nil, fault.New(ErrInvalid, "%w", err)
	case max(len(reg.AppName), len(reg.AppInstanceName), len(reg.AppVersion), len(reg.HTTPEndpoint), len(reg.RMREndpoint)) > maxName:
		return nil, fault.New(ErrInvalid, "a name, version or endpoint may have at most %d bytes", maxName)
	case strings.ContainsAny(reg.HTTPEndpoint, "@?#\\"):
		return nil, fault.New(ErrInvalid, "/httpEndpoint: want a bare host:port")
	case reg.RMREndpoint == r.opts.A1Mediator:
		return nil, fault.New(ErrInvalid, "/rmrEndpoint: %s is the A1 mediator's", reg.RMREndpoint)
	}
	text := []byte(reg.Config)
	if len(text) == 0 {
		text, err = r.opts.XApps.Descriptor(ctx, reg.HTTPEndpoint, cmp.Or(reg.ConfigPath, descriptor.ConfigPath), reg.AppInstanceName)
		if err != nil {
			return nil, fault.New(ErrInvalid, "the registration has no config, and fetching the descriptor failed: %w", err)
		}
	}
	if len(text) > maxDescriptor {
		return nil, fault.New(ErrInvalid, "the descriptor has %d bytes, and the limit is %d", len(text), maxDescriptor)
	}
	d, err := descriptor.Parse(text)
	if err == nil {
		err = checkClaims(d)
	}
	if err != nil {
		return nil, fault.New(ErrInvalid, "the descriptor: %w", err)
	}
	return &Instance{
		Key: Key{XApp: reg.AppInstanceName, Name: reg.AppName}, Version: cmp.Or(reg.AppVersion, d.Version),
		HTTP: reg.HTTPEndpoint, RMR: reg.RMREndpoint, Descriptor: d, Registered: time.Now().UTC(),
	}, nil
}

// Deregister removes an instance.
func (r *Registry) Deregister(ctx context.Context, d descriptor.Deregistration) error {
	if err := d.Validate(); err != nil {
		return fault.New(ErrInvalid, "%w", err)
	}
	return r.change(ctx, func(s *State) error {
		in := s.Instances[Key{XApp: d.AppInstanceName, Name: d.AppName}]
		if in == nil {
			return fault.New(ErrInvalid, "the xApp %.300q has no registered instance %.300q", d.AppInstanceName, d.AppName)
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

package registry

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/stall"
)

// Subscribe adds an endpoint to those that get a subscription's indications.
func (r *Registry) Subscribe(ctx context.Context, id int32, endpoint string) error {
	return r.change(ctx, func(s *State) error {
		endpoints := []string{endpoint}
		if old := s.Subscribers[id]; old != nil {
			endpoints = append(endpoints, old.Endpoints...)
		}
		return s.setSubscribers(id, endpoints)
	})
}

// SetSubscribers replaces the endpoints that get a subscription's indications.
func (r *Registry) SetSubscribers(ctx context.Context, id int32, endpoints []string) error {
	return r.change(ctx, func(s *State) error { return s.setSubscribers(id, endpoints) })
}

// Unsubscribe takes an endpoint from a subscription, and reports whether it was there.
func (r *Registry) Unsubscribe(ctx context.Context, id int32, endpoint string) (found bool, err error) {
	err = r.change(ctx, func(s *State) error {
		found = s.unsubscribe(id, endpoint)
		return nil
	})
	return found, err
}

func (s *State) setSubscribers(id int32, endpoints []string) error {
	if id < 0 {
		return fault.New(ErrInvalid, "a subscription id cannot be negative")
	}
	if len(endpoints) == 0 {
		delete(s.Subscribers, id)
		return nil
	}
	if err := checkLimit(s.Subscribers, id, maxSubscriptions, "E2 subscriptions"); err != nil {
		return err
	}
	s.Subscribers[id] = &Subscribers{ID: id, Endpoints: slices.Compact(slices.Sorted(slices.Values(endpoints)))}
	return nil
}

func (s *State) unsubscribe(id int32, endpoint string) (found bool) {
	old := s.Subscribers[id]
	if old == nil || !slices.Contains(old.Endpoints, endpoint) {
		return false
	}
	_ = s.setSubscribers(id, without(old.Endpoints, endpoint)) // fewer always fit
	return true
}

// PutTermination adds an E2 termination, or replaces its nodes. A node that another had is moved.
func (r *Registry) PutTermination(ctx context.Context, t Termination) error {
	return r.change(ctx, func(s *State) error {
		if err := checkLimit(s.Terminations, t.Addr, maxTerminations, "E2 terminations"); err != nil {
			return err
		}
		for addr, other := range s.Terminations {
			if kept := without(other.Nodes, t.Nodes...); len(kept) < len(other.Nodes) {
				s.Terminations[addr] = &Termination{Addr: addr, Nodes: kept}
			}
		}
		s.markNodesDeparted(t.Addr)
		s.Terminations[t.Addr] = &t
		for _, node := range t.Nodes {
			delete(s.Departures, node)
		}
		return nil
	})
}

// RemoveTermination forgets an E2 termination with its nodes. An unknown one is ignored.
func (r *Registry) RemoveTermination(ctx context.Context, addr string) error {
	return r.change(ctx, func(s *State) error {
		s.markNodesDeparted(addr)
		delete(s.Terminations, addr)
		return nil
	})
}

func (s *State) markNodesDeparted(termination string) {
	if t := s.Terminations[termination]; t != nil {
		for _, node := range t.Nodes {
			s.Departures[node] = &Departure{node, time.Now().UTC()}
		}
	}
}

// forgetDepartures drops those that every process has heard of, or that a silent one has had its time
// to hear of. It needs the lock, so that the deliveries are those of this state's table.
func (r *Registry) forgetDepartures(s *State, clock *stall.Clock) {
	heard := !slices.ContainsFunc(r.Deliveries(), func(d Delivery) bool { return d.Outcome != Accepted && d.Outcome != Sent })
	maps.DeleteFunc(s.Departures, func(_ string, d *Departure) bool { return heard || clock.Since(d.At) >= r.opts.ForgetAfter })
}

// push gives the processes the state's table, in which the nodes that have left have no owner.
func (r *Registry) push(s *State) {
	t := r.routes(s, (*Instance).Running)
	for node := range s.Departures {
		t.Owners[node] = ""
	}
	r.opts.Pusher.Push(t, s.recipients())
}

func without(list []string, unwanted ...string) []string {
	drop := make(map[string]bool, len(unwanted))
	for _, name := range unwanted {
		drop[name] = true
	}
	return slices.DeleteFunc(slices.Clone(list), func(name string) bool { return drop[name] })
}

package registry

import (
	"bytes"
	"fmt"
	"maps"
	"slices"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/xapp/descriptor"
)

// The types that only the platform receives.
var (
	toRouteManager = []rmr.Type{rmr.TypeRouteTable, rmr.TypeRouteTableRequest, rmr.TypeRouteTableState}
	toA1Mediator   = []rmr.Type{rmr.TypeA1PolicyResponse, rmr.TypeA1PolicyQuery, rmr.TypeA1EIQuery, rmr.TypeA1EICreateJob}
	toTermination  = []rmr.Type{rmr.TypeSubscriptionRequest, rmr.TypeSubscriptionDeleteRequest, rmr.TypeControlRequest}
)

// maxRecord is the longest line of a table that fits one message to the C library.
const maxRecord = 4096

// checkClaims refuses a descriptor that would draw the platform's messages to the xApp.
func checkClaims(d *descriptor.Descriptor) error {
	receives, _, err := d.Types()
	if err != nil {
		return err
	}
	for _, t := range receives {
		for owner, types := range map[string][]rmr.Type{"the route manager": toRouteManager, "the A1 mediator": toA1Mediator, "the E2 termination": toTermination} {
			if slices.Contains(types, t) {
				return fmt.Errorf("rxMessages: type %v is for %s, and an xApp may not receive it", t, owner)
			}
		}
	}
	return nil
}

// Routes returns the table that every process gets.
func (r *Registry) Routes() *rmr.Table { return r.routes(r.state.Load(), (*Instance).Running) }

// checkRoutes refuses a state whose table some process could not take, now or when the failed
// instances are back.
func (r *Registry) checkRoutes(s *State) error {
	text, err := r.routes(s, func(*Instance) bool { return true }).Format("")
	if err != nil {
		return fault.New(ErrInvalid, "%w", err)
	}
	for record := range bytes.Lines(text) {
		if len(record) > maxRecord {
			return fault.New(ErrInvalid, "the route %.30q would have %d bytes, and RMR takes %d", record, len(record), maxRecord)
		}
	}
	return nil
}

// routes computes the table for the instances that count.
func (r *Registry) routes(s *State, counts func(*Instance) bool) *rmr.Table {
	t := table{Routes: map[rmr.Key]rmr.Route{}, Owners: map[string]string{}}
	for _, messageType := range toA1Mediator {
		t.addGroup(anySub(messageType), r.opts.A1Mediator)
	}
	t.addTerminations(s.Terminations)

	var instances []*Instance
	gone := map[string]bool{} // the endpoints that are registered, by whether none of their instances counts
	for _, in := range s.sortedInstances() {
		if counts(in) {
			instances = append(instances, in)
			gone[in.RMR] = false
		} else if _, seen := gone[in.RMR]; !seen {
			gone[in.RMR] = true
		}
	}
	t.addReceivers(instances)
	t.addPolicies(instances)
	for id, subscribers := range s.Subscribers {
		for _, endpoint := range subscribers.Endpoints {
			if !gone[endpoint] {
				t.addGroup(rmr.Key{Type: rmr.TypeIndication, SubID: id}, endpoint)
			}
		}
	}
	return (*rmr.Table)(&t)
}

type table rmr.Table

func anySub(t rmr.Type) rmr.Key { return rmr.Key{Type: t, SubID: rmr.NoSubID} }

// addGroup gives the members, which take turns, a copy of the key's messages.
func (t *table) addGroup(key rmr.Key, members ...string) {
	groups := t.Routes[key].Groups
	if !slices.ContainsFunc(groups, func(g []string) bool { return slices.Equal(g, members) }) {
		t.Routes[key] = rmr.Route{Groups: append(groups, members)}
	}
}

// addTerminations routes by meid only where there is a choice, so that a lone termination can
// itself answer a request for a node that it does not have.
func (t *table) addTerminations(terminations map[string]*Termination) {
	for addr, termination := range terminations {
		for _, node := range termination.Nodes {
			t.Owners[node] = addr
		}
		for _, messageType := range toTermination {
			if len(terminations) == 1 {
				t.addGroup(anySub(messageType), addr)
			} else {
				t.Routes[anySub(messageType)] = rmr.Route{ByMeid: true}
			}
		}
	}
}

// addReceivers gives each xApp one copy of the types that it lists.
func (t *table) addReceivers(instances []*Instance) {
	members := map[rmr.Type]map[string][]string{} // by xApp
	for _, in := range instances {
		for _, messageType := range in.receives() {
			switch messageType {
			case rmr.TypeA1PolicyRequest, rmr.TypeIndication: // these go by subscription id
			case rmr.TypeHealthCheckRequest: // is a question to each process
				t.addGroup(anySub(messageType), in.RMR)
			default:
				if members[messageType] == nil {
					members[messageType] = map[string][]string{}
				}
				if group := members[messageType][in.XApp]; !slices.Contains(group, in.RMR) {
					members[messageType][in.XApp] = append(group, in.RMR)
				}
			}
		}
	}
	for messageType, groups := range members {
		for _, xapp := range slices.Sorted(maps.Keys(groups)) {
			t.addGroup(anySub(messageType), groups[xapp]...)
		}
	}
}

// addPolicies gives every instance its own copy, since each has to enforce a policy. One that
// receives policies and names no type gets all, also those that others have named.
func (t *table) addPolicies(instances []*Instance) {
	ids := map[int32]bool{rmr.NoSubID: true}
	for _, in := range instances {
		for _, id := range in.Descriptor.Policies {
			ids[id] = true
		}
	}
	for _, in := range instances {
		wanted := in.Descriptor.Policies
		if len(wanted) == 0 && slices.Contains(in.receives(), rmr.TypeA1PolicyRequest) {
			wanted = slices.Collect(maps.Keys(ids))
		}
		for _, id := range wanted {
			t.addGroup(rmr.Key{Type: rmr.TypeA1PolicyRequest, SubID: id}, in.RMR)
		}
	}
}

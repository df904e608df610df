package registry

import (
	"maps"
	"slices"

	"github.com/ricstack/ricstack/pkg/fault"
)

// Routes returns the table that every process gets.
func (r *Registry) Routes() *Table { return r.routes(r.state.Load(), (*Instance).Running) }

// checkRoutes refuses a state whose table some process could not take, now or when the failed
// instances are back.
func (r *Registry) checkRoutes(s *State) error {
	if err := r.opts.Pusher.Check(r.routes(s, func(*Instance) bool { return true })); err != nil {
		return fault.New(ErrInvalid, "%w", err)
	}
	return nil
}

// routes computes the table for the instances that count.
func (r *Registry) routes(s *State, counts func(*Instance) bool) *Table {
	t := &Table{Routes: map[RouteKey]Route{}, Owners: map[string]string{}}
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
	t.addHealthChecks(instances)
	for id, subscribers := range s.Subscribers {
		for _, endpoint := range subscribers.Endpoints {
			if !gone[endpoint] {
				t.addGroup(RouteKey{Type: indication, SubID: id}, endpoint)
			}
		}
	}
	return t
}

// addTerminations routes by meid only where there is a choice, so that a lone termination can
// itself answer a request for a node that it does not have.
func (t *Table) addTerminations(terminations map[string]*Termination) {
	for addr, termination := range terminations {
		for _, node := range termination.Nodes {
			t.Owners[node] = addr
		}
		for _, messageType := range toTermination {
			if len(terminations) == 1 {
				t.addGroup(anySub(messageType), addr)
			} else {
				t.Routes[anySub(messageType)] = Route{ByMeid: true}
			}
		}
	}
}

// addReceivers gives each xApp one copy of the types that it lists.
func (t *Table) addReceivers(instances []*Instance) {
	members := map[MessageType]map[string][]string{} // by xApp
	for _, in := range instances {
		for _, messageType := range in.Descriptor.ReceivedTypes {
			switch messageType {
			case policyRequest, indication: // these go by subscription id
			case healthCheckRequest: // see addHealthChecks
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
func (t *Table) addPolicies(instances []*Instance) {
	ids := map[int32]bool{anySubID: true}
	for _, in := range instances {
		for _, id := range in.Descriptor.Policies {
			ids[id] = true
		}
	}
	for _, in := range instances {
		wanted := in.Descriptor.Policies
		if len(wanted) == 0 && slices.Contains(in.Descriptor.ReceivedTypes, policyRequest) {
			wanted = slices.Collect(maps.Keys(ids))
		}
		for _, id := range wanted {
			t.addGroup(RouteKey{Type: policyRequest, SubID: id}, in.RMR)
		}
	}
}

// addHealthChecks gives every instance that lists the type its own copy, since it is a question to each
// process. Those for which the usual route has no space are routed under the subscription ids from 1 on.
func (t *Table) addHealthChecks(instances []*Instance) {
	const maxEndpointBytes = MaxRecord - len("mse|100|1024|\n")
	key := anySub(healthCheckRequest)
	size := 0
	routed := map[string]bool{}
	for _, in := range instances {
		if routed[in.RMR] || !slices.Contains(in.Descriptor.ReceivedTypes, healthCheckRequest) {
			continue
		}
		routed[in.RMR] = true
		entrySize := len(in.RMR) + len(";")
		if len(t.Routes[key].Groups) == maxGroups || size+entrySize > maxEndpointBytes {
			key.SubID = max(key.SubID, 0) + 1
			size = 0
		}
		t.addGroup(key, in.RMR)
		size += entrySize
	}
}

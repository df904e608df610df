package rmr

import (
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
)

// A Group is a set of endpoints that take turns at getting one copy of a message.
type Group struct {
	members    []string
	nextMember *atomic.Uint32
}

func newGroup(members ...string) Group { return Group{members, new(atomic.Uint32)} }

// Members returns the endpoints, as "host:port".
func (g Group) Members() []string { return slices.Clone(g.members) }

// String returns the members, joined by commas.
func (g Group) String() string { return strings.Join(g.members, ",") }

// A router is a table made ready for sending. It never changes, apart from each group's next member.
type router struct {
	table   *Table // nil until one has arrived
	routes  map[Key]routing
	owners  map[string][]Group
	changed chan struct{} // closed when the router is replaced
}

type routing struct {
	groups []Group
	byMeid bool
}

// newRouter leaves self out of every group, as the C library does.
func newRouter(t *Table, self []string) *router {
	r := &router{table: t, routes: map[Key]routing{}, owners: map[string][]Group{}, changed: make(chan struct{})}
	if t == nil {
		return r
	}
	for key, route := range t.Routes {
		entry := routing{byMeid: route.ByMeid}
		for _, members := range route.Groups {
			others := slices.DeleteFunc(slices.Clone(members), func(m string) bool { return slices.Contains(self, m) })
			if len(others) > 0 {
				entry.groups = append(entry.groups, newGroup(others...))
			}
		}
		r.routes[key] = entry
	}
	for meid, owner := range t.Owners {
		r.owners[meid] = []Group{newGroup(owner)}
	}
	return r
}

func (r *router) lookup(key Key, meid string) ([]Group, error) {
	route, found := r.routes[key]
	if !found {
		route, found = r.routes[Key{key.Type, NoSubID}]
	}
	switch {
	case r.table == nil:
		return nil, fmt.Errorf("%w for %v: there is no route table yet", ErrNoRoute, key)
	case !found:
		return nil, fmt.Errorf("%w for %v", ErrNoRoute, key)
	case route.byMeid:
		if owner, ok := r.owners[meid]; ok {
			return owner, nil
		}
		return nil, fmt.Errorf("%w %q: %v is routed by meid", ErrUnknownMeid, meid, key)
	case len(route.groups) == 0:
		return nil, fmt.Errorf("%w for %v: it leads only to the sender", ErrNoRoute, key)
	}
	return route.groups, nil
}

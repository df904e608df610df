package registry

import "slices"

// A MessageType is the type of an RMR message.
type MessageType int32

// The types that are not simply routed to the xApps that list them.
const (
	healthCheckRequest MessageType = 100
	indication         MessageType = 12050
	policyRequest      MessageType = 20010
)

// The types that only the platform receives.
var (
	// A route table, the request for one, and the answer to one.
	toRouteManager = []MessageType{20, 21, 22}
	// A1_POLICY_RESP, A1_POLICY_QUERY, A1_EI_QUERY_ALL and A1_EI_CREATE_JOB.
	toA1Mediator = []MessageType{20011, 20012, 20013, 20015}
	// RIC_SUB_REQ, RIC_SUB_DEL_REQ and RIC_CONTROL_REQ.
	toTermination = []MessageType{12010, 12020, 12040}
)

// Owner names the part of the platform that alone receives the type, or returns "".
func (t MessageType) Owner() string {
	switch {
	case slices.Contains(toRouteManager, t):
		return "the route manager"
	case slices.Contains(toA1Mediator, t):
		return "the A1 mediator"
	case slices.Contains(toTermination, t):
		return "the E2 termination"
	}
	return ""
}

// What the C library takes in one route.
const (
	maxGroups = 64
	// MaxRecord is the longest line of a table that fits one message.
	MaxRecord = 4096
)

// anySubID is the subscription id of the route that applies when no other does.
const anySubID = -1

// A Table is the routes that every process gets.
type Table struct {
	Routes map[RouteKey]Route
	// Owners maps each RAN node to its E2 termination, or to "" once it has left.
	Owners map[string]string
}

// A RouteKey is what a route is looked up by.
type RouteKey struct {
	Type  MessageType
	SubID int32
}

// A Route gives each group a copy of a message, or else sends it to the owner of its RAN node.
type Route struct {
	Groups [][]string
	ByMeid bool
}

func anySub(t MessageType) RouteKey { return RouteKey{Type: t, SubID: anySubID} }

// addGroup gives the members, which take turns, a copy of the key's messages.
func (t *Table) addGroup(key RouteKey, members ...string) {
	groups := t.Routes[key].Groups
	if !slices.ContainsFunc(groups, func(g []string) bool { return slices.Equal(g, members) }) {
		t.Routes[key] = Route{Groups: append(groups, members)}
	}
}

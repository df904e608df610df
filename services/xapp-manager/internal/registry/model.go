package registry

import (
	"cmp"
	"encoding/json"
	"maps"
	"net"
	"slices"
	"strconv"
	"time"
)

// A State is everything that the manager knows. What its maps point to never changes: a change puts
// a new value into a copy of the state.
type State struct {
	Instances    map[Key]*Instance
	Processes    map[string]*Process // by Process.ID
	Terminations map[string]*Termination
	Subscribers  map[int32]*Subscribers
	Webhooks     map[string]*Webhook
	Departures   map[string]*Departure // by node
}

// NewState returns an empty state.
func NewState() *State {
	return &State{map[Key]*Instance{}, map[string]*Process{}, map[string]*Termination{}, map[int32]*Subscribers{}, map[string]*Webhook{}, map[string]*Departure{}}
}

func (s *State) clone() *State {
	return &State{maps.Clone(s.Instances), maps.Clone(s.Processes), maps.Clone(s.Terminations), maps.Clone(s.Subscribers), maps.Clone(s.Webhooks), maps.Clone(s.Departures)}
}

func (s *State) equal(other *State) bool {
	return maps.Equal(s.Instances, other.Instances) && maps.Equal(s.Processes, other.Processes) &&
		maps.Equal(s.Terminations, other.Terminations) && maps.Equal(s.Subscribers, other.Subscribers) && maps.Equal(s.Webhooks, other.Webhooks) &&
		maps.Equal(s.Departures, other.Departures)
}

// sortedInstances has the instances of each xApp together.
func (s *State) sortedInstances() []*Instance {
	return slices.SortedFunc(maps.Values(s.Instances), func(a, b *Instance) int {
		return cmp.Or(cmp.Compare(a.XApp, b.XApp), cmp.Compare(a.Name, b.Name))
	})
}

// A Key names one process of one xApp.
type Key struct {
	XApp, Name string
}

// An Instance is a registered process of an xApp.
type Instance struct {
	Key
	Version    string
	HTTP, RMR  string // "host:port"
	Descriptor *Descriptor
	Registered time.Time
	// ServesLiveness is set once its HTTP probe has succeeded. Many xApps serve no HTTP at all, so
	// until then only the RMR port counts.
	ServesLiveness bool
	// FailedSince is zero, and Failure empty, while it answers.
	FailedSince time.Time
	Failure     string
}

// Running reports whether the instance gets messages.
func (in *Instance) Running() bool { return in.FailedSince.IsZero() }

// A Descriptor is what the manager needs of an xApp's descriptor.
type Descriptor struct {
	// JSON is the whole document, and Controls its member of that name, or nil.
	JSON, Controls     json.RawMessage
	Version, Namespace string
	// RoutePort is where the xApp listens for route tables, or 0.
	RoutePort int
	// Receives and Sends are message types as the descriptor names them.
	Receives, Sends []string
	ReceivedTypes   []MessageType
	Policies        []int32
}

// An XApp is the instances that have one xApp's name, of which there is at least one.
type XApp []*Instance

// Latest returns the instance that speaks for the xApp: the last to have registered, of those that
// run if any does.
func (x XApp) Latest() *Instance {
	candidates := x.Running()
	if len(candidates) == 0 {
		candidates = x
	}
	return slices.MaxFunc(candidates, func(a, b *Instance) int { return a.Registered.Compare(b.Registered) })
}

// Running returns the instances that answer.
func (x XApp) Running() []*Instance {
	return slices.DeleteFunc(slices.Clone(x), func(in *Instance) bool { return !in.Running() })
}

// A Process is an RMR user that is kept supplied with the route table.
type Process struct {
	// Addr is where it takes messages, by the name that it gives itself.
	Addr string
	// Control is where it takes tables, and ControlIP the same by address if that is known.
	Control, ControlIP string
	// Since is when it asked or registered. A later time means that it may have lost its table.
	Since time.Time
	// Unasked is set for an xApp that only listens for tables. The C library then never answers.
	Unasked bool
}

// ID tells processes apart, even replicas that go by one name.
func (p Process) ID() string { return p.Control + " " + p.ControlIP }

// addrs returns the addresses by which a registration may refer to the process.
func (p Process) addrs() []string {
	ip, _, err := net.SplitHostPort(p.ControlIP)
	if err != nil {
		return []string{p.Addr}
	}
	_, port, _ := net.SplitHostPort(p.Addr)
	return []string{p.Addr, net.JoinHostPort(ip, port)}
}

// listener returns the process behind an instance that has not asked for a table.
func (in *Instance) listener() Process {
	host, _, _ := net.SplitHostPort(in.RMR)
	return Process{Addr: in.RMR, Control: net.JoinHostPort(host, strconv.Itoa(in.Descriptor.RoutePort)), Since: in.Registered, Unasked: true}
}

// A Delivery is how far the current table has got at one process.
type Delivery struct {
	Process
	Outcome Outcome
	Detail  string
	// At is since when the outcome has been the same.
	At time.Time
}

// An Outcome is the result of pushing a table.
type Outcome string

// The outcomes.
const (
	Pending     Outcome = "pending"
	Accepted    Outcome = "accepted"
	Sent        Outcome = "sent" // to a process that never answers
	Refused     Outcome = "refused"
	NoAnswer    Outcome = "no_answer"
	Unreachable Outcome = "unreachable"
)

// A Termination is an E2 termination, and the RAN nodes that are connected to it.
type Termination struct {
	Addr  string
	Nodes []string
}

// A Departure is a RAN node that no termination has any more. A process keeps a node's owner until it
// is told to drop it, so the tables say that until all have heard.
type Departure struct {
	Node string
	At   time.Time
}

// Subscribers are the RMR endpoints that get the indications of one E2 subscription.
type Subscribers struct {
	ID        int32
	Endpoints []string
}

// A Webhook is a URL that is told of changes.
type Webhook struct {
	ID, URL string
	Event   Event
	// MaxRetries and RetrySeconds are both 0 if the client leaves the retries to the manager.
	MaxRetries, RetrySeconds int
}

// An Event is a kind of change to an xApp.
type Event string

// The events. A webhook may also ask for "all", or for "created" and "deleted", which are the
// first two by other names.
const (
	Deployed   Event = "deployed"
	Undeployed Event = "undeployed"
	Modified   Event = "modified"  // an instance has failed, or is back
	Restarted  Event = "restarted" // an instance has registered again
)

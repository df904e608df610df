// Package gateway holds the wire types of the gateway's own API under /gateway/v1: the [Daemon]
// list, and a policy's [Journey].
package gateway

import (
	"slices"
	"time"
)

// A DaemonState says whether a daemon can be used.
type DaemonState string // @name DaemonState

// A daemon that answers is ready, or is waiting for something.
const (
	DaemonReady   DaemonState = "ready"
	DaemonWaiting DaemonState = "waiting"
	DaemonDown    DaemonState = "down"
)

// A Daemon is what one daemon's /readyz and /metrics said.
type Daemon struct {
	Name string `json:"name" example:"policy-agent"`
	// URL is where the gateway, and the other daemons, reach it.
	URL   string      `json:"url" example:"http://policy-agent:8081"`
	State DaemonState `json:"state"`
	// WaitingFor maps each thing that is missing to the reason.
	WaitingFor map[string]string `json:"waiting_for"`
	// Error says why it is down, or why there are no figures.
	Error   string    `json:"error,omitempty"`
	Version string    `json:"version,omitempty"`
	Started time.Time `json:"started,omitzero" format:"date-time"`
	// Memory is the resident size of the process.
	Memory int64 `json:"memory_bytes,omitempty"`
	// Counters are totals since the start: http_requests, and NAME for each metric ricstack_NAME_total.
	Counters map[string]int64 `json:"counters"`
	Drops    []Drop           `json:"drops"`
} // @name Daemon

// A Drop counts the messages that one part of a daemon gave up on for one reason.
type Drop struct {
	Part   string `json:"part" example:"rmr"`
	Reason string `json:"reason" example:"no_route"`
	Count  int64  `json:"count"`
} // @name Drop

// A Journey is a policy's way from the policy agent to the xApps.
type Journey struct {
	PolicyID  string `json:"policy_id"`
	RICID     string `json:"ric_id"`
	TypeID    string `json:"type_id"`
	ServiceID string `json:"service_id"`
	// InForce is true only if the RIC says so now.
	InForce bool  `json:"in_force"`
	Hops    []Hop `json:"hops"`
} // @name Journey

// Stop returns the first hop that is not done, if there is one. A policy that goes to several xApps
// can be in force all the same.
func (j Journey) Stop() (Hop, bool) {
	if i := slices.IndexFunc(j.Hops, func(h Hop) bool { return h.State != Done }); i >= 0 {
		return j.Hops[i], true
	}
	return Hop{}, false
}

// A HopState says whether a step has been taken.
type HopState string // @name HopState

// A step that is waiting may yet be taken. One that has failed needs someone to act.
const (
	Done    HopState = "done"
	Waiting HopState = "waiting"
	Failed  HopState = "failed"
	Unknown HopState = "unknown"
)

// A Hop is one step of a [Journey].
type Hop struct {
	// At is "policy-agent", a RIC's id, or an xApp's name, and failing that its address.
	At     string    `json:"at" example:"ric1"`
	What   string    `json:"what" enums:"stored,accepted,routed,sent,answered,enforced"`
	State  HopState  `json:"state"`
	Time   time.Time `json:"time,omitzero" format:"date-time"`
	Detail string    `json:"detail"`
} // @name Hop

package a1

import "time"

// A Journey tells what became of the last write to a policy. It is ricstack's addition to A1.
type Journey struct {
	Operation Operation `json:"operation"`
	StoredAt  time.Time `json:"stored_at" format:"date-time"`
	// RequestID is that of the HTTP request that made the write.
	RequestID string `json:"request_id,omitempty"`
	// Deliveries has one entry for each address of the route, or a single "no_route".
	Deliveries []Delivery `json:"deliveries"`
	// Reports has each handler's latest answer.
	Reports []Report `json:"reports"`
	InForce bool     `json:"in_force"`
} // @name Journey

// An Outcome is how far a message got.
type Outcome string // @name Outcome

// The first three outcomes are still being retried; the last two are final.
const (
	Queued   Outcome = "queued"
	NoRoute  Outcome = "no_route"
	PeerDown Outcome = "peer_down"
	Sent     Outcome = "sent"
	Dropped  Outcome = "dropped"
)

// A Delivery is how far a message has got at one destination.
type Delivery struct {
	Outcome Outcome `json:"outcome"`
	// To is the xApp's RMR address; while several could take the message, all of them.
	To     string    `json:"to,omitempty" example:"127.0.0.1:4560"`
	Detail string    `json:"detail,omitempty"`
	At     time.Time `json:"at" format:"date-time"`
} // @name Delivery

// A Report is a handler's answer.
type Report struct {
	HandlerID string        `json:"handler_id"`
	Status    HandlerStatus `json:"status"`
	From      string        `json:"from,omitempty" example:"127.0.0.1:4560"`
	At        time.Time     `json:"at,omitzero" format:"date-time"`
} // @name Report

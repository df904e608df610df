package engine

import (
	"time"

	"github.com/ricstack/ricstack/pkg/controlloop"
)

// A Phase is what a run is doing.
type Phase string

// The phases, in their usual order.
const (
	Resolving Phase = "resolving" // asking the inventory which VNF is the target
	Calling   Phase = "calling"   // an actor is sending its request
	Waiting   Phase = "waiting"   // for the answer
	Pausing   Phase = "pausing"   // before a retry
	Holding   Phase = "holding"   // for the ABATED event
	Finished  Phase = "finished"
)

// A Run is one ONSET's way through its loop. Its JSON is what is stored.
type Run struct {
	ID int64 `json:"-"`
	// Loop is the definition as it was at the ONSET, so that changing a policy disturbs no run.
	Loop  controlloop.Loop  `json:"loop"`
	Event controlloop.Event `json:"event"`
	// Fingerprint is the same for all the ONSETs that this run absorbs.
	Fingerprint string `json:"fingerprint,omitempty"`
	Entity      string `json:"entity,omitempty"`
	Locked      bool   `json:"locked,omitempty"`

	Phase   Phase  `json:"phase"`
	Policy  string `json:"policy,omitempty"`
	Retried int    `json:"retried,omitempty"`
	Call    Call   `json:"call,omitzero"`
	// PhaseEnds is when the wait for the answer times out, or the pause is over.
	PhaseEnds time.Time `json:"phaseEnds,omitzero"`
	Abated    bool      `json:"abated,omitempty"`
	// Undoing is set once the chain that follows the ABATED has begun.
	Undoing bool `json:"undoing,omitempty"`

	Started time.Time `json:"started"`
	Ended   time.Time `json:"ended,omitzero"`
	// Stalled is the time since Started that the daemon did not see. It does not count towards the loop's timeout.
	Stalled time.Duration         `json:"stalled,omitempty"`
	History []controlloop.Attempt `json:"history,omitempty"`
	// Result is a final result, or "rejected".
	Result  string `json:"result,omitempty"`
	Message string `json:"message,omitempty"`
}

// A Call is the attempt or the lookup in progress.
type Call struct {
	// ID is an attempt's sub-request ID.
	ID string `json:"id"`
	// Actor is the name of the actor's route, or of the inventory.
	Actor    string `json:"lane"`
	Responds bool   `json:"responds,omitempty"`
	// Timeout runs while the call is being made, and anew from Sent for an answer that comes on a topic.
	// A call that version 0.1 stored has PhaseEnds instead.
	Timeout time.Duration `json:"timeout,omitempty"`
	Sent    time.Time     `json:"sent,omitzero"`
}

// Deadline returns when the loop times out, or the zero time if it never does.
func (r *Run) Deadline() time.Time {
	if r.Loop.Timeout == 0 || r.Phase == Finished {
		return time.Time{}
	}
	return r.Started.Add(time.Duration(r.Loop.Timeout)*time.Second + r.Stalled)
}

// Due returns when the run next needs attention though nothing has arrived, or the zero time.
func (r *Run) Due() time.Time {
	if deadline := r.Deadline(); !deadline.IsZero() && (r.PhaseEnds.IsZero() || deadline.Before(r.PhaseEnds)) {
		return deadline
	}
	return r.PhaseEnds
}

// NeedsCaller reports whether some replica has yet to make the run's call.
func (r *Run) NeedsCaller() bool { return r.Phase == Resolving || r.Phase == Calling }

func (r *Run) operation() controlloop.Operation {
	p := r.Loop.Policy(r.Policy)
	return controlloop.Operation{Loop: r.Loop.Name, Actor: p.Actor, Recipe: p.Recipe, Target: r.Entity}
}

func (r *Run) endCall() {
	r.Call = Call{}
	r.PhaseEnds = time.Time{}
}

package loops

import (
	"maps"
	"slices"

	"github.com/ricstack/ricstack/pkg/clamp"
)

// A State is one in which an instance or an element rests.
type State string

// The states, from the lowest up.
const (
	Uninitialised State = "UNINITIALISED"
	Passive       State = "PASSIVE"
	Running       State = "RUNNING"
)

// Progress is a state, or the way from one state to another.
type Progress struct {
	From State `json:"from"`
	To   State `json:"to"`
}

func restingIn(s State) Progress { return Progress{s, s} }

// AtRest reports whether p is a state.
func (p Progress) AtRest() bool { return p.From == p.To }

// An Instance is one use of a loop definition. Its JSON is what is stored.
type Instance struct {
	ID          clamp.ID `json:"id"`
	Description string   `json:"description,omitempty"`
	// Template is the ID of the one that has the Definition.
	Template   string   `json:"template"`
	Definition clamp.ID `json:"definition"`
	// Origin is the definition from which Template was copied, if the instance has property values of its own.
	Origin   clamp.ID            `json:"origin,omitzero"`
	Elements map[string]*Element `json:"elements"` // by their UUID

	Progress Progress `json:"progress"`
	// Failure says why supervision has stopped repeating the order.
	Failure string `json:"failure,omitempty"`
	// Answered is set once a participant has answered for any element.
	Answered bool `json:"answered,omitempty"`
	Phase    int  `json:"phase,omitempty"` // the last one that was started
	Wait     Wait `json:"wait,omitzero"`
	// Messages are the ids of those that carried the present order.
	Messages []string `json:"messages,omitempty"`
}

// An Element is the part of an instance that one participant runs.
type Element struct {
	Definition      clamp.ID `json:"definition"`
	Description     string   `json:"description,omitempty"`
	ParticipantType clamp.ID `json:"participantType,omitzero"`
	Participant     clamp.ID `json:"participant,omitzero"`
	Phase           int      `json:"phase,omitempty"`

	// Progress is what the participant last reported.
	Progress Progress `json:"progress"`
	// Confirmed means that the participant has carried out the present order. Progress alone does not say
	// so: an element whose start is cancelled reads UNINITIALISED before its work has been undone.
	Confirmed bool `json:"confirmed,omitempty"`
	// Failure is the participant's reason, if it could not carry out the present order.
	Failure string `json:"failure,omitempty"`
}

// uses reports whether the instance was made from a loop definition.
func (in *Instance) uses(definition clamp.ID) bool {
	return in.Definition == definition || in.Origin == definition
}

func (in *Instance) elementIDs() []string { return slices.Sorted(maps.Keys(in.Elements)) }

// pending returns the ids of the elements that have not carried out the order.
func (in *Instance) pending() []string {
	return slices.DeleteFunc(in.elementIDs(), func(id string) bool { return in.Elements[id].Confirmed })
}

// ShownProgress is an element's progress for clients. An element that is in the ordered state by its last
// report, but has yet to confirm the order, is still on the instance's way there.
func (in *Instance) ShownProgress(e *Element) Progress {
	if !e.Confirmed && e.Progress == restingIn(in.Progress.To) {
		return in.Progress
	}
	return e.Progress
}

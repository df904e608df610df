// Package clamp holds the wire forms of ONAP's CLAMP control loops: instances, their elements and
// states, and the messages that the runtime and the participants exchange on one Kafka topic.
// Start with [Loop] and [Message]. To write a participant, see package participant.
package clamp

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ricstack/ricstack/pkg/jsondoc"
)

// maxName is the length in bytes of the longest name or version.
const maxName = 300

// An ID names a definition, an instance, a participant or a participant's type.
type ID struct {
	Name    string `json:"name" example:"HttpParticipant0"`
	Version string `json:"version" example:"1.0.0"`
} // @name Identifier

// ParseID reads "name:version". Without a colon the version is empty.
func ParseID(text string) ID {
	if i := strings.LastIndexByte(text, ':'); i >= 0 {
		return ID{text[:i], text[i+1:]}
	}
	return ID{Name: text}
}

func (id ID) String() string { return id.Name + ":" + id.Version }

// IsZero reports whether the ID is absent.
func (id ID) IsZero() bool { return id == ID{} }

// Check returns an error unless both parts are present and fit to be stored.
func (id ID) Check() error {
	for _, part := range [][2]string{{"name", id.Name}, {"version", id.Version}} {
		switch what, text := part[0], part[1]; {
		case text == "":
			return fmt.Errorf("the %s is missing", what)
		case len(text) > maxName:
			return fmt.Errorf("the %s is longer than %d bytes", what, maxName)
		case !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl):
			return fmt.Errorf("the %s %q has characters that are not text", what, text)
		}
	}
	return nil
}

// Matches reports whether id has the filter's name and version. An empty part matches any.
func (id ID) Matches(filter ID) bool {
	return cmp.Or(filter.Name, id.Name) == id.Name && cmp.Or(filter.Version, id.Version) == id.Version
}

// Compare orders by name and then by version, with 1.9.0 before 1.10.0.
func (id ID) Compare(other ID) int {
	if c := strings.Compare(id.Name, other.Name); c != 0 {
		return c
	}
	return slices.CompareFunc(strings.Split(id.Version, "."), strings.Split(other.Version, "."), func(a, b string) int {
		return cmp.Or(cmp.Compare(len(a), len(b)), strings.Compare(a, b))
	})
}

// UnmarshalJSON also takes what templates hold: "name:version", and a version that is a number.
func (id *ID) UnmarshalJSON(data []byte) error {
	var text string
	if len(data) > 0 && data[0] != '{' && json.Unmarshal(data, &text) == nil {
		*id = ParseID(text)
		return nil
	}
	var parts struct{ Name, Version jsondoc.ID }
	if json.Unmarshal(data, &parts) != nil {
		return errors.New(`an identifier is {"name": …, "version": …} or "name:version"`)
	}
	*id = ID{string(parts.Name), string(parts.Version)}
	return nil
}

// State is where a loop or an element is in its life.
type State string // @name State

// The first three can be ordered. The others lie between them.
const (
	Uninitialised          State = "UNINITIALISED"
	Passive                State = "PASSIVE"
	Running                State = "RUNNING"
	UninitialisedToPassive State = "UNINITIALISED2PASSIVE"
	PassiveToRunning       State = "PASSIVE2RUNNING"
	RunningToPassive       State = "RUNNING2PASSIVE"
	PassiveToUninitialised State = "PASSIVE2UNINITIALISED"
)

// Orderable reports whether s is a state in which a loop rests.
func (s State) Orderable() bool { return s == Uninitialised || s == Passive || s == Running }

// Valid reports whether s is one of the seven states.
func (s State) Valid() bool {
	return s.Orderable() || s == UninitialisedToPassive || s == PassiveToRunning || s == RunningToPassive || s == PassiveToUninitialised
}

// A Loop is an instance of a control loop definition.
type Loop struct {
	Name         string             `json:"name" example:"steering"`
	Version      string             `json:"version" example:"1.0.0"`
	Definition   ID                 `json:"definition"`
	Description  string             `json:"description,omitempty"`
	State        State              `json:"state"`
	OrderedState State              `json:"orderedState"`
	Primed       bool               `json:"primed"`
	Elements     map[string]Element `json:"elements"` // by their id
	// ErrorDetails says why the runtime has stopped repeating the last order.
	ErrorDetails string `json:"errorDetails,omitempty"`
} // @name ControlLoop

// ID returns the loop's name and version.
func (l Loop) ID() ID { return ID{l.Name, l.Version} }

// An Element is the part of a loop that one participant runs.
type Element struct {
	ID              string `json:"id" format:"uuid"`
	Definition      ID     `json:"definition,omitzero"`
	ParticipantType ID     `json:"participantType,omitzero"`
	ParticipantID   ID     `json:"participantId,omitzero"`
	Description     string `json:"description,omitempty"`
	State           State  `json:"state,omitempty"`
	OrderedState    State  `json:"orderedState,omitempty"`
	// ErrorDetails is the participant's reason, if it failed to carry out the last order.
	ErrorDetails string `json:"errorDetails,omitempty"`
	// Fragment is a service template with the policies of a policy element. Only messages have it.
	Fragment json.RawMessage `json:"toscaServiceTemplateFragment,omitempty" swaggerignore:"true"`
} // @name ControlLoopElement

// ParticipantState is what a participant says of its own mode.
type ParticipantState string // @name ParticipantState

// The participants' states.
const (
	ParticipantUnknown    ParticipantState = "UNKNOWN"
	ParticipantPassive    ParticipantState = "PASSIVE"
	ParticipantSafe       ParticipantState = "SAFE"
	ParticipantTest       ParticipantState = "TEST"
	ParticipantActive     ParticipantState = "ACTIVE"
	ParticipantTerminated ParticipantState = "TERMINATED"
)

// Valid reports whether s is one of the six states.
func (s ParticipantState) Valid() bool {
	return slices.Contains([]ParticipantState{ParticipantUnknown, ParticipantPassive, ParticipantSafe, ParticipantTest, ParticipantActive, ParticipantTerminated}, s)
}

// Health is a participant's health.
type Health string // @name Health

// The runtime itself sets NotHealthy and then OffLine for a participant that stays silent.
const (
	Healthy        Health = "HEALTHY"
	NotHealthy     Health = "NOT_HEALTHY"
	TestInProgress Health = "TEST_IN_PROGRESS"
	HealthUnknown  Health = "UNKNOWN"
	OffLine        Health = "OFF_LINE"
)

// Valid reports whether h is one of the five values.
func (h Health) Valid() bool {
	return slices.Contains([]Health{Healthy, NotHealthy, TestInProgress, HealthUnknown, OffLine}, h)
}

// A Participant is a participant as the REST APIs show it.
type Participant struct {
	Name    string `json:"name,omitempty"`
	Version string `json:"version,omitempty"`
	// Definition repeats the name and the version.
	Definition ID               `json:"definition"`
	Type       ID               `json:"participantType,omitzero"`
	State      ParticipantState `json:"participantState"`
	Health     Health           `json:"healthStatus"`
} // @name Participant

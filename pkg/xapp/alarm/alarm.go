// Package alarm holds the message that an xApp sends to O-RAN SC's alarm manager. Start with [Alarm].
package alarm

import (
	"bytes"
	"fmt"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/rmr"
)

const (
	// Type is the RMR type that the alarm manager takes, and that O-RAN SC's Go framework sends.
	Type rmr.Type = 13111
	// PythonType is what O-RAN SC's Python framework sends, with the time in milliseconds.
	PythonType rmr.Type = 110
	// Path is where the alarm manager takes a POST of the same message.
	Path = "/ric/v1/alarms"
)

// A Severity is how bad an alarm is.
type Severity string

// The severities. Default stands for the one in the manager's definition of the problem.
const (
	Unspecified Severity = "UNSPECIFIED"
	Critical    Severity = "CRITICAL"
	Major       Severity = "MAJOR"
	Minor       Severity = "MINOR"
	Warning     Severity = "WARNING"
	Cleared     Severity = "CLEARED"
	Default     Severity = "DEFAULT"
)

// An Action is what a message does to its alarm.
type Action string

// The actions. ClearAll is about every alarm of the managed object and the application.
const (
	Raise    Action = "RAISE"
	Clear    Action = "CLEAR"
	ClearAll Action = "CLEARALL"
)

// An Alarm is one fault. Its identity is Problem and IdentifyingInfo.
type Alarm struct {
	// Problem is the number under which the alarm manager has it defined.
	Problem         int      `json:"specificProblem"`
	Severity        Severity `json:"perceivedSeverity"`
	IdentifyingInfo string   `json:"identifyingInfo"`
	AdditionalInfo  string   `json:"additionalInfo"`
}

// A Message raises or clears an alarm.
type Message struct {
	ManagedObject string `json:"managedObjectId"`
	Application   string `json:"applicationId"`
	Alarm
	Action Action `json:"AlarmAction"`
	// Time is in nanoseconds since 1970.
	Time int64 `json:"AlarmTime"`
}

// Parse reads the payload of a message of [Type] or [PythonType].
func Parse(t rmr.Type, payload []byte) (m Message, err error) {
	if t != Type && t != PythonType {
		return m, fmt.Errorf("a message of type %v is not an alarm", t)
	}
	if err := jsondoc.Decode(bytes.TrimRight(payload, "\x00"), &m); err != nil {
		return m, err
	}
	if t == PythonType {
		m.Time = time.UnixMilli(m.Time).UnixNano()
	}
	return m, m.Validate()
}

// Validate reports a severity or an action that does not exist.
func (m Message) Validate() error {
	if all := []Severity{Unspecified, Critical, Major, Minor, Warning, Cleared, Default}; !slices.Contains(all, m.Severity) {
		return jsondoc.Errorf("/perceivedSeverity", "got %.40q, want one of %v", m.Severity, all)
	}
	if all := []Action{Raise, Clear, ClearAll}; !slices.Contains(all, m.Action) {
		return jsondoc.Errorf("/AlarmAction", "got %.40q, want one of %v", m.Action, all)
	}
	return nil
}

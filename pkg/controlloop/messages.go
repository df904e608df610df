package controlloop

import (
	"encoding/json"
	"fmt"

	"github.com/ricstack/ricstack/pkg/jsondoc"
)

// The topics' usual names.
const (
	EventTopic        = "unauthenticated.DCAE_CL_OUTPUT"
	NotificationTopic = "POLICY-CL-MGT"
	ResponseTopic     = "DCAE_CL_RSP"
)

// The values of an event's Status.
const (
	Onset  = "ONSET"
	Abated = "ABATED"
)

// An Event says that an alarm has begun or ended. An ABATED needs only Loop, RequestID and Status.
type Event struct {
	Loop      string `json:"closedLoopControlName"`
	RequestID string `json:"requestID"`
	Status    string `json:"closedLoopEventStatus"`
	// TargetType is VM, VNF or PNF.
	TargetType string `json:"target_type,omitempty"`
	// Target is the key in AAI that names the target, such as "pnf.pnf-name".
	Target string            `json:"target,omitempty"`
	AAI    map[string]string `json:"AAI,omitzero"`
	// Payload is for the actors.
	Payload       string      `json:"payload,omitempty"`
	AlarmStart    json.Number `json:"closedLoopAlarmStart,omitempty" swaggertype:"integer"`
	AlarmEnd      json.Number `json:"closedLoopAlarmEnd,omitempty" swaggertype:"integer"`
	Client        string      `json:"closedLoopEventClient,omitempty"`
	From          string      `json:"from,omitempty"`
	Version       string      `json:"version,omitempty"`
	PolicyName    string      `json:"policyName,omitempty"`
	PolicyVersion string      `json:"policyVersion,omitempty"`
	PolicyScope   string      `json:"policyScope,omitempty"`
}

// ParseEvent reads an event. Where the payload, a version or a value of AAI is other JSON than a
// string, as in "pnf.in-maint": false, its text is taken.
func ParseEvent(data []byte) (Event, error) {
	var loose struct {
		Event
		AAI           map[string]anyText `json:"AAI"`
		Payload       anyText            `json:"payload"`
		Version       anyText            `json:"version"`
		PolicyVersion anyText            `json:"policyVersion"`
	}
	err := jsondoc.CheckObject(data)
	if err == nil {
		err = jsondoc.Decode(data, &loose)
	}
	if err != nil {
		return Event{}, fmt.Errorf("controlloop: read an event: %w", err)
	}
	e := loose.Event
	e.Payload, e.Version, e.PolicyVersion = string(loose.Payload), string(loose.Version), string(loose.PolicyVersion)
	if loose.AAI != nil {
		e.AAI = make(map[string]string, len(loose.AAI))
	}
	for key, value := range loose.AAI {
		e.AAI[key] = string(value)
	}
	return e, nil
}

type anyText string

func (t *anyText) UnmarshalJSON(data []byte) error {
	if json.Unmarshal(data, (*string)(t)) != nil {
		*t = anyText(data)
	}
	return nil
}

// The values of a notification's Kind. A run gives Active; then for each attempt OperationStarted and
// one of the two that follow it; and last one of the finals. An event that starts no run gives Rejected.
const (
	Active             = "ACTIVE"
	OperationStarted   = "OPERATION"
	OperationSucceeded = "OPERATION: SUCCESS"
	OperationFailed    = "OPERATION: FAILURE"
	FinalSuccess       = "FINAL: SUCCESS"
	FinalFailure       = "FINAL: FAILURE"
	FinalOpen          = "FINAL: OPENLOOP"
	Rejected           = "REJECTED"
)

// A Notification reports a step of a run. Mind that it has requestId where the others have requestID.
type Notification struct {
	Loop      string `json:"closedLoopControlName"`
	RequestID string `json:"requestId,omitempty"`
	Kind      string `json:"notification"`
	Message   string `json:"message,omitempty"`
	// History has every attempt in a final notification, and those of the current policy in the others.
	History       []Attempt         `json:"history"`
	AAI           map[string]string `json:"AAI,omitzero"`
	Target        string            `json:"target,omitempty"`
	TargetType    string            `json:"targetType,omitempty"`
	Client        string            `json:"closedLoopEventClient,omitempty"`
	AlarmStart    json.Number       `json:"closedLoopAlarmStart,omitempty"`
	AlarmEnd      json.Number       `json:"closedLoopAlarmEnd,omitempty"`
	From          string            `json:"from"`
	PolicyName    string            `json:"policyName"`
	PolicyVersion string            `json:"policyVersion"`
	Version       string            `json:"version"`
	// Time looks like "2020-05-18 14:43:58.550499+00:00".
	Time string `json:"notificationTime"`
}

// An Attempt is one request to an actor. One in progress has no End and no Outcome.
type Attempt struct {
	Actor        string `json:"actor"`
	Operation    string `json:"operation"`
	Target       string `json:"target"`
	Start        int64  `json:"start"`         // milliseconds since 1970
	End          int64  `json:"end,omitempty"` // likewise
	SubRequestID string `json:"subRequestId"`
	// Outcome is a result as [Result.Outcome] spells it.
	Outcome string `json:"outcome,omitempty"`
	Message string `json:"message,omitempty"`
}

// A Response is the controlLoopResponse, which passes SDNR's answer to whoever raised the event.
type Response struct {
	RequestID     string `json:"requestID"`
	Loop          string `json:"closedLoopControlName"`
	PolicyName    string `json:"policyName,omitempty"`
	PolicyVersion string `json:"policyVersion,omitempty"`
	Version       string `json:"version,omitempty"`
	From          string `json:"from"`
	Target        string `json:"target"`
	Payload       string `json:"payload,omitempty"`
}

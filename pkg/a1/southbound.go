package a1

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/textfile"
)

// An Operation is what happened to a policy.
type Operation string // @name Operation

// The operations of a [PolicyRequest].
const (
	Create Operation = "CREATE"
	Update Operation = "UPDATE"
	Delete Operation = "DELETE"
)

// A PolicyRequest tells xApps of a policy (RMR type 20010). The exchange is:
//
//	mediator → xApps  20010 PolicyRequest   routed, with the policy type as subscription id
//	xApp → mediator   20011 PolicyResponse  as a reply, or at any later time
//	xApp → mediator   20012 PolicyQuery     answered with one 20010 CREATE for each policy
type PolicyRequest struct {
	Operation  Operation       `json:"operation"`
	TypeID     TypeID          `json:"policy_type_id"`
	InstanceID jsondoc.ID      `json:"policy_instance_id"`
	Payload    json.RawMessage `json:"payload"` // an object; {} on a delete
}

// ParsePolicyRequest reads a request in either [Format].
func ParsePolicyRequest(payload []byte) (PolicyRequest, error) {
	var r PolicyRequest
	if err := decode(payload, &r); err != nil {
		return r, err
	}
	var quoted string
	if json.Unmarshal(r.Payload, &quoted) == nil {
		r.Payload = []byte(quoted)
	}
	if len(r.Payload) == 0 && r.Operation == Delete {
		r.Payload = []byte("{}")
	}
	if err := jsondoc.CheckObject(r.Payload); err != nil {
		return r, jsondoc.Errorf("/payload", "%v", err)
	}
	return r, errors.Join(oneOf("/operation", r.Operation, Create, Update, Delete), needIDs(r.TypeID, r.InstanceID))
}

// Respond returns a handler's answer to the request.
func (r PolicyRequest) Respond(handlerID string, status HandlerStatus) PolicyResponse {
	return PolicyResponse{TypeID: r.TypeID, InstanceID: r.InstanceID, HandlerID: jsondoc.ID(handlerID), Status: status}
}

// A Format is a way to write a [PolicyRequest].
type Format string

const (
	// FormatSchema follows the published southbound schema.
	FormatSchema Format = "schema"
	// FormatStrings follows the Go A1 mediator, which sends the type id and the payload as strings.
	FormatStrings Format = "strings"
)

// UnmarshalText accepts the name of a format.
func (f *Format) UnmarshalText(text []byte) error {
	*f = Format(text)
	return oneOf("", *f, FormatSchema, FormatStrings)
}

// Encode writes the request. An empty payload is written as the format's "nothing".
func (r PolicyRequest) Encode(format Format) ([]byte, error) {
	if format == FormatStrings {
		return jsondoc.Encode(map[string]string{
			"operation": string(r.Operation), "policy_type_id": r.TypeID.String(),
			"policy_instance_id": string(r.InstanceID), "payload": string(r.Payload),
		})
	}
	if len(r.Payload) == 0 {
		r.Payload = []byte("{}")
	}
	return jsondoc.Encode(r)
}

// A HandlerStatus is what an xApp made of a policy.
type HandlerStatus string // @name HandlerStatus

// The statuses of a [PolicyResponse].
const (
	StatusOK      HandlerStatus = "OK"
	StatusError   HandlerStatus = "ERROR"
	StatusDeleted HandlerStatus = "DELETED"
)

// A PolicyResponse is one handler's report on a policy (RMR type 20011).
type PolicyResponse struct {
	TypeID     TypeID        `json:"policy_type_id"`
	InstanceID jsondoc.ID    `json:"policy_instance_id"`
	HandlerID  jsondoc.ID    `json:"handler_id"`
	Status     HandlerStatus `json:"status"`
}

// ParsePolicyResponse reads a report.
func ParsePolicyResponse(payload []byte) (PolicyResponse, error) {
	var r PolicyResponse
	if err := decode(payload, &r); err != nil {
		return r, err
	}
	return r, errors.Join(needIDs(r.TypeID, r.InstanceID), need("/handler_id", r.HandlerID),
		oneOf("/status", r.Status, StatusOK, StatusError, StatusDeleted))
}

// A PolicyQuery asks for every policy of a type (RMR type 20012).
type PolicyQuery struct {
	TypeID TypeID `json:"policy_type_id"`
}

// ParsePolicyQuery reads a query.
func ParsePolicyQuery(payload []byte) (PolicyQuery, error) {
	var q PolicyQuery
	if err := decode(payload, &q); err != nil {
		return q, err
	}
	return q, need("/policy_type_id", q.TypeID)
}

// decode reads an RMR payload, which from a C program often ends in a NUL.
func decode(payload []byte, v any) error {
	text, err := textfile.ToUTF8(bytes.TrimRight(payload, "\x00"))
	if err != nil {
		return err
	}
	return jsondoc.Decode(text, v)
}

func need[T comparable](pointer string, value T) error {
	var missing T
	if value == missing {
		return jsondoc.Errorf(pointer, "is missing")
	}
	return nil
}

func needIDs(t TypeID, instance jsondoc.ID) error {
	return errors.Join(need("/policy_type_id", t), need("/policy_instance_id", instance))
}

func oneOf[T ~string](pointer string, value T, allowed ...T) error {
	if !slices.Contains(allowed, value) {
		return &jsondoc.Error{Pointer: pointer, Reason: fmt.Sprintf("got %.40q, want one of %v", value, allowed)}
	}
	return nil
}

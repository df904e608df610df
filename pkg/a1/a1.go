// Package a1 holds the wire types of the A1 interface: policy types and statuses as a Near-RT RIC
// serves them over HTTP, and the RMR messages between the A1 mediator and xApps. An xApp starts with
// [ParsePolicyRequest].
package a1

import (
	"encoding/json"
	"fmt"
	"strconv"
	"time"

	"github.com/ricstack/ricstack/pkg/jsondoc"
)

// A TypeID identifies a policy type in O-RAN SC's dialect, and is the RMR subscription id of the
// type's messages. It runs from 1 to 2147483647.
type TypeID int32

// ParseTypeID reads a type id from its decimal digits.
func ParseTypeID(text string) (TypeID, error) {
	n, err := strconv.ParseUint(text, 10, 31)
	if err != nil || n == 0 {
		return 0, fmt.Errorf("the policy type id %.40q is not a number from 1 to 2147483647", text)
	}
	return TypeID(n), nil
}

func (id TypeID) String() string { return strconv.Itoa(int(id)) }

// UnmarshalJSON also accepts the id as a string, which is how the Go A1 mediator sends it.
func (id *TypeID) UnmarshalJSON(data []byte) error {
	var text jsondoc.ID
	err := text.UnmarshalJSON(data)
	if err == nil {
		*id, err = ParseTypeID(string(text))
	}
	return err
}

// A PolicyType says what the policies of one kind look like.
type PolicyType struct {
	Name         string          `json:"name" binding:"required" example:"tsapolicy"`
	Description  string          `json:"description" binding:"required" example:"tsa parameters"`
	ID           TypeID          `json:"policy_type_id" binding:"required" example:"20008"`
	CreateSchema json.RawMessage `json:"create_schema" binding:"required" swaggertype:"object"`
} // @name PolicyType

// ParsePolicyType checks that every member is there. It does not compile the schema.
func ParsePolicyType(doc []byte) (PolicyType, error) {
	var members map[string]json.RawMessage
	if err := jsondoc.Decode(doc, &members); err != nil {
		return PolicyType{}, err
	}
	for _, name := range []string{"name", "description", "policy_type_id", "create_schema"} {
		if value := members[name]; value == nil || string(value) == "null" {
			return PolicyType{}, jsondoc.Errorf("/"+name, "is missing")
		}
	}
	// The HTTP API has always had a number here, and a type is served again as it was put.
	if _, err := ParseTypeID(string(members["policy_type_id"])); err != nil {
		return PolicyType{}, jsondoc.Errorf("/policy_type_id", "want a number from 1 to 2147483647, got %.40s", members["policy_type_id"])
	}
	if !jsondoc.IsObject(members["create_schema"]) {
		return PolicyType{}, jsondoc.Errorf("/create_schema", "want an object")
	}
	var t PolicyType
	err := jsondoc.Decode(doc, &t)
	return t, err
}

// The values of [InstanceStatus].Status.
const (
	InEffect    = "IN EFFECT"
	NotInEffect = "NOT IN EFFECT"
)

// InstanceStatus is a policy's status under /a1-p.
type InstanceStatus struct {
	Status    string    `json:"instance_status" enums:"IN EFFECT,NOT IN EFFECT"`
	Deleted   bool      `json:"has_been_deleted"`
	CreatedAt time.Time `json:"created_at" format:"date-time"`
	DeletedAt time.Time `json:"deleted_at,omitzero" format:"date-time"`
} // @name InstanceStatus

// Enforcement is a policy's status under /A1-P, and the body of a status notification.
type Enforcement struct {
	Status string `json:"enforceStatus" enums:"ENFORCED,NOT_ENFORCED"`
	Reason string `json:"enforceReason,omitempty" example:"OTHER_REASON"`
} // @name Enforcement

// EnforcementOf returns the status of a policy that is, or is not, in force.
func EnforcementOf(inForce bool) Enforcement {
	if inForce {
		return Enforcement{Status: "ENFORCED"}
	}
	return Enforcement{Status: "NOT_ENFORCED", Reason: "OTHER_REASON"}
}

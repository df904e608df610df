package rmr

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"
)

// A Type is a message type. It selects the route, and tells the receiver what the payload is.
type Type int32

// The message types of the RIC platform.
const (
	NoType Type = -1

	TypeRouteTable        Type = 20
	TypeRouteTableRequest Type = 21
	TypeRouteTableState   Type = 22

	TypeHealthCheckRequest  Type = 100
	TypeHealthCheckResponse Type = 101

	TypeSubscriptionRequest        Type = 12010
	TypeSubscriptionResponse       Type = 12011
	TypeSubscriptionFailure        Type = 12012
	TypeSubscriptionDeleteRequest  Type = 12020
	TypeSubscriptionDeleteResponse Type = 12021
	TypeSubscriptionDeleteFailure  Type = 12022
	TypeSubscriptionDeleteRequired Type = 12023
	TypeControlRequest             Type = 12040
	TypeControlAck                 Type = 12041
	TypeControlFailure             Type = 12042
	TypeIndication                 Type = 12050

	TypeA1PolicyRequest     Type = 20010
	TypeA1PolicyResponse    Type = 20011
	TypeA1PolicyQuery       Type = 20012
	TypeA1EIQuery           Type = 20013
	TypeA1EIQueryResponse   Type = 20014
	TypeA1EICreateJob       Type = 20015
	TypeA1EICreateJobAnswer Type = 20016
	TypeA1EIData            Type = 20017
)

// typeNames are the names that the platform's sources and xApp descriptors use.
var typeNames = map[Type]string{
	TypeRouteTable:                 "RMRRM_TABLE_DATA",
	TypeRouteTableRequest:          "RMRRM_REQ_TABLE",
	TypeRouteTableState:            "RMRRM_TABLE_STATE",
	TypeHealthCheckRequest:         "RIC_HEALTH_CHECK_REQ",
	TypeHealthCheckResponse:        "RIC_HEALTH_CHECK_RESP",
	TypeSubscriptionRequest:        "RIC_SUB_REQ",
	TypeSubscriptionResponse:       "RIC_SUB_RESP",
	TypeSubscriptionFailure:        "RIC_SUB_FAILURE",
	TypeSubscriptionDeleteRequest:  "RIC_SUB_DEL_REQ",
	TypeSubscriptionDeleteResponse: "RIC_SUB_DEL_RESP",
	TypeSubscriptionDeleteFailure:  "RIC_SUB_DEL_FAILURE",
	TypeSubscriptionDeleteRequired: "RIC_SUB_DEL_REQUIRED",
	TypeControlRequest:             "RIC_CONTROL_REQ",
	TypeControlAck:                 "RIC_CONTROL_ACK",
	TypeControlFailure:             "RIC_CONTROL_FAILURE",
	TypeIndication:                 "RIC_INDICATION",
	TypeA1PolicyRequest:            "A1_POLICY_REQ",
	TypeA1PolicyResponse:           "A1_POLICY_RESP",
	TypeA1PolicyQuery:              "A1_POLICY_QUERY",
	TypeA1EIQuery:                  "A1_EI_QUERY_ALL",
	TypeA1EIQueryResponse:          "A1_EI_QUERY_ALL_RESP",
	TypeA1EICreateJob:              "A1_EI_CREATE_JOB",
	TypeA1EICreateJobAnswer:        "A1_EI_CREATE_JOB_RESP",
	TypeA1EIData:                   "A1_EI_DATA_DELIVERY",
}

// String returns the number, followed by the name if the type has one: "20010 (A1_POLICY_REQ)".
func (t Type) String() string {
	if name, ok := typeNames[t]; ok {
		return fmt.Sprintf("%d (%s)", int32(t), name)
	}
	return strconv.Itoa(int(t))
}

// ParseType reads a type's number or its name.
func ParseType(text string) (Type, error) {
	if n, err := strconv.ParseInt(text, 10, 32); err == nil {
		return Type(n), nil
	}
	for t, name := range typeNames {
		if strings.EqualFold(name, text) {
			return t, nil
		}
	}
	return NoType, fmt.Errorf("rmr: %q is not a message type: want a number or a name such as A1_POLICY_REQ", text)
}

// NoSubID is the subscription id of a message that belongs to no subscription.
const NoSubID int32 = -1

// Lengths in bytes that the frame has room for.
const (
	MaxXIDLen  = 32
	MaxMeidLen = 31 // the C library needs the 32nd byte for a NUL
)

// A Message is what nodes exchange. Sending never changes one, whether or not it succeeds.
type Message struct {
	Type  Type
	SubID int32
	// Meid names the managed element (a RAN node) that the message is about.
	Meid string
	// XID is the transaction id. It is padded with NULs on the wire, so trailing ones are lost.
	XID     []byte
	Trace   []byte
	Payload []byte

	// Src and SrcIP are the sender's listener as "name:port" and "ip:port". A node sets them when
	// it receives, and ignores them when it sends.
	Src, SrcIP string
	// IsCall is set on a request whose sender waits for the reply, and CallID on both. A node sets
	// them when it receives, and only [Node.Reply] reads them.
	IsCall bool
	CallID uint8

	storage []byte // backs XID, Trace and Payload of a decoded message
	via     *conn  // the connection it arrived on
}

// NewMessage returns a message without a subscription id.
func NewMessage(t Type, payload []byte) *Message {
	return &Message{Type: t, SubID: NoSubID, Payload: payload}
}

// Clone returns a copy that stays valid when m is used for the next [Node.Receive], and that can be
// replied to.
func (m *Message) Clone() *Message {
	c := *m
	c.XID, c.Trace, c.Payload, c.storage = bytes.Clone(m.XID), bytes.Clone(m.Trace), bytes.Clone(m.Payload), nil
	return &c
}

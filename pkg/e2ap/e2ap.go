// Package e2ap encodes and decodes the messages of O-RAN's E2AP, versions 2 and 3, that an xApp
// deals with: subscription, its deletion, indication and control. Start with [Indication], or with
// [Decode] for a PDU of unknown kind.
//
// Decoders take elements in any order and skip those that they do not know. A decoded message shares
// memory with its PDU. Errors match those of package aper. An optional octet string is absent when nil.
package e2ap

import (
	"fmt"
	"strings"

	"github.com/ricstack/ricstack/pkg/aper"
)

// The procedures:
//
//	RIC → node  SubscriptionRequest  node → RIC  SubscriptionResponse or SubscriptionFailure
//	node → RIC  Indication
//	RIC → node  ControlRequest       node → RIC  ControlAcknowledge or ControlFailure
//	RIC → node  DeleteRequest        node → RIC  DeleteResponse or DeleteFailure
const (
	procedureControl      = 4
	procedureIndication   = 5
	procedureSubscription = 8
	procedureDelete       = 9
)

// The information elements.
const (
	ieCause             = 1
	ieFunction          = 5
	ieAdmittedItem      = 14
	ieActionID          = 15
	ieRefusedItem       = 16
	ieAdmitted          = 17
	ieRefused           = 18
	ieActionItem        = 19
	ieCallProcessID     = 20
	ieAckRequest        = 21
	ieControlHeader     = 22
	ieControlMessage    = 23
	ieIndicationHeader  = 25
	ieIndicationMessage = 26
	ieSequence          = 27
	ieIndicationType    = 28
	ieRequestID         = 29
	ieDetails           = 30
	ieOutcome           = 32
)

// A Message is one of this package's message types, by pointer.
type Message interface {
	// AppendBinary appends the PDU.
	AppendBinary(b []byte) ([]byte, error)
	// Decode replaces the message with what the PDU holds.
	Decode(pdu []byte) error
}

// Decode returns the message in a PDU. One of another procedure gives aper.ErrOtherMessage.
func Decode(pdu []byte) (Message, error) {
	ies := aper.ReadPDU(pdu)
	if err := ies.Finish(); err != nil {
		return nil, fmt.Errorf("E2AP: %w", err)
	}
	var kinds [3]Message
	switch ies.Procedure {
	case procedureControl:
		kinds = [3]Message{new(ControlRequest), new(ControlAcknowledge), new(ControlFailure)}
	case procedureIndication:
		kinds = [3]Message{new(Indication)}
	case procedureSubscription:
		kinds = [3]Message{new(SubscriptionRequest), new(SubscriptionResponse), new(SubscriptionFailure)}
	case procedureDelete:
		kinds = [3]Message{new(DeleteRequest), new(DeleteResponse), new(DeleteFailure)}
	}
	m := kinds[ies.Kind]
	if m == nil {
		return nil, fmt.Errorf("E2AP: %w: the %v of the unknown procedure %d", aper.ErrOtherMessage, ies.Kind, ies.Procedure)
	}
	if err := m.Decode(pdu); err != nil {
		return nil, err
	}
	return m, nil
}

// An ID starts every message: the RIC request id, and the RAN function that it is for.
type ID struct {
	// Instance is also the RMR subscription id.
	Requestor, Instance uint16
	Function            uint16 // 0 to 4095
}

func (id ID) start(b []byte, h aper.Header) aper.PDU {
	p := aper.NewPDU(b, h)
	w := p.IE(ieRequestID, aper.Reject)
	w.Sequence()
	w.Int(int64(id.Requestor), 0, 65535)
	w.Int(int64(id.Instance), 0, 65535)
	p.IE(ieFunction, aper.Reject).Int(int64(id.Function), 0, 4095)
	return p
}

// next is ies.Next for a message whose ID this is: it takes its own elements as they pass.
func (id *ID) next(ies *aper.IEs) bool {
	r := &ies.Value
	for ies.Next() {
		switch ies.ID {
		case ieRequestID:
			r.Sequence(0)
			id.Requestor, id.Instance = uint16(r.Int(0, 65535)), uint16(r.Int(0, 65535))
		case ieFunction:
			id.Function = uint16(r.Int(0, 4095))
		default:
			return true
		}
	}
	return false
}

func finish(name string, ies *aper.IEs, mandatory ...uint16) error {
	err := ies.Finish(ieRequestID, ieFunction)
	if err == nil {
		err = ies.Finish(mandatory...)
	}
	if err != nil {
		return fmt.Errorf("E2AP %s: %w", name, err)
	}
	return nil
}

func writeOptional(p *aper.PDU, id uint16, octets []byte) {
	if octets != nil {
		p.IE(id, aper.Reject).OctetString(octets)
	}
}

// A Cause says why something failed: the indexes of the ASN.1 type's alternative and of its value.
type Cause struct{ Group, Value int }

// Causes of the group ricRequest.
var (
	CauseBadFunction        = Cause{0, 0}
	CauseActionNotSupported = Cause{0, 1}
	CauseDuplicateAction    = Cause{0, 3}
	CauseResourceLimit      = Cause{0, 5}
	CauseRequestIDUnknown   = Cause{0, 6}
	CauseBadControlMessage  = Cause{0, 8}
	CauseBadCallProcessID   = Cause{0, 9}
	CauseTimerExpired       = Cause{0, 10}
)

var causes = aper.Causes{
	{Name: "ricRequest", Values: strings.Fields(`ran-function-id-invalid action-not-supported excessive-actions duplicate-action
		duplicate-event-trigger function-resource-limit request-id-unknown inconsistent-action-subsequent-action-sequence
		control-message-invalid ric-call-process-id-invalid control-timer-expired control-failed-to-execute system-not-ready unspecified`)},
	{Name: "ricService", Values: strings.Fields("ran-function-not-supported excessive-functions ric-resource-limit")},
	{Name: "e2Node", Values: strings.Fields("e2node-component-unknown")},
	{Name: "transport", Values: strings.Fields("unspecified transport-resource-unavailable")},
	{Name: "protocol", Values: strings.Fields(`transfer-syntax-error abstract-syntax-error-reject abstract-syntax-error-ignore-and-notify
		message-not-compatible-with-receiver-state semantic-error abstract-syntax-error-falsely-constructed-message unspecified`)},
	{Name: "misc", Values: strings.Fields("control-processing-overload hardware-failure om-intervention unspecified")},
}

// String returns the names, as in "ricRequest/action-not-supported".
func (c Cause) String() string { return causes.Format(c.Group, c.Value) }

func (c Cause) write(w *aper.Writer) { causes.Write(w, c.Group, c.Value) }

func (c *Cause) read(r *aper.Reader) { c.Group, c.Value = causes.Read(r) }

// An ActionType says what a node does when a subscription's trigger fires.
type ActionType int

// The types of action. An indication is of one of the first two.
const (
	// Report tells the RIC, and goes on.
	Report ActionType = iota
	// Insert tells the RIC, and waits for a [ControlRequest].
	Insert
	// Policy applies the action's definition.
	Policy
)

func (t ActionType) String() string { return aper.Name(int(t), "report", "insert", "policy") }

package e2ap

import "github.com/ricstack/ricstack/pkg/aper"

var (
	indication         = aper.Header{Kind: aper.Initiating, Procedure: procedureIndication, Criticality: aper.Ignore}
	controlRequest     = aper.Header{Kind: aper.Initiating, Procedure: procedureControl}
	controlAcknowledge = aper.Header{Kind: aper.Successful, Procedure: procedureControl}
	controlFailure     = aper.Header{Kind: aper.Unsuccessful, Procedure: procedureControl}
)

// An Indication tells of an event that a subscription asked for.
type Indication struct {
	ID
	Action   uint8
	Sequence aper.Optional[uint16]
	Type     ActionType
	// Header, Message and CallProcessID are in the terms of the function's service model.
	Header, Message []byte
	// CallProcessID names the call that an insert has suspended.
	CallProcessID []byte
}

// AppendBinary appends the PDU.
func (m *Indication) AppendBinary(b []byte) ([]byte, error) {
	p := m.start(b, indication)
	p.IE(ieActionID, aper.Reject).Int(int64(m.Action), 0, 255)
	if m.Sequence.Present {
		p.IE(ieSequence, aper.Reject).Int(int64(m.Sequence.Value), 0, 65535)
	}
	p.IE(ieIndicationType, aper.Reject).Index(int(m.Type), 2)
	p.IE(ieIndicationHeader, aper.Reject).OctetString(m.Header)
	p.IE(ieIndicationMessage, aper.Reject).OctetString(m.Message)
	writeOptional(&p, ieCallProcessID, m.CallProcessID)
	return p.Finish()
}

// Decode replaces the message with what the PDU holds.
func (m *Indication) Decode(pdu []byte) error {
	*m = Indication{}
	ies := aper.ReadMessage(pdu, indication)
	r := &ies.Value
	for m.next(&ies) {
		switch ies.ID {
		case ieActionID:
			m.Action = uint8(r.Int(0, 255))
		case ieSequence:
			m.Sequence = aper.Some(uint16(r.Int(0, 65535)))
		case ieIndicationType:
			m.Type = ActionType(r.Index(2))
		case ieIndicationHeader:
			m.Header = r.OctetString()
		case ieIndicationMessage:
			m.Message = r.OctetString()
		case ieCallProcessID:
			m.CallProcessID = r.OctetString()
		}
	}
	return finish("indication", &ies, ieActionID, ieIndicationType, ieIndicationHeader, ieIndicationMessage)
}

// A ControlRequest tells a node what to do, such as how to go on with a suspended call.
type ControlRequest struct {
	ID
	CallProcessID   []byte
	Header, Message []byte
	// Ack says whether a [ControlAcknowledge] is wanted.
	Ack aper.Optional[bool]
}

// AppendBinary appends the PDU.
func (m *ControlRequest) AppendBinary(b []byte) ([]byte, error) {
	p := m.start(b, controlRequest)
	writeOptional(&p, ieCallProcessID, m.CallProcessID)
	p.IE(ieControlHeader, aper.Reject).OctetString(m.Header)
	p.IE(ieControlMessage, aper.Reject).OctetString(m.Message)
	if m.Ack.Present {
		w := p.IE(ieAckRequest, aper.Reject)
		w.Bool(false) // no extension
		w.Bool(m.Ack.Value)
	}
	return p.Finish()
}

// Decode replaces the message with what the PDU holds.
func (m *ControlRequest) Decode(pdu []byte) error {
	*m = ControlRequest{}
	ies := aper.ReadMessage(pdu, controlRequest)
	r := &ies.Value
	for m.next(&ies) {
		switch ies.ID {
		case ieCallProcessID:
			m.CallProcessID = r.OctetString()
		case ieControlHeader:
			m.Header = r.OctetString()
		case ieControlMessage:
			m.Message = r.OctetString()
		case ieAckRequest:
			m.Ack = aper.Some(r.Index(2) == 1)
		}
	}
	return finish("control request", &ies, ieControlHeader, ieControlMessage)
}

// A ControlAcknowledge says that a [ControlRequest] was carried out.
type ControlAcknowledge struct {
	ID
	CallProcessID, Outcome []byte
}

// AppendBinary appends the PDU.
func (m *ControlAcknowledge) AppendBinary(b []byte) ([]byte, error) {
	p := m.start(b, controlAcknowledge)
	writeOptional(&p, ieCallProcessID, m.CallProcessID)
	writeOptional(&p, ieOutcome, m.Outcome)
	return p.Finish()
}

// Decode replaces the message with what the PDU holds.
func (m *ControlAcknowledge) Decode(pdu []byte) error {
	*m = ControlAcknowledge{}
	ies := aper.ReadMessage(pdu, controlAcknowledge)
	r := &ies.Value
	for m.next(&ies) {
		switch ies.ID {
		case ieCallProcessID:
			m.CallProcessID = r.OctetString()
		case ieOutcome:
			m.Outcome = r.OctetString()
		}
	}
	return finish("control acknowledge", &ies)
}

// A ControlFailure says why a [ControlRequest] was not carried out.
type ControlFailure struct {
	ID
	Cause                  Cause
	CallProcessID, Outcome []byte
}

// AppendBinary appends the PDU.
func (m *ControlFailure) AppendBinary(b []byte) ([]byte, error) {
	p := m.start(b, controlFailure)
	writeOptional(&p, ieCallProcessID, m.CallProcessID)
	m.Cause.write(p.IE(ieCause, aper.Ignore))
	writeOptional(&p, ieOutcome, m.Outcome)
	return p.Finish()
}

// Decode replaces the message with what the PDU holds.
func (m *ControlFailure) Decode(pdu []byte) error {
	*m = ControlFailure{}
	ies := aper.ReadMessage(pdu, controlFailure)
	r := &ies.Value
	for m.next(&ies) {
		switch ies.ID {
		case ieCallProcessID:
			m.CallProcessID = r.OctetString()
		case ieCause:
			m.Cause.read(r)
		case ieOutcome:
			m.Outcome = r.OctetString()
		}
	}
	return finish("control failure", &ies, ieCause)
}

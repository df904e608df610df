package e2ap

import "github.com/ricstack/ricstack/pkg/aper"

var (
	subscriptionRequest  = aper.Header{Kind: aper.Initiating, Procedure: procedureSubscription}
	subscriptionResponse = aper.Header{Kind: aper.Successful, Procedure: procedureSubscription}
	subscriptionFailure  = aper.Header{Kind: aper.Unsuccessful, Procedure: procedureSubscription}
	deleteRequest        = aper.Header{Kind: aper.Initiating, Procedure: procedureDelete}
	deleteResponse       = aper.Header{Kind: aper.Successful, Procedure: procedureDelete}
	deleteFailure        = aper.Header{Kind: aper.Unsuccessful, Procedure: procedureDelete}
)

// A SubscriptionRequest asks a node to act whenever a trigger fires.
type SubscriptionRequest struct {
	ID
	Trigger []byte   // in the terms of the function's service model
	Actions []Action // 1 to 16
}

// AppendBinary appends the PDU.
func (m *SubscriptionRequest) AppendBinary(b []byte) ([]byte, error) {
	p := m.start(b, subscriptionRequest)
	w := p.IE(ieDetails, aper.Reject)
	w.Sequence()
	w.OctetString(m.Trigger)
	writeList(w, 1, ieActionItem, m.Actions, Action.write)
	return p.Finish()
}

// Decode replaces the message with what the PDU holds.
func (m *SubscriptionRequest) Decode(pdu []byte) error {
	*m = SubscriptionRequest{}
	ies := aper.ReadMessage(pdu, subscriptionRequest)
	for m.next(&ies) {
		if ies.ID == ieDetails {
			r := &ies.Value
			r.Sequence(0)
			m.Trigger = r.OctetString()
			m.Actions = readList(r, 1, ieActionItem, readAction)
		}
	}
	return finish("subscription request", &ies, ieDetails)
}

// A SubscriptionResponse says which actions a node will carry out.
type SubscriptionResponse struct {
	ID
	Admitted []uint8 // the ids of 1 to 16 actions
	Refused  []Refusal
}

// AppendBinary appends the PDU.
func (m *SubscriptionResponse) AppendBinary(b []byte) ([]byte, error) {
	p := m.start(b, subscriptionResponse)
	writeList(p.IE(ieAdmitted, aper.Reject), 1, ieAdmittedItem, m.Admitted, writeActionID)
	if len(m.Refused) > 0 {
		writeList(p.IE(ieRefused, aper.Reject), 0, ieRefusedItem, m.Refused, Refusal.write)
	}
	return p.Finish()
}

// Decode replaces the message with what the PDU holds.
func (m *SubscriptionResponse) Decode(pdu []byte) error {
	*m = SubscriptionResponse{}
	ies := aper.ReadMessage(pdu, subscriptionResponse)
	r := &ies.Value
	for m.next(&ies) {
		switch ies.ID {
		case ieAdmitted:
			m.Admitted = readList(r, 1, ieAdmittedItem, readActionID)
		case ieRefused:
			m.Refused = readList(r, 0, ieRefusedItem, readRefusal)
		}
	}
	return finish("subscription response", &ies, ieAdmitted)
}

// A SubscriptionFailure says why a node will carry out none of the actions.
type SubscriptionFailure struct {
	ID
	Cause Cause
}

// AppendBinary appends the PDU.
func (m *SubscriptionFailure) AppendBinary(b []byte) ([]byte, error) {
	p := m.start(b, subscriptionFailure)
	m.Cause.write(p.IE(ieCause, aper.Reject))
	return p.Finish()
}

// Decode replaces the message with what the PDU holds.
func (m *SubscriptionFailure) Decode(pdu []byte) error {
	*m = SubscriptionFailure{}
	ies := aper.ReadMessage(pdu, subscriptionFailure)
	for m.next(&ies) {
		if ies.ID == ieCause {
			m.Cause.read(&ies.Value)
		}
	}
	return finish("subscription failure", &ies, ieCause)
}

// A DeleteRequest ends a subscription.
type DeleteRequest struct{ ID }

// AppendBinary appends the PDU.
func (m *DeleteRequest) AppendBinary(b []byte) ([]byte, error) {
	p := m.start(b, deleteRequest)
	return p.Finish()
}

// Decode replaces the message with what the PDU holds.
func (m *DeleteRequest) Decode(pdu []byte) error {
	*m = DeleteRequest{}
	ies := aper.ReadMessage(pdu, deleteRequest)
	for m.next(&ies) { // there is nothing else to take
	}
	return finish("delete request", &ies)
}

// A DeleteResponse says that a subscription has ended.
type DeleteResponse struct{ ID }

// AppendBinary appends the PDU.
func (m *DeleteResponse) AppendBinary(b []byte) ([]byte, error) {
	p := m.start(b, deleteResponse)
	return p.Finish()
}

// Decode replaces the message with what the PDU holds.
func (m *DeleteResponse) Decode(pdu []byte) error {
	*m = DeleteResponse{}
	ies := aper.ReadMessage(pdu, deleteResponse)
	for m.next(&ies) { // there is nothing else to take
	}
	return finish("delete response", &ies)
}

// A DeleteFailure says why a subscription could not be ended.
type DeleteFailure struct {
	ID
	Cause Cause
}

// AppendBinary appends the PDU.
func (m *DeleteFailure) AppendBinary(b []byte) ([]byte, error) {
	p := m.start(b, deleteFailure)
	m.Cause.write(p.IE(ieCause, aper.Ignore))
	return p.Finish()
}

// Decode replaces the message with what the PDU holds.
func (m *DeleteFailure) Decode(pdu []byte) error {
	*m = DeleteFailure{}
	ies := aper.ReadMessage(pdu, deleteFailure)
	for m.next(&ies) {
		if ies.ID == ieCause {
			m.Cause.read(&ies.Value)
		}
	}
	return finish("delete failure", &ies, ieCause)
}

// Package x2ap encodes and decodes the SgNB Addition Preparation of X2AP (3GPP TS 36.423, 8.7.4), by
// which an eNB asks a gNB to serve a UE with it. Start with [AdditionRequest].
//
// Decoders take elements in any order, and skip those that the types here have no field for. A decoded
// message shares memory with its PDU. Errors match those of package aper.
package x2ap

import (
	"fmt"
	"strings"

	"github.com/ricstack/ricstack/pkg/aper"
)

// ProcedureSgNBAddition is the procedure's code:
//
//	eNB → gNB  AdditionRequest   gNB → eNB  AdditionAcknowledge or AdditionReject
const ProcedureSgNBAddition = 27

var (
	additionRequest     = aper.Header{Kind: aper.Initiating, Procedure: ProcedureSgNBAddition}
	additionAcknowledge = aper.Header{Kind: aper.Successful, Procedure: ProcedureSgNBAddition}
	additionReject      = aper.Header{Kind: aper.Unsuccessful, Procedure: ProcedureSgNBAddition}
)

// The information elements.
const (
	ieCause           = 5
	ieMeNBID          = 111
	ieMeNBIDExtension = 157
	ieKey             = 203
	ieBitRates        = 204
	ieBearers         = 205
	ieToSgNB          = 206
	ieSgNBID          = 207
	ieBearerItem      = 209
	ieAdmitted        = 210
	ieToMeNB          = 211
	ieAdmittedItem    = 213
	ieAlgorithms      = 248
	ieProfile         = 275
	ieCell            = 279
)

const maxBitRate = 10_000_000_000

// A UE is a terminal, by the ids that the two nodes have given it.
type UE struct {
	MeNBID          uint16 // 0 to 4095
	MeNBIDExtension aper.Optional[int64]
	SgNBID          aper.Optional[uint32]
}

func (ue *UE) start(b []byte, h aper.Header) aper.PDU {
	p := aper.NewPDU(b, h)
	p.IE(ieMeNBID, aper.Reject).Int(int64(ue.MeNBID), 0, 4095)
	return p
}

func (ue *UE) writeSgNBID(p *aper.PDU) {
	if ue.SgNBID.Present {
		p.IE(ieSgNBID, aper.Reject).Int(int64(ue.SgNBID.Value), 0, 1<<32-1)
	}
}

func (ue *UE) writeExtension(p *aper.PDU) {
	if ue.MeNBIDExtension.Present {
		p.IE(ieMeNBIDExtension, aper.Reject).ExtInt(ue.MeNBIDExtension.Value, 0, 4095)
	}
}

// next is ies.Next for a message about this UE: it takes its own elements as they pass.
func (ue *UE) next(ies *aper.IEs) bool {
	r := &ies.Value
	for ies.Next() {
		switch ies.ID {
		case ieMeNBID:
			ue.MeNBID = uint16(r.Int(0, 4095))
		case ieMeNBIDExtension:
			ue.MeNBIDExtension = aper.Some(r.ExtInt(0, 4095))
		case ieSgNBID:
			ue.SgNBID = aper.Some(uint32(r.Int(0, 1<<32-1)))
		default:
			return true
		}
	}
	return false
}

func finish(name string, ies *aper.IEs, mandatory ...uint16) error {
	if err := ies.Finish(mandatory...); err != nil {
		return fmt.Errorf("X2AP SgNB Addition %s: %w", name, err)
	}
	return nil
}

// An AdditionRequest is an SgNB Addition Request.
type AdditionRequest struct {
	UE
	// Encryption and Integrity are the bitmaps of the UE's NR algorithms.
	Encryption, Integrity uint16
	Key                   [32]byte
	// Downlink and Uplink are the UE's aggregate maximum bit rates.
	Downlink, Uplink int64
	Bearers          []RequestedBearer // 1 to 256
	// RRC is an encoded CG-ConfigInfo.
	RRC []byte
	// Profile is the SubscriberProfileIDforRFP, 1 to 256, or 0 if there is none.
	Profile int
	// PLMN and Cell, of 28 bits, identify the eNB's cell.
	PLMN [3]byte
	Cell uint32
}

// AppendBinary appends the PDU.
func (m *AdditionRequest) AppendBinary(b []byte) ([]byte, error) {
	p := m.start(b, additionRequest)
	w := p.IE(ieAlgorithms, aper.Reject)
	w.Sequence(false)
	w.Bits(uint64(m.Encryption), 17) // the first bit says that the size is the usual one
	w.Bits(uint64(m.Integrity), 17)
	p.IE(ieKey, aper.Reject).Octets(m.Key[:])
	p.IE(ieBitRates, aper.Reject).Sequence(false)
	w.Int(m.Downlink, 0, maxBitRate)
	w.Int(m.Uplink, 0, maxBitRate)
	p.IE(ieBearers, aper.Reject).Int(int64(len(m.Bearers)), 1, maxBearers)
	for i := range m.Bearers {
		mark := w.OpenField(ieBearerItem, aper.Reject)
		m.Bearers[i].write(w)
		w.Close(mark)
	}
	p.IE(ieToSgNB, aper.Reject).OctetString(m.RRC)
	m.writeSgNBID(&p)
	m.writeExtension(&p)
	if m.Profile != 0 {
		p.IE(ieProfile, aper.Ignore).Int(int64(m.Profile), 1, 256)
	}
	p.IE(ieCell, aper.Reject).Sequence(false)
	w.Octets(m.PLMN[:])
	w.Bits(uint64(m.Cell), 28)
	return p.Finish()
}

// Decode replaces the message with what the PDU holds. It reuses the memory of Bearers.
func (m *AdditionRequest) Decode(pdu []byte) error {
	*m = AdditionRequest{Bearers: m.Bearers[:0]}
	ies := aper.ReadMessage(pdu, additionRequest)
	r := &ies.Value
	for m.next(&ies) {
		switch ies.ID {
		case ieAlgorithms:
			r.Sequence(1)
			m.Encryption, m.Integrity = readAlgorithms(r), readAlgorithms(r)
		case ieKey:
			copy(m.Key[:], r.Octets(len(m.Key)))
		case ieBitRates:
			r.Sequence(1)
			m.Downlink, m.Uplink = r.Int(0, maxBitRate), r.Int(0, maxBitRate)
		case ieBearers:
			m.Bearers = m.Bearers[:0]
			for range r.Int(1, maxBearers) {
				if id, item := r.Field(); id == ieBearerItem {
					m.Bearers = append(m.Bearers, readRequestedBearer(&item))
					r.Fail(item.Err())
				}
			}
			needBearers(r, len(m.Bearers))
		case ieToSgNB:
			m.RRC = r.OctetString()
		case ieProfile:
			m.Profile = int(r.Int(1, 256))
		case ieCell:
			r.Sequence(1)
			copy(m.PLMN[:], r.Octets(3))
			m.Cell = uint32(r.Bits(28))
		}
	}
	return finish("Request", &ies, ieMeNBID, ieAlgorithms, ieKey, ieBitRates, ieBearers, ieToSgNB, ieCell)
}

// readAlgorithms returns the first 16 bits of a BIT STRING (SIZE (16, ...)).
func readAlgorithms(r *aper.Reader) (bitmap uint16) {
	if !r.Bool() {
		return uint16(r.Bits(16))
	}
	for i := range r.Length() {
		if r.Bool() {
			bitmap |= 0x8000 >> i
		}
	}
	return bitmap
}

// An AdditionAcknowledge is an SgNB Addition Request Acknowledge. Its UE must have an SgNBID.
type AdditionAcknowledge struct {
	UE
	Bearers []Bearer // 1 to 256
	// RRC is an encoded CG-Config.
	RRC []byte
}

// AppendBinary appends the PDU.
func (m *AdditionAcknowledge) AppendBinary(b []byte) ([]byte, error) {
	if !m.SgNBID.Present {
		return b, fmt.Errorf("%w: an acknowledge needs the SgNB's id for the UE", aper.ErrInvalid)
	}
	p := m.start(b, additionAcknowledge)
	m.writeSgNBID(&p)
	w := p.IE(ieAdmitted, aper.Ignore)
	w.Int(int64(len(m.Bearers)), 1, maxBearers)
	for i := range m.Bearers {
		mark := w.OpenField(ieAdmittedItem, aper.Ignore)
		m.Bearers[i].write(w)
		w.Close(mark)
	}
	p.IE(ieToMeNB, aper.Reject).OctetString(m.RRC)
	m.writeExtension(&p)
	return p.Finish()
}

// Decode replaces the message with what the PDU holds. It reuses the memory of Bearers.
func (m *AdditionAcknowledge) Decode(pdu []byte) error {
	*m = AdditionAcknowledge{Bearers: m.Bearers[:0]}
	ies := aper.ReadMessage(pdu, additionAcknowledge)
	r := &ies.Value
	for m.next(&ies) {
		switch ies.ID {
		case ieAdmitted:
			m.Bearers = m.Bearers[:0]
			for range r.Int(1, maxBearers) {
				if id, item := r.Field(); id == ieAdmittedItem {
					m.Bearers = append(m.Bearers, readBearer(&item))
					r.Fail(item.Err())
				}
			}
			needBearers(r, len(m.Bearers))
		case ieToMeNB:
			m.RRC = r.OctetString()
		}
	}
	return finish("Request Acknowledge", &ies, ieMeNBID, ieSgNBID, ieAdmitted, ieToMeNB)
}

// An AdditionReject is an SgNB Addition Request Reject.
type AdditionReject struct {
	UE
	Cause Cause
}

// AppendBinary appends the PDU.
func (m *AdditionReject) AppendBinary(b []byte) ([]byte, error) {
	p := m.start(b, additionReject)
	m.writeSgNBID(&p)
	causes.Write(p.IE(ieCause, aper.Ignore), m.Cause.Group, m.Cause.Value)
	m.writeExtension(&p)
	return p.Finish()
}

// Decode replaces the message with what the PDU holds.
func (m *AdditionReject) Decode(pdu []byte) error {
	*m = AdditionReject{}
	ies := aper.ReadMessage(pdu, additionReject)
	for m.next(&ies) {
		if ies.ID == ieCause {
			m.Cause.Group, m.Cause.Value = causes.Read(&ies.Value)
		}
	}
	return finish("Request Reject", &ies, ieMeNBID, ieCause)
}

// A Cause says why a request was rejected: the indexes of the ASN.1 type's alternative and of its value.
type Cause struct{ Group, Value int }

// CauseOMIntervention is a rejection on the operator's orders.
var CauseOMIntervention = Cause{3, 2}

var causes = aper.Causes{
	{Name: "radioNetwork", Values: strings.Fields(`handover-desirable-for-radio-reasons time-critical-handover
		resource-optimisation-handover reduce-load-in-serving-cell partial-handover unknown-new-eNB-UE-X2AP-ID
		unknown-old-eNB-UE-X2AP-ID unknown-pair-of-UE-X2AP-ID ho-target-not-allowed tx2relocoverall-expiry trelocprep-expiry
		cell-not-available no-radio-resources-available-in-target-cell invalid-MME-GroupID unknown-MME-Code
		encryption-and-or-integrity-protection-algorithms-not-supported reportCharacteristicsEmpty noReportPeriodicity
		existingMeasurementID unknown-eNB-Measurement-ID measurement-temporarily-not-available unspecified`)},
	{Name: "transport", Values: strings.Fields("transport-resource-unavailable unspecified")},
	{Name: "protocol", Values: strings.Fields(`transfer-syntax-error abstract-syntax-error-reject abstract-syntax-error-ignore-and-notify
		message-not-compatible-with-receiver-state semantic-error unspecified abstract-syntax-error-falsely-constructed-message`)},
	{Name: "misc", Values: strings.Fields(`control-processing-overload hardware-failure om-intervention
		not-enough-user-plane-processing-resources unspecified`)},
}

// String returns the names, as in "misc/om-intervention".
func (c Cause) String() string { return causes.Format(c.Group, c.Value) }

package conformance

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/ricstack/ricstack/pkg/aper"
	"github.com/ricstack/ricstack/pkg/e2ap"
	"github.com/ricstack/ricstack/pkg/e2smni"
	"github.com/ricstack/ricstack/pkg/x2ap"
)

// A vector is a PDU from another implementation, and what it holds.
type vector struct {
	Name, Type, Origin, Hex string
	Fields                  pduFields
	pdu                     []byte
}

type pduFields = map[string]any

func vectors(t *testing.T, protocol string) (list []vector) {
	t.Helper()
	if err := json.Unmarshal([]byte(contract(t, "e2/"+protocol+"-vectors.json")), &list); err != nil || len(list) == 0 {
		t.Fatalf("%d vectors of %s: %v", len(list), protocol, err)
	}
	for i := range list {
		var err error
		if list[i].pdu, err = hex.DecodeString(list[i].Hex); err != nil {
			t.Fatal(err)
		}
	}
	return list
}

// check requires m to decode the vector and none of its truncations, and to give a generated one back
// octet for octet. The others have criticalities or an order of elements that are not the standard's.
func (v vector) check(t *testing.T, m e2ap.Message) {
	t.Helper()
	for n := range v.pdu {
		if err := m.Decode(v.pdu[:n]); !errors.Is(err, aper.ErrTruncated) {
			t.Fatalf("the first %d octets gave %v", n, err)
		}
	}
	if err := m.Decode(v.pdu); err != nil {
		t.Fatal(err)
	}
	if again, err := m.AppendBinary(nil); err != nil || v.Origin == "generated" && !bytes.Equal(again, v.pdu) {
		t.Errorf("encoded as %.400x (%v), want %.400x", again, err, v.pdu)
	}
}

// want compares all of the vector's fields, as JSON has them.
func (v vector) want(t *testing.T, got pduFields) {
	t.Helper()
	var decoded pduFields
	text, err := json.Marshal(got)
	if err == nil {
		err = json.Unmarshal(text, &decoded)
	}
	if diff := cmp.Diff(v.Fields, decoded); err != nil || diff != "" {
		t.Errorf("%v (-want +got):\n%s", err, diff)
	}
}

func (v vector) frame(t *testing.T) pduFields {
	t.Helper()
	var ids []uint16
	ies := aper.ReadPDU(v.pdu)
	for ies.Next() {
		ids = append(ids, ies.ID)
	}
	if err := ies.Finish(); err != nil {
		t.Fatal(err)
	}
	return pduFields{"kind": ies.Kind.String(), "procedureCode": ies.Procedure, "criticality": ies.Criticality.String(), "ieIds": ids}
}

// wantRefused is for a PDU of a procedure that we do not speak: the frame is read, and no more.
func (v vector) wantRefused(t *testing.T, got pduFields, err error) {
	t.Helper()
	if !errors.Is(err, aper.ErrOtherMessage) {
		t.Errorf("got %v, want another message", err)
	}
	if v.Fields["ieIds"] == nil {
		delete(got, "ieIds")
	}
	for _, name := range []string{"message", "expect", "transactionId"} {
		delete(v.Fields, name)
	}
	v.want(t, got)
}

func putHex(f pduFields, name string, octets []byte) {
	if octets != nil {
		f[name] = hex.EncodeToString(octets)
	}
}

func putOptional[T any](f pduFields, name string, o aper.Optional[T]) {
	if o.Present {
		f[name] = o.Value
	}
}

func either(first bool, a, b string) string {
	if first {
		return a
	}
	return b
}

func TestE2APVectors(t *testing.T) {
	for _, v := range vectors(t, "e2ap") {
		t.Run(v.Name, func(t *testing.T) {
			f := v.frame(t)
			m, err := e2ap.Decode(v.pdu)
			if v.Fields["requestId"] == nil {
				v.wantRefused(t, f, err)
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			v.check(t, m)
			id := e2apFields(m, f)
			f["requestId"], f["ranFunctionId"] = pduFields{"ricRequestorID": id.Requestor, "ricInstanceID": id.Instance}, id.Function
			if v.Fields["indicationMessageIs"] == "17000 octets; octet i is i mod 251" {
				long := make([]byte, 17000)
				for i := range long {
					long[i] = byte(i % 251)
				}
				delete(v.Fields, "indicationMessageIs")
				putHex(v.Fields, "indicationMessage", long)
			}
			v.want(t, f)
		})
	}
}

func e2apFields(m e2ap.Message, f pduFields) (id e2ap.ID) {
	switch m := m.(type) {
	case *e2ap.SubscriptionRequest:
		var actions []pduFields
		for _, a := range m.Actions {
			action := pduFields{"ricActionID": a.ID, "ricActionType": a.Type.String()}
			if a.Subsequent.Present {
				s := a.Subsequent.Value
				action["ricSubsequentAction"] = pduFields{"ricSubsequentActionType": either(s.Halt, "wait", "continue"), "ricTimeToWait": "w" + s.After.String()}
			}
			putHex(action, "ricActionDefinition", a.Definition)
			actions = append(actions, action)
		}
		id, f["message"] = m.ID, "RICsubscriptionRequest"
		f["subscriptionDetails"] = pduFields{"ricEventTriggerDefinition": hex.EncodeToString(m.Trigger), "ricAction-ToBeSetup-List": actions}
	case *e2ap.SubscriptionResponse:
		var admitted []pduFields
		for _, action := range m.Admitted {
			admitted = append(admitted, pduFields{"ricActionID": action})
		}
		id, f["message"], f["actionsAdmitted"] = m.ID, "RICsubscriptionResponse", admitted
	case *e2ap.SubscriptionFailure:
		id, f["message"], f["cause"] = m.ID, "RICsubscriptionFailure", m.Cause.String()
	case *e2ap.DeleteRequest:
		id, f["message"] = m.ID, "RICsubscriptionDeleteRequest"
	case *e2ap.DeleteResponse:
		id, f["message"] = m.ID, "RICsubscriptionDeleteResponse"
	case *e2ap.DeleteFailure:
		id, f["message"], f["cause"] = m.ID, "RICsubscriptionDeleteFailure", m.Cause.String()
	case *e2ap.Indication:
		id, f["message"], f["actionId"], f["indicationType"] = m.ID, "RICindication", m.Action, m.Type.String()
		putOptional(f, "indicationSN", m.Sequence)
		putHex(f, "indicationHeader", m.Header)
		putHex(f, "indicationMessage", m.Message)
		putHex(f, "callProcessId", m.CallProcessID)
	case *e2ap.ControlRequest:
		id, f["message"] = m.ID, "RICcontrolRequest"
		putHex(f, "controlHeader", m.Header)
		putHex(f, "controlMessage", m.Message)
		putHex(f, "callProcessId", m.CallProcessID)
		if m.Ack.Present {
			f["controlAckRequest"] = either(m.Ack.Value, "ack", "noAck")
		}
	case *e2ap.ControlAcknowledge:
		id, f["message"] = m.ID, "RICcontrolAcknowledge"
		putHex(f, "callProcessId", m.CallProcessID)
	case *e2ap.ControlFailure:
		id, f["message"], f["cause"] = m.ID, "RICcontrolFailure", m.Cause.String()
		putHex(f, "callProcessId", m.CallProcessID)
	}
	return id
}

func TestX2APVectors(t *testing.T) {
	bearerFields := func(b x2ap.Bearer) pduFields {
		return pduFields{
			"id": b.ID, "resources": []bool{b.Resources.PDCP, b.Resources.MCG, b.Resources.SCG},
			"choice":  either(b.SgNBTerminated, "sgNBPDCPpresent", "sgNBPDCPnotpresent"),
			"address": hex.EncodeToString(b.Tunnel.Address), "teid": fmt.Sprintf("%08x", b.Tunnel.TEID),
		}
	}
	for _, v := range vectors(t, "x2ap") {
		t.Run(v.Name, func(t *testing.T) {
			f := v.frame(t)
			var ue x2ap.UE
			var bearers []pduFields
			f["message"] = v.Fields["message"]
			switch f["message"] {
			case "SgNBAdditionRequest":
				var m x2ap.AdditionRequest
				v.check(t, &m)
				for i, b := range m.Bearers {
					bearers = append(bearers, bearerFields(b.Bearer))
					bearers[i]["drbId"] = b.DRB
				}
				ue, f["erabs"] = m.UE, bearers
				if m.Profile != 0 {
					f["subscriberProfileId"] = m.Profile
				}
				putHex(f, "container", m.RRC)
			case "SgNBAdditionRequestAcknowledge":
				var m x2ap.AdditionAcknowledge
				v.check(t, &m)
				for _, b := range m.Bearers {
					bearers = append(bearers, bearerFields(b))
				}
				ue, f["erabs"] = m.UE, bearers
				putHex(f, "container", m.RRC)
			case "SgNBAdditionRequestReject":
				var m x2ap.AdditionReject
				v.check(t, &m)
				ue, f["cause"] = m.UE, m.Cause.String()
			default:
				delete(f, "message")
				v.wantRefused(t, f, new(x2ap.AdditionRequest).Decode(v.pdu))
				return
			}
			f["menbUeX2apId"] = ue.MeNBID
			putOptional(f, "menbUeX2apIdExtension", ue.MeNBIDExtension)
			putOptional(f, "sgnbUeX2apId", ue.SgNBID)
			v.want(t, f)
		})
	}
}

func TestE2SMNIVectors(t *testing.T) {
	linkFields := func(l e2smni.Link) pduFields {
		return pduFields{
			"interfaceType": l.Interface.String(), "direction": l.Direction.String(), "plmn": hex.EncodeToString(l.Node.PLMN[:]),
			"idKind": either(l.Node.GNB, "global-en-gNB-ID", "global-eNB-ID"), "id": l.Node.ID, "idBits": l.Node.Bits,
		}
	}
	for _, v := range vectors(t, "e2sm-ni") {
		t.Run(v.Name, func(t *testing.T) {
			f := pduFields{}
			switch strings.TrimPrefix(v.Type, "E2SM-NI-") {
			case "EventTriggerDefinition":
				var m e2smni.Trigger
				v.check(t, &m)
				f = linkFields(m.Link)
				f["procedureCode"], f["typeOfMessage"] = m.Procedure, either(m.Kind == aper.Some(aper.Initiating), "initiating-message", "another")
			case "IndicationHeader":
				var m e2smni.IndicationHeader
				v.check(t, &m)
				f = linkFields(m.Link)
				if m.Time.Present {
					f["timestamp"] = fmt.Sprintf("%016x", m.Time.Value)
				}
			case "ControlHeader":
				var m e2smni.ControlHeader
				v.check(t, &m)
				f = linkFields(m.Link)
			case "CallProcessID":
				var m e2smni.CallProcessID
				v.check(t, &m)
				f["format"], f["id"] = 1, m.Number
			case "IndicationMessage", "ControlMessage":
				var m e2smni.Message
				v.check(t, &m)
				for _, inner := range vectors(t, "x2ap") {
					if bytes.Equal(inner.pdu, m.PDU) {
						f["x2ap"] = inner.Name
					}
				}
			}
			v.want(t, f)
		})
	}
}

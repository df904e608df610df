package e2ap_test

import (
	"errors"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/aper"
	"github.com/ricstack/ricstack/pkg/aper/apertest"
	"github.com/ricstack/ricstack/pkg/e2ap"
)

var (
	id       = e2ap.ID{Requestor: 123, Instance: 65535, Function: 4095}
	messages = []apertest.Value{
		&e2ap.SubscriptionRequest{ID: id, Trigger: []byte{1}, Actions: []e2ap.Action{
			{ID: 1, Type: e2ap.Insert, Subsequent: aper.Some(e2ap.Subsequent{Halt: true, After: time.Minute})},
			{ID: 255, Type: e2ap.Policy, Definition: []byte{}},
		}},
		&e2ap.SubscriptionResponse{ID: id, Admitted: []uint8{1}, Refused: []e2ap.Refusal{{Action: 2, Cause: e2ap.CauseActionNotSupported}}},
		&e2ap.SubscriptionFailure{ID: id, Cause: e2ap.Cause{Value: 16}},
		&e2ap.DeleteRequest{ID: id},
		&e2ap.DeleteResponse{ID: id},
		&e2ap.DeleteFailure{ID: id, Cause: e2ap.Cause{Group: 2}},
		&e2ap.Indication{ID: id, Sequence: aper.Some[uint16](0), Type: e2ap.Insert, Header: []byte{}, Message: make([]byte, 200), CallProcessID: []byte{2}},
		&e2ap.ControlRequest{ID: id, Header: []byte{1}, Message: []byte{2}, Ack: aper.Some(false)},
		&e2ap.ControlAcknowledge{ID: id, Outcome: []byte{3}},
		&e2ap.ControlFailure{ID: id, Cause: e2ap.CauseTimerExpired, CallProcessID: []byte{2}},
	}
)

func TestRoundTrip(t *testing.T) {
	for _, m := range messages {
		pdu := apertest.Encode(t, m)
		apertest.Check(t, pdu, m)
		if got, err := e2ap.Decode(pdu); err != nil || !reflect.DeepEqual(got, m) {
			t.Errorf("Decode gives %+v (%v), want %+v", got, err, m)
		}
	}
}

func TestDecodeIsTolerant(t *testing.T) {
	pdu := apertest.Hex(t, `00 09 40 1b 80 0003
		0005 40 02 0001
		ea60 00 02 ffff
		001d 80 08 80 007b 0007 01 01 ff`)
	pdu = append(pdu, 0x01, 0x01, 0xee) // an extension of the message itself
	pdu[3] = byte(len(pdu) - 4)
	apertest.Check(t, pdu, &e2ap.DeleteRequest{ID: e2ap.ID{Requestor: 123, Instance: 7, Function: 1}})
}

func TestErrorsNameTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"00 09 00 09 00 0001 0005 00 02 0001": "E2AP delete request: aper: invalid: IE 29 is missing",
		"00 09 00 09 00 0001 0005 00 02 1000": "IE 5: aper: invalid: got 4096, want 0 to 4095",
		"00 09 00 08 00 0001 0005 00 01 00":   "IE 5: aper: truncated",
		"00 cd 40 03 00 0000":                 "unknown procedure 205",
		"20 05 40 03 00 0000":                 "successfulOutcome of the unknown procedure 5",
	} {
		if _, err := e2ap.Decode(apertest.Hex(t, text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", text, err, want)
		}
	}
	if err := new(e2ap.Indication).Decode(apertest.Encode(t, messages[0])); !errors.Is(err, aper.ErrOtherMessage) {
		t.Errorf("a subscription as an indication gives %v", err)
	}
}

func TestEncodeRefusesInvalidValues(t *testing.T) {
	for _, m := range []e2ap.Message{
		&e2ap.DeleteRequest{ID: e2ap.ID{Function: 4096}},
		&e2ap.DeleteFailure{Cause: e2ap.Cause{Group: 6}},
		&e2ap.SubscriptionRequest{},
		&e2ap.SubscriptionRequest{Actions: make([]e2ap.Action, 17)},
		&e2ap.SubscriptionRequest{Actions: []e2ap.Action{{Subsequent: aper.Some(e2ap.Subsequent{After: 3 * time.Millisecond})}}},
	} {
		if pdu, err := m.AppendBinary(nil); !errors.Is(err, aper.ErrInvalid) || len(pdu) > 0 {
			t.Errorf("%+v gives %x, %v", m, pdu, err)
		}
	}
}

func FuzzDecode(f *testing.F) { apertest.Fuzz(f, messages...) }

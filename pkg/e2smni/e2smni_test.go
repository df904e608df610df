package e2smni_test

import (
	"errors"
	"testing"

	"github.com/ricstack/ricstack/pkg/aper"
	"github.com/ricstack/ricstack/pkg/aper/apertest"
	"github.com/ricstack/ricstack/pkg/e2smni"
)

var plmn = [3]byte{0x00, 0xf1, 0x10}

func link(gnb bool, bits int) e2smni.Link {
	return e2smni.Link{Interface: e2smni.X2, Node: e2smni.Node{GNB: gnb, PLMN: plmn, ID: 1<<bits - 2, Bits: bits}, Direction: e2smni.Outgoing}
}

var values = []apertest.Value{
	&e2smni.Trigger{Link: link(true, 32), Procedure: 27, Kind: aper.Some(aper.Unsuccessful)},
	&e2smni.Trigger{Link: link(false, 18)},
	&e2smni.IndicationHeader{Link: link(true, 22), Time: aper.Some[uint64](1<<63 + 1)},
	&e2smni.IndicationHeader{Link: link(false, 28)},
	&e2smni.ControlHeader{Link: link(false, 20), Priority: aper.Some[int64](-300)},
	&e2smni.ControlHeader{Link: link(false, 21)},
	&e2smni.Message{PDU: make([]byte, 130)},
	&e2smni.CallProcessID{Number: 1 << 40},
}

func TestRoundTrip(t *testing.T) {
	for _, v := range values {
		apertest.Check(t, apertest.Encode(t, v), v)
	}
}

func TestTriggerSkipsItsTests(t *testing.T) {
	// Two tests: that element 275 equals the integer 10, and that element 111 is present.
	data := apertest.Hex(t, "22 20 00f110 50 fffffffe 22 1b 44 0113 00 01 0a 00 006f 42 80")
	apertest.Check(t, data, &e2smni.Trigger{Link: link(true, 32), Procedure: 27, Kind: aper.Some(aper.Initiating)})
}

func TestOtherNodesAndFormats(t *testing.T) {
	for _, text := range []string{"02 40 00f110 00 00000000", "80 01 00"} {
		if err := new(e2smni.IndicationHeader).Decode(apertest.Hex(t, text)); !errors.Is(err, aper.ErrOtherMessage) {
			t.Errorf("%s gives %v", text, err)
		}
	}
	for _, node := range []e2smni.Node{{}, {GNB: true, Bits: 33}, {GNB: true, Bits: 22, ID: 1 << 22}} {
		if _, err := (&e2smni.ControlHeader{Link: e2smni.Link{Node: node}}).AppendBinary(nil); !errors.Is(err, aper.ErrInvalid) {
			t.Errorf("%+v gives %v", node, err)
		}
	}
}

func TestParseGNB(t *testing.T) {
	for name, want := range map[string]e2smni.Node{
		"gnb_001_001_b5c67788":  {GNB: true, PLMN: plmn, ID: 0xb5c67788, Bits: 32},
		"gnb:734-733-B5C677":    {GNB: true, PLMN: [3]byte{0x37, 0x34, 0x37}, ID: 0xb5c677, Bits: 24},
		"en_gnb_208_93_0000001": {GNB: true, PLMN: [3]byte{0x02, 0xf8, 0x39}, ID: 1, Bits: 28},
		"NYC123":                {},
	} {
		if got, ok := e2smni.ParseGNB(name); got != want || ok != want.GNB {
			t.Errorf("%s is %+v (%v), want %+v", name, got, ok, want)
		}
	}
}

func FuzzDecode(f *testing.F) { apertest.Fuzz(f, values...) }

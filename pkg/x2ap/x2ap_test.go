package x2ap_test

import (
	"errors"
	"testing"

	"github.com/ricstack/ricstack/pkg/aper"
	"github.com/ricstack/ricstack/pkg/aper/apertest"
	"github.com/ricstack/ricstack/pkg/x2ap"
)

var (
	ue = x2ap.UE{MeNBID: 4095, MeNBIDExtension: aper.Some[int64](4096), SgNBID: aper.Some[uint32](0)}
	s1 = x2ap.Bearer{ID: 5, Resources: x2ap.Resources{PDCP: true, SCG: true}, SgNBTerminated: true, Tunnel: x2ap.Tunnel{Address: []byte{192, 0, 2, 1}, TEID: 1}}
	x2 = x2ap.Bearer{ID: 15, Resources: x2ap.Resources{MCG: true}, Tunnel: x2ap.Tunnel{Address: make([]byte, 21), TEID: 1 << 31}}

	request = &x2ap.AdditionRequest{
		UE: ue, Encryption: 0xe000, Integrity: 1, Key: [32]byte{1}, Downlink: 1e10, RRC: []byte{0}, Profile: 256, Cell: 1<<28 - 1,
		Bearers: []x2ap.RequestedBearer{{Bearer: s1, DRB: 1, QoS: x2ap.QoS{QCI: 9, Priority: 15, MayPreempt: true}}, {Bearer: x2, DRB: 32}},
	}
	messages = []apertest.Value{
		request,
		&x2ap.AdditionAcknowledge{UE: ue, Bearers: []x2ap.Bearer{s1, x2}, RRC: []byte{0, 0}},
		&x2ap.AdditionReject{UE: x2ap.UE{MeNBID: 1}, Cause: x2ap.CauseOMIntervention},
	}
)

func TestRoundTrip(t *testing.T) {
	for _, m := range messages {
		apertest.Check(t, apertest.Encode(t, m), m)
	}
}

// pycrate made this PDU from the request above: it added every optional component that comes before a
// tunnel, extensions and an unknown element, and reversed the order of the elements.
const enriched = `
	001b00815200000bea610003ffffff0117000800000000fffffff001134001ff009d00048002100000cf0002000000ce0002010000cd00
	80df0100d100760a04400000ea6040030102031cc0097e0000ea6040030102036002540be4008002540be4008002540be4008002540be4
	000000ea6040030102030000ea6040030102032002540be4008002540be4008002540be4008002540be40020c00028746569640000ea60
	400301020303e0c00002010000000100d100601ff5100000ea604003010203418000400000ea6040030102036002540be4008002540be4
	008002540be4008002540be4000000ea6040030102030000ea6040030102032080a8000000000000000000000000000000000000000000
	800000000000cc00082002540be400000000cb0020010000000000000000000000000000000000000000000000000000000000000000f8
	00051c00000010006f00020fff`

func TestDecodeSkipsUnknownElements(t *testing.T) {
	apertest.Check(t, apertest.Hex(t, enriched), request)
}

func TestEncodeRefusesInvalidValues(t *testing.T) {
	for _, m := range []apertest.Value{
		&x2ap.AdditionRequest{},
		&x2ap.AdditionRequest{Bearers: request.Bearers, Profile: 257},
		&x2ap.AdditionRequest{Bearers: request.Bearers, Cell: 1 << 28},
		&x2ap.AdditionAcknowledge{Bearers: []x2ap.Bearer{s1}},
		&x2ap.AdditionReject{UE: x2ap.UE{MeNBID: 4096}},
	} {
		if _, err := m.AppendBinary(nil); !errors.Is(err, aper.ErrInvalid) {
			t.Errorf("%+v gives %v", m, err)
		}
	}
}

func TestDecodeReusesMemory(t *testing.T) {
	pdu := apertest.Encode(t, request)
	var m x2ap.AdditionRequest
	var buf []byte
	allocations := testing.AllocsPerRun(10, func() {
		err := m.Decode(pdu)
		if err == nil {
			buf, err = m.AppendBinary(buf[:0])
		}
		if err != nil {
			t.Fatal(err)
		}
	})
	if allocations != 0 {
		t.Errorf("decoding and encoding allocate %v times", allocations)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(apertest.Hex(f, enriched))
	apertest.Fuzz(f, messages...)
}

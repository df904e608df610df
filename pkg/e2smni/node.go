package e2smni

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/ricstack/ricstack/pkg/aper"
)

// A Node is an end of an X2 interface: an eNB or an en-gNB. The model's identifiers for the nodes of
// other interfaces give aper.ErrOtherMessage.
type Node struct {
	GNB  bool
	PLMN [3]byte
	ID   uint32
	// Bits is the length of ID: 22 to 32 for an en-gNB, and 18, 20, 21 or 28 for an eNB.
	Bits int
}

const nodeKinds = 5

// enbBits are the lengths of the alternatives of ENB-ID, of which the last two are extensions.
var enbBits = []int{20, 28, 18, 21}

var gnbName = regexp.MustCompile(`(?i)^(?:en[_-]?)?gnb[_:](\d{3})[_-](\d{2,3})[_-]([0-9a-f]{6,8})$`)

// ParseGNB returns the en-gNB that a name of the E2 manager's form stands for: gnb_MCC_MNC_ID, as in
// gnb_001_001_b5c67788. That form pads an MNC of two digits with a zero.
func ParseGNB(name string) (n Node, ok bool) {
	parts := gnbName.FindStringSubmatch(name)
	if parts == nil {
		return n, false
	}
	mcc, mnc, third := parts[1], parts[2], byte(0xf)
	if len(mnc) == 3 && mnc[0] != '0' {
		third = mnc[2] & 0xf
	} else {
		mnc = mnc[len(mnc)-2:]
	}
	id, _ := strconv.ParseUint(parts[3], 16, 32) // the pattern has checked it
	plmn := [3]byte{mcc[1]<<4 | mcc[0]&0xf, third<<4 | mcc[2]&0xf, mnc[1]<<4 | mnc[0]&0xf}
	return Node{GNB: true, PLMN: plmn, ID: uint32(id), Bits: 4 * len(parts[3])}, true
}

func (n Node) write(w *aper.Writer) {
	kind := 0
	if n.GNB {
		kind = 1
	}
	w.Index(kind, nodeKinds)
	w.Sequence(false)
	w.Octets(n.PLMN[:])
	if n.GNB {
		w.Index(0, 1)
		w.Int(int64(n.Bits), 22, 32)
		w.Align()
		w.Bits(uint64(n.ID), min(max(n.Bits, 0), 32))
		return
	}
	form := slices.Index(enbBits, n.Bits)
	if form < 0 {
		w.Fail(fmt.Errorf("%w: an eNB id of %d bits", aper.ErrInvalid, n.Bits))
		return
	}
	w.Index(form, 2)
	if form >= 2 {
		defer w.Close(w.Open())
	}
	w.Align()
	w.Bits(uint64(n.ID), n.Bits)
}

func readNode(r *aper.Reader) (n Node) {
	kind := r.Index(nodeKinds)
	if kind > 1 {
		r.Fail(fmt.Errorf("%w: the node is neither an eNB nor an en-gNB", aper.ErrOtherMessage))
	}
	p := r.Sequence(1)
	copy(n.PLMN[:], r.Octets(3))
	n.GNB = kind == 1
	switch form := r.Index(2 - min(kind, 1)); {
	case n.GNB && form == 0:
		n.Bits = int(r.Int(22, 32))
		r.Align()
		n.ID = uint32(r.Bits(n.Bits))
	case n.GNB || form >= len(enbBits):
		r.Fail(fmt.Errorf("%w: a form of node id from a later version", aper.ErrOtherMessage))
	case form < 2:
		r.Align()
		n.Bits, n.ID = enbBits[form], uint32(r.Bits(enbBits[form]))
	default:
		value := aper.NewReader(r.OctetString())
		n.Bits, n.ID = enbBits[form], uint32(value.Bits(enbBits[form]))
		r.Fail(value.Err())
	}
	r.EndExtended(p)
	return n
}

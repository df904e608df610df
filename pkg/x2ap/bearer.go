package x2ap

import (
	"fmt"

	"github.com/ricstack/ricstack/pkg/aper"
)

const maxBearers = 256

// A Bearer is an E-RAB.
type Bearer struct {
	ID        int64 // 0 to 15
	Resources Resources
	// SgNBTerminated chooses the form "PDCP present in SgNB". A sound message has it equal to
	// Resources.PDCP, which some test tools do not heed.
	SgNBTerminated bool
	// Tunnel is the one that the form requires. If SgNBTerminated, it is of S1, and otherwise of X2; in a
	// request it is the uplink's end, and in an acknowledge the downlink's.
	Tunnel Tunnel
}

// Resources says which parts of an EN-DC configuration a bearer uses.
type Resources struct{ PDCP, MCG, SCG bool }

// A Tunnel is an end of a GTP tunnel.
type Tunnel struct {
	// Address is one of IPv4, one of IPv6, or both. It is read and written in whole octets.
	Address []byte
	TEID    uint32
}

// A RequestedBearer is an E-RAB to be added. One that is not SgNBTerminated is written with RLC's
// acknowledged mode.
type RequestedBearer struct {
	Bearer
	DRB int // 1 to 32
	QoS QoS
}

// QoS is a bearer's class, and its allocation and retention priority. Guaranteed bit rates are skipped.
type QoS struct {
	QCI                     uint8
	Priority                uint8 // 0 to 15
	MayPreempt, Preemptable bool
}

func needBearers(r *aper.Reader, n int) {
	if n == 0 {
		r.Fail(fmt.Errorf("%w: the list has no E-RAB", aper.ErrInvalid))
	}
}

// Each item of a list is an open type, so reading one can stop after its tunnel.

func (b *RequestedBearer) write(w *aper.Writer) {
	w.Sequence(false)
	w.ExtInt(b.ID, 0, 15)
	w.Int(int64(b.DRB), 1, 32)
	b.writeForm(w, 4, 3)
	b.QoS.write(w)
	b.Tunnel.write(w)
	if !b.SgNBTerminated {
		w.Index(0, 4) // rlc-am
	}
}

func readRequestedBearer(r *aper.Reader) (b RequestedBearer) {
	r.Sequence(1)
	b.ID = r.ExtInt(0, 15)
	b.DRB = int(r.Int(1, 32))
	p := b.readForm(r, 4, 3)
	b.QoS = readQoS(r)
	if b.SgNBTerminated {
		if p.Has(0) { // the most that the MCG admits
			skipBitRates(r)
		}
		if p.Has(1) { // downlink forwarding
			r.Index(1)
		}
		if p.Has(2) { // the eNB's downlink end
			readTunnel(r)
		}
	}
	b.Tunnel = readTunnel(r)
	return b
}

func (b *Bearer) write(w *aper.Writer) {
	w.Sequence(false)
	w.ExtInt(b.ID, 0, 15)
	b.writeForm(w, 7, 2)
	b.Tunnel.write(w)
}

func readBearer(r *aper.Reader) (b Bearer) {
	r.Sequence(1)
	b.ID = r.ExtInt(0, 15)
	b.readForm(r, 7, 2)
	b.Tunnel = readTunnel(r)
	return b
}

// writeForm writes the resources and starts the chosen form, given how many optional components each has.
func (b *Bearer) writeForm(w *aper.Writer, terminated, other int) {
	w.Sequence(false)
	for _, present := range [...]bool{b.Resources.PDCP, b.Resources.MCG, b.Resources.SCG, b.SgNBTerminated} {
		w.Bool(false) // no extension
		w.Bool(!present)
	}
	w.Sequence()
	if b.SgNBTerminated {
		w.Bits(0, terminated)
	} else {
		w.Bits(0, other)
	}
}

func (b *Bearer) readForm(r *aper.Reader, terminated, other int) aper.Preamble {
	p := r.Sequence(1)
	b.Resources = Resources{r.Index(2) == 0, r.Index(2) == 0, r.Index(2) == 0}
	r.EndExtended(p)
	switch r.Index(2) {
	case 0:
		b.SgNBTerminated = true
		return r.Sequence(terminated)
	case 1:
	default:
		r.Fail(fmt.Errorf("%w: E-RAB %d has a form from a later version", aper.ErrInvalid, b.ID))
	}
	return r.Sequence(other)
}

func (q QoS) write(w *aper.Writer) {
	w.Sequence(false, false)
	w.Int(int64(q.QCI), 0, 255)
	w.Sequence(false)
	w.Int(int64(q.Priority), 0, 15)
	w.Bool(q.MayPreempt)
	w.Bool(q.Preemptable)
}

func readQoS(r *aper.Reader) (q QoS) {
	p := r.Sequence(2)
	q.QCI = uint8(r.Int(0, 255))
	priority := r.Sequence(1)
	q.Priority = uint8(r.Int(0, 15))
	q.MayPreempt = r.Bool()
	q.Preemptable = r.Bool()
	r.EndExtended(priority)
	if p.Has(0) {
		skipBitRates(r)
	}
	r.EndExtended(p)
	return q
}

func skipBitRates(r *aper.Reader) {
	p := r.Sequence(1)
	for range 4 {
		r.Int(0, maxBitRate)
	}
	r.EndExtended(p)
}

func (t Tunnel) write(w *aper.Writer) {
	w.Sequence(false)
	bits := 8 * len(t.Address)
	extended := bits < 1 || bits > 160
	w.Bool(extended)
	if extended {
		w.Length(bits)
	} else {
		w.Int(int64(bits), 1, 160)
	}
	w.Octets(t.Address)
	w.Bits(uint64(t.TEID), 32)
}

func readTunnel(r *aper.Reader) (t Tunnel) {
	p := r.Sequence(1)
	var bits int
	if r.Bool() {
		bits = r.Length()
	} else {
		bits = int(r.Int(1, 160))
	}
	t.Address = r.Octets((bits + 7) / 8)
	t.TEID = uint32(r.Bits(32))
	r.EndExtended(p)
	return t
}

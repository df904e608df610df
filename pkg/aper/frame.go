package aper

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// ErrOtherMessage means that a PDU is not the message that was to be decoded.
var ErrOtherMessage = errors.New("aper: another message")

// A Kind is a message's role in its procedure.
type Kind uint8

// The kinds of message.
const (
	Initiating Kind = iota
	Successful
	Unsuccessful
)

func (k Kind) String() string {
	return Name(int(k), "initiatingMessage", "successfulOutcome", "unsuccessfulOutcome")
}

// A Criticality tells a receiver what to do with something that it does not know. Decoders here take
// any, since real senders vary.
type Criticality uint8

// The criticalities.
const (
	Reject Criticality = iota
	Ignore
	Notify
)

func (c Criticality) String() string { return Name(int(c), "reject", "ignore", "notify") }

// Name returns the name of an enumerated value, or its number if it is an unknown extension.
func Name(value int, names ...string) string {
	if value >= 0 && value < len(names) {
		return names[value]
	}
	return fmt.Sprint(value)
}

// A Header starts a PDU of E2AP, X2AP and their relatives:
//
//	kind  procedure  criticality  length  00  count(2)  { id(2)  criticality  length  value }…
type Header struct {
	Kind        Kind
	Procedure   uint8
	Criticality Criticality
}

// IEs steps through the information elements of a PDU, in the order of the wire.
type IEs struct {
	Header
	// ID and Value are those of the current element. What is not read of Value is skipped.
	ID    uint16
	Value Reader

	list Reader
	left int
	seen [8]uint64 // a bit for each id below 512
}

// ReadPDU starts on a PDU of any procedure. Errors show in [IEs.Finish].
func ReadPDU(data []byte) (ies IEs) {
	r := NewReader(data)
	ies.Kind = Kind(r.Index(3))
	if ies.Kind > Unsuccessful {
		r.Fail(fmt.Errorf("%w: a kind of PDU from a later version", ErrOtherMessage))
	}
	ies.Procedure = uint8(r.Int(0, 255))
	ies.Criticality = Criticality(r.Int(0, 2))
	ies.list = NewReader(r.OctetString())
	ies.list.Fail(r.err)
	ies.list.Sequence(0)
	ies.left = int(ies.list.Int(0, 65535))
	return ies
}

// ReadMessage is [ReadPDU] for a PDU that must have the kind and procedure of want.
func ReadMessage(data []byte, want Header) IEs {
	ies := ReadPDU(data)
	if ies.list.err == nil && (ies.Kind != want.Kind || ies.Procedure != want.Procedure) {
		ies.list.err = fmt.Errorf("%w: got the %v of procedure %d, want the %v of %d", ErrOtherMessage, ies.Kind, ies.Procedure, want.Kind, want.Procedure)
	}
	return ies
}

// Next moves to the next element, and reports whether there is one and all is well so far.
func (ies *IEs) Next() bool {
	if err := ies.Value.err; err != nil {
		ies.list.Fail(fmt.Errorf("IE %d: %w", ies.ID, err))
	}
	if ies.left == 0 || ies.list.err != nil {
		return false
	}
	ies.left--
	ies.ID, ies.Value = ies.list.Field()
	if int(ies.ID/64) < len(ies.seen) {
		ies.seen[ies.ID/64] |= 1 << (ies.ID % 64)
	}
	return ies.list.err == nil
}

// Finish is called once Next has returned false. It returns the first error, or names a mandatory
// element that was not there. Their ids must be below 512.
func (ies *IEs) Finish(mandatory ...uint16) error {
	for _, id := range mandatory {
		if ies.list.err == nil && ies.seen[id/64]>>(id%64)&1 == 0 {
			return fmt.Errorf("%w: IE %d is missing", ErrInvalid, id)
		}
	}
	return ies.list.err
}

// Field reads one information element, as lists hold them too. Pass the value's error on to [Reader.Fail].
func (r *Reader) Field() (id uint16, value Reader) {
	head := r.Octets(3)
	if head == nil {
		return 0, value
	}
	if Criticality(head[2]>>6) > Notify {
		r.Fail(fmt.Errorf("%w: there is no criticality 3", ErrInvalid))
	}
	return binary.BigEndian.Uint16(head), NewReader(r.OctetString())
}

// EndExtended is [Reader.EndSequence] for a SEQUENCE whose last optional component is 3GPP's
// iE-Extensions, which it skips too.
func (r *Reader) EndExtended(p Preamble) {
	if p.Has(p.optionals - 1) {
		for n := r.Int(1, 65535); n > 0 && r.err == nil; n-- {
			r.Field()
		}
	}
	r.EndSequence(p)
}

// OpenField starts one information element, which [Writer.Close] ends.
func (w *Writer) OpenField(id uint16, c Criticality) (mark int) {
	if c > Notify {
		w.Fail(fmt.Errorf("%w: there is no criticality %d", ErrInvalid, c))
	}
	w.buf = append(w.buf, byte(id>>8), byte(id), byte(c)<<6)
	return w.Open()
}

// A PDU is being written: call [PDU.IE] and write that element's value, for each in turn.
type PDU struct {
	w             Writer
	body, element int // marks
	count         uint16
}

// NewPDU starts a PDU that is appended to b.
func NewPDU(b []byte, h Header) PDU {
	p := PDU{w: NewWriter(b)}
	p.w.Index(int(h.Kind), 3)
	p.w.Int(int64(h.Procedure), 0, 255)
	p.w.Int(int64(h.Criticality), 0, 2)
	p.body = p.w.Open()
	p.w.Octets([]byte{0, 0, 0}) // no extensions, and room for the count
	return p
}

// IE ends the element before it, and returns the writer of this one's value.
func (p *PDU) IE(id uint16, c Criticality) *Writer {
	p.count++
	if p.count > 1 {
		p.w.Close(p.element)
	}
	p.element = p.w.OpenField(id, c)
	return &p.w
}

// Finish ends the PDU, and returns as [Writer.Finish] does.
func (p *PDU) Finish() ([]byte, error) {
	if p.count > 0 {
		p.w.Close(p.element)
	}
	binary.BigEndian.PutUint16(p.w.buf[p.body+1:], p.count)
	p.w.Close(p.body)
	return p.w.Finish()
}

// Causes describes a protocol's Cause: an extensible CHOICE of extensible ENUMERATED types.
type Causes []struct {
	Name   string
	Values []string // without the extensions
}

// Read returns the alternative and its value. The value of an alternative that is an extension is skipped.
func (c Causes) Read(r *Reader) (group, value int) {
	group = r.Index(len(c))
	if group >= len(c) {
		r.OctetString()
		return group, 0
	}
	return group, r.Index(len(c[group].Values))
}

// Write is the reverse of Read, for the alternatives that c has.
func (c Causes) Write(w *Writer, group, value int) {
	if group < 0 || group >= len(c) {
		w.Fail(fmt.Errorf("%w: there is no group of causes %d", ErrInvalid, group))
		return
	}
	w.Index(group, len(c))
	w.Index(value, len(c[group].Values))
}

// Format returns a cause as "misc/om-intervention", with numbers in place of unknown names.
func (c Causes) Format(group, value int) string {
	if group < 0 || group >= len(c) {
		return fmt.Sprintf("%d/%d", group, value)
	}
	return c[group].Name + "/" + Name(value, c[group].Values...)
}

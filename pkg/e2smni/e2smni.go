// Package e2smni encodes and decodes E2SM-NI version 1, O-RAN's service model for network
// interfaces, which puts a message of X2AP or of one of its relatives into E2AP's octet strings.
// Start with [IndicationHeader] and [Message].
//
// Decoders skip extensions. A decoded value shares memory with its encoding. Errors match those of
// package aper.
package e2smni

import (
	"fmt"

	"github.com/ricstack/ricstack/pkg/aper"
)

// OID names the service model in a node's list of RAN functions.
const OID = "1.3.6.1.4.1.53148.1.1.2.1"

// An Interface is one of a RAN node's network interfaces.
type Interface int

// The interfaces.
const (
	S1 Interface = iota
	X2
	NG
	Xn
	F1
	E1
	interfaces = 6
)

func (i Interface) String() string { return aper.Name(int(i), "s1", "x2", "ng", "xn", "f1", "e1") }

// A Direction is the way that a message takes, as the E2 node sees it.
type Direction int

// The directions.
const (
	Incoming Direction = iota
	Outgoing
	Both
)

func (d Direction) String() string { return aper.Name(int(d), "incoming", "outgoing", "both") }

// A Link is where a message passes. It starts the trigger and both headers.
type Link struct {
	Interface Interface
	Node      Node
	Direction Direction
}

func (l Link) write(w *aper.Writer) {
	w.Index(int(l.Interface), interfaces)
	l.Node.write(w)
	w.Index(int(l.Direction), 3)
}

func readLink(r *aper.Reader) Link {
	return Link{Interface(r.Index(interfaces)), readNode(r), Direction(r.Index(3))}
}

// writeFormat starts a type that is a choice of one format, a sequence with these optional components.
func writeFormat(b []byte, present ...bool) aper.Writer {
	w := aper.NewWriter(b)
	w.Index(0, 1)
	w.Sequence(present...)
	return w
}

func readFormat(data []byte, optionals int) (aper.Reader, aper.Preamble) {
	r := aper.NewReader(data)
	if format := r.Index(1); format > 0 {
		r.Fail(fmt.Errorf("%w: format %d is from a later version", aper.ErrOtherMessage, format+1))
	}
	p := r.Sequence(optionals)
	return r, p
}

func finish(name string, r *aper.Reader, p aper.Preamble) error {
	r.EndSequence(p)
	if r.Err() != nil {
		return fmt.Errorf("E2SM-NI %s: %w", name, r.Err())
	}
	return nil
}

// A Trigger says which messages a subscription is about. Tests on their elements are skipped.
type Trigger struct {
	Link
	Procedure uint8
	// Kind is absent for E2SM-NI's "nothing".
	Kind aper.Optional[aper.Kind]
}

// AppendBinary appends the encoding.
func (t *Trigger) AppendBinary(b []byte) ([]byte, error) {
	w := writeFormat(b, false)
	t.write(&w)
	if t.Interface >= interfaces {
		w.Fail(fmt.Errorf("%w: interface %d has no type of message", aper.ErrInvalid, t.Interface))
	}
	w.Index(int(t.Interface), interfaces)
	w.Sequence()
	w.Int(int64(t.Procedure), 0, 255)
	var kind int64
	if t.Kind.Present {
		kind = int64(t.Kind.Value) + 1
	}
	w.Int(kind, 0, 3)
	return w.Finish()
}

// Decode replaces the trigger with what data holds.
func (t *Trigger) Decode(data []byte) error {
	r, p := readFormat(data, 1)
	*t = Trigger{Link: readLink(&r)}
	if of := Interface(r.Index(interfaces)); of != t.Interface || of >= interfaces {
		r.Fail(fmt.Errorf("%w: a message of interface %v on interface %v", aper.ErrInvalid, of, t.Interface))
	}
	messageType := r.Sequence(0)
	t.Procedure = uint8(r.Int(0, 255))
	if kind := r.Int(0, 3); kind > 0 {
		t.Kind = aper.Some(aper.Kind(kind - 1))
	}
	r.EndSequence(messageType)
	if p.Has(0) {
		for range r.Int(1, 15) {
			skipTest(&r)
		}
	}
	return finish("trigger", &r, p)
}

func skipTest(r *aper.Reader) {
	p := r.Sequence(0)
	r.Int(0, 65535) // the element
	r.Index(5)      // the comparison
	const boolean, bitString = 2, 3
	switch r.Index(6) {
	case boolean:
		r.Bool()
	case bitString:
		for range r.Length() {
			r.Bool()
		}
	default: // integers, strings and extensions all have a length in octets
		r.OctetString()
	}
	r.EndSequence(p)
}

// An IndicationHeader says where the message of an indication was seen.
type IndicationHeader struct {
	Link
	// Time is in the format of NTP.
	Time aper.Optional[uint64]
}

// AppendBinary appends the encoding.
func (h *IndicationHeader) AppendBinary(b []byte) ([]byte, error) {
	w := writeFormat(b, h.Time.Present)
	h.write(&w)
	if h.Time.Present {
		w.Align()
		w.Bits(h.Time.Value, 64)
	}
	return w.Finish()
}

// Decode replaces the header with what data holds.
func (h *IndicationHeader) Decode(data []byte) error {
	r, p := readFormat(data, 1)
	*h = (IndicationHeader{Link: readLink(&r)})
	if p.Has(0) {
		r.Align()
		h.Time = aper.Some(r.Bits(64))
	}
	return finish("indication header", &r, p)
}

// A ControlHeader says where the message of a control request is to be sent.
type ControlHeader struct {
	Link
	Priority aper.Optional[int64]
}

// AppendBinary appends the encoding.
func (h *ControlHeader) AppendBinary(b []byte) ([]byte, error) {
	w := writeFormat(b, h.Priority.Present)
	h.write(&w)
	if h.Priority.Present {
		w.Integer(h.Priority.Value)
	}
	return w.Finish()
}

// Decode replaces the header with what data holds.
func (h *ControlHeader) Decode(data []byte) error {
	r, p := readFormat(data, 1)
	*h = (ControlHeader{Link: readLink(&r)})
	if p.Has(0) {
		h.Priority = aper.Some(r.Integer())
	}
	return finish("control header", &r, p)
}

// A Message is the message of an indication or of a control request, which have the same encoding.
type Message struct {
	// PDU is of the interface's protocol.
	PDU []byte
}

// AppendBinary appends the encoding.
func (m *Message) AppendBinary(b []byte) ([]byte, error) {
	w := writeFormat(b)
	w.OctetString(m.PDU)
	return w.Finish()
}

// Decode replaces the message with what data holds.
func (m *Message) Decode(data []byte) error {
	r, p := readFormat(data, 0)
	m.PDU = r.OctetString()
	return finish("message", &r, p)
}

// A CallProcessID names a suspended call by a number, which is format 1. Only the node that made an
// id has to read it; an xApp returns the octets as they came.
type CallProcessID struct{ Number int64 }

// AppendBinary appends the encoding.
func (c *CallProcessID) AppendBinary(b []byte) ([]byte, error) {
	w := aper.NewWriter(b)
	w.Index(0, 2)
	w.Sequence()
	w.Integer(c.Number)
	return w.Finish()
}

// Decode replaces the id with what data holds.
func (c *CallProcessID) Decode(data []byte) error {
	r := aper.NewReader(data)
	if format := r.Index(2); format > 0 {
		r.Fail(fmt.Errorf("%w: format %d is not a number", aper.ErrOtherMessage, format+1))
	}
	p := r.Sequence(0)
	c.Number = r.Integer()
	return finish("call process id", &r, p)
}

package aper

import (
	"fmt"
	"math/bits"
	"slices"
)

// A Writer appends one encoding to a buffer. Its methods mirror those of a [Reader].
type Writer struct {
	buf   []byte
	start int
	free  int // the bits of the last octet that are not used yet
	err   error
}

// NewWriter returns a writer that appends to b.
func NewWriter(b []byte) Writer { return Writer{buf: b, start: len(b)} }

// Finish returns the buffer with the encoding, or as it was given and the first error.
func (w *Writer) Finish() ([]byte, error) {
	if w.err != nil {
		return w.buf[:w.start], w.err
	}
	return w.buf, nil
}

// Fail records an error, unless it is nil or there already is one.
func (w *Writer) Fail(err error) {
	if w.err == nil {
		w.err = err
	}
}

// Bits writes a field of up to 64 bits, which v must fit.
func (w *Writer) Bits(v uint64, n int) {
	if v>>n != 0 {
		w.Fail(fmt.Errorf("%w: %d does not fit %d bits", ErrInvalid, v, n))
	}
	for n > 0 {
		if w.free == 0 {
			w.buf = append(w.buf, 0)
			w.free = 8
		}
		take := min(n, w.free)
		n -= take
		w.free -= take
		w.buf[len(w.buf)-1] |= byte(v>>n&(1<<take-1)) << w.free
	}
}

// Bool writes one bit.
func (w *Writer) Bool(set bool) {
	if set {
		w.Bits(1, 1)
	} else {
		w.Bits(0, 1)
	}
}

// Align pads to the start of an octet.
func (w *Writer) Align() { w.free = 0 }

// Octets writes an aligned field of a fixed size.
func (w *Writer) Octets(s []byte) {
	w.Align()
	w.buf = append(w.buf, s...)
}

// Int writes an INTEGER (lo..hi).
func (w *Writer) Int(v, lo, hi int64) {
	if v < lo || v > hi {
		w.Fail(fmt.Errorf("%w: got %d, want %d to %d", ErrInvalid, v, lo, hi))
		return
	}
	span, offset := uint64(hi-lo), uint64(v-lo)
	width := bits.Len64(span)
	if span >= 255 {
		octets := (width + 7) / 8
		if most := octets; most > 2 {
			octets = max(1, (bits.Len64(offset)+7)/8)
			w.Int(int64(octets), 1, int64(most))
		}
		width = 8 * octets
		w.Align()
	}
	w.Bits(offset, width)
}

// ExtInt writes an INTEGER (lo..hi, ...).
func (w *Writer) ExtInt(v, lo, hi int64) {
	outside := v < lo || v > hi
	w.Bool(outside)
	if outside {
		w.Integer(v)
	} else {
		w.Int(v, lo, hi)
	}
}

// Integer writes an INTEGER without bounds.
func (w *Writer) Integer(v int64) {
	octets := bits.Len64(uint64(v^v>>63))/8 + 1
	w.Length(octets)
	w.Bits(uint64(v)&(1<<(8*octets)-1), 8*octets)
}

// Index writes which of the n values of an extensible ENUMERATED or CHOICE is meant, or from n on,
// which of its extensions.
func (w *Writer) Index(i, n int) {
	w.Bool(i >= n)
	switch {
	case i < n:
		w.Int(int64(i), 0, int64(n-1))
	case i-n < 64:
		w.Bits(uint64(i-n), 7)
	default:
		octets := min(2, (bits.Len(uint(i-n))+7)/8)
		w.Bool(true)
		w.Length(octets)
		w.Bits(uint64(i-n), 8*octets)
	}
}

// Length writes a length without bounds, which must be short of fragmentation.
func (w *Writer) Length(n int) {
	w.Align()
	switch {
	case n < 0x80:
		w.buf = append(w.buf, byte(n))
	case n < fragment:
		w.buf = append(w.buf, 0x80|byte(n>>8), byte(n))
	default:
		w.Fail(fmt.Errorf("%w: a length of %d", ErrInvalid, n))
	}
}

// OctetString writes an OCTET STRING without bounds.
func (w *Writer) OctetString(s []byte) {
	for len(s) >= fragment {
		n := min(4, len(s)/fragment)
		w.buf = append(append(w.buf, 0xc0|byte(n)), s[:n*fragment]...)
		s = s[n*fragment:]
	}
	w.Length(len(s))
	w.Octets(s)
}

// Sequence starts an extensible SEQUENCE without extensions, given which optional components it has.
func (w *Writer) Sequence(present ...bool) {
	w.Bool(false)
	for _, p := range present {
		w.Bool(p)
	}
}

// Open starts an open type. What is written until [Writer.Close] gets the mark is its contents.
func (w *Writer) Open() (mark int) {
	w.Align()
	w.buf = append(w.buf, 0) // room for the usual length
	return len(w.buf)
}

// Close ends an open type.
func (w *Writer) Close(mark int) {
	w.Align()
	if len(w.buf) == mark { // an empty encoding is one zero octet (X.691 11.1.3)
		w.buf = append(w.buf, 0)
	}
	switch n := len(w.buf) - mark; {
	case n < 0x80:
		w.buf[mark-1] = byte(n)
	case n < fragment:
		w.buf[mark-1] = 0x80 | byte(n>>8)
		w.buf = slices.Insert(w.buf, mark, byte(n))
	default:
		contents := slices.Clone(w.buf[mark:])
		w.buf = w.buf[:mark-1]
		w.OctetString(contents)
	}
}

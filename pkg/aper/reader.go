// Package aper reads and writes the aligned Packed Encoding Rules of ASN.1 (ITU-T X.691), as far as
// the RAN's application protocols use them, and the frame that those protocols share. It knows no
// schema: a codec calls one method of a [Reader] or [Writer] for each component of its type.
//
// Both keep their first error and do nothing after it, so a codec checks once, at its end.
package aper

import (
	"errors"
	"fmt"
	"math/bits"
)

var (
	// ErrTruncated means that the data ends in the middle of a value.
	ErrTruncated = errors.New("aper: truncated")
	// ErrInvalid means that a value is not one that its type allows.
	ErrInvalid = errors.New("aper: invalid")
)

// fragment is the unit in which strings of that many octets or more are cut up (X.691 11.9.3.8).
const fragment = 16384

// An Optional is a component that may be absent.
type Optional[T any] struct {
	Value   T
	Present bool
}

// Some returns a component that is present.
func Some[T any](v T) Optional[T] { return Optional[T]{v, true} }

// A Reader decodes one encoding. The slices that it returns share memory with that encoding, unless
// they were fragmented. After an error it returns lower bounds, zeros and nil.
type Reader struct {
	data []byte
	pos  int // in bits
	err  error
}

// NewReader returns a reader at the first bit of data.
func NewReader(data []byte) Reader { return Reader{data: data} }

// Err returns the first error.
func (r *Reader) Err() error { return r.err }

// Fail records an error, unless it is nil or there already is one.
func (r *Reader) Fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

func (r *Reader) has(n int) bool {
	if r.pos+n > 8*len(r.data) {
		r.truncated(n)
	}
	return r.err == nil
}

// truncated stands apart so that has can be inlined.
func (r *Reader) truncated(n int) {
	if r.err == nil {
		r.err = fmt.Errorf("%w: %d octets are needed, and there are %d", ErrTruncated, (r.pos+n+7)/8, len(r.data))
	}
}

// Bits reads a field of up to 64 bits.
func (r *Reader) Bits(n int) (v uint64) {
	if !r.has(n) {
		return 0
	}
	for n > 0 {
		left := 8 - r.pos&7
		take := min(n, left)
		v = v<<take | uint64(r.data[r.pos>>3]>>(left-take))&(1<<take-1)
		r.pos += take
		n -= take
	}
	return v
}

// Bool reads one bit.
func (r *Reader) Bool() bool { return r.Bits(1) == 1 }

// Align skips to the start of an octet.
func (r *Reader) Align() { r.pos = (r.pos + 7) &^ 7 }

// Octets reads an aligned field of n octets.
func (r *Reader) Octets(n int) []byte {
	r.Align()
	if !r.has(8 * n) {
		return nil
	}
	start := r.pos >> 3
	r.pos += 8 * n
	return r.data[start : start+n : start+n]
}

// Int reads an INTEGER (lo..hi), which is also the form of a constrained size and of the index of an
// ENUMERATED or CHOICE that has no extension marker (X.691 11.5.7).
func (r *Reader) Int(lo, hi int64) int64 {
	span := uint64(hi - lo)
	width := bits.Len64(span)
	if span >= 255 {
		octets := int64(width+7) / 8
		if octets > 2 {
			octets = r.Int(1, octets)
		}
		width = 8 * int(octets)
		r.Align()
	}
	v := r.Bits(width)
	if v > span {
		r.Fail(fmt.Errorf("%w: got %d, want %d to %d", ErrInvalid, v+uint64(lo), lo, hi))
		return lo
	}
	return lo + int64(v)
}

// ExtInt reads an INTEGER (lo..hi, ...).
func (r *Reader) ExtInt(lo, hi int64) int64 {
	if r.Bool() {
		return r.Integer()
	}
	return r.Int(lo, hi)
}

// Integer reads an INTEGER without bounds, which must fit 64 bits.
func (r *Reader) Integer() int64 {
	n := r.Length()
	if n < 1 || n > 8 {
		r.Fail(fmt.Errorf("%w: an integer of %d octets", ErrInvalid, n))
		return 0
	}
	return int64(r.Bits(8*n)<<(64-8*n)) >> (64 - 8*n)
}

// Index reads which of the n values of an extensible ENUMERATED or CHOICE is meant. An index of n or
// more is that of an extension, whose value in a CHOICE follows as an [Reader.OctetString].
func (r *Reader) Index(n int) int {
	if !r.Bool() {
		return int(r.Int(0, int64(n-1)))
	}
	if !r.Bool() { // a "normally small" number (X.691 11.6)
		return n + int(r.Bits(6))
	}
	octets := r.Length()
	if octets < 1 || octets > 2 {
		r.Fail(fmt.Errorf("%w: an extension's index of %d octets", ErrInvalid, octets))
		return 0
	}
	return n + int(r.Bits(8*octets))
}

// Length reads a length without bounds, which must be short of fragmentation.
func (r *Reader) Length() int {
	n, more := r.length()
	if more {
		r.Fail(fmt.Errorf("%w: a length of %d or more", ErrInvalid, fragment))
		return 0
	}
	return n
}

// length reads 0nnnnnnn, 10nnnnnn nnnnnnnn, or 11000nnn for that many fragments, after which more follows.
func (r *Reader) length() (n int, more bool) {
	r.Align()
	switch first := int(r.Bits(8)); {
	case first < 0x80:
		return first, false
	case first < 0xc0:
		return first&0x3f<<8 | int(r.Bits(8)), false
	case first >= 0xc1 && first <= 0xc4:
		return first & 7 * fragment, true
	default:
		r.Fail(fmt.Errorf("%w: the octet %#x starts no length", ErrInvalid, first))
		return 0, false
	}
}

// OctetString reads an OCTET STRING without bounds, or the contents of an open type. It is nil only
// after an error.
func (r *Reader) OctetString() []byte {
	n, more := r.length()
	s := r.Octets(n)
	for more {
		n, more = r.length()
		s = append(s, r.Octets(n)...) // which copies, since Octets leaves no capacity
	}
	return s
}

// A Preamble says what a SEQUENCE holds.
type Preamble struct {
	extended  bool
	optionals int
	present   uint64
}

// Has reports whether the optional component with this number, counted from 0, is present.
func (p Preamble) Has(optional int) bool { return p.present>>(p.optionals-1-optional)&1 == 1 }

// Sequence starts an extensible SEQUENCE that has this many optional components.
func (r *Reader) Sequence(optionals int) Preamble {
	return Preamble{r.Bool(), optionals, r.Bits(optionals)}
}

// EndSequence skips the extensions that follow the components of a SEQUENCE (X.691 19.7).
func (r *Reader) EndSequence(p Preamble) {
	if !p.extended {
		return
	}
	var known, present int
	if r.Bool() {
		known = r.Length()
	} else {
		known = int(r.Bits(6)) + 1
	}
	for range known {
		present += int(r.Bits(1))
	}
	for range present {
		r.OctetString()
	}
}

package aper_test

import (
	"bytes"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/aper"
	"github.com/ricstack/ricstack/pkg/aper/apertest"
)

// Each value follows a set bit, which shows whether it is aligned. The octets are worked out from X.691.
func TestNumbers(t *testing.T) {
	type codec struct {
		write func(*aper.Writer, int64)
		read  func(*aper.Reader) int64
	}
	bounded := func(lo, hi int64) codec {
		return codec{func(w *aper.Writer, v int64) { w.Int(v, lo, hi) }, func(r *aper.Reader) int64 { return r.Int(lo, hi) }}
	}
	extensible := codec{func(w *aper.Writer, v int64) { w.ExtInt(v, 0, 15) }, func(r *aper.Reader) int64 { return r.ExtInt(0, 15) }}
	integer := codec{(*aper.Writer).Integer, (*aper.Reader).Integer}
	index := codec{func(w *aper.Writer, v int64) { w.Index(int(v), 3) }, func(r *aper.Reader) int64 { return int64(r.Index(3)) }}
	for _, c := range []struct {
		codec
		value int64
		hex   string
	}{
		{bounded(7, 7), 7, "80"},
		{bounded(1, 255), 255, "ff00"},
		{bounded(1, 256), 256, "80 ff"},
		{bounded(0, 256), 256, "80 0100"},
		{bounded(0, 65535), 1, "80 0001"},
		{bounded(0, 65536), 0, "80 00"},
		{bounded(0, 1<<32-1), 1<<32 - 1, "e0 ffffffff"},
		{bounded(0, 1e10), 1e10, "c0 02540be400"},
		{extensible, 15, "bc"},
		{extensible, 16, "c0 01 10"},
		{integer, 127, "80 01 7f"},
		{integer, 128, "80 02 0080"},
		{integer, -128, "80 01 80"},
		{integer, -129, "80 02 ff7f"},
		{integer, math.MinInt64, "80 08 8000000000000000"},
		{index, 2, "a0"},
		{index, 3 + 63, "df80"},
		{index, 3 + 64, "e0 01 40"},
	} {
		w := aper.NewWriter(nil)
		w.Bool(true)
		c.write(&w, c.value)
		want := apertest.Hex(t, c.hex)
		if got, err := w.Finish(); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%d is written as %x (%v), want %x", c.value, got, err, want)
		}
		r := aper.NewReader(want)
		r.Bool()
		if got := c.read(&r); got != c.value || r.Err() != nil {
			t.Errorf("%x is read as %d (%v), want %d", want, got, r.Err(), c.value)
		}
	}
}

func TestLengthsAndFragments(t *testing.T) {
	for size, overhead := range map[int]int{1: 1, 127: 1, 128: 2, 16383: 2, 16384: 2, 16384 + 128: 3, 65536: 2, 5*16384 + 1: 3} {
		contents := bytes.Repeat([]byte("abcdefg"), size/7+1)[:size]
		plain, open := aper.NewWriter(nil), aper.NewWriter(nil)
		plain.OctetString(contents)
		mark := open.Open()
		open.Octets(contents)
		open.Close(mark)
		data, _ := plain.Finish()
		if other, _ := open.Finish(); len(data) != size+overhead || !bytes.Equal(data, other) {
			t.Errorf("%d octets take %d as a string and %d as an open type, want %d", size, len(data), len(other), size+overhead)
		}
		if r := aper.NewReader(data); !bytes.Equal(r.OctetString(), contents) || r.Err() != nil {
			t.Errorf("%d octets did not come back: %v", size, r.Err())
		}
		r := aper.NewReader(data[:len(data)-1])
		r.OctetString()
		if !errors.Is(r.Err(), aper.ErrTruncated) {
			t.Errorf("%d octets without the last give %v", size, r.Err())
		}
	}
}

func TestExtensionsAreSkipped(t *testing.T) {
	// A sequence of one bit, and three extensions of which two are present; then the octet 5a.
	r := aper.NewReader(apertest.Hex(t, "c1 50 01 ff 02 ffff 5a"))
	p := r.Sequence(0)
	r.Bool()
	r.EndSequence(p)
	if r.Bits(8) != 0x5a || r.Err() != nil {
		t.Errorf("lost the place: %v", r.Err())
	}
}

func TestInvalidValues(t *testing.T) {
	w := aper.NewWriter([]byte("kept"))
	w.Int(1, 0, 255)
	w.Int(4096, 0, 4095)
	if got, err := w.Finish(); string(got) != "kept" || !errors.Is(err, aper.ErrInvalid) || !strings.Contains(err.Error(), "got 4096, want 0 to 4095") {
		t.Errorf("got %q, %v", got, err)
	}
	for text, read := range map[string]func(*aper.Reader){
		"1000": func(r *aper.Reader) { r.Int(0, 4095) },
		"c5":   func(r *aper.Reader) { r.OctetString() },
		"00":   func(r *aper.Reader) { r.Integer() },
		"c1":   func(r *aper.Reader) { r.Length() },
	} {
		r := aper.NewReader(apertest.Hex(t, text))
		read(&r)
		if !errors.Is(r.Err(), aper.ErrInvalid) {
			t.Errorf("%s gives %v", text, r.Err())
		}
	}
}

func FuzzReadPDU(f *testing.F) {
	f.Add(apertest.Hex(f, "00 63 40 08 00 0001 ffff 00 01 2a"))
	f.Fuzz(func(t *testing.T, data []byte) {
		size := 0
		for ies := aper.ReadPDU(data); ies.Next(); {
			ies.Value.EndExtended(ies.Value.Sequence(1))
			size += 4
			if size > len(data) {
				t.Fatal("there are more elements than the PDU has room for")
			}
		}
	})
}

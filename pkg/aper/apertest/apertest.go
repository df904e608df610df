// Package apertest holds the checks that every codec on package aper must pass. Start with [Check].
package apertest

import (
	"bytes"
	"encoding/hex"
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/aper"
)

// A Value is a pointer to a type that has a codec.
type Value interface {
	AppendBinary(b []byte) ([]byte, error)
	Decode(data []byte) error
}

// Hex returns the octets that text spells, with any spaces.
func Hex(t testing.TB, text string) []byte {
	t.Helper()
	data, err := hex.DecodeString(strings.Join(strings.Fields(text), ""))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// Encode returns the encoding of v.
func Encode(t testing.TB, v Value) []byte {
	t.Helper()
	data, err := v.AppendBinary(nil)
	if err != nil {
		t.Fatalf("encode %+v: %v", v, err)
	}
	return data
}

func emptyLike(v Value) Value { return reflect.New(reflect.TypeOf(v).Elem()).Interface().(Value) }

// Check requires that data decodes to want, and that each shorter part of it is refused as truncated.
func Check(t testing.TB, data []byte, want Value) {
	t.Helper()
	got := emptyLike(want)
	if err := got.Decode(data); err != nil || !reflect.DeepEqual(got, want) {
		t.Fatalf("%x decodes to\n%+v (%v), want\n%+v", data, got, err, want)
	}
	for n := range data {
		if err := got.Decode(data[:n]); !errors.Is(err, aper.ErrTruncated) {
			t.Fatalf("the first %d octets of %x give %v, want truncated", n, data, err)
		}
	}
}

// Fuzz gives any octets to the decoder of each seed's type. It must leave them as they are, and what it
// accepts must come through an encoding unchanged, unless that has no form for it.
func Fuzz(f *testing.F, seeds ...Value) {
	for _, v := range seeds {
		f.Add(Encode(f, v))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		before := bytes.Clone(data)
		for _, seed := range seeds {
			v, back := emptyLike(seed), emptyLike(seed)
			err := v.Decode(data)
			if !bytes.Equal(data, before) {
				t.Fatalf("decoding a %T changed the input", v)
			}
			if err != nil {
				continue
			}
			again, err := v.AppendBinary(nil)
			if err != nil && strings.Contains(err.Error(), "group of causes") { // one from a later version
				continue
			}
			if err = errors.Join(err, back.Decode(again)); err != nil || !reflect.DeepEqual(v, back) {
				t.Fatalf("%+v came back as %+v (%v)", v, back, err)
			}
		}
	})
}

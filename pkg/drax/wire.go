package drax

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"

	"google.golang.org/protobuf/encoding/protowire"
)

// A field ties a protobuf field number to a Go value: a *uint32, *uint64, *string, *[]byte or
// *[]uint32, or the []field of a nested message. One list serves for writing and for reading.
type field struct {
	number   protowire.Number
	value    any
	required bool // written even if it is zero, and missed if it is absent
}

func optional(number protowire.Number, value any) field { return field{number, value, false} }
func required(number protowire.Number, value any) field { return field{number, value, true} }

func appendFields(b []byte, fields []field) []byte {
	for _, f := range fields {
		switch v := f.value.(type) {
		case *uint32:
			b = f.appendNumber(b, uint64(*v))
		case *uint64:
			b = f.appendNumber(b, *v)
		case *string:
			b = f.appendBytes(b, []byte(*v))
		case *[]byte:
			b = f.appendBytes(b, *v)
		case []field:
			b = f.appendBytes(b, appendFields(nil, v))
		case *[]uint32:
			var packed []byte
			for _, n := range *v {
				packed = protowire.AppendVarint(packed, uint64(n))
			}
			b = f.appendBytes(b, packed)
		}
	}
	return b
}

func (f field) appendNumber(b []byte, n uint64) []byte {
	if n == 0 && !f.required {
		return b
	}
	return protowire.AppendVarint(protowire.AppendTag(b, f.number, protowire.VarintType), n)
}

func (f field) appendBytes(b, content []byte) []byte {
	if len(content) == 0 && !f.required {
		return b
	}
	return protowire.AppendBytes(protowire.AppendTag(b, f.number, protowire.BytesType), content)
}

func readFields(b []byte, fields []field) error {
	var seen uint64
	for len(b) > 0 {
		number, kind, tagLen := protowire.ConsumeTag(b)
		if tagLen < 0 {
			return protowire.ParseError(tagLen)
		}
		b = b[tagLen:]
		valueLen := protowire.ConsumeFieldValue(number, kind, b)
		err := protowire.ParseError(valueLen)
		if i := slices.IndexFunc(fields, func(f field) bool { return f.number == number }); err == nil && i >= 0 {
			seen |= 1 << i
			err = fields[i].read(kind, b[:valueLen])
		}
		if err != nil {
			return fmt.Errorf("field %d: %w", number, err)
		}
		b = b[valueLen:]
	}
	for i, f := range fields {
		if f.required && seen&(1<<i) == 0 {
			return fmt.Errorf("field %d is missing", f.number)
		}
	}
	return nil
}

var errKind = errors.New("it has another type; the sender may be numbering the fields differently")

// read takes a value whose length has been checked.
func (f field) read(kind protowire.Type, value []byte) error {
	if kind == protowire.VarintType {
		return f.readNumbers(value)
	}
	if kind != protowire.BytesType {
		return errKind
	}
	content, _ := protowire.ConsumeBytes(value)
	switch v := f.value.(type) {
	case *string:
		*v = string(content)
	case *[]byte:
		*v = bytes.Clone(content)
	case []field:
		return readFields(content, v)
	case *[]uint32:
		return f.readNumbers(content)
	default:
		return errKind
	}
	return nil
}

// readNumbers takes one number, or a packed run of them.
func (f field) readNumbers(b []byte) error {
	for len(b) > 0 {
		n, length := protowire.ConsumeVarint(b)
		if length < 0 {
			return protowire.ParseError(length)
		}
		b = b[length:]
		switch v := f.value.(type) {
		case *uint64:
			*v = n
			continue
		case *uint32:
			*v = uint32(n)
		case *[]uint32:
			*v = append(*v, uint32(n))
		default:
			return errKind
		}
		if n > math.MaxUint32 {
			return fmt.Errorf("%d does not fit 32 bits", n)
		}
	}
	return nil
}

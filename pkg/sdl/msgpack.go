package sdl

import (
	"bytes"
	"fmt"

	"github.com/vmihailenco/msgpack/v5"
)

// Pack encodes a value as MessagePack, which Python xApps store by default. Strings and byte slices
// stay distinct, integers take their shortest form, and a struct becomes a map of its fields, named
// by their msgpack or json tags.
//
// Conditional writes and groups compare bytes. To produce the same bytes as Python, use float64, and
// a struct with its fields in the order of the Python dict, since a Go map has no order.
func Pack(v any) ([]byte, error) {
	var buf bytes.Buffer
	e := msgpack.NewEncoder(&buf)
	e.UseCompactInts(true)
	e.SetSortMapKeys(true)
	e.SetCustomStructTag("json")
	if err := e.Encode(v); err != nil {
		return nil, fmt.Errorf("sdl: encode %T as MessagePack: %w", v, err)
	}
	return buf.Bytes(), nil
}

// Unpack decodes what [Pack] or a Python xApp has encoded into what v points to.
func Unpack(data []byte, v any) error {
	rest := bytes.NewReader(data)
	d := msgpack.NewDecoder(rest)
	d.SetCustomStructTag("json")
	if err := d.Decode(v); err != nil {
		return fmt.Errorf("sdl: decode MessagePack into %T: %w", v, err)
	}
	// Any ASCII character is a MessagePack integer, so plain text would pass for its first letter.
	if rest.Len() > 0 {
		return fmt.Errorf("sdl: the value is not MessagePack: %d of its %d bytes are left over", rest.Len(), len(data))
	}
	return nil
}

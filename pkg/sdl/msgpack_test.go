package sdl_test

import (
	"encoding/hex"
	"testing"

	"github.com/ricstack/ricstack/pkg/sdl"
)

func TestMessagePack(t *testing.T) {
	type cell struct {
		Name string  `json:"name"`
		PCI  int64   `json:"pci"`
		Load float64 `msgpack:"load"`
		Raw  []byte  `json:"raw"`
	}
	// Python's msgpack.packb({"name": "a", "pci": 200, "load": 1.0, "raw": b"a"})
	const fromPython = "84a46e616d65a161a3706369ccc8a46c6f6164cb3ff0000000000000a3726177c40161"
	value := cell{"a", 200, 1, []byte("a")}
	packed, err := sdl.Pack(value)
	want(t, fromPython)(hex.EncodeToString(packed), err)
	var back cell
	must(t, sdl.Unpack(packed, &back))
	want(t, value)(back, nil)

	for _, data := range []string{"", `{"json": true}`, string(packed[:10])} {
		var v any
		if err := sdl.Unpack([]byte(data), &v); err == nil {
			t.Errorf("%q was decoded as %v", data, v)
		}
	}
}

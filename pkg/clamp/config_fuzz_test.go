package clamp_test

import (
	"testing"

	"github.com/ricstack/ricstack/pkg/clamp"
)

func FuzzConfig(f *testing.F) {
	f.Add("a: {b.n: '${UNSET:5}', id: {name: x, version: 1.0.0}, on: true}")
	f.Add(`{"a.id": "x:1.0.0", "a": {"b": {"n": "${UNSET}"}}}`)
	f.Fuzz(func(t *testing.T, text string) {
		c := clamp.ParseConfig([]byte(text))
		wait, id := c.Millis("a.b.n", 1e6), c.ID("a.id", clamp.ID{Name: "n", Version: "1.0.0"})
		c.Bool("a.on")
		if wait <= 0 || c.Err() == nil && id.Check() != nil {
			t.Errorf("got %v and %v, with %v", wait, id, c.Err())
		}
	})
}

package jsondoc_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/jsondoc"
)

// Check agrees with encoding/json but for the depth, and a fault's line is one that the text has.
func FuzzDecode(f *testing.F) {
	for _, seed := range []string{`{"a": [{"id": 1, "n": 2}], "m": {"~/": true}}`, "{\"a\":\n[{\"n\": \"\\\"[\"}]}", `{"m": {"x": 1}}`, `[1,`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if err := jsondoc.Check(data); (err == nil) != json.Valid(data) && (err == nil || !strings.Contains(err.Error(), "nested deeper")) {
			t.Fatalf("Check gave %v", err)
		}
		var v struct {
			A []struct {
				ID jsondoc.ID
				N  int8
			}
			M map[string]bool
		}
		if err := jsondoc.Decode(data, &v); err != nil {
			if at, ok := errors.AsType[*jsondoc.Error](err); !ok || at.Line > 1+bytes.Count(data, []byte("\n")) {
				t.Fatalf("got %#v", err)
			}
		}
	})
}

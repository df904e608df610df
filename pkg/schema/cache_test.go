package schema

import (
	"bytes"
	"errors"
	"fmt"
	"testing"
)

func TestCacheCompilesEachTextOnce(t *testing.T) {
	compilations := 0
	cache := Cache{Extract: func(document []byte) ([]byte, error) {
		compilations++
		return bytes.TrimPrefix(document, []byte("type ")), nil
	}}
	for range 3 {
		for document, takesNumbers := range map[string]bool{`type {"type":"number"}`: true, `type {"type":"string"}`: false} {
			s, err := cache.Compile([]byte(document))
			if err != nil {
				t.Fatal(err)
			}
			if err := s.Validate([]byte("1")); (err == nil) != takesNumbers {
				t.Errorf("%s: got %v", document, err)
			}
		}
		if _, err := cache.Compile([]byte(`type {"type":7}`)); err == nil {
			t.Error("a bad schema compiled")
		}
	}
	if compilations != 3 {
		t.Errorf("%d compilations of 3 texts", compilations)
	}
}

func TestCacheIsBounded(t *testing.T) {
	for name, c := range map[string]struct{ documents, size int }{"many": {2 * maxCachedSchemas, 8}, "large": {40, 1 << 20}} {
		cache := Cache{Extract: func([]byte) ([]byte, error) { return nil, errors.New("no schema") }}
		for i := range c.documents {
			_, _ = cache.Compile(append(make([]byte, c.size), fmt.Sprint(i)...))
		}
		held := 0
		for document := range cache.entries {
			held += len(document)
		}
		if len(cache.entries) > maxCachedSchemas || held > maxCachedBytes || held != cache.bytes {
			t.Errorf("%s: %d entries of %d bytes, counted as %d", name, len(cache.entries), held, cache.bytes)
		}
	}
}

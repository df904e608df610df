package schema

import (
	"encoding/json"
	"errors"
	"strconv"
	"strings"

	"github.com/ricstack/ricstack/pkg/jsondoc"
)

const (
	// maxDigits bounds a number's length and exponent. The validator compares numbers as exact
	// fractions, which for 1e999999 takes long and for larger exponents fails.
	maxDigits = 1000
	// The compiler's time grows with the square of the subschemas, and it keeps each one's pointer.
	maxSubschemas   = 10_000
	maxValues       = 100_000
	maxPointerBytes = 16 << 20
)

// A document is decoded JSON, with the measures that the limits are set on.
type document struct {
	doc                                     any
	depth, values, subschemas, pointerBytes int
	// anchors has the pointers of the objects with a $dynamicAnchor, to which no keyword need lead.
	anchors []string
	path    []string
}

func decode(text []byte, isSchema bool) (*document, error) {
	s := new(document)
	if err := jsondoc.Decode(text, &s.doc); err != nil {
		return nil, err
	}
	return s, s.visit(s.doc, 0, isSchema)
}

func (s *document) visit(v any, pointerLen int, isSchema bool) error {
	s.depth = max(s.depth, len(s.path))
	if isSchema {
		if err := s.count(v, pointerLen); err != nil {
			return err
		}
	}
	down := func(name string, v any) error {
		s.path = append(s.path, name)
		err := s.visit(v, pointerLen+1+len(name), isSchema)
		s.path = s.path[:len(s.path)-1]
		return err
	}
	switch v := v.(type) {
	case json.Number:
		if huge(string(v)) {
			return jsondoc.Errorf(jsondoc.Pointer(s.path...), "a number may have at most %d digits, and an exponent within ±%[1]d", maxDigits)
		}
	case []any:
		for i, item := range v {
			if err := down(strconv.Itoa(i), item); err != nil {
				return err
			}
		}
	case map[string]any:
		for name, member := range v {
			if err := down(name, member); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *document) count(v any, pointerLen int) error {
	switch v := v.(type) {
	case bool:
		s.subschemas++
	case map[string]any:
		s.subschemas++
		if v["$dynamicAnchor"] != nil {
			s.anchors = append(s.anchors, jsondoc.Pointer(s.path...))
		}
	}
	s.values++
	s.pointerBytes += pointerLen
	switch {
	case s.subschemas > maxSubschemas:
		return errors.New("a schema may have at most 10,000 objects and booleans")
	case s.values > maxValues:
		return errors.New("a schema may have at most 100,000 values")
	case s.pointerBytes > maxPointerBytes:
		return errors.New("the JSON pointers of a schema's values may have at most 16 MiB in all")
	}
	return nil
}

func huge(number string) bool {
	if i := strings.IndexAny(number, "eE"); i >= 0 {
		if exp, err := strconv.Atoi(number[i+1:]); err != nil || exp > maxDigits || exp < -maxDigits {
			return true
		}
	}
	return len(number) > maxDigits
}

// Package jsondoc reads JSON that people wrote. Its errors say what is wrong and where, by line and
// JSON pointer; it bounds nesting; and it never rounds a number. Start with [Decode].
package jsondoc

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
)

// MaxDepth is the deepest nesting of objects and arrays that is accepted.
const MaxDepth = 200

// Decode stores the document in v. Members that v lacks are ignored, and a number that lands in an
// interface is a [json.Number]. A fault in the document is returned as an [*Error].
func Decode(data []byte, v any) error {
	if err := Check(data); err != nil {
		return err
	}
	dec := json.NewDecoder(bytes.NewReader(data))
	dec.UseNumber()
	err := dec.Decode(v)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		e := errorAt(data, int(mismatch.Offset)-1, fmt.Sprintf("want %s, got %s", describe(mismatch.Type), mismatch.Value))
		e.Pointer = pointerAt(data, mismatch.Offset)
		return e
	}
	if err == nil || errors.As(err, new(*Error)) || errors.As(err, new(*json.InvalidUnmarshalError)) {
		return err
	}
	return &Error{Reason: err.Error()} // a value that its type refuses, such as bad base64 or a bad time
}

// Check reports whether data is one well-formed JSON value within [MaxDepth].
func Check(data []byte) error {
	if len(bytes.TrimSpace(data)) == 0 {
		return &Error{Reason: "want JSON, got nothing"}
	}
	if at := tooDeep(data); at >= 0 {
		return errorAt(data, at, fmt.Sprintf("nested deeper than %d levels", MaxDepth))
	}
	if json.Valid(data) {
		return nil
	}
	err := json.Unmarshal(data, new(json.RawMessage))
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return errorAt(data, int(syntax.Offset)-1, "not JSON: "+syntax.Error())
	}
	return err
}

// CheckObject is [Check] for a value that must be an object.
func CheckObject(data []byte) error {
	if err := Check(data); err != nil {
		return err
	}
	if !IsObject(data) {
		return &Error{Reason: "want a JSON object"}
	}
	return nil
}

// IsObject reports whether well-formed JSON is an object.
func IsObject(data []byte) bool {
	return bytes.HasPrefix(bytes.TrimSpace(data), []byte("{"))
}

// Encode is [json.Marshal] that leaves <, > and & as they are.
func Encode(v any) ([]byte, error) {
	var buf bytes.Buffer
	enc := json.NewEncoder(&buf)
	enc.SetEscapeHTML(false)
	if err := enc.Encode(v); err != nil {
		return nil, err
	}
	return bytes.TrimSuffix(buf.Bytes(), []byte("\n")), nil
}

// tooDeep returns the offset of the first bracket past MaxDepth, or -1.
func tooDeep(data []byte) int {
	depth, inString := 0, false
	for i := 0; i < len(data); i++ {
		switch c := data[i]; {
		case c == '"':
			inString = !inString
		case inString:
			if c == '\\' {
				i++
			}
		case c == '{' || c == '[':
			depth++
			if depth > MaxDepth {
				return i
			}
		case c == '}' || c == ']':
			depth--
		}
	}
	return -1
}

// describe names a Go type as the JSON that would fit it.
func describe(t reflect.Type) string {
	switch zero := reflect.Zero(t); {
	case zero.CanInt(), zero.CanUint():
		return fmt.Sprintf("an integer of %d bits", t.Bits())
	case zero.CanFloat():
		return "a number"
	case t.Kind() == reflect.String:
		return "a string"
	case t.Kind() == reflect.Bool:
		return "true or false"
	case t.Kind() == reflect.Slice, t.Kind() == reflect.Array:
		return "an array"
	}
	return "an object"
}

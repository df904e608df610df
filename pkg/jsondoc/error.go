package jsondoc

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

// An Error is a fault at one place in a document.
type Error struct {
	Line, Column int    // from 1; 0 if unknown
	Pointer      string // RFC 6901; empty for the whole document
	Reason       string
}

func (e *Error) Error() string {
	text := e.Reason
	if e.Pointer != "" {
		text = e.Pointer + ": " + text
	}
	if e.Line > 0 {
		text = fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, text)
	}
	return text
}

// Errorf returns an [*Error] about the value at pointer.
func Errorf(pointer, format string, args ...any) error {
	return &Error{Pointer: pointer, Reason: fmt.Sprintf(format, args...)}
}

var pointerEscapes = strings.NewReplacer("~", "~0", "/", "~1")

// Pointer joins member names and array indexes into a JSON pointer.
func Pointer(path ...string) string {
	var b strings.Builder
	for _, step := range path {
		b.WriteString("/" + pointerEscapes.Replace(step))
	}
	return b.String()
}

func errorAt(data []byte, offset int, reason string) *Error {
	before := data[:max(0, min(offset, len(data)))]
	return &Error{
		Line:   1 + bytes.Count(before, []byte("\n")),
		Column: 1 + utf8.RuneCount(before[bytes.LastIndexByte(before, '\n')+1:]),
		Reason: reason,
	}
}

// pointerAt returns the pointer of the value whose first token ends at offset.
func pointerAt(data []byte, offset int64) string {
	dec := json.NewDecoder(bytes.NewReader(data))
	dec.UseNumber()
	var path []string
	var search func() bool
	search = func() bool {
		token, err := dec.Token()
		if err != nil || dec.InputOffset() >= offset {
			return true
		}
		if _, nested := token.(json.Delim); !nested {
			return false
		}
		for i := 0; dec.More(); i++ {
			step := strconv.Itoa(i)
			if token == json.Delim('{') {
				name, _ := dec.Token()
				step, _ = name.(string)
			}
			path = append(path, step)
			if search() {
				return true
			}
			path = path[:len(path)-1]
		}
		_, _ = dec.Token() // the closing bracket
		return false
	}
	search()
	return Pointer(path...)
}

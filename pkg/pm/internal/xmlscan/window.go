package xmlscan

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"
)

const (
	windowSize = 64 << 10
	// MaxToken is the size of the largest tag, comment or text.
	MaxToken = 4 << 20
)

// An Error is a fault at one place in a document.
type Error struct {
	Line, Column int // from 1
	Reason       string
	Cause        error // of a failed read; may be nil
}

func (e *Error) Error() string {
	return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Reason)
}

func (e *Error) Unwrap() error { return e.Cause }

// A window is the part of the input that is in memory. Offsets are counted from pos, so that they
// stay true when more is read; slices of buf do not.
type window struct {
	src io.Reader
	buf []byte
	pos int
	err error // why there is no more

	passed       int64 // bytes before buf
	line, column int   // of buf[0], from 0
}

func (w *window) rest() []byte { return w.buf[w.pos:] }

// more drops what has been consumed, and reports whether it could read something new.
func (w *window) more() bool {
	if w.err != nil {
		return false
	}
	if w.pos > 0 {
		w.line, w.column = w.position(w.pos)
		w.passed += int64(w.pos)
		w.buf, w.pos = w.buf[:copy(w.buf, w.rest())], 0
	}
	if len(w.buf) == cap(w.buf) {
		if len(w.buf) >= MaxToken {
			w.err = fmt.Errorf("a tag, text or comment is longer than %d MiB", MaxToken>>20)
			return false
		}
		w.buf = append(make([]byte, 0, max(windowSize, 2*len(w.buf))), w.buf...)
	}
	n := 0
	for n == 0 && w.err == nil {
		n, w.err = w.src.Read(w.buf[len(w.buf):cap(w.buf)])
	}
	w.buf = w.buf[:len(w.buf)+n]
	return n > 0
}

// has reports whether n bytes are left.
func (w *window) has(n int) bool {
	for len(w.buf)-w.pos < n {
		if !w.more() {
			return false
		}
	}
	return true
}

func (w *window) startsWith(prefix string) bool {
	return w.has(len(prefix)) && string(w.rest()[:len(prefix)]) == prefix
}

// find returns the offset of the first sep at or after from, or -1.
func (w *window) find(from int, sep string) int {
	for {
		rest := w.rest()
		if from <= len(rest) {
			if i := bytes.Index(rest[from:], []byte(sep)); i >= 0 {
				return from + i
			}
		}
		from = max(from, len(rest)-len(sep)+1)
		if !w.more() {
			return -1
		}
	}
}

func (w *window) position(at int) (line, column int) {
	before := w.buf[:at]
	if n := bytes.Count(before, []byte{'\n'}); n > 0 {
		return w.line + n, utf8.RuneCount(before[bytes.LastIndexByte(before, '\n')+1:])
	}
	return w.line, w.column + utf8.RuneCount(before)
}

// Errorf returns an [*Error] at the place that has been reached.
func (w *window) Errorf(format string, args ...any) error {
	line, column := w.position(w.pos)
	return &Error{Line: line + 1, Column: column + 1, Reason: fmt.Sprintf(format, args...)}
}

// ended returns the error for input that stops too early. where completes "the file ends".
func (w *window) ended(where string) error {
	line, column := w.position(len(w.buf))
	if errors.Is(w.err, io.EOF) {
		return &Error{Line: line + 1, Column: column + 1, Reason: "the file is truncated: it ends " + where}
	}
	return &Error{Line: line + 1, Column: column + 1, Reason: w.err.Error(), Cause: w.err}
}

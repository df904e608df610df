// Package textfile reads text files as people save them (byte-order marks, UTF-16, any line
// ending), writes them atomically, and reloads them when they change. Start with [Read].
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// MaxSize is the size of the largest file that [Read] accepts.
const MaxSize = 64 << 20

// Read returns the file's text as UTF-8 with "\n" line endings.
func Read(path string) ([]byte, error) { return read(path, Decode) }

// ReadLossy is [Read] with [DecodeLossy].
func ReadLossy(path string) ([]byte, error) { return read(path, DecodeLossy) }

func read(path string, decode func([]byte) ([]byte, error)) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	raw, err := io.ReadAll(io.LimitReader(f, MaxSize+1))
	if err != nil {
		return nil, err
	}
	if len(raw) > MaxSize {
		return nil, fmt.Errorf("%s: larger than the limit of %d MiB", path, MaxSize>>20)
	}
	text, err := decode(raw)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

// Decode is [ToUTF8], and also turns CRLF and CR into "\n".
func Decode(raw []byte) ([]byte, error) {
	text, err := ToUTF8(raw)
	if err != nil || bytes.IndexByte(text, '\r') < 0 {
		return text, err
	}
	text = bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
	return bytes.ReplaceAll(text, []byte("\r"), []byte("\n")), nil
}

// DecodeLossy is [Decode] that puts U+FFFD for bytes that are not UTF-8. It is for formats in which
// only comments hold other text than ASCII, so that a comment's code page does not matter.
func DecodeLossy(raw []byte) ([]byte, error) {
	if enc, _ := wideEncoding(raw); enc == nil {
		raw = bytes.ToValidUTF8(raw, []byte("\uFFFD"))
	}
	return Decode(raw)
}

// ToUTF8 converts UTF-8, UTF-16 or UTF-32 to UTF-8 without a byte-order mark. Legacy code pages
// cannot be told apart, so they are refused rather than guessed.
func ToUTF8(raw []byte) ([]byte, error) {
	if enc, unit := wideEncoding(raw); enc != nil {
		if len(raw)%unit != 0 {
			return nil, fmt.Errorf("the UTF-%d text ends in the middle of a character", unit*8)
		}
		var err error
		if raw, err = enc.NewDecoder().Bytes(raw); err != nil {
			return nil, fmt.Errorf("decode UTF-%d: %w", unit*8, err)
		}
	}
	text := bytes.TrimPrefix(raw, []byte("\uFEFF"))
	if utf8.Valid(text) {
		return text, nil
	}
	return nil, firstInvalidByte(text)
}

// wideEncoding recognises UTF-16 and UTF-32 by the byte-order mark, and UTF-16 without one by the
// zero half of a leading ASCII character. It also returns the size of a code unit.
func wideEncoding(raw []byte) (encoding.Encoding, int) {
	has := func(mark string) bool { return bytes.HasPrefix(raw, []byte(mark)) }
	switch {
	case has("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), 4
	case has("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), 4
	case has("\xff\xfe"), len(raw) >= 4 && raw[0] != 0 && raw[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), 2
	case has("\xfe\xff"), len(raw) >= 4 && raw[0] == 0 && raw[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), 2
	}
	return nil, 1
}

func firstInvalidByte(text []byte) error {
	line := 1
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		if r == utf8.RuneError && size == 1 {
			return fmt.Errorf("line %d: byte 0x%02X is not UTF-8; save the text as UTF-8", line, text[0])
		}
		if r == '\n' {
			line++
		}
		text = text[size:]
	}
	return errors.New("the text is not UTF-8")
}

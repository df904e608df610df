package textfile_test

import (
	"bytes"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"

	"github.com/ricstack/ricstack/pkg/textfile"
)

// What is accepted is UTF-8 without CR, and reads the same when it is saved again as UTF-16 with CRLF.
func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"a\r\nb\r", "\uFEFF{}", "\xff\xfea\x00\n\x00", "\x00a\x00b", "\xff\xfe\x00\x00a\x00\x00\x00", "caf\xe9"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		text, err := textfile.Decode(raw)
		if err != nil {
			return
		}
		if !utf8.Valid(text) || bytes.IndexByte(text, '\r') >= 0 {
			t.Fatalf("got %q", text)
		}
		saved, _ := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String("#" + strings.ReplaceAll(string(text), "\n", "\r\n"))
		if again, err := textfile.Decode([]byte(saved)); err != nil || string(again) != "#"+string(text) {
			t.Fatalf("%q became %q, %v", text, again, err)
		}
	})
}

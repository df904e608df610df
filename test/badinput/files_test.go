//go:build linux

package badinput

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/test/harness"
)

// A userFile is one kind of file that users write.
type userFile struct {
	name, text string
	// give hands the file at path to a real program. The result tells what that has made of it so far.
	give func(t *testing.T, path string) (look func() string)
	// want has parts of that. Without any, it must be the same as for the plain text.
	want []string
	// anyCodePage is set if the file has other text than ASCII only in comments.
	anyCodePage bool
}

// A spelling is one way to save a file.
type spelling struct {
	name     string
	edit     func(string) string
	encoding encoding.Encoding
}

func lineEnds(with string) func(string) string {
	return func(text string) string { return strings.ReplaceAll(text, "\n", with) }
}

var indent = regexp.MustCompile(`(?m)^ +`)

var spellings = []spelling{
	{"BOM and CRLF", lineEnds("\r\n"), unicode.UTF8BOM},
	{"UTF-16 and CRLF", lineEnds("\r\n"), unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
	{"UTF-16BE without BOM, and CR", lineEnds("\r"), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
	{"UTF-32 without the last line end", strings.TrimSpace, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)},
	{"blank lines and trailing spaces", func(text string) string { return "\n" + lineEnds(" \n\n  \n")(text) }, encoding.Nop},
	{"tabs", func(text string) string {
		return indent.ReplaceAllStringFunc(text, func(spaces string) string { return strings.Repeat("\t", len(spaces)/2) })
	}, encoding.Nop},
	{"Windows-1252", lineEnds("\r\n"), charmap.Windows1252},
}

// refusal returns the cause that an error must name, or "" if the file must be read.
func (s spelling) refusal(f userFile) string {
	switch {
	case s.name == "tabs" && filepath.Ext(f.name) == ".yaml":
		return "indented with a tab"
	case s.name == "Windows-1252" && !f.anyCodePage && strings.ContainsFunc(f.text, func(r rune) bool { return r > 127 }):
		return "not UTF-8"
	}
	return ""
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	embeddedOnly(t)
	for _, f := range userFiles(t) {
		t.Run(f.name, func(t *testing.T) {
			t.Parallel()
			if f.want == nil {
				f.want = []string{f.give(t, harness.WriteFile(t, filepath.Base(f.name), f.text))()}
				if !strings.HasPrefix(f.want[0], "status 0\n") || !strings.Contains(f.want[0], "é") && !f.anyCodePage {
					t.Fatalf("the plain file gave %s", f.want[0])
				}
			}
			for _, s := range spellings {
				t.Run(s.name, func(t *testing.T) {
					saved, err := s.encoding.NewEncoder().String(s.edit(f.text))
					check(t, err)
					want := f.want
					if cause := s.refusal(f); cause != "" {
						want = []string{cause, "line "}
					}
					look := f.give(t, harness.WriteFile(t, filepath.Base(f.name), saved))
					await.NoError(t, func() error { return lacks(look(), want) })
				})
			}
		})
	}
}

func lacks(text string, parts []string) error {
	for _, part := range parts {
		if !strings.Contains(text, part) {
			return fmt.Errorf("no %q in:\n%.3000s", part, text)
		}
	}
	return nil
}

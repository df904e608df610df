package batch

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"strings"
	"testing"
)

func zipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return out.String()
}

const cambria = "application/cambria"

var accepted = []struct{ name, contentType, body, want string }{
	{"one object, untouched", "application/json", ` {"z": 9007199254740993, "a":"<é>"} `, `={"z": 9007199254740993, "a":"<é>"}`},
	{"an indented array", "Application/JSON; charset=UTF-8", "[\n\t{\"a\":1},\r\n\t{ }\n]", `={"a":1}|={ }`},
	{"an empty array", "application/json", "[]", ""},
	{"keys", "application/json", `[{"cambria.partition":"k"},{"cambria.partition":7},{"cambria.partition":null}]`,
		`k={"cambria.partition":"k"}|7={"cambria.partition":7}|={"cambria.partition":null}`},
	{"a byte-order mark", "application/json", "\xef\xbb\xbf{}", "={}"},
	{"a broken parameter", "application/json; charset", "[{},{}]", "={}|={}"},
	{"lines", "text/plain", "a\r\n\n b \rc", "=a|= b |=c"},
	{"UTF-16", "text/plain", "\xff\xfea\x00\n\x00\xe9\x00", "=a|=é"},
	{"Latin-1", "text/plain; charset=ISO-8859-1", "caf\xe9", "=café"},
	{"UTF-8 labelled Latin-1", "text/plain; charset=ISO-8859-1", "café", "=café"},
	{"cambria", cambria, "1.5.Ahello\n 0.3.a\nb2.2.éé0.0.", "A=hello|=a\nb|é=é|="},
	{"zipped", cambria + "-zip", zipped("1.2.khi"), "k=hi"},
	{"another type", "application/xml", "<a>\n</a>", "=<a>\n</a>"},
	{"no type", "", "\x00\xff", "=\x00\xff"},
	{"no body", "", "", ""},
}

func TestSplit(t *testing.T) {
	for _, tc := range accepted {
		messages, err := Split(tc.contentType, []byte(tc.body))
		var got []string
		for _, m := range messages {
			got = append(got, fmt.Sprintf("%s=%s", m.Key, m.Value))
		}
		if err != nil || strings.Join(got, "|") != tc.want {
			t.Errorf("%s: got %q, %v; want %q", tc.name, got, err, tc.want)
		}
	}
}

func TestSplitRefuses(t *testing.T) {
	for _, tc := range []struct {
		contentType, body string
		kind              error
		want              string
	}{
		{"application/json", "", ErrMalformed, "application/json"},
		{"application/json", "[{},\n{]", ErrMalformed, "line 2"},
		{"application/json", "{}{}", ErrMalformed, "line 1"},
		{"application/json", `"text"`, ErrMalformed, "want an object or an array"},
		{"application/json", `[{}, 1]`, ErrMalformed, "/1: want an object"},
		{"application/json", `[{"cambria.partition": {}}]`, ErrMalformed, "/0/cambria.partition"},
		{"application/json", "[{}" + strings.Repeat(",{}", MaxMessages) + "]", ErrTooLarge, "100000 messages"},
		{"text/plain", "a\ncaf\xe9", ErrMalformed, "line 2"},
		{"text/plain; charset=martian", "caf\xe9", ErrMalformed, "martian"},
		{"text/plain", strings.Repeat("a\n", MaxMessages+1), ErrTooLarge, "100000 messages"},
		{cambria, "1.1.ab 1.9.ab", ErrMalformed, "message 2, at byte 7: declares 10 bytes, but 2 are left"},
		{cambria, "-1.2.a", ErrMalformed, "message 1, at byte 0"},
		{cambria, "1.99999999999999999999.a", ErrMalformed, "message 1"},
		{cambria, "1.1", ErrMalformed, "message 1"},
		{cambria, strings.Repeat("0.0.", MaxMessages+1), ErrTooLarge, "100000 messages"},
		{cambria + "-zip", "1.1.ab", ErrMalformed, "cannot be unzipped"},
		{cambria + "-zip", zipped("1.1.ab")[:20], ErrMalformed, "cannot be unzipped"},
		{cambria + "-zip", zipped(strings.Repeat(" ", MaxUnzipped+1)), ErrTooLarge, "16 MiB"},
	} {
		if messages, err := Split(tc.contentType, []byte(tc.body)); messages != nil || !errors.Is(err, tc.kind) || !strings.Contains(err.Error(), tc.want) {
			t.Errorf("%s %.40q: got %d messages and %v, want %q", tc.contentType, tc.body, len(messages), err, tc.want)
		}
	}
}

// FuzzSplit checks that whatever is accepted survives being written as cambria and read again.
func FuzzSplit(f *testing.F) {
	for _, tc := range accepted {
		f.Add(tc.contentType, []byte(tc.body))
	}
	f.Fuzz(func(t *testing.T, contentType string, body []byte) {
		messages, err := Split(contentType, body)
		if err != nil && !errors.Is(err, ErrMalformed) && !errors.Is(err, ErrTooLarge) {
			t.Fatalf("an error of no kind: %v", err)
		}
		var written []byte
		for _, m := range messages {
			written = fmt.Appendf(written, "%d.%d.%s%s\n", len(m.Key), len(m.Value), m.Key, m.Value)
		}
		if again, err := Split(cambria, written); err != nil || fmt.Sprint(again) != fmt.Sprint(messages) {
			t.Fatalf("%q became %q, %v", messages, again, err)
		}
	})
}

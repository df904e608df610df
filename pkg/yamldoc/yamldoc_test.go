package yamldoc_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/yamldoc"
)

var conversions = []struct{ name, text, want string }{
	{"order is kept", "b: 1\na: [x, ~, True]", `{"b":1,"a":["x",null,true]}`},
	{"exact numbers", "[123456789012345678901234567890, 1.10, 1e400, 0x1F, 0o17, +1, -.5, 5., a]", `[123456789012345678901234567890,1.10,1e400,31,15,1,-0.5,5.0,"a"]`},
	{"text that looks typed", "[010, 1_000, .inf, no, 2021-01-01, 1.0.0, '7', !!str 8]", `["010","1_000",".inf","no","2021-01-01","1.0.0","7","8"]`},
	{"keys become text", "200: a\ntrue: b", `{"200":"a","true":"b"}`},
	{"the later key wins", "a: 1\nb: 2\na: 3", `{"a":3,"b":2}`},
	{"merge", "x: &x {a: 1, b: 1}\ny:\n  <<: *x\n  b: 2", `{"x":{"a":1,"b":1},"y":{"b":2,"a":1}}`},
	{"BOM and CRLF", "\xef\xbb\xbfa: |\r\n  x\r\n  y\r\n", `{"a":"x\ny\n"}`},
	{"UTF-16", "\xff\xfea\x00:\x00 \x001\x00", `{"a":1}`},
	{"JSON that is not YAML", "\t{\n\t\"a\": \"\\ud83d\\ude00<\"}", `{"a":"😀<"}`},
	{"empty documents around one", "---\n---\na: 1\n---\n", `{"a":1}`},
	{"only a comment", "# nothing", `null`},
}

func TestToJSON(t *testing.T) {
	for _, c := range conversions {
		if got, err := yamldoc.ToJSON([]byte(c.text)); err != nil || string(got) != c.want {
			t.Errorf("%s: got %s, %v; want %s", c.name, got, err, c.want)
		}
	}
}

func TestFaultsNameTheLine(t *testing.T) {
	bomb, tower := "a0: &a0 [x]\n", "a0: &a0 [x]\n"
	for i := 1; i < 300; i++ {
		bomb += fmt.Sprintf("a%d: &a%d [%s]\n", i, i, strings.Repeat(fmt.Sprintf("*a%d,", i-1), 10))
		tower += fmt.Sprintf("a%d: &a%d [*a%d]\n", i, i, i-1)
	}
	for _, c := range []struct {
		text, want string
		line       int
	}{
		{bomb, "more than 8 MiB", 7},
		{tower, "deeper than 200", 200},
		{"a:\n  " + strings.Repeat("[", 300) + strings.Repeat("]", 300), "deeper than 200", 2},
		{"a: &a\n  b: *a", "inside the value", 2},
		{"a:\n\tb: 1", "tab", 2},
		{"a:\n  b: 1\n  c:\n    d: 1\n   e: 2\n  f: 3\n", "expected key", 5},
		{"a: 1\nb: 2\nc: {d: [}\ne: 3", "not YAML", 3},
		{"a: 1\nb: *none\nc: 2", "unknown anchor", 2},
		{"a: 1\nb: c: d", "not YAML", 2},
		{"a: 1\n---\nb: 2", "second YAML document", 3},
		{"a: 1\n[b]: 2", "a key must be text", 2},
		{"a:\n  <<: 1", "merges mappings", 2},
	} {
		_, err := yamldoc.Parse([]byte(c.text))
		var at *jsondoc.Error
		if !errors.As(err, &at) || at.Line != c.line || !strings.Contains(at.Reason, c.want) {
			t.Errorf("got %v, want %q on line %d", err, c.want, c.line)
		}
	}
}

func TestLinesAreThoseOfTheText(t *testing.T) {
	for _, text := range []string{"# c\na:\n  - b: 1\n  - b: x\n", "{\n\"a\": [\n{\"b\": 1},\n{\"b\": \"x\"}]}"} {
		n, err := yamldoc.Parse([]byte(text))
		if err != nil {
			t.Fatal(err)
		}
		if b := n.Get("a", "1", "b"); b.Scalar() != "x" || b.Line != 4 || n.Members[0].Line != 2 || n.Get("a", "2", "b") != nil {
			t.Errorf("%q: got %+v", text, b)
		}
		var v struct {
			A []struct {
				B int `json:"b"`
			} `json:"a"`
		}
		var at *jsondoc.Error
		if err := n.Decode(&v); !errors.As(err, &at) || at.Line != 4 || at.Pointer != "/a/1/b" {
			t.Errorf("%q: got %v, want a fault at /a/1/b on line 4", text, err)
		}
	}
}

func TestFromJSONQuotesWhatOlderReadersWouldRetype(t *testing.T) {
	got, err := yamldoc.FromJSON([]byte(`{"v":"1.0","on":"no","n1":1.10,"l":["a"]}`))
	if want := "v: \"1.0\"\n\"on\": \"no\"\nn1: 1.10\nl:\n  - a\n"; err != nil || string(got) != want {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func FuzzParse(f *testing.F) {
	for _, c := range conversions {
		f.Add([]byte(c.text))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		first, err := yamldoc.ToJSON(text)
		if err != nil {
			return
		}
		if !json.Valid(first) {
			t.Fatalf("not JSON: %s", first)
		}
		if first[0] != '{' && first[0] != '[' {
			return
		}
		written, err := yamldoc.FromJSON(first)
		if err != nil {
			t.Fatal(err)
		}
		if second, err := yamldoc.ToJSON(written); err != nil || !bytes.Equal(first, second) {
			t.Fatalf("%s came back through %q as %s, %v", first, written, second, err)
		}
	})
}

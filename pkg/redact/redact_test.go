package redact_test

import (
	"testing"

	"github.com/ricstack/ricstack/pkg/redact"
)

func TestString(t *testing.T) {
	filter := redact.New("short", `long "quoted" & odd`, "prefix-1", "prefix-1-and-more")
	for text, want := range map[string]string{
		`dial postgres://ric:pa@ss@db:5432/x and sftp://u:p@h`:  `dial postgres://ric:xxxxx@db:5432/x and sftp://u:xxxxx@h`,
		`{"url":"http://h:80","mail":"a@b"} http://h:80/a@b`:    `{"url":"http://h:80","mail":"a@b"} http://h:80/a@b`,
		`Get "http://h/f?id=1&Access_Token=abc&x=2": refused`:   `Get "http://h/f?id=1&Access_Token=xxxxx&x=2": refused`,
		`{"e":"http://h/?X-Amz-Signature=abc\": EOF"}`:          `{"e":"http://h/?X-Amz-Signature=xxxxx\": EOF"}`,
		`a long "quoted" & odd, "long \"quoted\" & odd", short`: `a xxxxx, "xxxxx", short`,
		`q=long+%22quoted%22+%26+odd prefix-1-and-more`:         `q=xxxxx xxxxx`,
	} {
		if got := filter.String(text); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

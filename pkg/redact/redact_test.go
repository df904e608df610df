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

func TestDocument(t *testing.T) {
	for text, want := range map[string]string{
		`{"userPassword": "a\"b", "n": "password", "Authorization":"Basic eA==", "url": "http://u:p@h"}`: `{"userPassword": "xxxxx", "n": "password", "Authorization":"xxxxx", "url": "http://u:xxxxx@h"}`,
		`{"password": {"type": "string"}, "token": 5, "secret": "", "tokens": "many"}`:                   `{"password": {"type": "string"}, "token": 5, "secret": "", "tokens": "many"}`,
		"{\n  \"token\": 5,\n  \"secret\": null,\n  \"password\": \"a\"\n}":                              "{\n  \"token\": 5,\n  \"secret\": null,\n  \"password\": \"xxxxx\"\n}",
		`{"body": "{\"client_secret\":\"a\\\"b\",\"id\":\"1\"}"}`:                                        `{"body": "{\"client_secret\":\"xxxxx\",\"id\":\"1\"}"}`,
		"repo:\n  - password: a b\n    token: \"123\"\n    secret:\n      type: string\n":                "repo:\n  - password: xxxxx\n    token: \"xxxxx\"\n    secret:\n      type: string\n",
	} {
		if got := (redact.Filter{}).Document(text); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

package schema_test

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/schema"
)

func TestValidate(t *testing.T) {
	s, err := schema.Compile([]byte(`{
		"definitions": {"id": {"type": "integer", "maximum": 9007199254740992}},
		"properties": {"id": {"$ref": "#/definitions/id"}, "pair": {"items": [{"type": "string"}]}},
		"additionalProperties": false}`))
	if err != nil {
		t.Fatal(err)
	}
	for doc, want := range map[string]string{
		`{"id": 9007199254740992, "pair": ["a", 1]}`: "",
		`{"id": 9007199254740993}`:                   "/id: maximum",
		`{"id": "5"}`:                                "/id: got string, want integer",
		`{"pair": [1]}`:                              "/pair/0: got number, want string",
		`{"other": 1}`:                               "'other' not allowed",
		`{"id": 1e999999999}`:                        "/id: a number may have at most",
	} {
		err := s.Validate([]byte(doc))
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", doc, err, want)
		}
	}
}

func TestCompileRefuses(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("a $ref was fetched") }))
	defer server.Close()
	file := filepath.Join(t.TempDir(), "other.json")
	if err := os.WriteFile(file, []byte(`{}`), 0o644); err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]string{
		`{"$ref": "` + server.URL + `/s"}`:     "may not read files or the network",
		`{"$schema": "` + server.URL + `/s"}`:  "may not read files or the network",
		`{"$ref": "file://` + file + `"}`:      "may not read files or the network",
		`{"$ref": "other.json"}`:               `refers to "other.json"`,
		`{"$ref": "#/definitions/absent"}`:     "#/definitions/absent",
		`{"properties": {"a": {"type": "x"}}}`: "/properties/a/type",
		`{"pattern": "("}`:                     "/pattern",
		`{"maximum": 1e99999999}`:              "/maximum",
	} {
		if _, err := schema.Compile([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

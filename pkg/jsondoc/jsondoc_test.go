package jsondoc_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/jsondoc"
)

func TestDecodeBlamesDocumentForRefusedValue(t *testing.T) {
	for doc, cause := range map[string]string{`{"Bytes": "AAA"}`: "base64", `{"Time": "noon"}`: "noon"} {
		var v struct {
			Bytes []byte
			Time  time.Time
		}
		if fault, ok := errors.AsType[*jsondoc.Error](jsondoc.Decode([]byte(doc), &v)); !ok || !strings.Contains(fault.Error(), cause) {
			t.Errorf("%s: got %v", doc, fault)
		}
	}
}

func TestDecodeSaysWhere(t *testing.T) {
	type item struct {
		Name string `json:"a/b"`
		Size int32  `json:"size"`
	}
	for doc, want := range map[string]string{
		" \n":                            "want JSON, got nothing",
		"{\n \"items\": [1,]}":           "line 2, column 14: not JSON: invalid character ']' looking for beginning of value",
		`{"items": [`:                    "line 1, column 11: not JSON: unexpected end of JSON input",
		`{} {}`:                          "line 1, column 4: not JSON: invalid character '{' after top-level value",
		`[]`:                             "line 1, column 1: want an object, got array",
		`{"x":[{}],"items":{}}`:          "line 1, column 19: /items: want an array, got object",
		"{\"items\":[{},\n{\"a/b\":5}]}": "line 2, column 8: /items/1/a~1b: want a string, got number",
		`{"items":[{"size":1.5}]}`:       "line 1, column 21: /items/0/size: want an integer of 32 bits, got number 1.5",
		strings.Repeat("[", 201):         "line 1, column 201: nested deeper than 200 levels",
	} {
		var v struct{ Items []item }
		if err := jsondoc.Decode([]byte(doc), &v); err == nil || err.Error() != want {
			t.Errorf("%.40q:\n got %v\nwant %s", doc, err, want)
		}
	}
}

func TestBracketsInStringsAreNotNesting(t *testing.T) {
	if err := jsondoc.CheckObject([]byte(`{"a":"\"` + strings.Repeat("[", 500) + `"}`)); err != nil {
		t.Error(err)
	}
}

func TestRoundTripKeepsNumbersAndText(t *testing.T) {
	const doc = `{"big":18446744073709551615,"text":"<a&b>","whole":5.0}`
	var v any
	if err := jsondoc.Decode([]byte(doc), &v); err != nil {
		t.Fatal(err)
	}
	if got, err := jsondoc.Encode(v); err != nil || string(got) != doc {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestID(t *testing.T) {
	var ids []jsondoc.ID
	if err := jsondoc.Decode([]byte(`["a", 9007199254740993]`), &ids); err != nil || ids[0] != "a" || ids[1] != "9007199254740993" {
		t.Errorf("got %q, %v", ids, err)
	}
	if err := jsondoc.Decode([]byte(`[{}]`), &ids); err == nil {
		t.Error("an object was taken for an id")
	}
}

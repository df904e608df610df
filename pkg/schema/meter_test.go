package schema

import (
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
)

// list repeats an item, in which § stands for its number.
func list(item string, n int) string {
	items := make([]string, n)
	for i := range items {
		items[i] = strings.ReplaceAll(item, "§", fmt.Sprint(i))
	}
	return strings.Join(items, ",")
}

// definitions has d0 to dN, each of which is the body with NEXT for a reference to the following one.
func definitions(body string, n int) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, `"d%d": %s,`, i, strings.ReplaceAll(body, "NEXT", fmt.Sprintf(`{"$ref": "#/definitions/d%d"}`, i+1)))
	}
	return fmt.Sprintf(`"definitions": {%s "d%d": {"type": "object"}}`, &b, n)
}

// A deep document has fewer steps to spend, which keeps the tests short.
var (
	deep       = strings.Repeat("[", 195) + strings.Repeat("]", 195)
	deepObject = `{"a": ` + deep + "}"
)

func TestWorkIsBounded(t *testing.T) {
	const first, steps = `"$ref": "#/definitions/d0", `, "more than 1,000,000 steps"
	doubling := definitions(`{"allOf": [NEXT, NEXT]}`, 60)
	for name, c := range map[string]struct{ schema, doc, want string }{
		"doubling":           {first + doubling, deepObject, steps},
		"doubling under not": {`"not": {"$ref": "#/definitions/d0"}, ` + doubling, deepObject, steps},
		"doubling faults":    {first + definitions(`{"anyOf": [NEXT, NEXT]}`, 60), deep, steps},
		"doubling with the depth": {
			`"allOf": [{"items": {"$ref": "#"}}, {"items": {"$ref": "#"}}]`, strings.Repeat("[", 60) + strings.Repeat("]", 60), steps,
		},
		"doubling behind a dynamic anchor": {
			`"$schema": "https://json-schema.org/draft/2020-12/schema", "$ref": "inner", ` + doubling + `, "$defs": {
				"a b": {"$dynamicAnchor": "x", "$ref": "#/definitions/d0"},
				"inner": {"$id": "inner", "$dynamicRef": "#x", "$defs": {"x": {"$dynamicAnchor": "x"}}}}`, deepObject, steps,
		},
		"a long enum for each item": {`"items": {"enum": [` + list("§", 50_000) + `]}`, "[" + list("-1", 1000) + "," + deep + "]", steps},
		"a long pattern":            {`"pattern": "(.?){1000}x"`, `"` + strings.Repeat("a", 1<<20) + `"`, steps},
		"many faults":               {`"items": {"type": "null"}`, "[" + list("1", 1000) + "]", "and 990 more"},

		"a circle":         {`"allOf": [{"$ref": "#"}]`, ``, "in a circle"},
		"a chain of 200":   {first + definitions("NEXT", 198), `{}`, ""},
		"a chain of 201":   {first + definitions("NEXT", 199), ``, "more than 200 subschemas"},
		"10,000 objects":   {`"default": [` + list("{}", 9_999) + "]", `{}`, ""},
		"10,001 objects":   {`"default": [` + list("{}", 10_000) + "]", ``, "at most 10,000 objects"},
		"100,000 values":   {`"default": [` + list("1", 99_998) + "]", `{}`, ""},
		"100,001 values":   {`"default": [` + list("1", 99_999) + "]", ``, "at most 100,000 values"},
		"long pointers":    {`"properties": {"` + strings.Repeat("k", 1<<20) + `": {"allOf": [` + list("{}", 20) + "]}}", ``, "16 MiB"},
		"many repetitions": {`"allOf": [` + list(`{"pattern": "(§abcdefgh){1000}"}`, 1000) + "]", ``, "patterns are too large"},
		"a 64 KiB pattern": {`"pattern": "` + strings.Repeat("a", 64<<10) + `"`, `1`, ""},
		"a longer pattern": {`"pattern": "` + strings.Repeat("a", 64<<10+1) + `"`, ``, "/pattern"},
	} {
		t.Run(name, func(t *testing.T) {
			s, err := Compile([]byte("{" + c.schema + "}"))
			if err == nil {
				err = s.Validate([]byte(c.doc))
			}
			if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %.300v, want %q", err, c.want)
			}
		})
	}
}

func TestValidationsDoNotShareAMeter(t *testing.T) {
	s, err := Compile([]byte(`{"items": {"type": "null"}, "if": {"type": "object"}, "then": {"$ref": "#/definitions/d0"}, ` + definitions(`{"allOf": [NEXT, NEXT]}`, 60) + "}"))
	if err != nil {
		t.Fatal(err)
	}
	var wg sync.WaitGroup
	wg.Go(func() { _ = s.Validate([]byte(deepObject)) })
	for range 4 {
		wg.Go(func() {
			for range 100 {
				if err := s.Validate([]byte(`[null]`)); err != nil {
					t.Error(err)
				}
			}
		})
	}
	wg.Wait()
}

// The meter must change no verdict.
func FuzzValidate(f *testing.F) {
	const draft2020 = `{"$schema": "https://json-schema.org/draft/2020-12/schema", `
	for _, doc := range []string{`{"a": 1}`, `{"a": 2, "b": [1, 1]}`, `"10.0.0.1"`, `"x"`, `[1, "a"]`} {
		f.Add(`{"properties": {"a": {"enum": [1, "x"], "minimum": 1}, "b": {"uniqueItems": true}}, "format": "ipv4", "pattern": "^1"}`, doc)
		f.Add(draft2020+`"allOf": [{"const": {"a": 1}, "properties": {"a": true}}], "unevaluatedProperties": false}`, doc)
		f.Add(draft2020+`"enum": [[1, "a"], "x"], "$ref": "#/$defs/a", "unevaluatedItems": false, "$defs": {"a": {"prefixItems": [true]}}}`, doc)
		f.Add(`{"oneOf": [{"type": "string"}, {"items": {"$ref": "#"}}], "not": {"const": "x"}, "patternProperties": {"^b": false}}`, doc)
	}
	f.Fuzz(func(t *testing.T, text, doc string) {
		s, err := Compile([]byte(text))
		given, bad := decode([]byte(doc), false)
		if err != nil || bad != nil {
			return
		}
		if err = s.Validate([]byte(doc)); err == errTooManySteps { //nolint:errorlint // it is returned bare
			return
		}
		source, _ := decode([]byte(text), true)
		c := jsonschema.NewCompiler()
		c.DefaultDraft(jsonschema.Draft7)
		c.UseLoader(nil)
		_ = c.AddResource(baseURL, source.doc)
		if want := c.MustCompile(baseURL).Validate(given.doc); (err == nil) != (want == nil) {
			t.Errorf("got %v, and without the meter %v", err, want)
		}
	})
}

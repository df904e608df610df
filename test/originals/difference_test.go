package originals

import (
	"encoding/json"
	"fmt"
	"maps"
	"mime"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/jsondoc"
)

type object = map[string]any

// parse returns a JSON value with its numbers as they were written, or else the text.
func parse(text string) any {
	var value any
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	if !json.Valid([]byte(text)) || decoder.Decode(&value) != nil {
		return text
	}
	return value
}

func show(value any) string {
	text, err := jsondoc.Encode(value)
	if err != nil {
		panic(err)
	}
	return strings.TrimSpace(string(text))
}

// content returns what is compared of an HTTP message.
func content(header http.Header, body string) object {
	got := object{}
	if body != "" {
		got["body"] = parse(body)
		got["type"], _, _ = mime.ParseMediaType(header.Get("Content-Type"))
	}
	if location := header.Get("Location"); location != "" {
		got["location"] = location
	}
	return got
}

// A comparison says what counts as the same.
type comparison struct {
	// anyOrder is for originals that list the members of a hash table.
	anyOrder bool
	// anyWording leaves out the text of a problem's detail.
	anyWording bool
}

var (
	timestamp = regexp.MustCompile(`\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?Z`)
	uuid      = regexp.MustCompile(`[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}`)
	idleTime  = regexp.MustCompile(`(?i)(activity_?seconds":)\d+`)
)

// mask replaces what must differ between two runs: addresses, times and generated ids.
func (c comparison) mask(r *rig, got any) any {
	text := show(got)
	for name, value := range r.names {
		text = strings.ReplaceAll(text, value, "$"+name)
	}
	text = idleTime.ReplaceAllString(text, `$1"<seconds>"`)
	masked := parse(uuid.ReplaceAllString(timestamp.ReplaceAllString(text, "<time>"), "<uuid>"))
	reply, _ := masked.(object)
	if body, _ := reply["body"].(object); c.anyWording && body["detail"] != nil && body["detail"] != "" {
		body["detail"] = "<text>"
	}
	return masked
}

// differences returns a line "POINTER: ORIGINAL → OURS" for each. Of two replies with different
// statuses it gives only those, and of two refusals with different media types only those.
func (c comparison) differences(at string, a, b any) (lines []string) {
	objectA, isObjectA := a.(object)
	objectB, isObjectB := b.(object)
	listA, _ := a.([]any)
	listB, _ := b.([]any)
	switch {
	case show(a) == show(b):
	case isObjectA && isObjectB && at == "" && objectA["status"] != objectB["status"]:
		return c.differences("/status", objectA["status"], objectB["status"])
	case isObjectA && isObjectB && at == "" && show(objectA["status"]) >= "400" && objectA["status"] != nil && objectA["type"] != objectB["type"]:
		return c.differences("/type", objectA["type"], objectB["type"])
	case isObjectA && isObjectB:
		keys := slices.Sorted(maps.Keys(objectA))
		for _, key := range slices.Sorted(maps.Keys(objectB)) {
			if _, both := objectA[key]; !both {
				lines = append(lines, fmt.Sprintf("%s/%s: none → %s", at, key, show(objectB[key])))
			}
		}
		for _, key := range keys {
			if other, both := objectB[key]; both {
				lines = append(lines, c.differences(at+"/"+key, objectA[key], other)...)
			} else {
				lines = append(lines, fmt.Sprintf("%s/%s: %s → none", at, key, show(objectA[key])))
			}
		}
	case len(listA) > 0 && len(listA) == len(listB):
		left := slices.Clone(listB)
		for _, item := range listA {
			nearest := 0
			for i := 1; c.anyOrder && i < len(left); i++ {
				if len(c.differences(at, item, left[i])) < len(c.differences(at, item, left[nearest])) {
					nearest = i
				}
			}
			lines = append(lines, c.differences(at+"/[]", item, left[nearest])...)
			left = slices.Delete(left, nearest, nearest+1)
		}
	default:
		lines = append(lines, fmt.Sprintf("%s: %s → %s", at, show(a), show(b)))
	}
	return lines
}

func TestDifferences(t *testing.T) {
	for _, c := range []struct {
		comparison
		a, b, want string
	}{
		{comparison{}, `{"a": 1, "b": [2]}`, `{"b": [2], "a": 1}`, ``},
		{comparison{}, `{"a": 1.0}`, `{"a": 1}`, `/a: 1.0 → 1`},
		{comparison{}, `{"a": null}`, `{"b": "1"}`, `/b: none → "1"; /a: null → none`},
		{comparison{}, `{"status": 500, "body": 1}`, `{"status": 400}`, `/status: 500 → 400`},
		{comparison{}, `{"status": 400, "type": "a", "body": 1}`, `{"status": 400}`, `/type: "a" → null`},
		{comparison{}, `{"status": 200, "type": "a", "body": 1}`, `{"status": 200}`, `/body: 1 → none; /type: "a" → none`},
		{comparison{}, `[1, 2]`, `[2, 1]`, `/[]: 1 → 2; /[]: 2 → 1`},
		{comparison{anyOrder: true}, `[{"id": 1}, {"id": 2}]`, `[{"id": 2, "x": 0}, {"id": 1}]`, `/[]/x: none → 0`},
		{comparison{anyOrder: true}, `[1, 1]`, `[1, 2]`, `/[]: 1 → 2`},
		{comparison{anyOrder: true}, `[1]`, `[]`, `: [1] → []`},
	} {
		if got := strings.Join(c.differences("", parse(c.a), parse(c.b)), "; "); got != c.want {
			t.Errorf("%s and %s: got %q, want %q", c.a, c.b, got, c.want)
		}
	}
}

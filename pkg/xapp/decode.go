package xapp

import (
	"encoding/json"
	"regexp"

	"github.com/ricstack/ricstack/pkg/jsondoc"
)

var wholeWithPoint = regexp.MustCompile(`^(-?\d+)\.0+$`)

// decodeValue stores a policy or an option in v. To a JSON schema 5.0 is an integer, and Python
// writes one so, so a value that its schema has let through must fit a Go integer too.
func decodeValue(text []byte, v any) error {
	err := jsondoc.Decode(text, v)
	var doc any
	if err == nil || jsondoc.Decode(text, &doc) != nil {
		return err
	}
	if plain, _ := json.Marshal(withoutPoints(doc)); jsondoc.Decode(plain, v) == nil {
		return nil
	}
	return err
}

func withoutPoints(v any) any {
	switch v := v.(type) {
	case json.Number:
		return json.Number(wholeWithPoint.ReplaceAllString(string(v), "$1"))
	case []any:
		for i := range v {
			v[i] = withoutPoints(v[i])
		}
	case map[string]any:
		for name := range v {
			v[name] = withoutPoints(v[name])
		}
	}
	return v
}

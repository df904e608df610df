package collector

import (
	"bytes"
	_ "embed" // for the required members
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/ricstack/ricstack/pkg/schema"
	"github.com/ricstack/ricstack/pkg/textfile"
)

// A Version is one of the API, as it appears in the path.
type Version string

// The versions that are served.
const (
	V5 Version = "v5"
	V7 Version = "v7"
)

//go:embed required.yaml
var required []byte

// Schemas are what a request of each version must obey, all of them.
type Schemas map[Version][]*schema.Schema

// LoadSchemas returns the built-in checks, and after them the schemas in a comma-separated list of files.
func LoadSchemas(files string) (Schemas, error) {
	var table map[Version]map[string]map[string]any
	if err := yaml.Unmarshal(required, &table); err != nil {
		return nil, err
	}
	schemas := Schemas{}
	for _, version := range []Version{V5, V7} {
		compiled, err := compile(table[version])
		if err != nil {
			return nil, err
		}
		schemas[version] = []*schema.Schema{compiled}
	}
	for path := range strings.SplitSeq(files, ",") {
		path = strings.TrimSpace(path)
		if path == "" {
			continue
		}
		text, err := textfile.Read(path)
		if err != nil {
			return nil, fmt.Errorf("VES_SCHEMA_FILE: %w", err)
		}
		compiled, err := schema.Compile(text)
		if err != nil {
			return nil, fmt.Errorf("VES_SCHEMA_FILE: %s: %w", path, err)
		}
		// The official files do not say which API they are for, but version 7 renamed this block.
		version := V7
		if bytes.Contains(text, []byte(`"measurementsForVfScalingFields"`)) {
			version = V5
		}
		schemas[version] = append(schemas[version], compiled)
	}
	return schemas, nil
}

type object = map[string]any

// compile turns one version of required.yaml into a JSON schema.
func compile(blocks map[string]map[string]any) (*schema.Schema, error) {
	described := object{}
	for block, members := range blocks {
		properties, needed := object{}, []string{}
		for name, rule := range members {
			name, optional := strings.CutSuffix(name, "?")
			keyword := "enum"
			if _, isType := rule.(string); isType {
				keyword = "type"
			}
			properties[name] = object{keyword: rule}
			if !optional {
				needed = append(needed, name)
			}
		}
		slices.Sort(needed)
		described[block] = object{"type": "object", "properties": properties, "required": needed}
	}
	event := object{"type": "object", "properties": described, "required": []string{headerMember}}
	text, err := json.Marshal(object{"properties": object{eventMember: event, listMember: object{"type": "array", "items": event}}})
	if err != nil {
		return nil, err
	}
	return schema.Compile(text)
}

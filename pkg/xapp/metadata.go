package xapp

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/schema"
	"github.com/ricstack/ricstack/pkg/textfile"
)

// values are options by name, each as compact JSON.
type values map[string]json.RawMessage

// metadata is dRAX's xapp_metadata.json: which options there are, and what each may be.
type metadata struct {
	text     []byte
	defaults values
	schemas  map[string]*schema.Schema // none for an option that may be anything
}

func parseMetadata(text []byte) (*metadata, error) {
	text, err := textfile.Decode(text)
	if err != nil {
		return nil, err
	}
	if err := jsondoc.CheckObject(text); err != nil {
		return nil, err
	}
	var doc struct {
		Options []struct {
			Name    string          `json:"name"`
			Default json.RawMessage `json:"default"`
			Schema  json.RawMessage `json:"jsonSchemaOptions"`
		} `json:"config_options"`
	}
	if err := jsondoc.Decode(text, &doc); err != nil {
		return nil, err
	}
	m := &metadata{text: text, defaults: values{}, schemas: map[string]*schema.Schema{}}
	for i, option := range doc.Options {
		pointer := fmt.Sprintf("/config_options/%d", i)
		if option.Name == "" || m.defaults[option.Name] != nil {
			return nil, jsondoc.Errorf(pointer+"/name", "got %q, want a name that no other option has", option.Name)
		}
		m.defaults[option.Name] = compact(option.Default)
		if isNull(compact(option.Schema)) {
			continue
		}
		if m.schemas[option.Name], err = schema.Compile(option.Schema); err != nil {
			return nil, jsondoc.Errorf(pointer+"/jsonSchemaOptions", "%v", err)
		}
		if err := m.check(option.Name, m.defaults[option.Name]); err != nil {
			return nil, jsondoc.Errorf(pointer+"/default", "%v", err)
		}
	}
	return m, nil
}

func (m *metadata) names() []string { return slices.Sorted(maps.Keys(m.defaults)) }

// check reports an unknown option, or a value that it may not have.
func (m *metadata) check(name string, value json.RawMessage) error {
	switch {
	case m.defaults[name] == nil:
		return fmt.Errorf("there is no such option; there are %q", m.names())
	case isNull(value) && isNull(m.defaults[name]): // an option without a default starts so
		return nil
	case m.schemas[name] != nil:
		return m.schemas[name].Validate(value)
	}
	return jsondoc.Check(value)
}

// parseValues reads a document in the form of xapp_config.json, and reports every fault in it.
func (m *metadata) parseValues(text []byte) (values, error) {
	if err := jsondoc.CheckObject(text); err != nil {
		return nil, err
	}
	var given values
	if err := jsondoc.Decode(text, &given); err != nil {
		return nil, err
	}
	var faults []error
	for _, name := range slices.Sorted(maps.Keys(given)) {
		given[name] = compact(given[name])
		if err := m.check(name, given[name]); err != nil {
			faults = append(faults, jsondoc.Errorf(jsondoc.Pointer(name), "%v", err))
		}
	}
	return given, errors.Join(faults...)
}

// compact returns null for a member that was absent.
func compact(value json.RawMessage) json.RawMessage {
	var b bytes.Buffer
	if json.Compact(&b, value) != nil {
		return []byte("null")
	}
	return b.Bytes()
}

func isNull(value json.RawMessage) bool { return string(value) == "null" }

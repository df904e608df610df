// Package appconfig reads the original's application_configuration.json.
package appconfig

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/kafka"
)

// A Type is an information type, and where its reports are announced.
type Type struct {
	ID    string `json:"id"`
	Topic string `json:"kafkaInputTopic"`
	// InputJobType, if set, is what to order in ICS so that something arrives on the topic.
	InputJobType       string          `json:"inputJobType"`
	InputJobDefinition json.RawMessage `json:"inputJobDefinition"`
}

// Default is what there is without a file. It fits the collector's defaults.
var Default = []Type{{ID: "PmData", Topic: "json-file-ready-kp"}}

// Parse returns the file's types. Members that it does not know are ignored.
func Parse(text []byte) ([]Type, error) {
	var file struct {
		Types []Type `json:"types"`
	}
	if err := jsondoc.Decode(text, &file); err != nil {
		return nil, err
	}
	if file.Types == nil {
		return nil, jsondoc.Errorf("/types", "missing")
	}
	for i, t := range file.Types {
		at := fmt.Sprintf("/types/%d/", i)
		switch err := kafka.CheckTopic(t.Topic); {
		case t.ID == "":
			return nil, jsondoc.Errorf(at+"id", "missing")
		case slices.ContainsFunc(file.Types[:i], func(other Type) bool { return other.ID == t.ID }):
			return nil, jsondoc.Errorf(at+"id", "%q is listed twice", t.ID)
		case err != nil:
			return nil, jsondoc.Errorf(at+"kafkaInputTopic", "%v", err)
		case len(t.InputJobDefinition) == 0 || string(t.InputJobDefinition) == "null":
			file.Types[i].InputJobDefinition = json.RawMessage("{}")
		}
	}
	return file.Types, nil
}

package admission

import (
	_ "embed" // for PolicyType
	"encoding/json"
	"time"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/schema"
)

// PolicyType is the A1 policy type, in the form that the A1 mediator takes. It allows both generations of policy.
//
//go:embed policy-type.json
var PolicyType []byte

// DefaultClass holds the requests that have no subscriber profile id, or no policy for theirs.
const DefaultClass = 0

// Classes is how many classes there are: the default one, and one for each subscriber profile id.
const Classes = 257

// A Policy says when to reject the requests of one class.
type Policy struct {
	Class   int
	Enforce bool
	Window  time.Duration // in whole seconds
	// Threshold is the most requests that the window can hold without any being rejected.
	Threshold uint64
	// Rate is the percentage that is rejected above the threshold.
	Rate float64
}

var defaultPolicy = Policy{Window: time.Minute, Threshold: 5000, Rate: 20}

// A Parser reads the bodies of A1 policies.
type Parser struct{ schemas []*schema.Schema }

// NewParser returns a parser that holds policies to [PolicyType], and to the schema in each further
// document: a policy type, the original's description of its controls, or a bare schema.
func NewParser(documents ...[]byte) (*Parser, error) {
	var p Parser
	for _, text := range append(documents, PolicyType) {
		var doc struct {
			Create   json.RawMessage `json:"create_schema"`
			Controls []struct {
				Schema json.RawMessage `json:"message_receives_payload_schema"`
			}
		}
		switch err := jsondoc.Decode(text, &doc); {
		case err != nil:
			return nil, err
		case doc.Create != nil:
			text = doc.Create
		case len(doc.Controls) > 0:
			text = doc.Controls[0].Schema
			if text == nil {
				return nil, jsondoc.Errorf("/controls/0/message_receives_payload_schema", "required")
			}
		}
		s, err := schema.Compile(text)
		if err != nil {
			return nil, err
		}
		p.schemas = append(p.schemas, s)
	}
	return &p, nil
}

// Parse reads a body. One with a class gives its window in seconds, and one without in minutes.
func (p *Parser) Parse(body []byte) (Policy, error) {
	for _, s := range p.schemas {
		if err := s.Validate(body); err != nil {
			return Policy{}, err
		}
	}
	// To a schema 5.0 and 5e3 are integers, so all numbers are read as floats.
	given := struct {
		Class     float64 `json:"class"`
		Enforce   bool    `json:"enforce"`
		Window    float64 `json:"window_length"`
		Threshold float64 `json:"trigger_threshold"`
		Rate      float64 `json:"blocking_rate"`
	}{Threshold: float64(defaultPolicy.Threshold), Rate: defaultPolicy.Rate}
	if err := jsondoc.Decode(body, &given); err != nil {
		return Policy{}, err
	}
	policy := Policy{Class: int(given.Class), Enforce: given.Enforce, Threshold: uint64(min(given.Threshold, 1<<63)), Rate: given.Rate}
	switch {
	case given.Window == 0:
		policy.Window = defaultPolicy.Window
	case policy.Class == DefaultClass:
		policy.Window = time.Duration(given.Window) * time.Minute
	default:
		policy.Window = time.Duration(given.Window) * time.Second
	}
	return policy, nil
}

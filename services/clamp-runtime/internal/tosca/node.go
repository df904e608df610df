package tosca

import (
	"encoding/json"
	"maps"
	"reflect"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/yamldoc"
)

// A Node is a commissioned node template.
type Node struct {
	ID clamp.ID `json:"id"`
	// Source is the node as it was written, with its name and version.
	Source Object `json:"source"`
	// Wire is the node for participants, with inputs and its type's defaults filled in.
	Wire clamp.NodeTemplate `json:"wire"`

	IsLoop   bool       `json:"isLoop,omitempty"`
	Elements []clamp.ID `json:"elements,omitempty"` // of a loop

	ParticipantType clamp.ID `json:"participantType,omitzero"`
	ParticipantID   clamp.ID `json:"participantId,omitzero"`
	Phase           int      `json:"phase,omitempty"`
	// Fragment has the policies of a policy element with their types. Policies names them.
	Fragment json.RawMessage `json:"fragment,omitempty"`
	Policies []string        `json:"policies,omitempty"`

	// Owner is the instance for which this node was copied, if it was.
	Owner clamp.ID `json:"owner,omitzero"`

	At *yamldoc.Node `json:"-"` // its place in the template that is being read
}

// Same reports whether two nodes were written alike, and bring the same policies.
func (n *Node) Same(other *Node) bool {
	return reflect.DeepEqual(plain(encode(n.Source)), plain(encode(other.Source))) &&
		reflect.DeepEqual(n.policyValues(), other.policyValues())
}

func (n *Node) policyValues() map[string]any {
	values := map[string]any{}
	for _, m := range named(mustParse(n.Fragment).Get("topology_template", policies)) {
		values[idOf(m).String()] = plain(m.Value.JSON())
	}
	return values
}

// CopyFor returns the node under a name with the suffix, for one instance. A loop's copy lists the
// copies of its elements.
func (n *Node) CopyFor(owner clamp.ID, suffix string) *Node {
	c := *n
	c.Owner, c.Source, c.Elements = owner, maps.Clone(n.Source), nil
	c.ID.Name += suffix
	c.Wire.Name, c.Source["name"] = c.ID.Name, encode(c.ID.Name)
	if n.IsLoop {
		for _, e := range n.Elements {
			c.Elements = append(c.Elements, clamp.ID{Name: e.Name + suffix, Version: e.Version})
		}
		properties := objectOf(mustParse(n.Source["properties"]))
		properties["elements"] = encode(c.Elements)
		c.Source["properties"] = encode(properties)
	}
	return &c
}

// encode is for values made of strings and of JSON that has been read, which always encode.
func encode(v any) json.RawMessage {
	text, _ := jsondoc.Encode(v)
	return text
}

// plain is for JSON that has been read, which always decodes.
func plain(text []byte) (v any) {
	_ = jsondoc.Decode(text, &v)
	return v
}

// policyList writes policies as TOSCA does: a list of mappings with one name each.
func policyList(all Object, ids []string) []Object {
	list := make([]Object, len(ids))
	for i, id := range ids {
		list[i] = Object{clamp.ParseID(id).Name: all[id]}
	}
	return list
}

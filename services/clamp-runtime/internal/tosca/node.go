package tosca

import (
	"bytes"
	"encoding/json"
	"slices"

	"github.com/ricstack/ricstack/pkg/clamp"
)

// A Node is a node template. It is complete: all that it takes from its template's inputs, types and
// policies has been filled in, so it means the same in whichever template it stands.
type Node struct {
	ID          clamp.ID `json:"id"`
	Type        string   `json:"type"`
	TypeVersion string   `json:"typeVersion,omitempty"`
	Description string   `json:"description,omitempty"`
	// Source is the node as it was written, with its name and version.
	Source Entries `json:"source"`
	// Properties are those that participants get, with the inputs and the type's defaults.
	Properties Entries `json:"properties"`

	IsLoop   bool       `json:"isLoop,omitempty"`
	Elements []clamp.ID `json:"elements,omitempty"` // of a loop
	// Unresolved are the ids that a loop lists and that stand for no element: loop definitions, and elements
	// that version 0.1 deleted while they were listed. An instance has them, without properties or a participant.
	Unresolved []clamp.ID `json:"unresolved,omitempty"`

	ParticipantType clamp.ID   `json:"participantType,omitzero"`
	ParticipantID   clamp.ID   `json:"participantId,omitzero"`
	Phase           int        `json:"phase,omitempty"`
	PolicySet       *PolicySet `json:"policySet,omitempty"` // of a policy element

	// PrimedAs is the id by which participants know an element. They keep all definitions in one list, so
	// it differs from ID if another template has a different element with that id.
	PrimedAs clamp.ID `json:"primedAs,omitzero"`

	Line int `json:"-"` // in the upload, or 0 for a node that is not written there
}

// A PolicySet is what a policy element takes from its template.
type PolicySet struct {
	TOSCAVersion string  `json:"toscaVersion"`
	DataTypes    Entries `json:"dataTypes,omitempty"`
	PolicyTypes  Entries `json:"policyTypes,omitempty"`
	Policies     Entries `json:"policies,omitempty"` // by name:version
}

// Listed returns all ids in a loop's list of elements.
func (n *Node) Listed() []clamp.ID { return slices.Concat(n.Elements, n.Unresolved) }

// SetAside moves the ids that stand for no element from a loop's Elements to its Unresolved.
func (n *Node) SetAside(nodes map[clamp.ID]*Node) {
	var elements []clamp.ID
	for _, id := range n.Elements {
		if nodes[id] == nil || nodes[id].IsLoop {
			n.Unresolved = append(n.Unresolved, id)
		} else {
			elements = append(elements, id)
		}
	}
	n.Elements = elements
}

func (n *Node) policies() Entries {
	if n.PolicySet == nil {
		return nil
	}
	return n.PolicySet.Policies
}

// HasPolicies reports whether the node is a policy element whose template has policies.
func (n *Node) HasPolicies() bool { return len(n.policies()) > 0 }

// Fragment returns the policy set as a service template, or nil if there is none.
func (s *PolicySet) Fragment() json.RawMessage {
	if s == nil {
		return nil
	}
	fragment := Entries{{versionKey, encode(s.TOSCAVersion)}}
	if len(s.DataTypes) > 0 {
		fragment = append(fragment, Entry{dataTypes, encode(s.DataTypes)})
	}
	if len(s.PolicyTypes) > 0 {
		fragment = append(fragment, Entry{policyTypes, encode(s.PolicyTypes)})
	}
	return encode(append(fragment, Entry{topology, encode(Entries{{policies, policyList(s.Policies)}})}))
}

// policyList writes policies as TOSCA does: a list of mappings with one name each.
func policyList(all Entries) json.RawMessage {
	list := make([]Entries, len(all))
	for i, policy := range all {
		list[i] = Entries{{clamp.ParseID(policy.Name).Name, policy.Value}}
	}
	return encode(list)
}

// Identical reports whether two nodes mean the same, down to the order of their values.
func (n *Node) Identical(other *Node) bool {
	return n.Equivalent(other) && bytes.Equal(n.values(), other.values())
}

// Equivalent is [Node.Identical] apart from the order of mappings, which many tools do not keep.
func (n *Node) Equivalent(other *Node) bool {
	isProperties := func(e Entry) bool { return e.Name == "properties" }
	return equivalent(encode(n.Source.without(isProperties)), encode(other.Source.without(isProperties))) &&
		equivalent(n.values(), other.values())
}

// values leaves out the properties that are null, which only say that the type's default does not apply.
func (n *Node) values() json.RawMessage {
	isNull := func(e Entry) bool { return string(e.Value) == "null" }
	return encode([]Entries{n.Properties.without(isNull), n.policies()})
}

// withSuffix returns a copy under a longer name. A loop's copy lists the copies of its elements.
func (n *Node) withSuffix(suffix string) *Node {
	c := *n
	c.ID.Name += suffix
	c.Source = n.Source.With(Entry{"name", encode(c.ID.Name)})
	if !n.IsLoop {
		c.PrimedAs = c.ID
		return &c
	}
	c.Elements = nil
	for _, e := range n.Elements {
		c.Elements = append(c.Elements, clamp.ID{Name: e.Name + suffix, Version: e.Version})
	}
	elements := Entry{"elements", encode(c.Listed())}
	written := entriesOf(mustParse(n.Source.Get("properties")).Entries())
	c.Source = c.Source.With(Entry{"properties", encode(written.With(elements))})
	c.Properties = n.Properties.With(elements)
	return &c
}

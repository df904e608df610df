// Package tosca reads the TOSCA service templates that define control loops, and writes them again. It
// is as lenient as real templates need, and refuses only what could not be run. Start with [Catalog.Read].
//
// Each [Template] is complete. What it uses of another is copied into it when it is read, so no later
// upload or deletion changes its meaning.
package tosca

import (
	"slices"

	"github.com/ricstack/ricstack/pkg/clamp"
)

// The keys of a service template.
const (
	versionKey    = "tosca_definitions_version"
	dataTypes     = "data_types"
	policyTypes   = "policy_types"
	nodeTypes     = "node_types"
	topology      = "topology_template"
	inputs        = "inputs"
	nodeTemplates = "node_templates"
	policies      = "policies"
)

var typeSections = []string{dataTypes, "capability_types", "relationship_types", policyTypes, nodeTypes}

// SharedID is the ID of the one template without a loop definition. It collects the uploads that have
// none, for later ones to use their types and nodes.
const SharedID = "shared"

// A Template is one service template. Its JSON is what is stored.
type Template struct {
	// ID is a UUID, or [SharedID].
	ID string `json:"id"`
	// Revision orders the templates by the time of their upload.
	Revision int `json:"revision"`
	// Owner is the instance for which the template was copied, if it was.
	Owner clamp.ID `json:"owner,omitzero"`

	TOSCAVersion string             `json:"toscaVersion"`
	Types        map[string]Entries `json:"types,omitempty"` // by their section, such as node_types
	Inputs       Entries            `json:"inputs,omitempty"`
	Policies     Entries            `json:"policies,omitempty"` // by name:version
	Nodes        []*Node            `json:"nodes"`
}

// Node returns nil if the template has no such node.
func (t *Template) Node(id clamp.ID) *Node {
	if i := slices.IndexFunc(t.Nodes, func(n *Node) bool { return n.ID == id }); i >= 0 {
		return t.Nodes[i]
	}
	return nil
}

// Element returns the definition of an id that a loop lists. That of an unresolved one is empty.
func (t *Template) Element(id clamp.ID) *Node {
	if n := t.Node(id); n != nil && !n.IsLoop {
		return n
	}
	return &Node{ID: id}
}

func (t *Template) nodesByID() map[clamp.ID]*Node {
	nodes := make(map[clamp.ID]*Node, len(t.Nodes))
	for _, n := range t.Nodes {
		nodes[n.ID] = n
	}
	return nodes
}

// Loops returns the loop definitions.
func (t *Template) Loops() []*Node {
	return t.keeping(func(n *Node) bool { return n.IsLoop }).Nodes
}

// keeping returns a copy with only some of the nodes.
func (t *Template) keeping(wanted func(*Node) bool) *Template {
	c := *t
	c.Nodes = slices.DeleteFunc(slices.Clone(t.Nodes), func(n *Node) bool { return !wanted(n) })
	return &c
}

// listedBy returns the ids of the loops that are chosen, and of their elements.
func (t *Template) listedBy(chosen func(loop clamp.ID) bool) map[clamp.ID]bool {
	listed := map[clamp.ID]bool{}
	for _, loop := range t.Loops() {
		if !chosen(loop.ID) {
			continue
		}
		listed[loop.ID] = true
		for _, id := range loop.Elements {
			listed[id] = true
		}
	}
	return listed
}

// Only returns a copy with nothing but the loops that match, and their elements.
func (t *Template) Only(filter clamp.ID) *Template {
	listed := t.listedBy(func(loop clamp.ID) bool { return loop.Matches(filter) })
	return t.keeping(func(n *Node) bool { return listed[n.ID] })
}

// Without returns a copy that lacks some loops, and the elements that no other loop lists.
func (t *Template) Without(unwanted func(loop clamp.ID) bool) *Template {
	gone := t.listedBy(unwanted)
	staying := t.listedBy(func(loop clamp.ID) bool { return !unwanted(loop) })
	return t.keeping(func(n *Node) bool { return !gone[n.ID] || staying[n.ID] })
}

// Unlisted returns the nodes that belong to no loop, such as those that describe participants.
func (t *Template) Unlisted() []*Node {
	return t.Without(func(clamp.ID) bool { return true }).Nodes
}

// WithSuffix returns the nodes under longer names, as a template for one instance.
func (t *Template) WithSuffix(owner clamp.ID, suffix string) *Template {
	c := &Template{Owner: owner, TOSCAVersion: t.TOSCAVersion}
	for _, n := range t.Nodes {
		c.Nodes = append(c.Nodes, n.withSuffix(suffix))
	}
	return c
}

// SameSections reports whether two templates have the same types, inputs and policies.
func (t *Template) SameSections(other *Template) bool {
	for _, section := range typeSections {
		if !equivalent(encode(t.Types[section]), encode(other.Types[section])) {
			return false
		}
	}
	return equivalent(encode(t.Inputs), encode(other.Inputs)) && equivalent(encode(t.Policies), encode(other.Policies))
}

// Add returns a copy with another template's sections and nodes, which replace those of the same names.
func (t *Template) Add(other *Template) *Template {
	added := other.nodesByID()
	sum := t.keeping(func(n *Node) bool { return added[n.ID] == nil })
	sum.Nodes = append(sum.Nodes, other.Nodes...)
	sum.TOSCAVersion = other.TOSCAVersion
	sum.Inputs = t.Inputs.With(other.Inputs...)
	sum.Policies = t.Policies.With(other.Policies...)
	sum.Types = map[string]Entries{}
	for _, section := range typeSections {
		if types := t.Types[section].With(other.Types[section]...); len(types) > 0 {
			sum.Types[section] = types
		}
	}
	return sum
}

// ReplacedBy names the nodes and node types that [Template.Add] would replace with different ones.
func (t *Template) ReplacedBy(other *Template) (names []string) {
	types := t.Types[nodeTypes].byName()
	for _, entry := range other.Types[nodeTypes] {
		if old := types[entry.Name]; old != nil && !equivalent(old, entry.Value) {
			names = append(names, "node type "+entry.Name)
		}
	}
	nodes := t.nodesByID()
	for _, n := range other.Nodes {
		if old := nodes[n.ID]; old != nil && !old.Identical(n) {
			names = append(names, "node "+n.ID.String())
		}
	}
	return names
}

// FirstDifference returns a node of t that the other template lacks or has otherwise, or nil.
func (t *Template) FirstDifference(other *Template, same func(a, b *Node) bool) *Node {
	theirs := other.nodesByID()
	for _, n := range t.Nodes {
		if theirs[n.ID] == nil || !same(n, theirs[n.ID]) {
			return n
		}
	}
	return nil
}

// Package tosca reads the TOSCA service templates that define control loops. It is as lenient as
// real templates need, and refuses only what could not be run. Start with [Read].
package tosca

import (
	_ "embed" // for the standard types and the schema
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/ricstack/ricstack/pkg/yamldoc"
)

const (
	loopType = "org.onap.policy.clamp.controlloop.ControlLoop"

	nodeTypes = "node_types"
	inputs    = "inputs"
	policies  = "policies"
)

var typeSections = []string{"data_types", "capability_types", "relationship_types", "policy_types", nodeTypes}

var (
	//go:embed standard.yaml
	standardText []byte
	//go:embed schema.yaml
	schemaText []byte

	standard, schemas = mustParse(standardText), mustParse(schemaText)
)

// mustParse is for text that this package embeds or wrote itself.
func mustParse(text []byte) *yamldoc.Node {
	n, err := yamldoc.Parse(text)
	if err != nil {
		panic(err)
	}
	return n
}

// An Object is a JSON object whose values are kept as they came.
type Object = map[string]json.RawMessage

func objectOf(n *yamldoc.Node) Object {
	o := Object{}
	for _, m := range n.Entries() {
		o[m.Key] = m.Value.JSON()
	}
	return o
}

// Schema returns the JSON Schema of a section of a template, or of "all" of it.
func Schema(section string) (Object, bool) {
	schema := objectOf(schemas.Get(section))
	schema["$schema"] = json.RawMessage(`"http://json-schema.org/draft-07/schema#"`)
	return schema, schemas.Get(section) != nil
}

// A Catalog is what the commissioned templates hold apart from their nodes. A later definition
// replaces an earlier one of its name.
type Catalog struct {
	Version string `json:"version"` // tosca_definitions_version
	// Sections has the sections of types, the inputs, and the policies by name:version.
	Sections map[string]Object `json:"sections"`
}

// IsEmpty reports whether the catalog holds no definition.
func (c *Catalog) IsEmpty() bool { return len(c.Sections) == 0 }

func (c *Catalog) set(section, name string, definition json.RawMessage) {
	if c.Sections == nil {
		c.Sections = map[string]Object{}
	}
	if c.Sections[section] == nil {
		c.Sections[section] = Object{}
	}
	c.Sections[section][name] = definition
}

// DropPolicies removes the policies of the nodes that are gone, unless one that is left has them too.
func (c *Catalog) DropPolicies(gone, left []*Node) {
	for _, n := range gone {
		for _, p := range n.Policies {
			if !slices.ContainsFunc(left, func(other *Node) bool { return slices.Contains(other.Policies, p) }) {
				delete(c.Sections[policies], p)
			}
		}
	}
}

// A hierarchy looks up the types of one section, and parses each once.
type hierarchy struct {
	defined  Object
	standard *yamldoc.Node
	parsed   map[string]*yamldoc.Node
}

func (c *Catalog) hierarchy(section string) *hierarchy {
	h := &hierarchy{defined: c.Sections[section], parsed: map[string]*yamldoc.Node{}}
	if section == nodeTypes {
		h.standard = standard
	}
	return h
}

// lookup returns nil for a type that is neither defined nor standard.
func (h *hierarchy) lookup(name string) *yamldoc.Node {
	text, defined := h.defined[name]
	if !defined {
		return h.standard.Get(name)
	}
	if h.parsed[name] == nil {
		h.parsed[name] = mustParse(text)
	}
	return h.parsed[name]
}

// maxLineage bounds a chain of derived_from.
const maxLineage = 100

// lineage returns a type and its ancestors, nearest first. If it does not end, the last name is one
// that came before or lies past the limit.
func (h *hierarchy) lineage(name string) (names []string, ends bool) {
	for name != "" {
		again := slices.Contains(names, name)
		names = append(names, name)
		if again || len(names) > maxLineage {
			return names, false
		}
		parent := h.lookup(name).Get("derived_from").Scalar()
		if parent == name && strings.HasPrefix(name, "tosca.") {
			break // ONAP's own exports derive the root types from themselves
		}
		name = parent
	}
	return names, true
}

// definitions returns a type's property definitions with the inherited ones.
func (h *hierarchy) definitions(name string) map[string]*yamldoc.Node {
	all := map[string]*yamldoc.Node{}
	names, _ := h.lineage(name)
	for _, ancestor := range slices.Backward(names) {
		for _, m := range h.lookup(ancestor).Get("properties").Entries() {
			all[m.Key] = m.Value
		}
	}
	return all
}

// PropertyDefinitions returns, by name, those of the nodes that have common properties, or else
// instance properties, with the definitions of these in place of their values.
func (c *Catalog) PropertyDefinitions(nodes []*Node, common bool) map[string]Object {
	types, found := c.hierarchy(nodeTypes), map[string]Object{}
	for _, n := range nodes {
		definitions := Object{}
		for name, d := range types.definitions(n.Wire.Type) {
			if strings.EqualFold(d.Get("metadata", "common").Scalar(), "true") == common {
				definition := objectOf(d)
				definition["name"] = encode(name)
				definitions[name] = encode(definition)
			}
		}
		if len(definitions) > 0 {
			found[n.ID.Name] = maps.Clone(n.Source)
			found[n.ID.Name]["properties"] = encode(definitions)
		}
	}
	return found
}

// Template puts the catalog and the nodes together again. Of nodes with one name it has the last.
func (c *Catalog) Template(nodes []*Node) map[string]any {
	byName := map[string]Object{}
	for _, n := range nodes {
		byName[n.ID.Name] = n.Source
	}
	topology := map[string]any{"node_templates": byName}
	if len(c.Sections[inputs]) > 0 {
		topology[inputs] = c.Sections[inputs]
	}
	if all := c.Sections[policies]; len(all) > 0 {
		topology[policies] = policyList(all, slices.Sorted(maps.Keys(all)))
	}
	template := map[string]any{"tosca_definitions_version": c.Version, "topology_template": topology}
	for _, section := range typeSections {
		if types := c.Sections[section]; types != nil {
			template[section] = types
		} else if section != "capability_types" && section != "relationship_types" {
			template[section] = Object{}
		}
	}
	return template
}

package tosca

import (
	"cmp"
	_ "embed" // for the standard types and the schema
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/ricstack/ricstack/pkg/yamldoc"
)

const loopType = "org.onap.policy.clamp.controlloop.ControlLoop"

var (
	//go:embed standard.yaml
	standardText []byte
	//go:embed schema.yaml
	schemaText []byte

	standard = mustParse(standardText)
	schemas  = mustParse(schemaText)
)

// Schema returns the JSON Schema of a section of a template, or of "all" of it.
func Schema(section string) (Entries, bool) {
	schema := Entries{{"$schema", encode("http://json-schema.org/draft-07/schema#")}}
	return schema.With(entriesOf(schemas.Get(section).Entries())...), schemas.Get(section) != nil
}

// A hierarchy looks up the types of one section, and parses each once.
type hierarchy struct {
	defined  map[string]json.RawMessage
	standard *yamldoc.Node
	parsed   map[string]*yamldoc.Node
}

func (t *Template) hierarchy(section string) *hierarchy {
	h := &hierarchy{defined: t.Types[section].byName(), parsed: map[string]*yamldoc.Node{}}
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

// definitions returns a type's property definitions with the inherited ones, in the order of their names.
func (h *hierarchy) definitions(name string) []yamldoc.Member {
	var all []yamldoc.Member
	names, _ := h.lineage(name)
	for _, ancestor := range names {
		all = append(all, h.lookup(ancestor).Get("properties").Entries()...)
	}
	// Of each name, the nearest definition comes first and stays.
	slices.SortStableFunc(all, func(a, b yamldoc.Member) int { return cmp.Compare(a.Key, b.Key) })
	return slices.CompactFunc(all, func(a, b yamldoc.Member) bool { return a.Key == b.Key })
}

// maxExpanded bounds what inputs, defaults and policies add to a template, once for each use.
const maxExpanded = 64 << 20

var errExpanded = fmt.Errorf("the inputs, defaults and policies that the nodes take on exceed %d MiB", maxExpanded>>20)

// A resolver fills a template's inputs and its types' defaults into the properties of its nodes.
type resolver struct {
	types    *hierarchy
	defaults map[string]*yamldoc.Node // of the inputs that have one
	added    int                      // counts towards maxExpanded
}

func (t *Template) resolver() *resolver {
	r := &resolver{types: t.hierarchy(nodeTypes), defaults: map[string]*yamldoc.Node{}}
	for _, input := range t.Inputs {
		if value := mustParse(input.Value).Get("default"); value != nil {
			r.defaults[input.Name] = value
		}
	}
	return r
}

// effective returns the properties with their type's defaults, and with each get_input replaced by
// the input's default if it has one.
func (r *resolver) effective(written *yamldoc.Node, typeName string) (*yamldoc.Node, error) {
	all := &yamldoc.Node{Kind: yamldoc.Map, Members: slices.Clone(written.Entries())}
	for _, definition := range r.types.definitions(typeName) {
		if value := definition.Value.Get("default"); !value.Is(yamldoc.Null) && written.Get(definition.Key) == nil {
			all.Members = append(all.Members, yamldoc.Member{Key: definition.Key, Value: r.count(value)})
		}
	}
	resolved := r.resolve(all)
	if r.added > maxExpanded {
		return nil, errExpanded
	}
	return resolved, nil
}

// count adds a value that is repeated in a node to the total.
func (r *resolver) count(n *yamldoc.Node) *yamldoc.Node {
	if r.added <= maxExpanded {
		r.added += len(n.JSON())
	}
	return n
}

// inputOf returns the name in {get_input: name}, or "" for any other value.
func inputOf(n *yamldoc.Node) string {
	if len(n.Members) != 1 {
		return ""
	}
	return n.Get("get_input").Scalar()
}

func (r *resolver) resolve(n *yamldoc.Node) *yamldoc.Node {
	if input := inputOf(n); input != "" {
		return r.count(cmp.Or(r.defaults[input], n))
	}
	resolved := *n
	resolved.Items, resolved.Members = slices.Clone(n.Items), slices.Clone(n.Members)
	for i, item := range n.Items {
		resolved.Items[i] = r.resolve(item)
	}
	for i, m := range n.Members {
		resolved.Members[i].Value = r.resolve(m.Value)
	}
	return &resolved
}

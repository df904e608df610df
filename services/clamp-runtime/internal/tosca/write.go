package tosca

import (
	"bytes"
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"github.com/ricstack/ricstack/pkg/yamldoc"
)

// Document returns the catalog as one service template, in which each node reads as it does in its own.
// Of the nodes with one name it has the highest version.
func (c Catalog) Document() Entries {
	merged := c.merge()
	resolver := merged.resolver()
	var nodes Entries
	for _, n := range merged.Nodes {
		nodes = append(nodes, Entry{n.ID.Name, encode(n.sourceFor(resolver))})
	}

	var body Entries
	if len(merged.Inputs) > 0 {
		body = append(body, Entry{inputs, encode(merged.Inputs)})
	}
	body = append(body, Entry{nodeTemplates, encode(nodes)})
	if len(merged.Policies) > 0 {
		body = append(body, Entry{policies, policyList(merged.Policies)})
	}
	document := Entries{{versionKey, encode(merged.TOSCAVersion)}}
	for _, section := range typeSections {
		// The original always has three of the sections.
		if types := merged.Types[section]; len(types) > 0 || slices.Contains([]string{dataTypes, policyTypes, nodeTypes}, section) {
			document = append(document, Entry{section, encode(types)})
		}
	}
	return append(document, Entry{topology, encode(body)})
}

// merge returns one template, whose nodes have different names.
func (c Catalog) merge() *Template {
	merged := &Template{}
	for _, t := range c.byPrecedence() {
		merged = merged.Add(t.withOwnPolicies())
	}
	highest := highestVersions(merged.Nodes)
	merged = merged.keeping(func(n *Node) bool { return highest[n.ID.Name] == n })

	// An input stays out if it would give some node a value that its own template does not.
	misleading := map[string]bool{}
	values := merged.Inputs.byName()
	for _, t := range c {
		for _, input := range t.Inputs {
			if !equivalent(input.Value, values[input.Name]) {
				misleading[input.Name] = true
			}
		}
	}
	defaults := merged.resolver().defaults
	for _, n := range merged.Nodes {
		for _, name := range inputsIn(mustParse(encode(n.Properties))) {
			if defaults[name] != nil {
				misleading[name] = true
			}
		}
	}
	merged.Inputs = merged.Inputs.without(func(input Entry) bool { return misleading[input.Name] })
	return merged
}

// byPrecedence puts last the templates with a loop definition that the merged document shows, so that
// their types and elements win.
func (c Catalog) byPrecedence() Catalog {
	var loops []*Node
	for _, t := range c {
		loops = append(loops, t.Loops()...)
	}
	highest := highestVersions(loops)
	var hidden, shown Catalog
	for _, t := range c {
		if slices.ContainsFunc(t.Nodes, func(n *Node) bool { return highest[n.ID.Name] == n }) {
			shown = append(shown, t)
		} else {
			hidden = append(hidden, t)
		}
	}
	return append(hidden, shown...)
}

func highestVersions(nodes []*Node) map[string]*Node {
	highest := map[string]*Node{}
	for _, n := range nodes {
		if other := highest[n.ID.Name]; other == nil || n.ID.Compare(other.ID) >= 0 {
			highest[n.ID.Name] = n
		}
	}
	return highest
}

// withOwnPolicies returns a copy that also has the policies which borrowed elements brought with them.
func (t *Template) withOwnPolicies() *Template {
	c := *t
	for _, n := range t.Nodes {
		c.Policies = c.Policies.With(n.policies()...)
	}
	return &c
}

// inputsIn returns the names that a value refers to with get_input.
func inputsIn(n *yamldoc.Node) (names []string) {
	if name := inputOf(n); name != "" {
		return []string{name}
	}
	for _, item := range n.Items {
		names = append(names, inputsIn(item)...)
	}
	for _, m := range n.Members {
		names = append(names, inputsIn(m.Value)...)
	}
	return names
}

// sourceFor returns the node as it was written, unless other inputs or types would then give it other
// properties. In that case its own are written out.
func (n *Node) sourceFor(r *resolver) Entries {
	read, err := r.effective(mustParse(n.Source.Get("properties")), n.Type)
	if err == nil && bytes.Equal(encode(entriesOf(read.Entries())), encode(n.Properties)) {
		return n.Source
	}
	properties := slices.Clone(n.Properties)
	for _, definition := range r.types.definitions(n.Type) {
		if !definition.Value.Get("default").Is(yamldoc.Null) && n.Properties.Get(definition.Key) == nil {
			properties = append(properties, Entry{definition.Key, json.RawMessage("null")})
		}
	}
	return n.Source.With(Entry{"properties", encode(properties)})
}

// PropertyDefinitions returns, by name, the nodes that have common properties, or else instance
// properties, with the definitions of these in place of their values.
func (c Catalog) PropertyDefinitions(common bool) Entries {
	types := map[*Node]*hierarchy{}
	for _, t := range c {
		own := t.hierarchy(nodeTypes)
		for _, n := range t.Nodes {
			types[n] = own
		}
	}
	var found Entries
	for _, n := range c.merge().Nodes {
		var definitions Entries
		for _, d := range types[n].definitions(n.Type) {
			if strings.EqualFold(d.Value.Get("metadata", "common").Scalar(), "true") == common {
				definition := entriesOf(d.Value.Entries()).With(Entry{"name", encode(d.Key)})
				slices.SortFunc(definition, func(a, b Entry) int { return cmp.Compare(a.Name, b.Name) })
				definitions = append(definitions, Entry{d.Key, encode(definition)})
			}
		}
		if len(definitions) > 0 {
			found = append(found, Entry{n.ID.Name, encode(n.Source.With(Entry{"properties", encode(definitions)}))})
		}
	}
	return found
}

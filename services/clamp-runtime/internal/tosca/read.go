package tosca

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/yamldoc"
)

const (
	// noVersion is ONAP's version for what has none.
	noVersion = "0.0.0"
	// envelope is more levels than any message puts around a node's properties or policies.
	envelope = 10
)

type reader struct {
	catalog  Catalog
	template *Template
	resolver *resolver
	versions map[string][]string // of the nodes that are written in the template, by name
	borrowed []*Node

	types       *hierarchy // of the nodes, which grows as types are borrowed
	typesSought map[string]bool
}

func (c Catalog) readTemplate(doc *yamldoc.Node) (*Template, error) {
	for _, path := range [][]string{{topology}, {topology, nodeTemplates}, {nodeTypes}} {
		if n := doc.Get(path...); n.Scalar() != "" {
			return nil, n.Errorf("%s must be a mapping, and is %s", path[len(path)-1], n.Kind)
		}
	}
	t := ReadSections(doc)
	written := lastOfEachID(named(doc.Get(topology, nodeTemplates)))
	if len(written) == 0 && len(t.Types) == 0 {
		return nil, doc.Errorf("the template has no types, and no node_templates under topology_template")
	}
	r := reader{catalog: c, template: t, versions: map[string][]string{}, types: t.hierarchy(nodeTypes), typesSought: map[string]bool{}}
	if err := r.borrowTypes(written); err != nil {
		return nil, err
	}
	if err := r.checkLineages(doc); err != nil {
		return nil, err
	}
	r.resolver = t.resolver()
	for _, m := range written {
		id := idOf(m)
		r.versions[id.Name] = append(r.versions[id.Name], id.Version)
	}
	for _, m := range written {
		n, err := r.readNode(m)
		if err != nil {
			return nil, err
		}
		t.Nodes = append(t.Nodes, n)
	}
	t.Nodes = append(t.Nodes, r.borrowed...)
	nodes := t.nodesByID()
	for _, loop := range t.Loops() {
		loop.SetAside(nodes)
	}
	return t, nil
}

// ReadSections returns a template with a document's types, inputs and policies, and without its nodes.
func ReadSections(doc *yamldoc.Node) *Template {
	t := &Template{
		TOSCAVersion: cmp.Or(doc.Get(versionKey).Scalar(), "tosca_simple_yaml_1_3"),
		Types:        map[string]Entries{},
		Inputs:       entriesOf(named(doc.Get(topology, inputs))),
	}
	for _, section := range typeSections {
		if types := entriesOf(named(doc.Get(section))); len(types) > 0 {
			t.Types[section] = types
		}
	}
	byID := named(doc.Get(topology, policies))
	for i, m := range byID {
		byID[i].Key = idOf(m).String()
	}
	t.Policies = entriesOf(byID)
	return t
}

// PolicySet returns what a policy element takes from the template.
func (t *Template) PolicySet() *PolicySet {
	return &PolicySet{TOSCAVersion: t.TOSCAVersion, DataTypes: t.Types[dataTypes], PolicyTypes: t.Types[policyTypes], Policies: t.Policies}
}

// named returns the members of a mapping, or of a list of mappings: templates use either for both.
func named(n *yamldoc.Node) []yamldoc.Member {
	members := slices.Clone(n.Entries())
	for _, item := range n.Elements() {
		members = append(members, item.Entries()...)
	}
	return members
}

func idOf(m yamldoc.Member) clamp.ID {
	return clamp.ID{Name: m.Key, Version: cmp.Or(m.Value.Get("version").Scalar(), noVersion)}
}

// lastOfEachID lets a node that is written twice count as it is written last, like a type or a policy.
func lastOfEachID(nodes []yamldoc.Member) (distinct []yamldoc.Member) {
	places := map[clamp.ID]int{}
	for _, m := range nodes {
		if i, present := places[idOf(m)]; present {
			distinct[i] = m
			continue
		}
		places[idOf(m)] = len(distinct)
		distinct = append(distinct, m)
	}
	return distinct
}

// borrowTypes copies into the template the types of its nodes, and their ancestors, that it lacks.
func (r *reader) borrowTypes(nodes []yamldoc.Member) error {
	var previous *Template
	for i := 0; i < len(nodes) && previous == nil; i++ {
		previous = r.catalog.Find(idOf(nodes[i]))
	}
	for _, m := range nodes {
		if err := r.borrowLineage(m.Value.Get("type").Scalar(), previous); err != nil {
			return m.Value.Get("type").Errorf("node %.300s: %v", m.Key, err)
		}
	}
	return nil
}

func (r *reader) borrowLineage(name string, preferred *Template) error {
	for ; name != "" && !r.typesSought[name]; name = r.types.lookup(name).Get("derived_from").Scalar() {
		r.typesSought[name] = true
		if r.types.defined[name] != nil || strings.HasPrefix(name, "tosca.") {
			continue
		}
		definition, err := r.catalog.findType(name, preferred)
		if err != nil {
			return fmt.Errorf("the type %s %w", name, err)
		}
		if definition != nil {
			r.types.defined[name] = definition
			r.template.Types[nodeTypes] = append(r.template.Types[nodeTypes], Entry{name, definition})
		}
	}
	return nil
}

func (r *reader) checkLineages(doc *yamldoc.Node) error {
	for _, section := range typeSections {
		types := r.template.hierarchy(section)
		for _, m := range named(doc.Get(section)) {
			names, ends := types.lineage(m.Key)
			switch {
			case len(names) > maxLineage:
				return m.Value.Get("derived_from").Errorf("type %s: it has more than %d ancestors", m.Key, maxLineage)
			case !ends:
				return m.Value.Get("derived_from").Errorf("type %s: derived_from is a cycle: %s", m.Key, strings.Join(names, " -> "))
			}
		}
	}
	return nil
}

// Errorf returns an error that names the node, and its line in the upload.
func (n *Node) Errorf(format string, args ...any) error { return n.errorAt(nil, format, args...) }

func (n *Node) errorAt(where *yamldoc.Node, format string, args ...any) error {
	if where == nil {
		where = &yamldoc.Node{Line: n.Line, Column: 1}
	}
	return where.Errorf("node %.300s: %s", n.ID.Name, fmt.Sprintf(format, args...))
}

func (r *reader) readNode(m yamldoc.Member) (*Node, error) {
	n := &Node{
		ID: idOf(m), Line: m.Line, Type: m.Value.Get("type").Scalar(),
		TypeVersion: m.Value.Get("type_version").Scalar(), Description: m.Value.Get("description").Scalar(),
	}
	written := m.Value.Get("properties")
	if err := n.ID.Check(); err != nil {
		return nil, n.Errorf("%v", err)
	}
	switch {
	case n.Type == "":
		return nil, n.Errorf("it has no type")
	case r.resolver.types.lookup(n.Type) == nil && !strings.HasPrefix(n.Type, "tosca."):
		return nil, n.errorAt(m.Value.Get("type"), "its type %s is neither defined nor standard", n.Type)
	case !written.Is(yamldoc.Map) && !written.Is(yamldoc.Null):
		return nil, n.errorAt(written, "its properties must be a mapping, and are %s", written.Kind)
	}
	n.Source = entriesOf(m.Value.Entries()).With(Entry{"version", encode(n.ID.Version)}, Entry{"name", encode(n.ID.Name)})
	properties, err := r.resolver.effective(written, n.Type)
	if err != nil {
		return nil, n.Errorf("%v", err)
	}
	n.Properties = entriesOf(properties.Entries())

	lineage, _ := r.resolver.types.lineage(n.Type)
	n.IsLoop = slices.Contains(lineage, loopType)
	if n.IsLoop {
		err = r.readLoop(n, properties, written)
	} else {
		err = r.readElement(n, properties, written)
	}
	if err != nil {
		return nil, err
	}

	fragment := n.PolicySet.Fragment()
	r.resolver.added += len(fragment)
	if r.resolver.added > maxExpanded {
		return nil, n.Errorf("%v", errExpanded)
	}
	if !fitsMessage(properties.JSON()) || !fitsMessage(fragment) {
		return nil, n.Errorf("its properties or policies are nested deeper than %d levels", jsondoc.MaxDepth-envelope)
	}
	return n, nil
}

// fitsMessage keeps one node from making the priming unreadable for every participant.
func fitsMessage(value json.RawMessage) bool {
	return jsondoc.Check([]byte(strings.Repeat("[", envelope)+string(value)+strings.Repeat("]", envelope))) == nil
}

// readLoop and readElement point at the written properties, since an input's value has no line of its own.
func (r *reader) readLoop(loop *Node, properties, written *yamldoc.Node) error {
	elements := properties.Get("elements")
	if !elements.Is(yamldoc.List) && !elements.Is(yamldoc.Null) {
		return loop.errorAt(written.Get("elements"), "its elements must be a list, and are %s", elements.Kind)
	}
	previous := r.catalog.Find(loop.ID)
	for i, item := range elements.Elements() {
		at := written.Get("elements", strconv.Itoa(i))
		id := reference(item)
		if versions := r.versions[id.Name]; id.Version == "" && len(versions) == 1 {
			id.Version = versions[0]
		}
		loop.Elements = append(loop.Elements, id)
		isBorrowed := slices.ContainsFunc(r.borrowed, func(n *Node) bool { return n.ID == id })
		if isBorrowed || slices.Contains(r.versions[id.Name], id.Version) {
			continue
		}
		found, err := r.catalog.findElement(id, previous)
		if err != nil {
			return loop.errorAt(at, "its element %s %v", id, err)
		}
		// What is stored already must not make the document in which it is shown unreadable.
		wasUnresolved := previous != nil && slices.Contains(previous.Node(loop.ID).Unresolved, id)
		if found == nil && !wasUnresolved {
			return loop.errorAt(at, "it lists the element %s, which matches no node", id)
		}
		if found == nil || found.IsLoop {
			continue
		}
		lender := slices.IndexFunc(r.catalog, func(t *Template) bool { return t.Node(id) == found })
		if err := r.borrowLineage(found.Type, r.catalog[lender]); err != nil {
			return loop.errorAt(at, "its element %s: %v", id, err)
		}
		borrowed := *found
		borrowed.Line = 0
		r.borrowed = append(r.borrowed, &borrowed)
	}
	return nil
}

func (r *reader) readElement(n *Node, properties, written *yamldoc.Node) error {
	if id := reference(properties.Get("participantType")); id.Check() == nil {
		n.ParticipantType = id
	}
	if id := reference(properties.Get("participant_id")); id.Check() == nil {
		n.ParticipantID = id
	}
	// One that is a mapping is an input without a value, and counts as absent.
	if phase := properties.Get("startPhase"); phase.Scalar() != "" {
		number, err := strconv.ParseInt(phase.Text, 10, 32)
		if err != nil || number < 0 {
			return n.errorAt(written.Get("startPhase"), "its startPhase must be a whole number from 0 up, and is %q", phase.Text)
		}
		n.Phase = int(number)
	}
	has := func(name string) bool { return properties.Get(name) != nil }
	if slices.ContainsFunc([]string{"policy_type_id", "policy_id", "policyType", "policyId"}, has) {
		n.PolicySet = r.template.PolicySet()
	}
	return nil
}

// reference reads an identifier in either spelling. It is zero for anything else.
func reference(n *yamldoc.Node) clamp.ID {
	if n.Is(yamldoc.Map) {
		return clamp.ID{Name: n.Get("name").Scalar(), Version: n.Get("version").Scalar()}
	}
	return clamp.ParseID(n.Scalar())
}

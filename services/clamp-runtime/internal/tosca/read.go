package tosca

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/yamldoc"
)

// noVersion is ONAP's version for what has none.
const noVersion = "0.0.0"

// maxExpanded bounds what inputs, defaults and policies add to a template, once for each use.
const maxExpanded = 64 << 20

var errExpanded = fmt.Errorf("the inputs, defaults and policies that the nodes take on exceed %d MiB", maxExpanded>>20)

// Read adds a template's types, inputs and policies to the catalog, and returns its nodes.
// commissioned finds a node that is there already, or returns nil. After an error, which names the
// line, the catalog must not be kept.
func Read(doc *yamldoc.Node, catalog *Catalog, commissioned func(clamp.ID) *Node) ([]*Node, error) {
	topology := doc.Get("topology_template")
	r := reader{doc: doc, catalog: catalog, commissioned: commissioned, foreign: map[string]bool{}, policies: Object{}}
	for _, path := range [][]string{{"topology_template"}, {"topology_template", "node_templates"}, {nodeTypes}} {
		if n := doc.Get(path...); n.Scalar() != "" {
			return nil, n.Errorf("%s must be a mapping, and is %s", path[len(path)-1], n.Kind)
		}
	}
	types, err := r.readTypes()
	if err != nil {
		return nil, err
	}
	written := named(topology.Get("node_templates"))
	if len(written) == 0 && types == 0 {
		return nil, doc.Errorf("the template has no types, and no node_templates under topology_template")
	}
	catalog.Version = cmp.Or(doc.Get("tosca_definitions_version").Scalar(), catalog.Version, "tosca_simple_yaml_1_3")
	for _, m := range named(topology.Get(inputs)) {
		catalog.set(inputs, m.Key, m.Value.JSON())
	}
	for _, m := range named(topology.Get(policies)) {
		id := idOf(m).String()
		if _, listed := r.policies[id]; !listed {
			r.policyIDs, r.foreign[id] = append(r.policyIDs, id), catalog.Sections[policies][id] != nil
		}
		r.policies[id] = m.Value.JSON()
		catalog.set(policies, id, r.policies[id])
	}

	r.types, r.versions = catalog.hierarchy(nodeTypes), map[string][]string{}
	for _, m := range written {
		r.versions[m.Key] = append(r.versions[m.Key], idOf(m).Version)
	}
	nodes := make([]*Node, len(written))
	for i, m := range written {
		at := &yamldoc.Node{Line: m.Line, Column: 1}
		if nodes[i], err = r.readNode(m, at); err != nil {
			return nil, err
		}
		r.size += len(nodes[i].Fragment)
		if r.size > maxExpanded {
			return nil, at.Errorf("node %s: %v", m.Key, errExpanded)
		}
		if !fitsMessage(nodes[i].Wire.Properties) || !fitsMessage(nodes[i].Fragment) {
			return nil, at.Errorf("node %s: its properties or policies are nested deeper than %d levels", m.Key, jsondoc.MaxDepth-envelope)
		}
	}
	return nodes, nil
}

// envelope is more levels than any message puts around a node's properties or policies.
const envelope = 10

// fitsMessage keeps one node from making the priming unreadable for every participant.
func fitsMessage(value []byte) bool {
	return jsondoc.Check([]byte(strings.Repeat("[", envelope)+string(value)+strings.Repeat("]", envelope))) == nil
}

type reader struct {
	doc          *yamldoc.Node
	catalog      *Catalog
	commissioned func(clamp.ID) *Node
	types        *hierarchy
	versions     map[string][]string // of the template's nodes, by name
	size         int                 // counts towards maxExpanded

	policies  Object
	policyIDs []string
	foreign   map[string]bool // the policies that the catalog had before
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

func (r *reader) readTypes() (count int, err error) {
	for _, section := range typeSections {
		members := named(r.doc.Get(section))
		for _, m := range members {
			r.catalog.set(section, m.Key, m.Value.JSON())
		}
		h := r.catalog.hierarchy(section)
		for _, m := range members {
			switch names, ends := h.lineage(m.Key); {
			case len(names) > maxLineage:
				return 0, m.Value.Get("derived_from").Errorf("type %s: it has more than %d ancestors", m.Key, maxLineage)
			case !ends:
				return 0, m.Value.Get("derived_from").Errorf("type %s: derived_from is a cycle: %s", m.Key, strings.Join(names, " -> "))
			}
		}
		count += len(members)
	}
	return count, nil
}

func (r *reader) readNode(m yamldoc.Member, at *yamldoc.Node) (*Node, error) {
	fail := func(where *yamldoc.Node, format string, args ...any) (*Node, error) {
		return nil, cmp.Or(where, at).Errorf("node %.300s: %s", m.Key, fmt.Sprintf(format, args...))
	}
	n := &Node{ID: idOf(m), Source: objectOf(m.Value), At: at}
	typeName, written := m.Value.Get("type").Scalar(), m.Value.Get("properties")
	switch err := n.ID.Check(); {
	case err != nil:
		return fail(at, "%v", err)
	case typeName == "":
		return fail(at, "it has no type")
	case r.types.lookup(typeName) == nil && !strings.HasPrefix(typeName, "tosca."):
		return fail(m.Value.Get("type"), "its type %s is neither defined nor standard", typeName)
	case !written.Is(yamldoc.Map) && !written.Is(yamldoc.Null):
		return fail(written, "its properties must be a mapping, and are %s", written.Kind)
	}
	n.Source["name"], n.Source["version"] = encode(n.ID.Name), encode(n.ID.Version)
	properties := r.effective(written, typeName)
	if r.size > maxExpanded {
		return fail(at, "%v", errExpanded)
	}
	n.Wire = clamp.NodeTemplate{
		Name: n.ID.Name, Version: n.ID.Version, Type: typeName, TypeVersion: m.Value.Get("type_version").Scalar(),
		Description: m.Value.Get("description").Scalar(), Properties: properties.JSON(),
	}

	if lineage, _ := r.types.lineage(typeName); slices.Contains(lineage, loopType) {
		n.IsLoop = true
		list := properties.Get("elements")
		if !list.Is(yamldoc.List) && !list.Is(yamldoc.Null) {
			return fail(written.Get("elements"), "its elements must be a list, and are %s", list.Kind)
		}
		for _, item := range list.Elements() {
			id := reference(item)
			if versions := r.versions[id.Name]; id.Version == "" && len(versions) == 1 {
				id.Version = versions[0]
			}
			if !slices.Contains(r.versions[id.Name], id.Version) && (id.Check() != nil || r.commissioned(id) == nil) {
				return fail(item, "it lists the element %s, which matches no node", id)
			}
			n.Elements = append(n.Elements, id)
		}
		return n, nil
	}

	for name, id := range map[string]*clamp.ID{"participantType": &n.ParticipantType, "participant_id": &n.ParticipantID} {
		if found := reference(properties.Get(name)); found.Check() == nil {
			*id = found
		}
	}
	// One that is a mapping is an input without a value, and counts as absent.
	if phase := properties.Get("startPhase"); phase.Scalar() != "" {
		number, err := strconv.ParseInt(phase.Text, 10, 32)
		n.Phase = int(number)
		if err != nil || number < 0 {
			return fail(written.Get("startPhase"), "its startPhase must be a whole number from 0 up, and is %q", phase.Text)
		}
	}
	if slices.ContainsFunc([]string{"policy_type_id", "policy_id", "policyType", "policyId"}, func(p string) bool { return properties.Get(p) != nil }) {
		r.attachPolicies(n)
	}
	return n, nil
}

// reference reads an identifier in either spelling. It is zero for anything else.
func reference(n *yamldoc.Node) clamp.ID {
	if n.Is(yamldoc.Map) {
		return clamp.ID{Name: n.Get("name").Scalar(), Version: n.Get("version").Scalar()}
	}
	return clamp.ParseID(n.Scalar())
}

// effective returns the properties with their type's defaults, and with each get_input replaced by
// the input's default if it has one.
func (r *reader) effective(written *yamldoc.Node, typeName string) *yamldoc.Node {
	all := &yamldoc.Node{Kind: yamldoc.Map, Members: slices.Clone(written.Entries())}
	own := len(all.Members)
	for name, definition := range r.types.definitions(typeName) {
		if value := definition.Get("default"); !value.Is(yamldoc.Null) && written.Get(name) == nil {
			all.Members = append(all.Members, yamldoc.Member{Key: name, Value: r.take(value)})
		}
	}
	slices.SortFunc(all.Members[own:], func(a, b yamldoc.Member) int { return cmp.Compare(a.Key, b.Key) })
	return r.resolve(all)
}

// take counts a value that is repeated in a node.
func (r *reader) take(n *yamldoc.Node) *yamldoc.Node {
	if r.size <= maxExpanded {
		r.size += len(n.JSON())
	}
	return n
}

func (r *reader) resolve(n *yamldoc.Node) *yamldoc.Node {
	if input := n.Get("get_input").Scalar(); input != "" && len(n.Members) == 1 {
		return r.take(cmp.Or(r.doc.Get("topology_template", inputs, input, "default"), n))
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

// attachPolicies gives a policy element its template's policies and their types. A GUI sends back all
// that is commissioned as one template, so an element that is there already does not take on the
// policies that other templates brought.
func (r *reader) attachPolicies(n *Node) {
	n.Policies = r.policyIDs
	if old := r.commissioned(n.ID); old != nil {
		n.Policies = slices.DeleteFunc(slices.Clone(r.policyIDs), func(id string) bool { return r.foreign[id] && !slices.Contains(old.Policies, id) })
	}
	fragment := map[string]any{
		"tosca_definitions_version": r.catalog.Version,
		"topology_template":         map[string]any{policies: policyList(r.policies, n.Policies)},
	}
	for _, section := range []string{"data_types", "policy_types"} {
		if members := named(r.doc.Get(section)); len(members) > 0 {
			fragment[section] = &yamldoc.Node{Kind: yamldoc.Map, Members: members}
		}
	}
	n.Fragment = encode(fragment)
}

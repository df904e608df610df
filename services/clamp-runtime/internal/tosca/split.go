package tosca

import (
	"slices"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/yamldoc"
)

// ONAP's GUI gets all that is commissioned as one document, edits it, and uploads it. One document cannot
// say which policies go with which element, or hold two elements with one name. So such an upload is
// compared with the document that it came from, and only the differences go to the templates.

// shownIn returns the catalog's document as it reads, if the upload is that document with edits: it has all
// of its nodes, and they are not just those of one template. Otherwise it returns nil.
func (c Catalog) shownIn(upload *Template) *Template {
	if len(c) < 2 {
		return nil
	}
	merged := c.merge()
	written := upload.keeping(func(n *Node) bool { return n.Line > 0 }).nodesByID()
	if slices.ContainsFunc(merged.Nodes, func(n *Node) bool { return written[n.ID] == nil }) {
		return nil
	}
	// With no more than one template's nodes and policies, it is as well a new version of that template.
	for _, t := range c {
		hasAll := merged.FirstDifference(t, func(a, b *Node) bool { return a == b }) == nil
		if hasAll && len(merged.Policies) == len(t.withOwnPolicies().Policies) {
			return nil
		}
	}
	doc, err := yamldoc.Parse(encode(c.Document()))
	if err != nil {
		return nil // nested too deeply for anyone to have uploaded it
	}
	shown, _ := c.readTemplate(doc) // likewise
	return shown
}

// split returns the catalog's templates with the upload's edits, and a template with what it adds.
func (c Catalog) split(upload, shown *Template) (templates Catalog) {
	edits := &Template{TOSCAVersion: upload.TOSCAVersion, Types: map[string]Entries{}}
	for _, section := range typeSections {
		edits.Types[section] = changed(upload.Types[section], shown.Types[section])
	}
	edits.Inputs = changed(upload.Inputs, shown.Inputs)

	uploaded, before := upload.nodesByID(), shown.nodesByID()
	for _, t := range c {
		isShown := slices.ContainsFunc(t.Loops(), func(loop *Node) bool { return uploaded[loop.ID] != nil })
		if !isShown && t.ID != SharedID {
			continue
		}
		edited := t.Add(edits)
		edited.TOSCAVersion = t.TOSCAVersion
		edited.Policies = editPolicies(t.Policies, upload.Policies, shown.Policies)
		for i, own := range t.Nodes {
			if n := uploaded[own.ID]; n != nil && before[own.ID] != nil {
				edited.Nodes[i] = editNode(own, n, before[own.ID], edited)
			}
		}
		edited.AddMissingElements(uploaded)
		templates = append(templates, edited)
	}

	added := upload.Without(func(loop clamp.ID) bool { return before[loop] != nil })
	listed := added.listedBy(func(clamp.ID) bool { return true })
	added = added.keeping(func(n *Node) bool { return listed[n.ID] || before[n.ID] == nil })
	if len(added.Nodes) > 0 {
		templates = append(templates, added)
	}
	return templates
}

// keepOwnPolicies is for the document of one loop definition, as the console sends it back. That has the
// policies of all the elements in one list, though a borrowed element has others than the rest. Unless the
// list has been edited, each element keeps its own.
func (c Catalog) keepOwnPolicies(upload *Template) {
	uploaded := upload.nodesByID()
	for _, loop := range upload.Loops() {
		stored := c.Find(loop.ID)
		if stored == nil {
			continue
		}
		shown := stored.Only(loop.ID).withOwnPolicies()
		if !equivalent(encode(upload.Policies), encode(shown.Policies)) {
			continue
		}
		for _, own := range shown.Nodes {
			n := uploaded[own.ID]
			if n == nil || n.PolicySet == nil || own.PolicySet == nil {
				continue
			}
			if !equivalent(encode(n.policies()), encode(own.policies())) {
				n.PolicySet = own.PolicySet
			}
		}
	}
}

// changed returns the uploaded entries that were not shown like that.
func changed(uploaded, shown Entries) Entries {
	before := shown.byName()
	return uploaded.without(func(e Entry) bool { return before[e.Name] != nil && equivalent(e.Value, before[e.Name]) })
}

// editPolicies returns a template's own policies less those that the upload has deleted, and with those
// that it has changed or added.
func editPolicies(own, uploaded, shown Entries) Entries {
	before, after, owned := shown.byName(), uploaded.byName(), own.byName()
	kept := own.without(func(p Entry) bool { return before[p.Name] != nil && after[p.Name] == nil })
	edits := changed(uploaded, shown).without(func(p Entry) bool { return before[p.Name] != nil && owned[p.Name] == nil })
	return kept.With(edits...)
}

// editNode returns a template's own node, unless it has been edited. Its policies are edited separately.
func editNode(own, uploaded, shown *Node, in *Template) *Node {
	withShownPolicies := *uploaded
	withShownPolicies.PolicySet = shown.PolicySet
	n := *uploaded
	if withShownPolicies.Identical(shown) {
		n = *own
		n.Line = uploaded.Line
	}
	switch {
	case n.PolicySet == nil:
	case own.PolicySet == nil:
		n.PolicySet = in.PolicySet()
	default:
		set := *own.PolicySet
		set.Policies = editPolicies(set.Policies, uploaded.policies(), shown.policies())
		if !equivalent(encode(set.Policies), encode(own.policies())) { // new policies may need new types
			set.DataTypes = set.DataTypes.With(in.Types[dataTypes]...)
			set.PolicyTypes = set.PolicyTypes.With(in.Types[policyTypes]...)
		}
		n.PolicySet = &set
	}
	return &n
}

// AddMissingElements adds the elements that its loops list and that the template lacks.
func (t *Template) AddMissingElements(from map[clamp.ID]*Node) {
	own := t.nodesByID()
	for _, loop := range t.Loops() {
		for _, id := range loop.Elements {
			if own[id] == nil {
				own[id] = from[id]
				t.Nodes = append(t.Nodes, from[id])
			}
		}
	}
}

package tosca

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/yamldoc"
)

// A Catalog is the commissioned templates, oldest first. No loop definition is in two of them.
type Catalog []*Template

// Find returns the template that has a loop definition, or nil.
func (c Catalog) Find(loop clamp.ID) *Template {
	for _, t := range c {
		if n := t.Node(loop); n != nil && n.IsLoop {
			return t
		}
	}
	return nil
}

// Shared returns the template with [SharedID], which may be empty.
func (c Catalog) Shared() *Template {
	if i := slices.IndexFunc(c, func(t *Template) bool { return t.ID == SharedID }); i >= 0 {
		return c[i]
	}
	return &Template{ID: SharedID}
}

// Only returns the loop definitions that match, each template's with their elements.
func (c Catalog) Only(filter clamp.ID) (found Catalog) {
	for _, t := range c {
		if part := t.Only(filter); len(part.Nodes) > 0 {
			found = append(found, part)
		}
	}
	return found
}

// An Upload is a service template that has been read.
type Upload struct {
	// Nodes are the ids of those that were written in it, in their order.
	Nodes []clamp.ID
	// Templates has one, unless the upload is the catalog's own merged document that has come back.
	Templates Catalog
}

// Read reads a service template, and copies from the catalog the node types and the elements that it uses
// without defining them. An error names the line.
func (c Catalog) Read(doc *yamldoc.Node) (Upload, error) {
	t, err := c.readTemplate(doc)
	if err != nil {
		return Upload{}, err
	}
	upload := Upload{Templates: Catalog{t}}
	for _, n := range t.Nodes {
		if n.Line > 0 {
			upload.Nodes = append(upload.Nodes, n.ID)
		}
	}
	if shown := c.shownIn(t); shown != nil {
		upload.Templates = c.split(t, shown)
	} else {
		c.keepOwnPolicies(t)
	}
	return upload, nil
}

// findType returns the definition of a node type that an upload lacks, or nil if none is needed or found.
// The preferred template, if there is one, is that which the upload replaces or borrows an element from.
func (c Catalog) findType(name string, preferred *Template) (json.RawMessage, error) {
	if shared := c.Shared().Types[nodeTypes].Get(name); shared != nil || standard.Get(name) != nil {
		return shared, nil
	}
	get := func(t *Template) (json.RawMessage, bool) {
		definition := t.Types[nodeTypes].Get(name)
		return definition, definition != nil
	}
	return findAgreed(c, preferred, get, equivalent)
}

// findElement is findType for an element. Its own earlier version comes before a shared one.
func (c Catalog) findElement(id clamp.ID, previous *Template) (*Node, error) {
	get := func(t *Template) (*Node, bool) {
		n := t.Node(id)
		return n, n != nil
	}
	if previous == nil || previous.Node(id) == nil {
		previous = c.Shared()
	}
	return findAgreed(c, previous, get, (*Node).Identical)
}

// findAgreed returns what the preferred template has, or else what all others that have it agree on.
func findAgreed[T any](c Catalog, preferred *Template, get func(*Template) (T, bool), same func(a, b T) bool) (found T, _ error) {
	if preferred != nil {
		if value, has := get(preferred); has {
			return value, nil
		}
	}
	var first *Template
	for _, t := range c {
		value, has := get(t)
		switch {
		case !has:
		case first == nil:
			first = t
			found = value
		case !same(found, value):
			return found, fmt.Errorf("differs between the templates of %s and %s; define it in this one", first.name(), t.name())
		}
	}
	return found, nil
}

// name is what messages call a template.
func (t *Template) name() string {
	if loops := t.Loops(); len(loops) > 0 {
		return loops[0].ID.String()
	}
	return "the shared definitions"
}

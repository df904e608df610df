package loops

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/yamldoc"
	"github.com/ricstack/ricstack/services/clamp-runtime/internal/tosca"
)

// InstantiateFrom makes an instance with a template of its own, copied from a commissioned one in which
// values were edited. It takes the document's first loop that matches, and returns the instance followed
// by the copied nodes.
func (r *Runtime) InstantiateFrom(ctx context.Context, doc *yamldoc.Node, filter clamp.ID) (affected []clamp.ID, err error) {
	err = r.change(ctx, func(tx Tx) error {
		catalog, err := tx.Templates().Commissioned()
		if err != nil {
			return err
		}
		edited, loop, err := readEdited(catalog, doc, filter)
		if err != nil {
			return err
		}
		own, err := copyTemplate(tx, catalog, edited, loop.ID)
		if err != nil {
			return err
		}
		in, err := newInstance(own, Spec{ID: own.Owner, Definition: own.Loops()[0].ID, Description: loop.Description})
		if err != nil {
			return err
		}
		in.Origin = loop.ID
		affected = []clamp.ID{in.ID}
		for _, n := range own.Nodes {
			affected = append(affected, n.ID)
		}
		if err := tx.Templates().Put(own); err != nil {
			return err
		}
		if err := tx.Instances().Put(in.ID, in); err != nil {
			return err
		}
		return broadcast(tx, primingMessages(tosca.Catalog{own}, false))
	})
	return affected, err
}

// readEdited returns the document's first loop that matches, in a template without the other loops.
func readEdited(catalog tosca.Catalog, doc *yamldoc.Node, filter clamp.ID) (*tosca.Template, *tosca.Node, error) {
	upload, err := catalog.Read(doc)
	if err != nil {
		return nil, nil, invalid("%w", err)
	}
	first := slices.IndexFunc(upload.Nodes, func(id clamp.ID) bool {
		return (id.Matches(filter) || filter == everything) && upload.Templates.Find(id) != nil
	})
	if first < 0 {
		return nil, nil, invalid("the template has no control loop definition to make an instance of")
	}
	id := upload.Nodes[first]
	stored := catalog.Find(id)
	if stored == nil {
		return nil, nil, invalid("the definition %s is not commissioned", id)
	}
	edited := upload.Templates.Find(id).Without(func(other clamp.ID) bool { return other != id })
	loop := edited.Node(id)
	for _, element := range loop.Elements {
		isKnown := func(t *tosca.Template) bool { return t.Node(element) != nil }
		if !slices.ContainsFunc(catalog, isKnown) {
			return nil, nil, invalid("the definition %s is not commissioned", element)
		}
		// A client that edits values need not send the policies back.
		if n, old := edited.Node(element), stored.Node(element); !n.HasPolicies() && old != nil && old.PolicySet != nil {
			n.PolicySet = old.PolicySet
		}
	}
	return edited, loop, nil
}

// copyTemplate names the copy with the next number under which neither the instance nor any node exists.
func copyTemplate(tx Tx, catalog tosca.Catalog, t *tosca.Template, loop clamp.ID) (*tosca.Template, error) {
	var number int
	if err := tx.Value(instanceValue, &number); err != nil {
		return nil, err
	}
	taken := map[clamp.ID]bool{}
	for _, other := range catalog {
		for _, n := range other.Nodes {
			taken[n.ID] = true
			taken[n.PrimedAs] = true
		}
	}
	lastPart := loop.Name[strings.LastIndexByte(loop.Name, '.')+1:]
	for {
		number++
		suffix := fmt.Sprint("_Instance", number)
		own := t.WithSuffix(clamp.ID{Name: lastPart + suffix, Version: loop.Version}, suffix)
		for i, n := range own.Nodes {
			if err := n.ID.Check(); err != nil {
				return nil, invalid("the copy of %s: %v", t.Nodes[i].ID, err)
			}
		}
		existing, err := tx.Instances().Get(own.Owner)
		if err != nil {
			return nil, err
		}
		if existing == nil && !slices.ContainsFunc(own.Nodes, func(n *tosca.Node) bool { return taken[n.ID] }) {
			own.ID = uuid.NewString()
			return own, tx.SetValue(instanceValue, number)
		}
	}
}

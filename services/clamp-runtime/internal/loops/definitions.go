package loops

import (
	"context"
	"slices"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/services/clamp-runtime/internal/tosca"
)

var errNoMatch = fault.New(ErrUnknown, "no control loop definition matches")

func loopsIn(templates tosca.Catalog, filter clamp.ID) (found []*tosca.Node) {
	for _, t := range templates {
		for _, loop := range t.Loops() {
			if loop.ID.Matches(filter) {
				found = append(found, loop)
			}
		}
	}
	slices.SortFunc(found, func(a, b *tosca.Node) int { return a.ID.Compare(b.ID) })
	return found
}

// Definitions returns the loop definitions that match, with the instances' copies.
func (r *Runtime) Definitions(ctx context.Context, filter clamp.ID) ([]*tosca.Node, error) {
	templates, err := r.store.Read(ctx).Templates().All()
	return loopsIn(templates, filter), err
}

// ElementDefinitions returns the elements of the one loop definition that matches.
func (r *Runtime) ElementDefinitions(ctx context.Context, filter clamp.ID) (elements []*tosca.Node, err error) {
	templates, err := r.store.Read(ctx).Templates().All()
	if err != nil {
		return nil, err
	}
	found := loopsIn(templates, filter)
	if len(found) == 0 {
		return nil, errNoMatch
	}
	if len(found) > 1 {
		return nil, fault.New(ErrNotAcceptable, "%d control loop definitions match; give a name and a version", len(found))
	}
	t := templates.Find(found[0].ID)
	for _, id := range found[0].Elements {
		elements = append(elements, t.Node(id))
	}
	for _, id := range found[0].Unresolved {
		if other := templates.Find(id); other != nil {
			elements = append(elements, other.Node(id))
		}
	}
	return elements, nil
}

// commissioned returns the templates that are no copies. A filter that names loop definitions leaves
// only those and their elements.
func commissioned(tx Tx, filter clamp.ID) (tosca.Catalog, error) {
	catalog, err := tx.Templates().Commissioned()
	if err != nil || len(catalog) == 0 || everything.Matches(filter) {
		return catalog, err
	}
	found := catalog.Only(filter)
	if len(found) == 0 {
		return nil, errNoMatch
	}
	return found, nil
}

// Document returns what is commissioned as one service template.
func (r *Runtime) Document(ctx context.Context, filter clamp.ID) (tosca.Entries, error) {
	catalog, err := commissioned(r.store.Read(ctx), filter)
	if err != nil {
		return nil, err
	}
	if len(catalog) == 0 {
		return nil, invalid("nothing is commissioned")
	}
	return catalog.Document(), nil
}

// PropertyDefinitions returns the nodes with the definitions of their common or instance properties.
func (r *Runtime) PropertyDefinitions(ctx context.Context, filter clamp.ID, common bool) (tosca.Entries, error) {
	tx := r.store.Read(ctx)
	catalog, err := commissioned(tx, filter)
	if err != nil {
		return nil, err
	}
	if common {
		instances, err := tx.Instances().List(clamp.ID{})
		if err != nil {
			return nil, err
		}
		for _, in := range instances {
			if catalog.Find(in.Definition) != nil || catalog.Find(in.Origin) != nil {
				return nil, invalid("common properties cannot be edited while instances exist, such as %s", in.ID)
			}
		}
	}
	return catalog.PropertyDefinitions(common), nil
}

package loops

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/yamldoc"
	"github.com/ricstack/ricstack/services/clamp-runtime/internal/tosca"
)

// everything is the original's name for its one merged template.
var everything = clamp.ID{Name: "ToscaServiceTemplateSimple", Version: "1.0.0"}

// readTemplate returns a template's nodes, and the catalog as it would be with the template.
func readTemplate(tx Tx, doc *yamldoc.Node) (nodes []*tosca.Node, catalog *tosca.Catalog, err error) {
	catalog = &tosca.Catalog{}
	if err := tx.Value(catalogValue, catalog); err != nil {
		return nil, nil, err
	}
	var storeErr error
	nodes, err = tosca.Read(doc, catalog, func(id clamp.ID) *tosca.Node {
		n, err := tx.Nodes().Get(id)
		storeErr = cmp.Or(storeErr, err)
		return n
	})
	if err != nil {
		err = invalid("%w", err)
	}
	return nodes, catalog, cmp.Or(storeErr, err)
}

// users maps each definition that an instance rests on to one such instance.
func users(tx Tx) (map[clamp.ID]clamp.ID, error) {
	all, err := tx.Loops().List(clamp.ID{})
	used := map[clamp.ID]clamp.ID{}
	for _, l := range all {
		used[l.Definition] = l.ID()
		for _, e := range l.Elements {
			used[e.Definition] = l.ID()
		}
	}
	return used, err
}

// Commission stores a template, primes the participants, and returns the template's nodes.
func (r *Runtime) Commission(ctx context.Context, doc *yamldoc.Node) (affected []clamp.ID, err error) {
	affected = []clamp.ID{}
	err = r.change(ctx, func(tx Tx) error {
		nodes, catalog, err := readTemplate(tx, doc)
		if err != nil {
			return err
		}
		used, err := users(tx)
		if err != nil {
			return err
		}
		for _, n := range nodes {
			affected = append(affected, n.ID)
			old, err := tx.Nodes().Get(n.ID)
			user, inUse := used[n.ID]
			switch {
			case err != nil:
			case !inUse || old == nil:
				err = tx.Nodes().Put(n.ID, n)
			case !old.Same(n):
				err = invalid("%w", n.At.Errorf("node %s: it differs from the commissioned one, which the instance %s uses; give it a new version", n.ID, user))
			}
			if err != nil {
				return err
			}
		}
		if err := tx.SetValue(catalogValue, catalog); err != nil || len(nodes) == 0 {
			return err
		}
		return primeAll(tx)
	})
	return affected, err
}

// Decommission removes a loop definition with the elements that no other lists, or everything.
func (r *Runtime) Decommission(ctx context.Context, id clamp.ID) error {
	return r.change(ctx, func(tx Tx) error {
		instances, err := tx.Loops().List(clamp.ID{})
		if err != nil {
			return err
		}
		for _, l := range instances {
			if id == everything || id == l.Definition || id == l.Origin {
				return invalid("the instance %s of %s still exists; delete it first", l.ID(), cmp.Or(l.Origin, l.Definition))
			}
		}
		nodes, err := tx.Nodes().List(clamp.ID{})
		if err != nil {
			return err
		}
		var catalog tosca.Catalog
		gone := nodes
		if id != everything {
			var left []*tosca.Node
			gone, left = withLoop(nodes, id)
			if len(gone) == 0 {
				return fault.New(ErrUnknown, "there is no control loop definition %s", id)
			}
			if err := tx.Value(catalogValue, &catalog); err != nil {
				return err
			}
			catalog.DropPolicies(gone, left)
		}
		for _, n := range gone {
			if err := tx.Nodes().Delete(n.ID); err != nil {
				return err
			}
		}
		if err := tx.SetValue(catalogValue, catalog); err != nil {
			return err
		}
		return primeAll(tx)
	})
}

// withLoop parts the nodes into those that go with a loop definition, and the rest.
func withLoop(nodes []*tosca.Node, loop clamp.ID) (with, rest []*tosca.Node) {
	own, shared := map[clamp.ID]bool{}, map[clamp.ID]bool{}
	for _, n := range nodes {
		listed := shared
		if n.ID == loop {
			listed = own
		}
		for _, e := range n.Elements {
			listed[e] = true
		}
	}
	for _, n := range nodes {
		if n.IsLoop && n.ID == loop || !n.IsLoop && own[n.ID] && !shared[n.ID] {
			with = append(with, n)
		} else {
			rest = append(rest, n)
		}
	}
	return with, rest
}

// primeAll tells every participant what is commissioned now.
func primeAll(tx Tx) error {
	nodes, err := tx.Nodes().List(clamp.ID{})
	if err != nil {
		return err
	}
	messages := priming(nodes, true)
	if len(messages) == 0 {
		messages = append(messages, clamp.NewMessage(clamp.ParticipantUpdate))
	}
	return broadcast(tx, messages)
}

func broadcast(tx Tx, priming []clamp.Message) error {
	participants, err := tx.Participants().List(clamp.ID{})
	if err != nil || len(priming) == 0 {
		return err
	}
	for _, m := range priming {
		if err := tx.Send(m); err != nil {
			return err
		}
	}
	for _, p := range participants {
		p.Priming = waiting{Since: time.Now()}
		if err := tx.Participants().Put(p.ID, p); err != nil {
			return err
		}
	}
	return nil
}

// priming returns the messages with the nodes' element definitions. One without a participantType
// is for nobody.
func priming(nodes []*tosca.Node, replace bool) (messages []clamp.Message) {
	nodes = slices.DeleteFunc(slices.Clone(nodes), func(n *tosca.Node) bool { return n.ParticipantType.IsZero() })
	definitions := make([]clamp.Definition, len(nodes))
	for i, n := range nodes {
		definitions[i] = clamp.Definition{ID: n.ID, Node: n.Wire}
	}
	for i, portion := range clamp.SplitDefinitions(definitions, func(i int) clamp.ID { return nodes[i].ParticipantType }) {
		m := clamp.NewMessage(clamp.ParticipantUpdate)
		m.Definitions, m.Replace = portion, replace && i == 0
		messages = append(messages, m)
	}
	return messages
}

// Definitions returns the loop definitions that match.
func (r *Runtime) Definitions(ctx context.Context, filter clamp.ID) ([]*tosca.Node, error) {
	nodes, err := r.store.Read(ctx).Nodes().List(filter)
	return slices.DeleteFunc(nodes, func(n *tosca.Node) bool { return !n.IsLoop }), err
}

// ElementDefinitions returns the elements of the one loop definition that matches.
func (r *Runtime) ElementDefinitions(ctx context.Context, filter clamp.ID) (elements []*tosca.Node, err error) {
	found, err := r.Definitions(ctx, filter)
	switch {
	case err != nil:
		return nil, err
	case len(found) == 0:
		return nil, fault.New(ErrUnknown, "no control loop definition matches")
	case len(found) > 1:
		return nil, fault.New(ErrNotAcceptable, "%d control loop definitions match; give a name and a version", len(found))
	}
	for _, id := range found[0].Elements {
		n, err := r.store.Read(ctx).Nodes().Get(id)
		if err != nil {
			return nil, err
		}
		if n != nil {
			elements = append(elements, n)
		}
	}
	return elements, nil
}

// commissioned returns the catalog and the nodes that are no copies. A filter that names loop
// definitions leaves only those and their elements.
func commissioned(tx Tx, filter clamp.ID) (*tosca.Catalog, []*tosca.Node, error) {
	catalog := &tosca.Catalog{}
	nodes, err := tx.Nodes().List(clamp.ID{})
	if err != nil {
		return nil, nil, err
	}
	if err := tx.Value(catalogValue, catalog); err != nil {
		return nil, nil, err
	}
	nodes = slices.DeleteFunc(nodes, func(n *tosca.Node) bool { return !n.Owner.IsZero() })
	if everything.Matches(filter) || len(nodes) == 0 {
		return catalog, nodes, nil
	}
	wanted := map[clamp.ID]bool{}
	for _, n := range nodes {
		if n.IsLoop && n.ID.Matches(filter) {
			for _, id := range append(n.Elements, n.ID) {
				wanted[id] = true
			}
		}
	}
	if len(wanted) == 0 {
		return nil, nil, fault.New(ErrUnknown, "no control loop definition matches")
	}
	return catalog, slices.DeleteFunc(nodes, func(n *tosca.Node) bool { return !wanted[n.ID] }), nil
}

// Template returns what is commissioned as one service template.
func (r *Runtime) Template(ctx context.Context, filter clamp.ID) (map[string]any, error) {
	catalog, nodes, err := commissioned(r.store.Read(ctx), filter)
	if err != nil {
		return nil, err
	}
	if len(nodes) == 0 && catalog.IsEmpty() {
		return nil, invalid("nothing is commissioned")
	}
	return catalog.Template(nodes), nil
}

// PropertyDefinitions returns the nodes with the definitions of their common or instance properties.
func (r *Runtime) PropertyDefinitions(ctx context.Context, filter clamp.ID, common bool) (map[string]tosca.Object, error) {
	tx := r.store.Read(ctx)
	catalog, nodes, err := commissioned(tx, filter)
	if err != nil {
		return nil, err
	}
	if common {
		instances, err := tx.Loops().List(clamp.ID{})
		if err != nil {
			return nil, err
		}
		for _, l := range instances {
			if slices.ContainsFunc(nodes, func(n *tosca.Node) bool { return n.ID == l.Definition || n.ID == l.Origin }) {
				return nil, invalid("common properties cannot be edited while instances exist, such as %s", l.ID())
			}
		}
	}
	return catalog.PropertyDefinitions(nodes, common), nil
}

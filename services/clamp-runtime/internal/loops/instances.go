package loops

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/yamldoc"
	"github.com/ricstack/ricstack/services/clamp-runtime/internal/tosca"
)

// definitions remembers the nodes that one transaction has read.
type definitions struct {
	tx   Tx
	read map[clamp.ID]*tosca.Node
}

func newDefinitions(tx Tx) definitions { return definitions{tx, map[clamp.ID]*tosca.Node{}} }

// get returns nil if there is no such node.
func (d definitions) get(id clamp.ID) (n *tosca.Node, err error) {
	n = d.read[id]
	if n == nil {
		n, err = d.tx.Nodes().Get(id)
		d.read[id] = n
	}
	return n, err
}

// Instances returns the instances that match.
func (r *Runtime) Instances(ctx context.Context, filter clamp.ID) ([]clamp.Loop, error) {
	found, err := r.store.Read(ctx).Loops().List(filter)
	list := make([]clamp.Loop, len(found))
	for i, l := range found {
		list[i] = l.Loop
	}
	return list, err
}

// Instantiate stores all of the instances or none. Only with update may they exist already.
func (r *Runtime) Instantiate(ctx context.Context, list []clamp.Loop, update bool) (affected []clamp.ID, err error) {
	if len(list) == 0 {
		return nil, invalid("the controlLoopList is missing or empty")
	}
	err = r.change(ctx, func(tx Tx) error {
		defs, seen := newDefinitions(tx), map[clamp.ID]bool{}
		for i, given := range list {
			id := given.ID()
			if err := id.Check(); err != nil {
				return invalid("/controlLoopList/%d: %v", i, err)
			}
			old, err := tx.Loops().Get(id)
			switch {
			case err != nil:
				return err
			case seen[id]:
				return invalid("the instance %s is in the list twice", id)
			case old != nil && !update:
				return invalid("the instance %s already exists", id)
			case old != nil && len(given.Elements) == 0 && given.Definition == old.Definition:
				given.Elements = old.Elements
			}
			l, err := build(defs, given)
			if err == nil && old != nil {
				l, err = old.updated(l)
			}
			if err == nil {
				err = tx.Loops().Put(id, l)
			}
			if err != nil {
				return err
			}
			seen[id], affected = true, append(affected, id)
		}
		return nil
	})
	return affected, err
}

// build checks an instance against its definition, from which it takes what the client left out.
func build(defs definitions, given clamp.Loop) (*Loop, error) {
	definition, err := defs.get(given.Definition)
	if err != nil {
		return nil, err
	}
	if definition == nil || !definition.IsLoop {
		return nil, invalid("instance %s: the control loop definition %s is not commissioned", given.ID(), given.Definition)
	}
	if !definition.Owner.IsZero() && definition.Owner != given.ID() {
		return nil, invalid("instance %s: the definition %s is the copy that belongs to the instance %s", given.ID(), definition.ID, definition.Owner)
	}
	if len(given.Elements) == 0 {
		given.Elements = map[string]clamp.Element{}
		for _, id := range definition.Elements {
			given.Elements[uuid.NewString()] = clamp.Element{Definition: id}
		}
	}
	l := &Loop{Loop: clamp.Loop{
		Name: given.Name, Version: given.Version, Definition: given.Definition, Description: given.Description,
		State: clamp.Uninitialised, OrderedState: clamp.Uninitialised, Elements: map[string]clamp.Element{},
	}}
	for _, key := range slices.Sorted(maps.Keys(given.Elements)) {
		e := given.Elements[key]
		fail := func(format string, args ...any) (*Loop, error) {
			return nil, invalid("instance %s, element %s: %s", l.ID(), key, fmt.Sprintf(format, args...))
		}
		id, err := uuid.Parse(cmp.Or(e.ID, key))
		if err != nil {
			return fail("its id is not a UUID")
		}
		if _, twice := l.Elements[id.String()]; twice {
			return fail("another element has the id %s too", id)
		}
		node, err := defs.get(e.Definition)
		if err != nil {
			return nil, err
		}
		if node == nil || !slices.Contains(definition.Elements, e.Definition) {
			return fail("%s does not list the element definition %s", definition.ID, e.Definition)
		}
		e = clamp.Element{
			ID: id.String(), Definition: e.Definition, Description: e.Description, State: clamp.Uninitialised, OrderedState: clamp.Uninitialised,
			ParticipantType: cmp.Or(e.ParticipantType, node.ParticipantType), ParticipantID: cmp.Or(e.ParticipantID, node.ParticipantID),
		}
		for _, named := range []clamp.ID{e.ParticipantID, e.ParticipantType} {
			if err := named.Check(); err != nil && !named.IsZero() {
				return fail("participant %s: %v", named, err)
			}
		}
		l.Elements[e.ID] = e
	}
	return l, nil
}

// updated returns the loop with a client's changes. Once it has left UNINITIALISED, only the
// descriptions may change.
func (l *Loop) updated(to *Loop) (*Loop, error) {
	if !l.Origin.IsZero() && l.Definition != to.Definition {
		return nil, invalid("the instance %s has definitions of its own, and cannot be given others", l.ID())
	}
	if l.State == clamp.Uninitialised {
		to.Primed, to.Origin, to.Copies, to.Orders, to.Superseded = l.Primed, l.Origin, l.Copies, l.Orders, l.Superseded
		return to, nil
	}
	same := maps.EqualFunc(l.Elements, to.Elements, func(a, b clamp.Element) bool {
		return a.Definition == b.Definition && a.ParticipantType == cmp.Or(b.ParticipantType, a.ParticipantType) && a.ParticipantID == cmp.Or(b.ParticipantID, a.ParticipantID)
	})
	if !same || l.Definition != to.Definition {
		return nil, invalid("the instance %s is %s; order it to UNINITIALISED before changing its definition or its elements", l.ID(), l.State)
	}
	l.Description = to.Description
	for id, e := range l.Elements {
		e.Description = to.Elements[id].Description
		l.Elements[id] = e
	}
	return l, nil
}

// Delete removes the one instance that matches, with the definitions that were copied for it.
func (r *Runtime) Delete(ctx context.Context, filter clamp.ID) (id clamp.ID, err error) {
	err = r.change(ctx, func(tx Tx) error {
		found, err := tx.Loops().List(filter)
		switch {
		case err != nil:
			return err
		case len(found) == 0:
			return fault.New(ErrUnknown, "there is no instance %s", filter)
		case len(found) > 1:
			return invalid("there are %d versions of %s; give one", len(found), filter.Name)
		}
		l := found[0]
		id = l.ID()
		if l.State != clamp.Uninitialised {
			return invalid("the instance %s is %s; order it to UNINITIALISED first", id, l.State)
		}
		for _, copied := range l.Copies {
			if err := tx.Nodes().Delete(copied); err != nil {
				return err
			}
		}
		return tx.Loops().Delete(id)
	})
	return id, err
}

// InstantiateFrom makes an instance with definitions of its own, copied from a commissioned template
// in which values were edited. It takes the template's first loop that matches, and returns the
// instance followed by the copies.
func (r *Runtime) InstantiateFrom(ctx context.Context, doc *yamldoc.Node, filter clamp.ID) (affected []clamp.ID, err error) {
	err = r.change(ctx, func(tx Tx) error {
		nodes, _, err := readTemplate(tx, doc)
		if err != nil {
			return err
		}
		first := slices.IndexFunc(nodes, func(n *tosca.Node) bool { return n.IsLoop && (n.ID.Matches(filter) || filter == everything) })
		if first < 0 {
			return invalid("the template has no control loop definition to make an instance of")
		}
		loop := nodes[first]
		if nodes, err = toCopy(tx, nodes, loop); err != nil {
			return err
		}
		id, copies, err := nameCopies(tx, nodes, loop)
		if err != nil {
			return err
		}
		given, ids := clamp.Loop{Name: id.Name, Version: id.Version, Description: loop.Wire.Description}, []clamp.ID{}
		for i, c := range copies {
			ids = append(ids, c.ID)
			if nodes[i] == loop {
				given.Definition = c.ID
			}
			if err := tx.Nodes().Put(c.ID, c); err != nil {
				return err
			}
		}
		l, err := build(newDefinitions(tx), given)
		if err != nil {
			return err
		}
		l.Origin, l.Copies, affected = loop.ID, ids, append([]clamp.ID{id}, ids...)
		if err := tx.Loops().Put(id, l); err != nil {
			return err
		}
		return broadcast(tx, priming(copies, false))
	})
	return affected, err
}

// toCopy leaves out the template's other loops, and takes from what is commissioned the elements and
// the policies that the template lacks.
func toCopy(tx Tx, nodes []*tosca.Node, loop *tosca.Node) ([]*tosca.Node, error) {
	for _, other := range slices.Clone(nodes) {
		if other.IsLoop && other != loop {
			_, nodes = withLoop(nodes, other.ID)
		}
	}
	for _, id := range append([]clamp.ID{loop.ID}, loop.Elements...) {
		stored, err := tx.Nodes().Get(id)
		switch i := slices.IndexFunc(nodes, func(n *tosca.Node) bool { return n.ID == id }); {
		case err != nil:
			return nil, err
		case stored == nil:
			return nil, invalid("the definition %s is not commissioned", id)
		case i < 0:
			nodes = append(nodes, stored)
		case len(nodes[i].Policies) == 0 && stored.Fragment != nil:
			nodes[i].Fragment, nodes[i].Policies = stored.Fragment, stored.Policies
		}
	}
	return nodes, nil
}

// nameCopies takes the next number under which neither the instance nor any copy exists.
func nameCopies(tx Tx, nodes []*tosca.Node, loop *tosca.Node) (id clamp.ID, copies []*tosca.Node, err error) {
	var number int
	if err := tx.Value(instanceValue, &number); err != nil {
		return id, nil, err
	}
	for taken := true; taken; {
		number++
		suffix := fmt.Sprint("_Instance", number)
		id = clamp.ID{Name: loop.ID.Name[strings.LastIndexByte(loop.ID.Name, '.')+1:] + suffix, Version: loop.ID.Version}
		l, err := tx.Loops().Get(id)
		if err != nil {
			return id, nil, err
		}
		taken, copies = l != nil, nil
		for _, n := range nodes {
			c := n.CopyFor(id, suffix)
			if err := c.ID.Check(); err != nil {
				return id, nil, invalid("the copy of %s: %v", n.ID, err)
			}
			old, err := tx.Nodes().Get(c.ID)
			if err != nil {
				return id, nil, err
			}
			taken, copies = taken || old != nil, append(copies, c)
		}
	}
	return id, copies, tx.SetValue(instanceValue, number)
}

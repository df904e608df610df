package loops

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/google/uuid"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/services/clamp-runtime/internal/tosca"
)

// A Spec is what a client says of an instance.
type Spec struct {
	ID          clamp.ID
	Definition  clamp.ID
	Description string
	// Elements may be left out. The instance then keeps those that it has, or gets those of its definition.
	Elements []ElementSpec
}

// An ElementSpec is what a client says of an element. A participant that is left out comes from the definition.
type ElementSpec struct {
	ID                           string
	Definition                   clamp.ID
	Description                  string
	ParticipantType, Participant clamp.ID
}

// Instances returns the instances that match.
func (r *Runtime) Instances(ctx context.Context, filter clamp.ID) ([]*Instance, error) {
	return r.store.Read(ctx).Instances().List(filter)
}

// Instantiate stores all of the instances or none. Only with update may they exist already.
func (r *Runtime) Instantiate(ctx context.Context, specs []Spec, update bool) (affected []clamp.ID, err error) {
	if len(specs) == 0 {
		return nil, invalid("the controlLoopList is missing or empty")
	}
	err = r.change(ctx, func(tx Tx) error {
		catalog, err := tx.Templates().Commissioned()
		if err != nil {
			return err
		}
		seen := map[clamp.ID]bool{}
		for i, spec := range specs {
			if err := spec.ID.Check(); err != nil {
				return invalid("/controlLoopList/%d: %v", i, err)
			}
			if seen[spec.ID] {
				return invalid("the instance %s is in the list twice", spec.ID)
			}
			seen[spec.ID] = true
			if err := putInstance(tx, catalog, spec, update); err != nil {
				return err
			}
			affected = append(affected, spec.ID)
		}
		return nil
	})
	return affected, err
}

func putInstance(tx Tx, catalog tosca.Catalog, spec Spec, update bool) error {
	old, err := tx.Instances().Get(spec.ID)
	if err != nil {
		return err
	}
	if old != nil && !update {
		return invalid("the instance %s already exists", spec.ID)
	}
	if old != nil && len(spec.Elements) == 0 && spec.Definition == old.Definition {
		for id, e := range old.Elements {
			spec.Elements = append(spec.Elements, ElementSpec{id, e.Definition, e.Description, e.ParticipantType, e.Participant})
		}
	}
	template, err := templateFor(tx, catalog, spec)
	if err != nil {
		return err
	}
	in, err := newInstance(template, spec)
	if err != nil {
		return err
	}
	if old != nil {
		if in, err = old.updated(in); err != nil {
			return err
		}
	}
	return tx.Instances().Put(spec.ID, in)
}

// templateFor returns the template with an instance's definition: a commissioned one, or its own copy.
func templateFor(tx Tx, catalog tosca.Catalog, spec Spec) (*tosca.Template, error) {
	if t := catalog.Find(spec.Definition); t != nil {
		return t, nil
	}
	withCopies, err := tx.Templates().All()
	if err != nil {
		return nil, err
	}
	t := withCopies.Find(spec.Definition)
	if t == nil {
		return nil, invalid("instance %s: the control loop definition %s is not commissioned", spec.ID, spec.Definition)
	}
	if t.Owner != spec.ID {
		return nil, invalid("instance %s: the definition %s is the copy that belongs to the instance %s", spec.ID, spec.Definition, t.Owner)
	}
	return t, nil
}

// newInstance checks an instance against its definition, from which it takes what the client left out.
func newInstance(t *tosca.Template, spec Spec) (*Instance, error) {
	loop := t.Node(spec.Definition)
	if len(spec.Elements) == 0 {
		for _, id := range loop.Listed() {
			spec.Elements = append(spec.Elements, ElementSpec{ID: uuid.NewString(), Definition: id})
		}
	}
	in := &Instance{
		ID: spec.ID, Description: spec.Description, Template: t.ID, Definition: loop.ID,
		Progress: restingIn(Uninitialised), Elements: map[string]*Element{},
	}
	for _, element := range spec.Elements {
		if err := in.addElement(t, loop, element); err != nil {
			return nil, invalid("instance %s, element %s: %v", in.ID, element.ID, err)
		}
	}
	return in, nil
}

func (in *Instance) addElement(t *tosca.Template, loop *tosca.Node, spec ElementSpec) error {
	id, err := uuid.Parse(spec.ID)
	if err != nil {
		return errors.New("its id is not a UUID")
	}
	if in.Elements[id.String()] != nil {
		return fmt.Errorf("another element has the id %s too", id)
	}
	if !slices.Contains(loop.Listed(), spec.Definition) {
		return fmt.Errorf("%s does not list the element definition %s", loop.ID, spec.Definition)
	}
	node := t.Element(spec.Definition)
	e := &Element{
		Definition: spec.Definition, Description: spec.Description, Phase: node.Phase,
		ParticipantType: cmp.Or(spec.ParticipantType, node.ParticipantType), Participant: cmp.Or(spec.Participant, node.ParticipantID),
		Progress: restingIn(Uninitialised), Confirmed: true,
	}
	for _, named := range []clamp.ID{e.Participant, e.ParticipantType} {
		if err := named.Check(); err != nil && !named.IsZero() {
			return fmt.Errorf("participant %s: %w", named, err)
		}
	}
	in.Elements[id.String()] = e
	return nil
}

// updated returns the instance with a client's changes. Once it has left UNINITIALISED, only the
// descriptions may change.
func (in *Instance) updated(to *Instance) (*Instance, error) {
	if !in.Origin.IsZero() && in.Definition != to.Definition {
		return nil, invalid("the instance %s has definitions of its own, and cannot be given others", in.ID)
	}
	if in.Progress == restingIn(Uninitialised) {
		to.Answered = in.Answered
		to.Origin = in.Origin
		return to, nil
	}
	sameElements := maps.EqualFunc(in.Elements, to.Elements, func(a, b *Element) bool {
		return a.Definition == b.Definition && a.ParticipantType.Matches(b.ParticipantType) && a.Participant.Matches(b.Participant)
	})
	if !sameElements || in.Definition != to.Definition {
		return nil, invalid("the instance %s is %s; order it to UNINITIALISED before changing its definition or its elements", in.ID, in.Progress)
	}
	in.Description = to.Description
	for id, e := range in.Elements {
		e.Description = to.Elements[id].Description
	}
	return in, nil
}

// Delete removes the one instance that matches, with the template that was copied for it.
func (r *Runtime) Delete(ctx context.Context, filter clamp.ID) (id clamp.ID, err error) {
	err = r.change(ctx, func(tx Tx) error {
		found, err := tx.Instances().List(filter)
		switch {
		case err != nil:
			return err
		case len(found) == 0:
			return fault.New(ErrUnknown, "there is no instance %s", filter)
		case len(found) > 1:
			return invalid("there are %d versions of %s; give one", len(found), filter.Name)
		}
		in := found[0]
		id = in.ID
		if in.Progress != restingIn(Uninitialised) {
			return invalid("the instance %s is %s; order it to UNINITIALISED first", id, in.Progress)
		}
		if !in.Origin.IsZero() {
			if err := tx.Templates().Delete(in.Template); err != nil {
				return err
			}
		}
		return tx.Instances().Delete(id)
	})
	return id, err
}

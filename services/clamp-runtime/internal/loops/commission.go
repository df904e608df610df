package loops

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/yamldoc"
	"github.com/ricstack/ricstack/services/clamp-runtime/internal/tosca"
)

// everything is the original's name for its one merged template.
var everything = clamp.ID{Name: "ToscaServiceTemplateSimple", Version: "1.0.0"}

// Commission stores a template and primes the participants. It returns the ids of the template's nodes,
// and a warning for each thing that it replaces, and each that has no effect.
func (r *Runtime) Commission(ctx context.Context, doc *yamldoc.Node) (nodes []clamp.ID, warnings []string, err error) {
	err = r.change(ctx, func(tx Tx) error {
		c := commissioning{tx: tx}
		var err error
		if c.all, err = tx.Templates().All(); err != nil {
			return err
		}
		if c.instances, err = tx.Instances().List(clamp.ID{}); err != nil {
			return err
		}
		catalog := slices.DeleteFunc(slices.Clone(c.all), func(t *tosca.Template) bool { return !t.Owner.IsZero() })
		upload, err := catalog.Read(doc)
		if err != nil {
			return invalid("%w", err)
		}
		for _, t := range upload.Templates {
			if err := c.add(t); err != nil {
				return err
			}
		}
		nodes = upload.Nodes
		warnings = c.warnings
		if len(nodes) == 0 {
			return nil
		}
		return primeAll(tx)
	})
	if err != nil {
		return nil, nil, err
	}
	for _, warning := range warnings {
		r.log.Warn("commissioning: " + warning)
	}
	return nodes, warnings, nil
}

// A commissioning is one upload on its way into the store.
type commissioning struct {
	tx        Tx
	all       tosca.Catalog // as they are stored, with the instances' copies
	instances []*Instance
	warnings  []string
}

func (c *commissioning) warn(format string, args ...any) {
	c.warnings = append(c.warnings, fmt.Sprintf(format, args...))
}

// add stores a template with those of its loop definitions that are new, or that replace others.
func (c *commissioning) add(t *tosca.Template) error {
	if len(t.Loops()) == 0 {
		return c.share(t)
	}
	stays := map[clamp.ID]bool{}
	for _, loop := range t.Loops() {
		old := c.all.Find(loop.ID)
		if old == nil {
			continue
		}
		replace, err := c.replaces(t, loop, old)
		if err != nil {
			return err
		}
		stays[loop.ID] = !replace
	}
	t = t.Without(func(loop clamp.ID) bool { return stays[loop] })
	if len(t.Loops()) == 0 {
		return nil
	}
	for _, loop := range t.Loops() {
		for _, id := range loop.Unresolved {
			c.warn("the definition %s lists %s, which is not an element definition; no participant can run it", loop.ID, id)
		}
		old := c.all.Find(loop.ID)
		if old == nil {
			continue
		}
		// The console uploads one definition with its elements. The nodes around them are not thereby deleted.
		for _, n := range old.Unlisted() {
			if t.Node(n.ID) == nil {
				t.Nodes = append(t.Nodes, n)
			}
		}
		if err := c.remove(old, loop.ID); err != nil {
			return err
		}
	}
	t.ID = uuid.NewString()
	nameForPriming(t, c.all)
	return c.putLast(t)
}

// replaces decides what becomes of a loop definition that is commissioned already, in the template old.
func (c *commissioning) replaces(t *tosca.Template, loop *tosca.Node, old *tosca.Template) (bool, error) {
	if !old.Owner.IsZero() {
		return false, invalid("%w", loop.Errorf("%s is the copy that belongs to the instance %s; give it another name", loop.ID, old.Owner))
	}
	withUnlisted := t.Without(func(other clamp.ID) bool { return other != loop.ID })
	changed := withUnlisted.FirstDifference(old, (*tosca.Node).Identical)
	if changed == nil && t.SameSections(old) {
		return false, nil
	}
	difference := "its types, inputs or policies"
	if changed != nil {
		difference = "the node " + changed.ID.String()
	}

	i := slices.IndexFunc(c.instances, func(in *Instance) bool { return in.uses(loop.ID) })
	if i < 0 {
		c.warn("replaced the definition %s, which differed in %s", loop.ID, difference)
		return true, nil
	}
	user := c.instances[i].ID
	if n := t.Only(loop.ID).FirstDifference(old, (*tosca.Node).Equivalent); n != nil {
		return false, invalid("%w", n.Errorf("%s differs from the one in the definition %s, which the instance %s uses; give the definition a new version", n.ID, loop.ID, user))
	}
	c.warn("the definition %s stays as it is, since the instance %s uses it; the upload has the same values, but differs in %s", loop.ID, user, difference)
	return false, nil
}

// share adds a template without a loop definition to the shared one.
func (c *commissioning) share(t *tosca.Template) error {
	shared := c.all.Shared()
	if t.ID != tosca.SharedID { // or else it is that one, from the merged document
		c.warn("the template has no control loop definition, so nothing can be instantiated from it; later templates may use its node types and nodes")
		for _, n := range t.Nodes {
			c.warnOfOwnCopies(n)
		}
	}
	for _, name := range shared.ReplacedBy(t) {
		c.warn("replaced the shared %s; the definitions that were commissioned earlier keep their own", name)
	}
	return c.putLast(shared.Add(t))
}

func (c *commissioning) warnOfOwnCopies(n *tosca.Node) {
	for _, t := range c.all {
		for _, loop := range t.Loops() {
			if slices.Contains(loop.Elements, n.ID) && !t.Node(n.ID).Identical(n) {
				c.warn("the definition %s keeps its own %s", loop.ID, n.ID)
			}
		}
	}
}

// putLast stores a template as the newest.
func (c *commissioning) putLast(t *tosca.Template) error {
	c.all = slices.DeleteFunc(c.all, func(other *tosca.Template) bool { return other.ID == t.ID })
	t.Revision = 1
	if len(c.all) > 0 {
		t.Revision = c.all[len(c.all)-1].Revision + 1
	}
	c.all = append(c.all, t)
	return c.tx.Templates().Put(t)
}

func (c *commissioning) remove(from *tosca.Template, loop clamp.ID) error {
	if err := removeLoop(c.tx, from, loop); err != nil {
		return err
	}
	i := slices.Index(c.all, from)
	c.all[i] = from.Without(func(id clamp.ID) bool { return id == loop })
	if len(c.all[i].Loops()) == 0 {
		c.all = slices.Delete(c.all, i, i+1)
	}
	return nil
}

// removeLoop takes a loop definition out of its template, which goes with the last one.
func removeLoop(tx Tx, from *tosca.Template, loop clamp.ID) error {
	rest := from.Without(func(id clamp.ID) bool { return id == loop })
	if len(rest.Loops()) == 0 {
		return tx.Templates().Delete(from.ID)
	}
	return tx.Templates().Put(rest)
}

// Decommission removes a loop definition with the elements that no other lists, or everything.
func (r *Runtime) Decommission(ctx context.Context, id clamp.ID) error {
	return r.change(ctx, func(tx Tx) error {
		instances, err := tx.Instances().List(clamp.ID{})
		if err != nil {
			return err
		}
		for _, in := range instances {
			if id == everything || in.uses(id) {
				return invalid("the instance %s of %s still exists; delete it first", in.ID, cmp.Or(in.Origin, in.Definition))
			}
		}
		catalog, err := tx.Templates().Commissioned()
		if err != nil {
			return err
		}
		if id == everything {
			for _, t := range catalog {
				if err := tx.Templates().Delete(t.ID); err != nil {
					return err
				}
			}
			return primeAll(tx)
		}
		t := catalog.Find(id)
		if t == nil {
			return fault.New(ErrUnknown, "there is no control loop definition %s", id)
		}
		if err := removeLoop(tx, t, id); err != nil {
			return err
		}
		return primeAll(tx)
	})
}

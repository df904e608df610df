// Package fragment holds the rules of the policy participant: which policies and policy types an element
// stands for, and which of them it shares with others. Start with [Read].
//
// The runtime sends each policy element a fragment of its template, with the policies and their types.
// These are created on the way to PASSIVE, and the policies are deployed on the way to RUNNING. The way
// back undoes each step, except for what another element still needs. The Policy API has one policy for
// each name and version, so two elements cannot have different ones under the same.
package fragment

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/yamldoc"
)

// Contents names what an element's fragment defines.
type Contents struct {
	Policies []clamp.ID
	Types    []clamp.ID // each before the one it derives from, which is the order of deleting

	bodies map[clamp.ID][]byte // of the policies, as JSON
}

// Read lists what a fragment defines.
func Read(fragment []byte) (c Contents, err error) {
	root, err := yamldoc.Parse(fragment)
	if err != nil {
		return c, err
	}
	c.bodies = map[clamp.ID][]byte{}
	for _, m := range members(root.Get("topology_template", "policies")) {
		c.Policies = append(c.Policies, idOf(m))
		c.bodies[idOf(m)] = m.Value.JSON()
	}
	parents := map[string]string{}
	for _, m := range members(root.Get("policy_types")) {
		id := idOf(m)
		c.Types = append(c.Types, id)
		parents[id.Name] = m.Value.Get("derived_from").Scalar()
	}
	depth := func(id clamp.ID) (n int) {
		for name := id.Name; name != "" && n <= len(parents); name = parents[name] {
			n++
		}
		return n
	}
	slices.SortStableFunc(c.Types, func(a, b clamp.ID) int { return depth(b) - depth(a) })
	return c, nil
}

// members returns the members of a mapping, or of a list of mappings.
func members(n *yamldoc.Node) []yamldoc.Member {
	all := slices.Clone(n.Entries())
	for _, item := range n.Elements() {
		all = append(all, item.Entries()...)
	}
	return all
}

func idOf(m yamldoc.Member) clamp.ID {
	version := m.Value.Get("version").Scalar()
	if version == "" {
		version = m.Value.Get("metadata", "policy-version").Scalar()
	}
	return clamp.ID{Name: cmp.Or(m.Value.Get("name").Scalar(), m.Key), Version: cmp.Or(version, "1.0.0")}
}

// Without returns c less what the other has too.
func (c Contents) Without(other Contents) Contents {
	less := func(own, shared []clamp.ID) []clamp.ID {
		return slices.DeleteFunc(own, func(id clamp.ID) bool { return slices.Contains(shared, id) })
	}
	return Contents{less(c.Policies, other.Policies), less(c.Types, other.Types), c.bodies}
}

// Conflict returns a policy that the other has with different values, if there is one.
func (c Contents) Conflict(other Contents) (_ clamp.ID, found bool) {
	value := func(body []byte) (v any) {
		_ = jsondoc.Decode(body, &v) // it has been parsed before
		return v
	}
	for _, id := range c.Policies {
		if theirs := other.bodies[id]; theirs != nil && !reflect.DeepEqual(value(c.bodies[id]), value(theirs)) {
			return id, true
		}
	}
	return clamp.ID{}, false
}

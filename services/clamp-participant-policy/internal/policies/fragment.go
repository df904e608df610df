package policies

import (
	"cmp"
	"slices"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/yamldoc"
)

// contents names what an element's fragment defines.
type contents struct {
	policies []clamp.ID
	types    []clamp.ID // each before the one it derives from, which is the order of deleting
}

func contentsOf(fragment []byte) (c contents, err error) {
	root, err := yamldoc.Parse(fragment)
	if err != nil {
		return c, err
	}
	for _, m := range members(root.Get("topology_template", "policies")) {
		c.policies = append(c.policies, idOf(m))
	}
	parents := map[string]string{}
	for _, m := range members(root.Get("policy_types")) {
		id := idOf(m)
		c.types = append(c.types, id)
		parents[id.Name] = m.Value.Get("derived_from").Scalar()
	}
	depth := func(id clamp.ID) (n int) {
		for name := id.Name; name != "" && n <= len(parents); name = parents[name] {
			n++
		}
		return n
	}
	slices.SortStableFunc(c.types, func(a, b clamp.ID) int { return depth(b) - depth(a) })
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

// without returns c less what the other has too.
func (c contents) without(other contents) contents {
	less := func(own, shared []clamp.ID) []clamp.ID {
		return slices.DeleteFunc(own, func(id clamp.ID) bool { return slices.Contains(shared, id) })
	}
	return contents{less(c.policies, other.policies), less(c.types, other.types)}
}

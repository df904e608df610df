package ran

import (
	"slices"

	"github.com/ricstack/ricstack/pkg/jsondoc"
)

// steering is what a policy says about handover.
type steering struct {
	Scope     struct{ UEID jsondoc.ID }
	Resources []struct {
		CellIDList []jsondoc.ID
		Preference string
	}
}

// handOver moves a UE to the cell that its policies, of whatever type, leave it.
func (n *Network) handOver(id string) {
	u := n.ues[id]
	if u == nil {
		return
	}
	named := map[string][]string{}
	for _, t := range n.types {
		for _, p := range t.policies {
			if string(p.steering.Scope.UEID) != id {
				continue
			}
			for _, r := range p.steering.Resources {
				for _, cell := range r.CellIDList {
					named[r.Preference] = append(named[r.Preference], string(cell))
				}
			}
		}
	}
	working := slices.DeleteFunc(n.inRange(u), func(cell string) bool { return n.cells[cell].state.failing() })
	if to := choose(u.cell, working, named); to != u.cell {
		u.cell = to
		n.publish(TopicUEs, map[string]string{"id": id, "cellId": to})
	}
}

// choose picks from the sorted candidates. named has the cells under each preference.
func choose(present string, candidates []string, named map[string][]string) string {
	is := func(preference, cell string) bool { return slices.Contains(named[preference], cell) }
	candidates = slices.DeleteFunc(candidates, func(cell string) bool {
		return is("FORBID", cell) || is("AVOID", cell) || len(named["SHALL"]) > 0 && !is("SHALL", cell)
	})
	if preferred := slices.DeleteFunc(slices.Clone(candidates), func(cell string) bool { return !is("PREFER", cell) }); len(preferred) > 0 {
		candidates = preferred
	}
	if len(candidates) == 0 || slices.Contains(candidates, present) {
		return present
	}
	return candidates[0]
}

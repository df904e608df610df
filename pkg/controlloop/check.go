package controlloop

import (
	"slices"
	"strings"
)

// check judges a loop as a whole, and adds it to the file.
func (r *reader) check(d *draft) {
	if d.Name != "" && slices.ContainsFunc(r.file.Loops, func(l Loop) bool { return l.Name == d.Name }) {
		r.fail(d.header.lineOf(d.nameKey), "the loop name %q is used twice", d.Name)
	}
	index := r.checkIDs(d)
	if _, known := index[d.Trigger]; !known && d.Trigger != "" && d.Trigger != FinalOpenLoop {
		r.fail(d.header.lineOf(d.triggerKey), "%s is %q, which is neither a policy's id nor %s", d.triggerKey, d.Trigger, FinalOpenLoop)
	}
	if _, known := index[d.Abated]; d.Abated != "" && !known {
		r.fail(d.header.lineOf(d.abatedKey), "%s is %q, which is no policy's id", d.abatedKey, d.Abated)
	} else if known && !d.Abatement {
		r.fail(d.header.lineOf(d.abatedKey), "%s needs \"abatement: true\"", d.abatedKey)
	}
	r.checkPaths(d, index)
	r.checkTimeout(d)
	r.file.Loops = append(r.file.Loops, d.Loop)
}

// checkIDs returns the position of each usable id.
func (r *reader) checkIDs(d *draft) map[string]int {
	index := map[string]int{}
	for i, p := range d.Policies {
		line := d.sources[i].lineOf("id")
		switch first, repeated := index[p.ID]; {
		case p.ID == "":
		case isFinal(p.ID) || slices.Contains(results, Result(strings.ToLower(p.ID))):
			r.fail(line, "the policy id %q is the name of a result", p.ID)
		case repeated:
			r.fail(line, "the policy id %q is already used on line %d", p.ID, d.sources[first].lineOf("id"))
		default:
			index[p.ID] = i
		}
	}
	return index
}

func (r *reader) checkPaths(d *draft, index map[string]int) {
	forward, backward := map[int][]int{}, map[int][]int{}
	var starts, exits []int
	for i, p := range d.Policies {
		for _, result := range results {
			next, line := p.Next(result), d.sources[i].lineOf(string(result))
			if j, known := index[next]; known {
				forward[i] = append(forward[i], j)
				backward[j] = append(backward[j], i)
				continue
			}
			exits = append(exits, i) // also for a broken link, which is one problem and not two
			if !isFinal(next) {
				r.fail(line, "policy %q: %s leads to %q, which is no policy's id", p.ID, result, next)
			} else if next != result.Final() {
				r.fail(line, "policy %q: %s leads to %q; its final result is %s", p.ID, result, next, result.Final())
			}
		}
	}
	for _, id := range []string{d.Trigger, d.Abated} {
		if i, known := index[id]; known {
			starts = append(starts, i)
		}
	}
	reached, ending := reach(starts, forward), reach(exits, backward)
	_, triggered := index[d.Trigger]
	for i, p := range d.Policies {
		if !ending[i] {
			r.fail(d.sources[i].line, "no final result can be reached from policy %q", p.ID)
		}
		if first, usable := index[p.ID]; usable && first == i && !reached[i] && (triggered || d.Trigger == FinalOpenLoop) {
			r.warn(d.sources[i].line, "policy %q is unreachable: nothing leads to it", p.ID)
		}
	}
}

func reach(from []int, edges map[int][]int) map[int]bool {
	seen := map[int]bool{}
	for ; len(from) > 0; from = from[1:] {
		if !seen[from[0]] {
			seen[from[0]] = true
			from = append(from, edges[from[0]]...)
		}
	}
	return seen
}

func (r *reader) checkTimeout(d *draft) {
	var sum int64
	for _, p := range d.Policies {
		sum += int64(p.Timeout)
	}
	switch {
	case d.Trigger == FinalOpenLoop:
	case d.header.blank("timeout"):
		r.warn(d.header.line, "the loop has no timeout")
	case d.Timeout > 0 && int64(d.Timeout) < sum:
		r.warn(d.header.lineOf("timeout"), "the loop's timeout, %d s, is less than the sum of its policies' timeouts, %d s", d.Timeout, sum)
	}
}

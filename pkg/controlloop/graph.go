package controlloop

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// Mermaid draws the chain as a Mermaid flowchart. Results that lead to the same place share an arrow,
// and all final failures share a node.
func (l *Loop) Mermaid() string {
	var nodes, arrows strings.Builder
	names := map[string]string{}
	fmt.Fprintf(&nodes, "flowchart TD\n    onset([\"ONSET<br/>%s\"])\n", label(l.Name))
	for i, p := range l.Policies {
		names[p.ID] = fmt.Sprint("p", i+1)
		fmt.Fprintf(&nodes, "    %s[\"%s<br/>%s %s", names[p.ID], label(p.ID), label(p.Actor), label(p.Recipe))
		if p.Retry > 0 {
			fmt.Fprintf(&nodes, ", up to %d attempts", p.Retry+1)
		}
		nodes.WriteString("\"]\n")
	}
	node := func(place string) string {
		if _, drawn := names[place]; !drawn {
			names[place] = place
			fmt.Fprintf(&nodes, "    %s([\"%s\"])\n", place, place)
		}
		return names[place]
	}
	fmt.Fprintf(&arrows, "    onset --> %s\n", node(l.Trigger))
	undoing := l.from(l.Abated)
	waits := false
	for _, p := range l.Policies {
		var places []string
		leading := map[string][]string{}
		for _, result := range results {
			var place string
			switch next := p.Next(result); {
			case result == FailureRetries && p.Retry == 0, result == Failure && p.Retry > 0:
				continue // it cannot happen
			case next == Success.Final() && l.Abatement && !undoing[p.ID]:
				place = "abated"
				waits = true
			case strings.HasPrefix(next, Failure.Final()) && isFinal(next):
				place = node(Failure.Final())
			default:
				place = node(next)
			}
			if !slices.Contains(places, place) {
				places = append(places, place)
			}
			leading[place] = append(leading[place], string(result))
		}
		for _, place := range places {
			fmt.Fprintf(&arrows, "    %s -->|\"%s\"| %s\n", names[p.ID], strings.Join(leading[place], "<br/>"), place)
		}
	}
	if waits {
		after := l.Abated
		if after == "" {
			after = Success.Final()
		}
		nodes.WriteString("    abated{{\"wait for ABATED\"}}\n")
		fmt.Fprintf(&arrows, "    abated --> %s\n", node(after))
	}
	return nodes.String() + arrows.String()
}

// from returns the ids of the policies that can be reached from one, itself included.
func (l *Loop) from(id string) map[string]bool {
	seen := map[string]bool{}
	queue := []string{id}
	for len(queue) > 0 {
		p := l.Policy(queue[0])
		queue = queue[1:]
		if p != nil && !seen[p.ID] {
			seen[p.ID] = true
			for _, next := range p.Links {
				queue = append(queue, next)
			}
		}
	}
	return seen
}

// label writes as entity codes whatever Mermaid, Markdown, HTML or a terminal might act on.
func label(text string) string {
	var out strings.Builder
	for _, r := range text {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(" -_.,/", r) {
			out.WriteRune(r)
		} else {
			fmt.Fprintf(&out, "#%d;", r)
		}
	}
	return out.String()
}

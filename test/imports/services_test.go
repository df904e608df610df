package imports

import (
	"path"
	"slices"
	"strings"
	"testing"
)

// rulesMark is how a package says what it is, in the first sentence of its comment.
const rulesMark = "holds the rules of"

// programs returns the main packages of the daemons, the examples and the command.
func (g graph) programs() []string {
	all := slices.Concat(g.below("services"), g.below("examples"), g.below("cmd"))
	return slices.DeleteFunc(all, func(p string) bool { return strings.Count(p, "/") != 1 })
}

func TestRulesKnowNoTransport(t *testing.T) {
	g, listed := loadGraph(t), readTiers(t)
	forbidden := func(p string) bool { return isTransport(p) || listed.of(p) >= clients }
	checked := 0
	for _, service := range g.programs() {
		if !within(service, "services") {
			continue
		}
		var rules, others []string
		for _, p := range g.below(service + "/internal") {
			switch {
			case strings.Contains(g[p].Doc, rulesMark):
				rules = append(rules, p)
			case path.Base(p) != "api" && path.Base(p) != "store": // a service of these two alone only keeps what it is given
				others = append(others, p)
			}
		}
		if len(rules) == 0 && len(others) > 0 {
			t.Errorf("the comment of one of %v must begin with \"Package … %s\"", others, rulesMark)
		}
		for _, p := range rules {
			checked++
			if chain := g.chainTo(p, forbidden); chain != "" {
				t.Errorf("%s: rules declare an interface, and an adapter implements it", chain)
			}
		}
	}
	if checked == 0 {
		t.Error("no rules were found")
	}
}

func TestProgramsImportOnlyLibraries(t *testing.T) {
	g, listed := loadGraph(t), readTiers(t)
	for _, program := range g.programs() {
		isOtherProgram := func(p string) bool {
			return g[p].Ours && !within(p, program) && (within(p, "services") || within(p, "cmd") || within(p, "test"))
		}
		if chain := g.chainTo(program, isOtherProgram); chain != "" {
			t.Errorf("%s: programs meet only in their protocols", chain)
		}
		if chain := g.chainTo(program, func(p string) bool { return listed.of(p) == testHelpers }); chain != "" {
			t.Errorf("%s: test helpers are for tests", chain)
		}
	}
}

package imports

import (
	"cmp"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/test/harness"
)

// rulesMark is how a package says what it is, in the first sentence of its comment.
const rulesMark = "holds the rules of"

// programs returns the main packages of the daemons, the examples and the command.
func (g graph) programs() []string {
	all := slices.Concat(g.below("services"), g.below("examples"), g.below("cmd"))
	return slices.DeleteFunc(all, func(p string) bool { return strings.Count(p, "/") != 1 })
}

var socketCall = regexp.MustCompile(`\bnet\.(Dial|Listen)`)

// opensSocket reports whether one of our packages uses "net" for more than its types.
func opensSocket(t *testing.T, folder string) bool {
	files, _ := filepath.Glob(filepath.Join(harness.Root(), folder, "*.go"))
	return slices.ContainsFunc(files, func(file string) bool {
		return !strings.HasSuffix(file, "_test.go") && socketCall.MatchString(harness.ReadFile(t, file))
	})
}

func TestSocketsAreFound(t *testing.T) {
	if !opensSocket(t, "pkg/rmr") || opensSocket(t, "pkg/allow") {
		t.Error("want RMR to open sockets, and the allow-list none")
	}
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
			opens := func(p string) bool { return g[p].Ours && opensSocket(t, p) }
			if chain := g.chainTo(p, opens); chain != "" || opens(p) {
				t.Errorf("%s dials or listens, which is for an adapter to do", cmp.Or(chain, p))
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

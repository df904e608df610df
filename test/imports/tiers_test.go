package imports

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/test/harness"
)

// A tier is a section of pkg/README.md.
type tier int

const (
	basics tier = iota + 1
	wireTypes
	clients
	framework
	sdks
	testHelpers
)

var tierHeadings = []string{"Basics", "Wire types and codecs", "Clients and stores", "The daemon framework", "SDKs", "Test helpers"}

var packageRow = regexp.MustCompile("^\\| `([a-z0-9/]+)` \\|")

// tiers has the tier of each package that pkg/README.md lists.
type tiers map[string]tier

func readTiers(t *testing.T) tiers {
	t.Helper()
	listed := tiers{}
	var current tier
	for line := range strings.Lines(harness.ReadFile(t, harness.Root(), "pkg", "README.md")) {
		if heading, ok := strings.CutPrefix(strings.TrimSpace(line), "## "); ok {
			current = tier(slices.Index(tierHeadings, heading) + 1)
		}
		if row := packageRow.FindStringSubmatch(line); row != nil {
			if current == 0 || listed["pkg/"+row[1]] != 0 {
				t.Fatalf("pkg/README.md lists %s twice, or outside a tier", row[1])
			}
			listed["pkg/"+row[1]] = current
		}
	}
	return listed
}

// of gives an internal package the tier of its parent, and 0 to what is not in pkg/.
func (listed tiers) of(path string) tier {
	parent, _, _ := strings.Cut(path, "/internal/")
	return listed[parent]
}

// isTransport picks the packages through which a program talks to another or to a database. Plain "net" is
// not among them, since it also has the types of addresses; see opensSocket.
func isTransport(path string) bool {
	return slices.ContainsFunc([]string{
		"net/http", "net/rpc", "net/smtp", "crypto/tls", "database/sql", "os/exec", "golang.org/x/crypto/ssh", "github.com/pion",
		"github.com/confluentinc", // which has its sockets in C
	}, func(transport string) bool { return within(path, transport) && path != "database/sql/driver" })
}

func TestReadmeListsEachLibrary(t *testing.T) {
	g, listed := loadGraph(t), readTiers(t)
	for _, path := range g.below("pkg") {
		if listed.of(path) == 0 && path != "pkg" {
			t.Errorf("%s needs a line in pkg/README.md", path)
		}
	}
	for path := range listed {
		if !g[path].Ours {
			t.Errorf("pkg/README.md lists %s, which does not exist", path)
		}
	}
}

func TestLibrariesKeepToTheirTiers(t *testing.T) {
	g, listed := loadGraph(t), readTiers(t)
	for _, path := range g.below("pkg") {
		own := listed.of(path)
		for _, rule := range []struct {
			applies   bool
			forbidden func(string) bool
			reason    string
		}{
			{true, func(p string) bool { return listed.of(p) > own }, "it imports a later tier"},
			{true, func(p string) bool { return g[p].Ours && !within(p, "pkg") }, "pkg/ is a module that stands alone"},
			{own <= wireTypes, isTransport, "basics and wire types reach no network and no database"},
			{own == clients, func(p string) bool { return within(p, "github.com/gin-gonic/gin") }, "a client brings no web server with it"},
		} {
			if chain := g.chainTo(path, rule.forbidden); rule.applies && chain != "" {
				t.Errorf("%s: %s", chain, rule.reason)
			}
		}
	}
}

// A package that has been released stays, whoever uses it. Wire types, SDKs and their test helpers are there
// for programs outside this repository.
func TestNewLibrariesHaveTwoUsers(t *testing.T) {
	g, listed := loadGraph(t), readTiers(t)
	released := harness.ReadFile(t, harness.Root(), "test", "compat", "names", "go.txt")
	for path, tier := range listed {
		if tier == wireTypes || tier >= sdks || strings.Contains(released, path+".") {
			continue
		}
		var users []string
		for _, program := range g.programs() {
			if g.chainTo(program, func(p string) bool { return p == path }) != "" {
				users = append(users, program)
			}
		}
		if len(users) < 2 {
			t.Errorf("%s is used only by %v, and belongs there", path, users)
		}
	}
}

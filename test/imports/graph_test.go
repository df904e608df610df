// Package imports holds the rules on who may import what. They follow imports to any depth, and find the
// packages that they apply to by themselves.
package imports

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/ricstack/ricstack/test/harness"
)

const module = "github.com/ricstack/ricstack/"

// A goPackage is what "go list" says of one, without its tests. Our own paths are cut to their folders.
type goPackage struct {
	ImportPath string
	Doc        string
	Imports    []string
	Ours       bool `json:"-"`
}

type graph map[string]goPackage

var listPackages = sync.OnceValues(func() ([]byte, error) {
	cmd := exec.Command("go", "list", "-deps", "-json=ImportPath,Doc,Imports", module+"...")
	cmd.Dir, cmd.Stderr = harness.Root(), os.Stderr
	return cmd.Output()
})

func loadGraph(t *testing.T) graph {
	t.Helper()
	out, err := listPackages()
	if err != nil {
		t.Fatalf("go list: %v", err)
	}
	g := graph{}
	decoder := json.NewDecoder(bytes.NewReader(out))
	for decoder.More() {
		var p goPackage
		if err := decoder.Decode(&p); err != nil {
			t.Fatal(err)
		}
		p.ImportPath, p.Ours = strings.CutPrefix(p.ImportPath, module)
		for i, path := range p.Imports {
			p.Imports[i] = strings.TrimPrefix(path, module)
		}
		g[p.ImportPath] = p
	}
	return g
}

// below returns the paths of our packages in a folder, in order.
func (g graph) below(folder string) (paths []string) {
	for path, p := range g {
		if p.Ours && within(path, folder) {
			paths = append(paths, path)
		}
	}
	slices.Sort(paths)
	return paths
}

func within(path, folder string) bool { return path == folder || strings.HasPrefix(path, folder+"/") }

// chainTo returns the shortest chain of imports from a package to one that is forbidden, or "".
func (g graph) chainTo(from string, forbidden func(path string) bool) string {
	chains := map[string]string{from: from}
	queue := []string{from}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, path := range g[queue[0]].Imports {
			if chains[path] != "" {
				continue
			}
			chains[path] = chains[queue[0]] + " → " + path
			if forbidden(path) {
				return chains[path]
			}
			queue = append(queue, path)
		}
	}
	return ""
}

func TestChainFollowsImportsToAnyDepth(t *testing.T) {
	g := graph{"rules": {Imports: []string{"fmt", "types"}}, "types": {Imports: []string{"client"}}, "client": {Imports: []string{"net/http"}}}
	if got, want := g.chainTo("rules", isTransport), "rules → types → client → net/http"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if got := g.chainTo("fmt", isTransport); got != "" {
		t.Errorf("got %q", got)
	}
}

package tosca_test

import (
	"encoding/json"
	"os"
	"testing"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/yamldoc"
	"github.com/ricstack/ricstack/services/clamp-runtime/internal/tosca"
)

// Whatever is accepted can be stored, copied and shown.
func FuzzRead(f *testing.F) {
	seed, err := os.ReadFile("../../testdata/template.yaml")
	if err != nil {
		f.Fatal(err)
	}
	f.Add(seed)
	f.Fuzz(func(t *testing.T, text []byte) {
		doc, err := yamldoc.Parse(text)
		if err != nil {
			return
		}
		var catalog tosca.Catalog
		nodes, err := tosca.Read(doc, &catalog, func(clamp.ID) *tosca.Node { return nil })
		if err != nil {
			return
		}
		for _, n := range nodes {
			if !n.Same(n) || n.Same(n.CopyFor(n.ID, "_1")) {
				t.Errorf("%s does not equal itself, or equals its copy", n.ID)
			}
		}
		if _, err := json.Marshal([]any{nodes, catalog, catalog.Template(nodes), catalog.PropertyDefinitions(nodes, true)}); err != nil {
			t.Error(err)
		}
	})
}

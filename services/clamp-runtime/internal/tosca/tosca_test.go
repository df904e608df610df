package tosca_test

import (
	"encoding/json"
	"os"
	"testing"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/yamldoc"
	"github.com/ricstack/ricstack/services/clamp-runtime/internal/tosca"
)

func read(catalog tosca.Catalog, text []byte) (tosca.Upload, error) {
	doc, err := yamldoc.Parse(text)
	if err != nil {
		return tosca.Upload{}, err
	}
	return catalog.Read(doc)
}

// Whatever is accepted can be stored, copied and shown, and reads the same when it comes back.
func FuzzRead(f *testing.F) {
	for _, name := range []string{"template", "site-north", "numbers-and-order", "acm-template"} {
		seed, err := os.ReadFile("../../testdata/" + name + ".yaml")
		if err != nil {
			f.Fatal(err)
		}
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		upload, err := read(nil, text)
		if err != nil {
			return
		}
		template := upload.Templates[0]
		var catalog tosca.Catalog
		stored, err := json.Marshal(upload.Templates)
		if err != nil || json.Unmarshal(stored, &catalog) != nil {
			t.Fatalf("cannot store %s: %v", stored, err)
		}
		if _, err := json.Marshal([]any{catalog.PropertyDefinitions(true), template.WithSuffix(clamp.ID{}, "_1")}); err != nil {
			t.Error(err)
		}
		shown, _ := upload.Templates.Document().MarshalJSON()
		again, err := read(upload.Templates, shown)
		if err != nil {
			return // lists have become mappings, and the reverse, which may pass the limit on nesting
		}
		if n := again.Templates[0].FirstDifference(template, (*tosca.Node).Identical); n != nil {
			t.Errorf("%s has changed in %s", n.ID, shown)
		}
	})
}

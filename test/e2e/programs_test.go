package e2e

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/test/harness"
)

// A template calls methods by name, so with one in a program the linker keeps every method of every
// type. That adds a fifth to the file, and to the memory of an idle daemon. Helm cannot do without.
func TestNoProgramRunsATemplate(t *testing.T) {
	programs, _ := filepath.Glob(filepath.Join(filepath.Dir(harness.Program(t, "ricstack")), "*"))
	var found []string
	for _, program := range programs {
		if strings.Contains(harness.ReadFile(t, program), "text/template.(*state).evalField") {
			found = append(found, filepath.Base(program))
		}
	}
	if got := strings.Join(found, ", "); got != "clamp-participant-k8s" {
		t.Errorf("text/template is linked into: %s", got)
	}
}

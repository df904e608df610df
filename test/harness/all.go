package harness

import (
	"os"
	"path/filepath"
	"testing"
)

// BuildAll builds every program in one go, which is faster for a test that starts most of them.
func BuildAll(t testing.TB) {
	t.Helper()
	programs, err := os.ReadDir(filepath.Dir(Program(t, "ricstack")))
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range programs {
		built.LoadOrStore(p.Name(), func() error { return nil })
	}
}

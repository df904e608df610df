// Package deploy has what the tests of the compose files and of the Helm chart share. Those are packages
// of their own, so that only one of them links Helm.
package deploy

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/ricstack/ricstack/test/harness"
)

// Path returns the path of a file under deploy/.
func Path(name string) string { return filepath.Join(harness.Root(), "deploy", name) }

// Daemons returns the names of the folders under services/.
func Daemons(t testing.TB) (names []string) {
	t.Helper()
	mains, _ := filepath.Glob(filepath.Join(harness.Root(), "services", "*", "main.go"))
	for _, main := range mains {
		names = append(names, filepath.Base(filepath.Dir(main)))
	}
	if len(names) == 0 {
		t.Fatal("found no daemons")
	}
	return names
}

// Program returns the path of a program. It builds them all at once, which is quicker than one by one.
func Program(t testing.TB, name string) string {
	t.Helper()
	return filepath.Join(filepath.Dir(harness.Program(t, "ricstack")), name)
}

var helps sync.Map

// HasSetting reports whether a daemon's --help names the variable.
func HasSetting(t testing.TB, daemon, variable string) bool {
	t.Helper()
	help, known := helps.Load(daemon)
	if !known {
		help = harness.RunCommand(t, exec.Command(Program(t, daemon), "--help")).Want(0).Stdout
		helps.Store(daemon, help)
	}
	return regexp.MustCompile(`\$` + regexp.QuoteMeta(variable) + `\b`).MatchString(help.(string))
}

// Pinned reports whether an image's tag names one release, rather than a line of them.
func Pinned(image string) bool {
	_, tag, _ := strings.Cut(image, ":")
	return regexp.MustCompile(`^v?\d+\.\d+`).MatchString(tag)
}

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

	manifest "github.com/ricstack/ricstack/deploy"
	"github.com/ricstack/ricstack/test/harness"
)

// Path returns the path of a file under deploy/.
func Path(name string) string { return filepath.Join(harness.Root(), "deploy", name) }

// Manifest returns the daemons that a target has.
func Manifest(t testing.TB, target manifest.Target) manifest.Manifest {
	t.Helper()
	m, err := manifest.Load()
	if err != nil {
		t.Fatal(err)
	}
	return m.In(target)
}

// Program returns the path of a program. It builds them all at once, which is quicker than one by one.
func Program(t testing.TB, name string) string {
	t.Helper()
	return filepath.Join(filepath.Dir(harness.Program(t, "ricstack")), name)
}

var helps sync.Map

// Help returns what a daemon prints for --help.
func Help(t testing.TB, daemon string) string {
	t.Helper()
	if help, known := helps.Load(daemon); known {
		return help.(string)
	}
	help := harness.RunCommand(t, exec.Command(Program(t, daemon), "--help")).Want(0).Stdout
	helps.Store(daemon, help)
	return help
}

// HasSetting reports whether a daemon's --help names the variable.
func HasSetting(t testing.TB, daemon, variable string) bool {
	t.Helper()
	return regexp.MustCompile(`\$` + regexp.QuoteMeta(variable) + `\b`).MatchString(Help(t, daemon))
}

// Pinned reports whether an image's tag names one release, rather than a line of them.
func Pinned(image string) bool {
	_, tag, _ := strings.Cut(image, ":")
	return regexp.MustCompile(`^v?\d+\.\d+`).MatchString(tag)
}

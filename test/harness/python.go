package harness

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/realtest"
)

// Python returns the interpreter of a virtualenv with these packages, each as "name==version". The
// first run installs them under .tools. It belongs to the real servers, and skips the test otherwise.
func Python(t testing.TB, packages ...string) string {
	t.Helper()
	realtest.Require(t)
	dir := filepath.Join(Root(), ".tools", fmt.Sprintf("python-%.6x", sha256.Sum256([]byte(strings.Join(packages, " ")))))
	if err := installPython(dir, packages); err != nil {
		t.Fatal(err)
	}
	return filepath.Join(dir, "bin", "python")
}

func installPython(dir string, packages []string) error {
	lock, err := lockFolder(dir)
	if err != nil {
		return err
	}
	defer lock.Close()
	complete := filepath.Join(dir, "installed")
	if _, err := os.Stat(complete); err == nil {
		return nil
	}
	for _, args := range [][]string{
		{"python3", "-m", "venv", "--clear", dir},
		append([]string{filepath.Join(dir, "bin", "python"), "-m", "pip", "install", "--quiet"}, packages...),
	} {
		if out, err := exec.Command(args[0], args[1:]...).CombinedOutput(); err != nil {
			return fmt.Errorf("%q: %w\n%s", args, err, out)
		}
	}
	return os.WriteFile(complete, []byte(strings.Join(packages, "\n")+"\n"), 0o600)
}

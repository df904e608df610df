// Package packages tests "make dist" and "make install". It takes minutes, so only "make test-packages" runs it.
package packages

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/test/harness"
)

func require(t *testing.T) {
	t.Helper()
	if os.Getenv("RICSTACK_TEST_PACKAGES") == "" {
		t.Skip("takes minutes: make test-packages")
	}
}

// run has no time limit of its own, unlike [harness.RunCommand], since it may have everything to compile.
func run(t *testing.T, dir, program string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%q: %v\n%s", cmd.Args, err, out)
	}
	return string(out)
}

// checkInstalled uses an installed tree as its user would: with nothing else on the PATH, and far from the checkout.
func checkInstalled(t *testing.T, prefix, version string) {
	t.Helper()
	bin := filepath.Join(prefix, "bin")
	if entries, err := os.ReadDir(bin); err != nil || len(entries) != 1 {
		t.Errorf("bin/ should have the command alone, and has %v: %v", entries, err)
	}
	ricstack := func(args ...string) harness.Result {
		cmd := exec.Command(filepath.Join(bin, "ricstack"), args...)
		cmd.Env = []string{"PATH=" + bin, "HOME=" + t.TempDir(), "TMPDIR=" + t.TempDir()}
		return harness.RunCommand(t, cmd)
	}
	ricstack("--version").Want(0, "ricstack "+version+"\n")
	ricstack("demo").Want(0, "Every step worked")

	services, _ := filepath.Glob(filepath.Join(harness.Root(), "services", "*", "main.go"))
	for _, main := range services { // the demo does not start them all
		name := filepath.Base(filepath.Dir(main))
		harness.RunCommand(t, exec.Command(filepath.Join(prefix, "lib", "ricstack", name), "--version")).Want(0, version)
	}
	run(t, prefix, "bash", "-c", "source share/bash-completion/completions/ricstack && complete -p ricstack")
}

func TestPackagesRunDemo(t *testing.T) {
	require(t)
	dist := t.TempDir()
	// These are the arguments with which the harness builds, so nothing is linked again.
	run(t, harness.Root(), "make", "dist", "BIN="+filepath.Dir(harness.Program(t, "ricstack")), "VERSION=test", "NPM=", "DIST="+dist, "DIST_LEVEL=1")
	name := "ricstack-test-linux-" + runtime.GOARCH
	deb := "ricstack_0~test_" + strings.TrimSpace(run(t, dist, "dpkg", "--print-architecture")) + ".deb"
	if got, want := run(t, dist, "sha256sum", "--check", "SHA256SUMS"), name+".tar.zst: OK\n"+deb+": OK\n"; got != want {
		t.Errorf("the checksums give %q, want %q", got, want)
	}

	t.Run("tarball", func(t *testing.T) {
		dir := t.TempDir()
		run(t, dir, "tar", "-xf", filepath.Join(dist, name+".tar.zst"))
		checkInstalled(t, filepath.Join(dir, name), "test")
	})
	t.Run("deb", func(t *testing.T) {
		if depends := run(t, dist, "dpkg-deb", "--field", deb, "Depends"); !strings.HasPrefix(depends, "libc6 (>= 2.") {
			t.Errorf("it depends on %q", depends)
		}
		dir := t.TempDir()
		run(t, dist, "dpkg-deb", "--extract", deb, dir)
		checkInstalled(t, filepath.Join(dir, "usr"), "test")
	})
}

func TestInstallRunsDemo(t *testing.T) {
	require(t)
	clone, staged, home := filepath.Join(t.TempDir(), "ricstack"), t.TempDir(), t.TempDir()
	run(t, home, "git", "clone", "--quiet", "file://"+harness.Root(), clone)
	version := strings.TrimSpace(run(t, clone, "git", "describe", "--tags", "--always"))
	where := []string{"DESTDIR=" + staged, "PREFIX=/opt/my tools"}
	run(t, clone, "make", append(where, "NPM=", "install")...)
	if err := os.RemoveAll(clone); err != nil {
		t.Fatal(err)
	}
	checkInstalled(t, filepath.Join(staged, "opt", "my tools"), version)

	run(t, harness.Root(), "make", append(where, "uninstall")...)
	_ = filepath.WalkDir(staged, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() {
			t.Errorf("uninstall left %s: %v", path, err)
		}
		return nil
	})
}

func TestDebianVersionOrder(t *testing.T) {
	require(t)
	previous := "0~"
	for _, described := range []string{"1234abc", "devel", "v0.1.0-rc1", "v0.1.0-rc1-2-gabc", "v0.1.0", "v0.1.0-9-gfff", "v0.1.0-10-gabc-dirty", "0.2.0"} {
		version := strings.TrimSpace(run(t, harness.Root(), "make", "--no-print-directory", "VERSION="+described, "--eval", "show: ; @echo '$(deb_version)'", "show"))
		run(t, harness.Root(), "dpkg", "--validate-version", version)
		run(t, harness.Root(), "dpkg", "--compare-versions", previous, "lt", version)
		previous = version
	}
}

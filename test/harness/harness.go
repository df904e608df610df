// Package harness builds ricstack's programs and runs them as real processes, for the suites in this
// module. A suite calls [Main] from TestMain; start with [StartDaemon] or [Run].
package harness

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/realtest"
)

// Main runs a suite, and stops the servers that its tests shared. Under the race detector, the programs are
// built with it too, and a race in any of them fails the suite.
func Main(m *testing.M) {
	if !suiteHasRaceDetector() {
		MainWithPlainPrograms(m)
		return
	}
	if err := watchRaces(func() { MainWithPlainPrograms(m) }); err != nil {
		fmt.Println(err)
		os.Exit(1)
	}
}

// MainWithPlainPrograms is [Main] for a suite that holds programs to limits on memory, which the race
// detector multiplies.
func MainWithPlainPrograms(m *testing.M) {
	defer kafkatest.Stop()
	realtest.Main(m)
}

// Root returns the top folder of the repository.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// built has a func() error for each program, or under "" for all of them.
var built sync.Map

// lockFolder makes a folder, and keeps suites that run side by side out of it until the file is closed.
func lockFolder(dir string) (*os.File, error) {
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return nil, err
	}
	lock, err := os.Open(dir)
	if err != nil {
		return nil, err
	}
	if err := syscall.Flock(int(lock.Fd()), syscall.LOCK_EX); err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	return lock, nil
}

// The programs are built where the next run finds them up to date, since linking them is slow.
func build(dir, only string) error {
	lock, err := lockFolder(dir)
	if err != nil {
		return err
	}
	defer lock.Close()
	cmd := exec.Command("make", "-C", Root(), "build", "BIN="+dir, "VERSION=test", "NPM=", "TESTFLAGS=", "ONLY="+only, fmt.Sprint("BUILDFLAGS=-race=", raceReports != ""))
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("make build: %w\n%s", err, out)
	}
	return nil
}

// Program returns the path of one of the programs that "make build" builds. With "ricstack" come all
// the others, since it starts them. An absolute path names someone else's program, and is returned as it is.
func Program(t testing.TB, name string) string {
	t.Helper()
	if filepath.IsAbs(name) {
		return name
	}
	dir := filepath.Join(Root(), ".tools", "test-bin")
	if raceReports != "" {
		dir += "-race"
	}
	only := name
	if name == "ricstack" {
		only = ""
	}
	once, _ := built.LoadOrStore(only, sync.OnceValue(func() error { return build(dir, only) }))
	if err := once.(func() error)(); err != nil {
		t.Fatal(err)
	}
	return filepath.Join(dir, name)
}

// A Result is what a finished command left.
type Result struct {
	Stdout, Stderr string
	Status         int

	t    testing.TB
	args []string
}

// Run runs the ricstack command to its end, in a folder of its own.
func Run(t testing.TB, args ...string) Result {
	t.Helper()
	return RunCommand(t, exec.Command(Program(t, "ricstack"), args...))
}

// RunCommand runs any command to its end; without a Dir, in a folder of its own.
func RunCommand(t testing.TB, cmd *exec.Cmd) Result {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if cmd.Dir == "" {
		cmd.Dir = t.TempDir()
	}
	reportRaces(cmd)
	process, err := child.Start(cmd)
	if err != nil {
		t.Fatal(err)
	}
	defer time.AfterFunc(4*await.Timeout, process.Kill).Stop()
	if _, exited := errors.AsType[*exec.ExitError](process.Wait()); !exited && process.Wait() != nil {
		t.Fatal(process.Wait())
	}
	return Result{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode(), t, cmd.Args}
}

// Want requires the exit status, and output that contains every part.
func (r Result) Want(status int, parts ...string) Result {
	r.t.Helper()
	ok := r.Status == status
	for _, part := range parts {
		ok = ok && strings.Contains(r.Stdout+r.Stderr, part)
	}
	if !ok {
		r.t.Fatalf("%q ended with status %d, want %d with %q:\n%s%s", r.args, r.Status, status, parts, r.Stdout, r.Stderr)
	}
	return r
}

// WriteFile writes a file in a folder of its own, and returns its path.
func WriteFile(t testing.TB, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// ReadFile returns a file's text.
func ReadFile(t testing.TB, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

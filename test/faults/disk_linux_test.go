package faults

import (
	"errors"
	"os"
	"os/exec"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/ricstack/ricstack/pkg/child"
)

// mountsVariable is "private" in the test's own mount namespace. Any other value forbids mounting.
const mountsVariable = "RICSTACK_TEST_MOUNTS"

// isolateMounts runs the tests again in a mount namespace, and exits as they do, so that no mount
// outlives them however they end. It returns if that is not allowed.
func isolateMounts() {
	if os.Getenv(mountsVariable) != "" {
		return
	}
	cmd := exec.Command("/proc/self/exe", os.Args[1:]...)
	cmd.Env, cmd.Stdout, cmd.Stderr = append(os.Environ(), mountsVariable+"=private"), os.Stdout, os.Stderr
	cmd.SysProcAttr = &syscall.SysProcAttr{Unshareflags: syscall.CLONE_NEWNS}
	if tests, err := child.Start(cmd); err == nil {
		_ = tests.Wait()
		os.Exit(cmd.ProcessState.ExitCode())
	}
}

func mountSmall(t testing.TB, dir string) bool {
	if os.Getenv(mountsVariable) != "private" || unix.Mount("tmpfs", dir, "tmpfs", 0, "size=96m") != nil {
		return false
	}
	t.Cleanup(func() { _ = unix.Unmount(dir, unix.MNT_DETACH) })
	return true
}

func forbidWrites(t testing.TB, pid int) (allow func()) {
	t.Helper()
	var usual unix.Rlimit
	if err := unix.Getrlimit(unix.RLIMIT_FSIZE, &usual); err != nil {
		t.Fatal(err)
	}
	limit := func(bytes uint64) {
		if err := unix.Prlimit(pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: bytes, Max: usual.Max}, nil); err != nil && !errors.Is(err, unix.ESRCH) {
			t.Fatal(err)
		}
	}
	limit(0)
	return func() { limit(usual.Cur) }
}

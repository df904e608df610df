//go:build linux

package badinput

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/test/harness"
)

const (
	kib = 1 << 10
	mib = 1 << 20
	// memoryCap is set as RLIMIT_DATA, which counts all writable memory that a process has mapped. A Go
	// program that needs more ends with "out of memory".
	memoryCap = 1 << 30
)

// capped starts a daemon under the cap, and requires that it is still ready when the test ends.
func capped(t *testing.T, command string, envs ...env) *harness.Daemon {
	t.Helper()
	// Thread stacks count, and some limits are for each core, so the figures are for two of them.
	d := harness.StartDaemon(t, command, merge(append(envs, env{"GOMAXPROCS": "2"})...))
	check(t, unix.Prlimit(d.PID(), unix.RLIMIT_DATA, &unix.Rlimit{Cur: memoryCap, Max: memoryCap}, nil))
	t.Cleanup(func() {
		if _, cause, died := strings.Cut(d.Log(), "fatal error: "); died {
			t.Fatalf("%s died: %.200s", command, cause)
		}
		d.AwaitReady()
		t.Logf("%s reached %.0f MiB", command, d.PeakMiB())
	})
	return d
}

// runCapped runs the ricstack command under a cap, and discards its output.
func runCapped(t *testing.T, memory int, args ...string) harness.Result {
	t.Helper()
	script := fmt.Sprintf(`ulimit -d %d && GOMAXPROCS=2 exec "$@" >/dev/null`, memory/kib)
	return harness.RunCommand(t, exec.Command("sh", append([]string{"-c", script, "sh", harness.Program(t, "ricstack")}, args...)...))
}

// edge sends a limit's own value, which must get the status ok, and then one more, which must be
// refused with the cause.
func edge(t *testing.T, limit, ok, refused int, cause string, send func(n int) daemontest.Reply) {
	t.Helper()
	want(t, send(limit), ok, "")
	want(t, send(limit+1), refused, cause)
}

// count is edge for a limit on how many there may be of something. add is called with 1, 2, 3 and so on.
func count(t *testing.T, limit, ok, refused int, cause string, add func(n int) daemontest.Reply) {
	t.Helper()
	for n := 1; n < limit; n++ {
		if r := add(n); r.Status != ok {
			t.Fatalf("number %d of %d got %d, %.300q", n, limit, r.Status, r.Body)
		}
	}
	edge(t, limit, ok, refused, cause, add)
}

// want differs from Reply.Want in that the test goes on, and in that an error must be short.
func want(t *testing.T, r daemontest.Reply, status int, part string) {
	t.Helper()
	if r.Status != status || !strings.Contains(r.Body, part) || status >= 400 && len(r.Body) > 16*kib {
		t.Errorf("got %d with %d bytes, %.300q; want %d with %q", r.Status, len(r.Body), r.Body, status, part)
	}
}

// padded fills the * in a text up to a size of n bytes.
func padded(text string, n int) string {
	return strings.Replace(text, "*", strings.Repeat("x", n-len(text)+1), 1)
}

func list(item string, n int) string { return strings.Repeat(item+",", n-1) + item }

func nested(levels int) string { return strings.Repeat("[", levels) + strings.Repeat("]", levels) }

func zipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write([]byte(text)) // to memory
	_ = w.Close()
	return b.String()
}

// bomb is gzip that stands for the given number of MiB of one byte.
func bomb(of string, size int) string { return strings.Repeat(zipped(strings.Repeat(of, mib)), size) }

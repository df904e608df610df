package harness

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
)

// A Daemon is one of our daemons as a real process. It keeps its ports and its DATA_DIR when it is
// started again, and is killed when the test ends.
type Daemon struct {
	*daemontest.Client
	// Env may be changed before the next Start.
	Env daemontest.Env
	// RMR is the address of its RMR port, if it uses one.
	RMR string
	// MaxFiles, if set before a start, is the process's limit on descriptors.
	MaxFiles int

	t       testing.TB
	command []string
	log     string
	process *child.Process
}

// StartDaemon runs a daemon on free loopback ports, and waits until it is ready. command is the
// program's name, followed by any arguments.
func StartDaemon(t testing.TB, command string, env daemontest.Env) *Daemon {
	t.Helper()
	d := NewDaemon(t, command, env)
	d.Start()
	return d
}

// NewDaemon is [StartDaemon] without the start, for daemons that must know each other's addresses.
func NewDaemon(t testing.TB, command string, env daemontest.Env) *Daemon {
	t.Helper()
	addr, rmrPort := child.Loopback(realtest.FreePort(t)), realtest.FreePort(t)
	d := &Daemon{
		Client: daemontest.NewClient(t, "http://"+addr), RMR: child.Loopback(rmrPort),
		Env: daemontest.Env{
			"LISTEN_ADDR": addr, "DATA_DIR": t.TempDir(),
			"RMR_PORT": strconv.Itoa(rmrPort), "RMR_BIND_IF": "127.0.0.1", "RMR_SRC_ID": "127.0.0.1", "RMR_RTG_SVC": "-1",
		},
		t: t, command: strings.Fields(command), log: WriteFile(t, "log", ""),
	}
	maps.Copy(d.Env, env)
	t.Cleanup(func() {
		if d.process != nil {
			d.Kill()
		}
		if t.Failed() {
			log := d.Log()
			t.Logf("the log of %s ends:\n%s", command, log[max(0, len(log)-4000):])
		}
	})
	return d
}

// Start runs the daemon and waits until it is ready.
func (d *Daemon) Start() {
	d.t.Helper()
	d.Launch()
	d.AwaitReady()
}

// Launch runs the daemon without waiting.
func (d *Daemon) Launch() {
	d.t.Helper()
	log, err := os.OpenFile(d.log, os.O_APPEND|os.O_WRONLY, 0)
	if err != nil {
		d.t.Fatal(err)
	}
	defer log.Close()
	cmd := exec.Command(Program(d.t, d.command[0]), d.command[1:]...)
	if d.MaxFiles > 0 { // the hard limit too, to which Go would raise the other
		cmd = exec.Command("/bin/sh", append([]string{"-c", `ulimit -n "$0" && exec "$@"`, strconv.Itoa(d.MaxFiles)}, cmd.Args...)...)
	}
	cmd.Stdout, cmd.Stderr = log, log
	for key, value := range d.Env {
		cmd.Env = append(cmd.Env, key+"="+value)
	}
	reportRaces(cmd)
	if d.process, err = child.Start(cmd); err != nil {
		d.t.Fatal(err)
	}
}

// Kill is kill -9.
func (d *Daemon) Kill() { d.process.Kill() }

// Freeze stops the process where it is, as a paused VM or a long stall would. Its sockets stay open.
func (d *Daemon) Freeze() {
	d.t.Helper()
	d.process.Signal(syscall.SIGSTOP)
	await.True(d.t, d.command[0]+" to stop", func() bool { return !hasRunningThread(d.PID()) })
}

// hasRunningThread asks Linux, where each thread takes a signal in its own time. Elsewhere it is false.
func hasRunningThread(pid int) bool {
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/status", pid))
	return slices.ContainsFunc(threads, func(path string) bool {
		status, err := os.ReadFile(path)
		return err == nil && !bytes.Contains(status, []byte("\nState:\tT"))
	})
}

// Thaw lets a frozen process go on.
func (d *Daemon) Thaw() { d.process.Signal(syscall.SIGCONT) }

// FreezeFor freezes the process for a time, and returns once it goes on. The time is the fault, and not a
// wait for something to happen.
func (d *Daemon) FreezeFor(duration time.Duration) {
	d.Freeze()
	defer d.Thaw()
	time.Sleep(duration)
}

// Stop sends SIGTERM, and fails the test unless the daemon then exits with status 0.
func (d *Daemon) Stop() {
	d.t.Helper()
	if err := d.process.Stop(syscall.SIGTERM, await.Timeout); err != nil {
		d.t.Errorf("%s did not stop well: %v", d.command[0], err)
	}
}

// PID returns the id of the daemon's latest process.
func (d *Daemon) PID() int { return d.process.PID() }

// Log returns everything that the daemon has written.
func (d *Daemon) Log() string { return ReadFile(d.t, d.log) }

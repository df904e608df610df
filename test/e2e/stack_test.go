package e2e

import (
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/test/harness"
)

type component struct {
	Name, URL     string
	PID, Restarts int
}

// awaitStack waits until "ricstack status" succeeds, and returns what it shows.
func awaitStack(t *testing.T, dir string) map[string]component {
	t.Helper()
	var list []component
	await.NoError(t, func() error {
		r := harness.Run(t, "status", "--data", dir, "-o", "json")
		if r.Status != 0 {
			return fmt.Errorf("%s%s", r.Stdout, r.Stderr)
		}
		return json.Unmarshal([]byte(r.Stdout), &list)
	})
	components := map[string]component{}
	for _, c := range list {
		components[c.Name] = c
	}
	return components
}

// upDetached starts a stack on free ports, which is stopped when the test ends.
func upDetached(t *testing.T, dir string, args ...string) harness.Result {
	t.Helper()
	t.Cleanup(func() { harness.Run(t, "down", "--data", dir) })
	return harness.Run(t, append([]string{"up", "-d", "--free-ports", "--data", dir}, args...)...)
}

func awaitGone(t *testing.T, components map[string]component) {
	t.Helper()
	for _, c := range components {
		await.True(t, c.Name+" to end", func() bool { return daemontest.NewClient(t, c.URL).Get("/healthz").Status == 0 })
	}
}

func TestUpStatusLogsDown(t *testing.T) {
	dir := t.TempDir()
	upDetached(t, dir, "--with", "threshold-xapp").Want(0, "a1-mediator", "policy-agent", "ready")
	harness.Run(t, "up", "--free-ports", "--data", dir).Want(1, "already running")
	components := awaitStack(t, dir)
	daemontest.NewClient(t, components["a1-mediator"].URL).Put(typePath, thresholdType(t)).Want(201)
	agent := daemontest.NewClient(t, components["policy-agent"].URL)
	agent.Await("/a1-policy/v2/rics/ric?ric_id=ric1", 200, `"20008"`, `"AVAILABLE"`)
	agent.Put("/policy?ric=ric1&service=s&type=20008&id=p%1B", `{"threshold": 7}`).Want(201)
	agent.Await("/policy_status?id=p%1B", 200, `"IN EFFECT"`)

	if err := syscall.Kill(components["a1-mediator"].PID, syscall.SIGKILL); err != nil {
		t.Fatal(err)
	}
	await.Equal(t, 1, func() int { return awaitStack(t, dir)["a1-mediator"].Restarts })
	harness.Run(t, "logs", "--data", dir).Want(0, "RIC is synchronised", `CREATE p\x1b {"threshold":7}`)
	if out := harness.Run(t, "logs", "--data", dir, "-n", "1", "-o", "json", "policy-agent").Stdout; !json.Valid([]byte(out)) || !strings.Contains(out, `"component":"policy-agent"`) {
		t.Errorf("got %s", out)
	}

	harness.Run(t, "down", "--data", dir).Want(0)
	awaitGone(t, components)
	harness.Run(t, "status", "--data", dir).Want(1, "no stack is running")

	// On other ports this time: the state is still there, and so is a file that was edited.
	edited := filepath.Join(dir, "config", "policy-agent.json")
	if err := os.WriteFile(edited, []byte(`{"config": {"ric": []}}`), 0o600); err != nil {
		t.Fatal(err)
	}
	upDetached(t, dir, "policy-agent").Want(0)
	components = awaitStack(t, dir)
	agent = daemontest.NewClient(t, components["policy-agent"].URL)
	agent.Get("/policy_ids").WantText(200, `["p\u001b"]`)
	agent.Get("/rics").WantText(200, "[]")
	if len(components) != 1 {
		t.Errorf("got %v", components)
	}
}

func TestUpLeavesNoDaemon(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGHUP, syscall.SIGKILL} {
		if signal == syscall.SIGKILL && runtime.GOOS != "linux" {
			continue
		}
		dir := t.TempDir()
		up, err := child.Start(exec.Command(harness.Program(t, "ricstack"), "up", "--free-ports", "--data", dir, "a1-mediator", "policy-agent"))
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(up.Kill)
		components := awaitStack(t, dir)
		if err := up.Stop(signal, await.Timeout); (err != nil) != (signal == syscall.SIGKILL) {
			t.Errorf("after %v: %v", signal, err)
		}
		awaitGone(t, components)
		harness.Run(t, "status", "--data", dir).Want(1, "no stack is running")
	}
}

func TestUpNamesConflicts(t *testing.T) {
	port := realtest.FreePort(t)
	taken, err := net.Listen("tcp", child.Loopback(port))
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	dir := t.TempDir()
	upDetached(t, dir, "--port", fmt.Sprint("a1-mediator.rmr=", port)).Want(1, fmt.Sprintf("a1-mediator needs port %d for RMR, and it is taken", port))
	upDetached(t, dir, "--port", "mediator=1").Want(1, `no port called "mediator"`)
	upDetached(t, dir, "nonsense").Want(1, `no component "nonsense"`)
	upDetached(t, dir, "policy-agent", "-e", "policy-agent:RIC_SUPERVISION_INTERVAL=soon").Want(1, "policy-agent did not start", "want a duration")
	harness.Run(t, "status", "--data", dir).Want(1, "no stack is running")
}

func TestDemo(t *testing.T) {
	temp := t.TempDir()
	cmd := exec.Command(harness.Program(t, "ricstack"), "demo")
	cmd.Env = []string{"TMPDIR=" + temp, "HOME=" + t.TempDir(), "DATABASE_URL=not for the demo"}
	harness.RunCommand(t, cmd).Want(0, "sent CREATE over RMR", "heard OK from threshold-xapp", "kill -9", "restored tsapolicy145", "IN EFFECT",
		"read RRU.PrbAvailDl", "moved emergency_ambulance to Cell2", "Every step worked")
	if left, _ := os.ReadDir(temp); len(left) > 0 {
		t.Errorf("the demo left %v", left)
	}
}

func TestDemoFailsWhenADaemonDoes(t *testing.T) {
	// The command alone in a folder, beside an agent that is broken; the other daemons are on PATH.
	ricstack := harness.WriteFile(t, "ricstack", harness.ReadFile(t, harness.Program(t, "ricstack")))
	broken := filepath.Join(filepath.Dir(ricstack), "policy-agent")
	if err := errors.Join(os.Chmod(ricstack, 0o700), os.WriteFile(broken, []byte("#!/bin/sh\necho out of order\nexit 3\n"), 0o700)); err != nil {
		t.Fatal(err)
	}
	cmd := exec.Command(ricstack, "demo")
	cmd.Env = []string{"TMPDIR=" + t.TempDir(), "PATH=" + filepath.Dir(harness.Program(t, "ricstack"))}
	harness.RunCommand(t, cmd).Want(1, "policy-agent did not start (exit status 3)", "out of order", "ricstack logs --data")
}

func TestProgramsAnswerHelpAndVersion(t *testing.T) {
	services, _ := filepath.Glob(filepath.Join(harness.Root(), "services", "*"))
	for _, path := range append(services, "ricstack") {
		name := filepath.Base(path)
		harness.RunCommand(t, exec.Command(harness.Program(t, name), "--help")).Want(0, "Usage:")
		harness.RunCommand(t, exec.Command(harness.Program(t, name), "--version")).Want(0, name+" test")
	}
}

package recovery

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/auth/authtest"
	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/test/harness"
)

// A localStack is a folder in which "ricstack up" runs, on free ports.
type localStack struct {
	t   *testing.T
	dir string
}

func newLocalStack(t *testing.T) localStack {
	s := localStack{t, t.TempDir()}
	t.Cleanup(func() { s.run("down") })
	return s
}

func (s localStack) run(args ...string) harness.Result {
	s.t.Helper()
	return harness.Run(s.t, append(args, "--data", s.dir)...)
}

// restart stops the stack if it runs, and starts it.
func (s localStack) restart(args ...string) harness.Result {
	s.t.Helper()
	s.run("down").Want(0)
	return s.run(append([]string{"up", "-d", "--free-ports"}, args...)...)
}

type stackComponent struct {
	Name, URL string
	PID       int
}

func (s localStack) component(name string) stackComponent {
	s.t.Helper()
	var components []stackComponent
	await.NoError(s.t, func() error { return json.Unmarshal([]byte(s.run("status", "-o", "json").Stdout), &components) })
	for _, c := range components {
		if c.Name == name {
			return c
		}
	}
	s.t.Fatalf("the stack has no %s", name)
	return stackComponent{}
}

// wantAnonymousPut requires that the catalogue has this scheme, and gives a PUT without credentials this status.
func (s localStack) wantAnonymousPut(scheme string, status int) {
	s.t.Helper()
	url := s.component("rapp-catalogue").URL
	if !strings.HasPrefix(url, scheme+"://") {
		s.t.Fatalf("the catalogue is at %s, want %s", url, scheme)
	}
	client := daemontest.NewClient(s.t, url)
	if scheme == "https" {
		client = client.WithTLS(httpcall.TLS{CAFile: filepath.Join(s.dir, "secrets", "ca.pem")})
	}
	client.Delete("/services/x")
	client.Put("/services/x", `{"version": "1"}`).Want(status)
}

// restored returns a copy that was made as docs/backup.md says, without the further paths.
func (s localStack) restored(excluded ...string) localStack {
	s.t.Helper()
	s.run("down").Want(0)
	archive := filepath.Join(s.t.TempDir(), "ricstack.tgz")
	args := []string{"-C", s.dir}
	for _, path := range append(excluded, "./logs") {
		args = append(args, "--exclude", path)
	}
	harness.RunCommand(s.t, exec.Command("tar", append(args, "-czf", archive, ".")...)).Want(0)
	copied := newLocalStack(s.t)
	harness.RunCommand(s.t, exec.Command("tar", "-C", copied.dir, "-xzf", archive)).Want(0)
	return copied
}

func TestStackStaysSecure(t *testing.T) {
	t.Parallel()
	s := newLocalStack(t)
	s.restart("rapp-catalogue", "--secure").Want(0)
	// Earlier releases wrote no security.json, and some backups leave out secrets.
	for _, excluded := range [][]string{nil, {"./security.json"}, {"./secrets"}} {
		restored := s.restored(excluded...)
		restored.restart("rapp-catalogue").Want(0, "--secure=false")
		restored.wantAnonymousPut("https", 401)
	}

	s.restart("rapp-catalogue", "--secure=false").Want(0, "no longer secure")
	s.wantAnonymousPut("http", 201)
	s.restart("rapp-catalogue").Want(0)
	s.wantAnonymousPut("http", 201)

	if err := os.WriteFile(filepath.Join(s.dir, "security.json"), []byte("{"), 0o600); err != nil {
		t.Fatal(err)
	}
	s.restart("rapp-catalogue").Want(1, "security.json", "--secure")
	s.restart("rapp-catalogue", "--secure").Want(0)
	s.wantAnonymousPut("https", 401)
}

func TestStackKeepsSecurityVariables(t *testing.T) {
	t.Parallel()
	s := newLocalStack(t)
	users := "rapp-catalogue:AUTH_USERS_FILE=" + authtest.UsersFile(t)
	s.restart("rapp-catalogue", "-e", users).Want(0)
	s.restart("rapp-catalogue").Want(1, "--env rapp-catalogue:AUTH_USERS_FILE=")
	s.restart("a1-sim").Want(0) // which does not forget it
	s.restart("rapp-catalogue").Want(1, "--env rapp-catalogue:AUTH_USERS_FILE=")
	s.restart("rapp-catalogue", "-e", users).Want(0)
	s.wantAnonymousPut("http", 401)

	s.restart("rapp-catalogue", "-e", "AUTH_USERS_FILE=").Want(0)
	s.restart("rapp-catalogue").Want(0)
	s.wantAnonymousPut("http", 201)
}

func TestStackWarnsOfStaleFile(t *testing.T) {
	t.Parallel()
	s := newLocalStack(t)
	s.restart("policy-agent", "a1-mediator").Want(0)
	file := filepath.Join(s.dir, "config", "policy-agent.json")
	replace := func(old, with string) {
		if err := os.WriteFile(file, []byte(strings.Replace(harness.ReadFile(t, file), old, with, 1)), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	before := s.component("a1-mediator").URL
	replace(`"managedElementIds": []`, `"managedElementIds": ["mine"]`)

	up := s.restart("policy-agent", "a1-mediator")
	now := s.component("a1-mediator").URL
	warning := []string{file + " was edited", before + " is now " + now}
	up.Want(0, warning...)
	s.run("logs", "-n", "1").Want(0, warning...)
	s.run("logs", "supervisor", "-o", "json").Want(0, `"component":"supervisor","level":"warning"`)
	s.run("status").Want(1, warning...)

	replace(before, now)
	await.True(t, "the warning to go", func() bool {
		status := s.run("status")
		return status.Status == 0 && status.Stderr == ""
	})
	daemontest.NewClient(t, s.component("policy-agent").URL).Await("/a1-policy/v2/rics", 200, `"AVAILABLE"`, "mine")
	s.restart("policy-agent", "a1-mediator").Want(0, now+" is now ")
}

// stackSignalPending matches the status of a process that has a signal which it has not taken yet.
var stackSignalPending = regexp.MustCompile(`(?m)^ShdPnd:\s*0*[1-9a-f]`)

func TestStackStallDoesNotKillDrainingDaemon(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("needs /proc")
	}
	t.Parallel()
	s := newLocalStack(t)
	supervisor, err := child.Start(exec.Command(harness.Program(t, "ricstack"), "up", "--free-ports", "--data", s.dir, "rapp-catalogue"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(supervisor.Kill)
	await.True(t, "the stack to be ready", func() bool { return s.run("status").Status == 0 })
	daemon := s.component("rapp-catalogue").PID
	status := func() string { return harness.ReadFile(t, fmt.Sprintf("/proc/%d/status", daemon)) }

	// The machine stalls just after the daemon was told to stop, for longer than the supervisor waits for that.
	_ = syscall.Kill(daemon, syscall.SIGSTOP)
	await.True(t, "the daemon to freeze", func() bool { return strings.Contains(status(), "(stopped)") })
	supervisor.Signal(syscall.SIGTERM)
	await.True(t, "the daemon to get SIGTERM", func() bool { return stackSignalPending.MatchString(status()) })
	supervisor.Signal(syscall.SIGSTOP)
	time.Sleep(31 * time.Second) // the fault
	supervisor.Signal(syscall.SIGCONT)
	time.Sleep(500 * time.Millisecond) // the daemon is the last to wake
	_ = syscall.Kill(daemon, syscall.SIGCONT)

	await.Receive(t, supervisor.Done())
	s.run("logs", "rapp-catalogue").Want(0, "is stopping")
}

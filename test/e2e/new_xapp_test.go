package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/xapp/descriptor"
	"github.com/ricstack/ricstack/test/harness"
)

// goOffline runs the go command in a project. With the proxy off, it cannot be asking for the SDK.
// The tag is that of "make build", whose compiled dependencies it can then reuse.
func goOffline(t *testing.T, project string, args ...string) harness.Result {
	t.Helper()
	cmd := exec.Command("go", args...)
	cmd.Dir = project
	cmd.Env = append(cmd.Environ(), "GOPROXY=off", "GOFLAGS=-tags=nomsgpack", "GOWORK=")
	return harness.RunCommand(t, cmd)
}

func TestNewXAppJoinsRunningStack(t *testing.T) {
	written := filepath.Join(t.TempDir(), "my-xapp")
	harness.Run(t, "new", "xapp", written, "--policy-type", "31000").Want(0, "go run .")
	project := filepath.Join(t.TempDir(), "a colleague's checkout")
	if err := os.Rename(written, project); err != nil {
		t.Fatal(err)
	}
	download := exec.Command("go", "mod", "download") // other people's modules, which a new machine lacks
	download.Dir = project
	harness.RunCommand(t, download).Want(0)
	goOffline(t, project, "test", "-vet=off", ".").Want(0, "ok")
	goOffline(t, project, "build", ".").Want(0)
	deps := goOffline(t, project, "list", "-deps", "-f", "{{.Dir}}", ".", "github.com/ricstack/ricstack/pkg/xapp/...").Want(0, "nats.go", "kafkabus")
	if strings.Contains(deps.Stdout, filepath.Join(harness.Root(), "pkg")) {
		t.Errorf("the project uses this checkout:\n%s", deps.Stdout)
	}

	dir := t.TempDir()
	upDetached(t, dir, "xapp-manager", "a1-mediator").Want(0)
	components := awaitStack(t, dir)
	manager, mediator := daemontest.NewClient(t, components["xapp-manager"].URL), daemontest.NewClient(t, components["a1-mediator"].URL)
	const policyType = "/a1-p/policytypes/31000"
	mediator.Put(policyType, harness.ReadFile(t, project, "policy-type.json")).Want(201)
	mediator.Put(policyType+"/policies/early", `{"limit": 1}`).Want(202)

	// Each process is told only where this stack is, and finds its own ports.
	var processes []*child.Process
	for range 2 {
		cmd := exec.Command(filepath.Join(project, "my-xapp"))
		cmd.Dir, cmd.Stderr = project, t.Output()
		cmd.Env = []string{"XAPP_MANAGER_URL=" + manager.URL, "RMR_RTG_SVC=" + rmrAddr(t, dir, "xapp-manager")}
		process, err := child.Start(cmd)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(process.Kill)
		processes = append(processes, process)
	}
	var listed struct {
		Instances []struct{ HTTPEndpoint string }
	}
	await.True(t, "both processes to register", func() bool {
		_ = json.Unmarshal([]byte(manager.Get(descriptor.XAppsPath+"/my-xapp").Body), &listed)
		return len(listed.Instances) == 2
	})
	mediator.Put(policyType+"/policies/late", `{"limit": 2}`).Want(202)
	for _, instance := range listed.Instances {
		xapp := daemontest.NewClient(t, "http://"+instance.HTTPEndpoint)
		xapp.Await("/api/policies", 200, `{"early":{"limit":1},"late":{"limit":2}}`)
		xapp.AwaitReady()
	}
	mediator.Await(policyType+"/policies/late/status", 200, `"IN EFFECT"`)

	for _, process := range processes {
		if err := process.Stop(syscall.SIGTERM, await.Timeout); err != nil {
			t.Error(err)
		}
	}
	manager.Get(descriptor.XAppsPath).WantJSON(200, `[]`)
}

func rmrAddr(t *testing.T, dir, name string) string {
	t.Helper()
	var list []struct {
		Name  string
		Ports map[string]string
	}
	status := harness.Run(t, "status", "--data", dir, "-o", "json").Stdout
	_ = json.Unmarshal([]byte(status), &list)
	for _, c := range list {
		if c.Name == name && c.Ports["rmr"] != "" {
			return c.Ports["rmr"]
		}
	}
	t.Fatalf("%s has no RMR port in %s", name, status)
	return ""
}

func TestNewXAppInsideAWorkspace(t *testing.T) {
	project := filepath.Join(filepath.Dir(harness.WriteFile(t, "go.work", "go 1.26.0\n")), "apps", "inner")
	harness.Run(t, "new", "xapp", project, "--module", "example.org/team/inner").Want(0)
	goOffline(t, project, "list", ".").Want(0, "example.org/team/inner")
}

func TestNewXAppRefusesWhatWouldNotWork(t *testing.T) {
	occupied := filepath.Join(t.TempDir(), "occupied")
	harness.Run(t, "new", "xapp", occupied).Want(0)
	if err := os.WriteFile(filepath.Join(occupied, "main.go"), []byte("mine"), 0o600); err != nil {
		t.Fatal(err)
	}
	harness.Run(t, "new", "xapp", occupied).Want(1, "is not empty")
	if text := harness.ReadFile(t, occupied, "main.go"); text != "mine" {
		t.Errorf("main.go was overwritten with %.40q", text)
	}
	for _, name := range []string{"My_xApp", `a"b`, "a-", strings.Repeat("a", 43)} {
		harness.Run(t, "new", "xapp", name).Want(1, fmt.Sprintf("%q cannot be an xApp's name", name))
	}
	harness.Run(t, "new", "xapp").Want(1, "want the xApp's name")
	harness.Run(t, "new", "xapp", "a", "--module", "a b").Want(1, "--module")
	harness.Run(t, "new", "xapp", "a", "--policy-type", "0").Want(1, "--policy-type")
}

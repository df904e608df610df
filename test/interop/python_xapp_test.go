package interop

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
	"github.com/ricstack/ricstack/test/harness"
)

const pythonPolicies = "/a1-p/policytypes/20008/policies/"

// A pythonRIC has the type that testdata/policy_xapp.py handles.
type pythonRIC struct {
	t                 *testing.T
	python, lib       string
	manager, mediator *harness.Daemon
	port              int // the xApp's, for RMR
}

func startPythonRIC(t *testing.T) *pythonRIC {
	if os.Getenv("RMR_LIB_DIR") == "" {
		t.Skip("needs the C library: set RMR_LIB_DIR")
	}
	lib, err := filepath.Abs(os.Getenv("RMR_LIB_DIR"))
	if err != nil {
		t.Fatal(err)
	}
	python := harness.Python(t, "ricsdl==3.1.3", "ricxappframe==3.2.2", "protobuf==3.20.3")

	manager := harness.NewDaemon(t, "xapp-manager", nil)
	mediator := harness.NewDaemon(t, "a1-mediator", daemontest.Env{"RMR_RTG_SVC": manager.RMR, "RMR_CTL_PORT": "0"})
	manager.Env["A1_MEDIATOR_RMR_ADDR"] = mediator.RMR
	manager.Start()
	mediator.Start()
	mediator.Put("/a1-p/policytypes/20008", harness.ReadFile(t, harness.Root(), "examples/threshold-xapp/policy-type.json")).Want(201)
	return &pythonRIC{t, python, lib, manager, mediator, realtest.FreePort(t)}
}

func (r *pythonRIC) startXApp(args ...string) *child.Process {
	t := r.t
	cmd := exec.Command(r.python, append([]string{"testdata/policy_xapp.py", fmt.Sprint(r.port)}, args...)...)
	cmd.Stdout, cmd.Stderr = t.Output(), t.Output()
	cmd.Env = []string{
		"LD_LIBRARY_PATH=" + r.lib, "RMR_LOG_VLEVEL=0", "RMR_BIND_IF=127.0.0.1", "RMR_SRC_ID=127.0.0.1",
		"RMR_RTG_SVC=" + r.manager.RMR, fmt.Sprint("RMR_CTL_PORT=", realtest.FreePort(t)),
		"CONFIG_FILE=" + filepath.Join(harness.Root(), "examples/threshold-xapp/config-file.json"),
		"HOSTNAME=py", "SERVICE_RICXAPP_PY_RMR_PORT=tcp://" + child.Loopback(r.port),
		"SERVICE_RICXAPP_PY_HTTP_PORT=tcp://" + child.Loopback(realtest.FreePort(t)),
		// The framework has the manager's Kubernetes name built in. With the manager as its HTTP proxy,
		// it sends its requests there and never looks that name up.
		"http_proxy=" + r.manager.URL,
	}
	process, err := child.Start(cmd)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(process.Kill)
	return process
}

func TestPythonXAppFollowsPolicies(t *testing.T) {
	r := startPythonRIC(t)
	manager, mediator := r.manager, r.mediator
	mediator.Put(pythonPolicies+"early", `{"threshold": 1}`).Want(202)
	r.startXApp()

	mediator.Await(pythonPolicies+"early/status", 200, `"IN EFFECT"`)
	manager.Await("/ric/v1/xapps/threshold-xapp", 200, `"name":"py"`, `"running"`)
	mediator.Put(pythonPolicies+"late", `{"threshold": 2}`).Want(202)
	mediator.Await(pythonPolicies+"late/status", 200, `"IN EFFECT"`)
	mediator.Put(pythonPolicies+"late", `{"threshold": -1}`).Want(202)
	mediator.Await(pythonPolicies+"late/journey", 200, `"status":"ERROR"`)
	mediator.Delete(pythonPolicies + "early").Want(202)
	mediator.Await(pythonPolicies+"early/journey", 200, `"status":"DELETED"`)

	probe := rmrtest.Listen(t, rmr.Config{})
	probe.SendTo(child.Loopback(r.port), rmr.NewMessage(rmr.TypeHealthCheckRequest, []byte("?")))
	if m := probe.Next(); m.Type != rmr.TypeHealthCheckResponse || string(m.Payload) != "OK\n" {
		t.Errorf("the health check got %v %q", m.Type, m.Payload)
	}
}

func TestPassivePythonXAppIsResynchronised(t *testing.T) {
	r := startPythonRIC(t)
	first := r.startXApp("passive")
	r.manager.Await("/ric/v1/xapps/threshold-xapp", 200, `"running"`)
	r.mediator.Put(pythonPolicies+"p", `{"threshold": 1}`).Want(202)
	r.mediator.Await(pythonPolicies+"p/status", 200, `"IN EFFECT"`)

	first.Kill()
	restarted := time.Now()
	r.startXApp("passive")
	await.True(t, "the new process to report on the policy", func() bool {
		var journey a1.Journey
		r.mediator.Get(pythonPolicies + "p/journey").Decode(&journey)
		return journey.Reports[0].At.After(restarted)
	})
}

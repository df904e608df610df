package interop

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
	"github.com/ricstack/ricstack/test/harness"
)

func TestPythonXAppFollowsPolicies(t *testing.T) {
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
	const policies = "/a1-p/policytypes/20008/policies/"
	mediator.Put("/a1-p/policytypes/20008", harness.ReadFile(t, harness.Root(), "examples/threshold-xapp/policy-type.json")).Want(201)
	mediator.Put(policies+"early", `{"threshold": 1}`).Want(202)

	port := realtest.FreePort(t)
	cmd := exec.Command(python, "testdata/policy_xapp.py", fmt.Sprint(port))
	cmd.Stdout, cmd.Stderr = t.Output(), t.Output()
	cmd.Env = []string{
		"LD_LIBRARY_PATH=" + lib, "RMR_LOG_VLEVEL=0", "RMR_BIND_IF=127.0.0.1", "RMR_SRC_ID=127.0.0.1",
		"RMR_RTG_SVC=" + manager.RMR, fmt.Sprint("RMR_CTL_PORT=", realtest.FreePort(t)),
		"CONFIG_FILE=" + filepath.Join(harness.Root(), "examples/threshold-xapp/config-file.json"),
		"HOSTNAME=py", "SERVICE_RICXAPP_PY_RMR_PORT=tcp://" + child.Loopback(port),
		"SERVICE_RICXAPP_PY_HTTP_PORT=tcp://" + child.Loopback(realtest.FreePort(t)),
		// The framework has the manager's Kubernetes name built in. With the manager as its HTTP proxy,
		// it sends its requests there and never looks that name up.
		"http_proxy=" + manager.URL,
	}
	process, err := child.Start(cmd)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(process.Kill)

	mediator.Await(policies+"early/status", 200, `"IN EFFECT"`)
	manager.Await("/ric/v1/xapps/threshold-xapp", 200, `"name":"py"`, `"running"`)
	mediator.Put(policies+"late", `{"threshold": 2}`).Want(202)
	mediator.Await(policies+"late/status", 200, `"IN EFFECT"`)
	mediator.Put(policies+"late", `{"threshold": -1}`).Want(202)
	mediator.Await(policies+"late/journey", 200, `"status":"ERROR"`)
	mediator.Delete(policies + "early").Want(202)
	mediator.Await(policies+"early/journey", 200, `"status":"DELETED"`)

	probe := rmrtest.Listen(t, rmr.Config{})
	probe.SendTo(child.Loopback(port), rmr.NewMessage(rmr.TypeHealthCheckRequest, []byte("?")))
	if m := probe.Next(); m.Type != rmr.TypeHealthCheckResponse || string(m.Payload) != "OK\n" {
		t.Errorf("the health check got %v %q", m.Type, m.Payload)
	}
}

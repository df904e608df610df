package e2e

import (
	"fmt"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/test/harness"
)

func TestXAppsAreRoutedAcrossCrashes(t *testing.T) {
	manager := harness.NewDaemon(t, "xapp-manager", realtest.SDLEnv(t))
	routed := func(program string) *harness.Daemon {
		return harness.NewDaemon(t, program, daemontest.Env{
			"RMR_RTG_SVC": manager.RMR, "RMR_CTL_PORT": fmt.Sprint(realtest.FreePort(t)), "XAPP_MANAGER_URL": manager.URL,
		})
	}
	mediator, first, second := routed("a1-mediator"), routed("threshold-xapp"), routed("threshold-xapp")
	manager.Env["A1_MEDIATOR_RMR_ADDR"], manager.Env["XAPP_PROBE_INTERVAL"] = mediator.RMR, "50ms"
	put := func(id string, xapps ...*harness.Daemon) {
		t.Helper()
		mediator.Put(typePath+"/policies/"+id, `{"threshold": 5}`).Want(202)
		for _, xapp := range xapps {
			xapp.Await("/thresholds", 200, `"`+id+`":5`)
			mediator.Await(typePath+"/policies/"+id+"/journey", 200, `"to":"`+xapp.RMR+`"`)
		}
	}

	// They may start in any order.
	first.Launch()
	mediator.Launch()
	mediator.Await("/readyz", 503, "no route table has come")
	manager.Start()
	mediator.AwaitReady()
	first.AwaitReady()
	mediator.Put(typePath, thresholdType(t)).Want(201)
	put("before", first)

	manager.Kill()
	put("meanwhile", first)
	manager.Start()
	manager.Get("/ric/v1/xapps/threshold-xapp").Want(200, first.RMR, `"running"`)

	// The mediator does not ask for a table again, so only a manager that remembers it can reach it.
	second.Start()
	second.Await("/thresholds", 200, `"before":5`, `"meanwhile":5`)
	put("after", first, second)

	manager.Put("/xappconfiguration/config/threshold-xapp", `{"no such option": 1}`).Want(400, "no such option")

	first.Kill()
	manager.Await("/ric/v1/routes", 200, fmt.Sprintf(`"subId":20008,"to":%q`, second.RMR))
	manager.Get("/ric/v1/xapps/threshold-xapp/instances/"+first.RMR).Want(200, `"failed"`, "connection refused")
	put("last", second)

	second.Stop()
	manager.Get("/ric/v1/xapps/threshold-xapp/instances/" + second.RMR).Want(404)
	manager.Stop()
}

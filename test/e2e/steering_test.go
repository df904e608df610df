package e2e

import (
	"fmt"
	"maps"
	"testing"

	"github.com/ricstack/ricstack/pkg/drax"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/xapp/natsbus/natstest"
	"github.com/ricstack/ricstack/test/harness"
)

func TestXAppOptionSurvivesCrash(t *testing.T) {
	cu := natstest.Start(t)
	manager := harness.NewDaemon(t, "xapp-manager", nil)
	manager.Env["A1_MEDIATOR_RMR_ADDR"] = fmt.Sprint("127.0.0.1:", realtest.FreePort(t))
	manager.Start()
	xapp := harness.NewDaemon(t, "steering-xapp", realtest.SDLEnv(t))
	maps.Copy(xapp.Env, map[string]string{"NATS_URL": cu.URL, "XAPP_MANAGER_URL": manager.URL, "RMR_RTG_SVC": manager.RMR})
	xapp.Start()
	admit := func(want drax.Outcome) {
		t.Helper()
		var answer drax.UEAdmissionResponse
		cu.Send(&drax.UEAdmissionRequest{UE: drax.UE{CuCpName: "cu", CuCpUeID: 1}})
		cu.Receive(&answer)
		if answer.Outcome != want {
			t.Fatalf("got %+v, want the outcome %d", answer, want)
		}
	}
	admit(drax.Success)

	const options = "/xappconfiguration/config/steering-xapp"
	manager.Put(options, `{"max_ues": -1}`).Want(400, "/max_ues")
	manager.Put(options, `{"max_ues": 0}`).Want(200)
	xapp.Kill()
	xapp.Start()
	admit(drax.Failure)
	manager.Get(options).WantJSON(200, `{"LOG_LEVEL": 20, "max_ues": 0}`)
	xapp.Stop()
}

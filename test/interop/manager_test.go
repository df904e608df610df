package interop

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
	"github.com/ricstack/ricstack/test/harness"
)

func TestXAppManagerRoutesTheCLibrary(t *testing.T) {
	program, mediator := buildCPeer(t), rmrtest.Listen(t, rmr.Config{})
	manager := harness.StartDaemon(t, "xapp-manager", daemontest.Env{"A1_MEDIATOR_RMR_ADDR": mediator.Addr(), "XAPP_PROBE_INTERVAL": "50ms"})
	register := func(name, addr, config string) {
		manager.Post("/ric/v1/register", fmt.Sprintf(`{"appName": "1", "appInstanceName": %q, "httpEndpoint": %q, "rmrEndpoint": %q, "config": %q}`,
			name, child.Loopback(realtest.FreePort(t)), addr, config)).Want(201)
	}
	asking := startPeer(t, program, "RMR_RTG_SVC="+manager.RMR, fmt.Sprint("RMR_CTL_PORT=", realtest.FreePort(t)))
	register("asking", asking.addr, `{}`)
	routePort := strconv.Itoa(realtest.FreePort(t))
	listening := startPeer(t, program, "RMR_RTG_SVC="+routePort)
	register("listening", listening.addr, `{"messaging": {"ports": [{"name": "rmr-route", "port": `+routePort+`}]}}`)
	for _, c := range []*peer{asking, listening} {
		c.awaitRoutes().tell("send 20012 -1 - - - 3")
		c.want("state=0")
		wantMessage(t, mediator.Next(), "20012 -1    "+c.addr, 3)
	}

	manager.Kill()
	manager.Start()
	termination, receiver := rmrtest.Listen(t, rmr.Config{}), rmrtest.Listen(t, rmr.Config{})
	for addr, meid := range map[string]string{termination.Addr(): "gnb1", receiver.Addr(): "gnb2"} {
		manager.Post("/ric/v1/handles/e2t", fmt.Sprintf(`{"E2TAddress": %q, "ranNamelist": [%q]}`, addr, meid)).Want(201)
	}
	register("receiver", receiver.Addr(), `{"rmr": {"rxMessages": ["TS_UE_LIST"]}}`)
	for _, c := range []*peer{asking, listening} {
		await.Equal(t, "state=0", func() string { return c.ask("send 30000 -1 - - - 3") })
		wantMessage(t, receiver.Next(), "30000 -1    "+c.addr, 3)
		await.Equal(t, "state=0", func() string { return c.ask("send 12040 -1 gnb1 - - 3") })
		wantMessage(t, termination.Next(), "12040 -1 gnb1   "+c.addr, 3)
	}
	manager.Await("/ric/v1/routes", 200, `"table":"accepted"`, `"table":"sent"`)
	if xapps := manager.Get("/ric/v1/xapps").Body; strings.Contains(xapps, "failed") {
		t.Errorf("got %s", xapps)
	}
}

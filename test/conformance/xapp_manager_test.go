package conformance

import (
	"encoding/json"
	"fmt"
	"path/filepath"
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

// registerSample starts an RMR node that asks the manager for routes, and returns it with the body
// that registers it under a sample descriptor.
func registerSample(t *testing.T, manager *harness.Daemon, name string) (*rmrtest.Node, string) {
	node := rmrtest.Listen(t, rmr.Config{ControlAddr: "127.0.0.1:0", Manager: manager.RMR})
	await.NoError(t, node.Ready)
	body, _ := json.Marshal(map[string]string{
		"appName": "host", "appInstanceName": name, "config": contract(t, "xapp/descriptor-"+name+".json"),
		"httpEndpoint": child.Loopback(realtest.FreePort(t)), "rmrEndpoint": node.Addr(),
	})
	return node, string(body)
}

func TestXAppManagerAPI(t *testing.T) {
	// A stray tab keeps the file from being YAML.
	mended := harness.WriteFile(t, "appmgr-api.yaml", strings.ReplaceAll(contract(t, "xapp/appmgr-api.yaml"), "\t", " "))
	file, err := filepath.Rel(contractPath(t, ""), mended)
	if err != nil {
		t.Fatal(err)
	}
	manager := harness.StartDaemon(t, "xapp-manager", nil)
	c := newChecker(t, manager.Client, file, "/ric/v1")
	c.call("GET", "/xapps", "", 200)

	for _, probe := range []string{"/health/alive", "/health/ready"} {
		c.call("GET", probe, "", 200)
	}
	for _, name := range []string{"go", "python", "onboarder", "admission"} {
		_, registration := registerSample(t, manager, name)
		c.call("POST", "/register", registration, 201)
		c.call("GET", "/xapps/"+name, "", 200)
		c.call("GET", "/xapps/"+name+"/instances/host", "", 200)
	}
	c.call("POST", "/register", `{"appName": "host"}`, 400)
	for _, path := range []string{"/xapps", "/config", "/config/metrics"} {
		c.call("GET", path, "", 200).Want(200, "onboarder")
	}
	c.call("POST", "/deregister", `{"appName": "host", "appInstanceName": "go"}`, 204)
	c.call("POST", "/deregister", `{"appName": "host", "appInstanceName": "go"}`, 400)
	c.call("GET", "/xapps/go", "", 404)
	c.call("GET", "/xapps/python/instances/other", "", 404)

	hook := fmt.Sprintf(`{"data": {"targetUrl": %q, "eventType": "all", "maxRetries": 3, "retryTimer": 1}}`, daemontest.NewSink(t).URL)
	var created struct{ ID string }
	c.call("POST", "/subscriptions", hook, 201).Decode(&created)
	c.call("POST", "/subscriptions", `{}`, 400)
	c.call("GET", "/subscriptions", "", 200)
	one := "/subscriptions/" + created.ID
	c.call("PUT", one, hook, 200)
	c.call("GET", one, "", 200)
	c.call("DELETE", one, "", 204)
	c.call("GET", one, "", 404)
	c.call("PUT", one, hook, 400)
	c.call("DELETE", one, "", 400)

	// These deploy Helm charts and edit their config maps. The original has no handlers for them either.
	c.deviates("POST", "/xapps", `{"xappName": "x"}`, 405)
	c.deviates("DELETE", "/xapps/python", "", 405)
	c.deviates("GET", "/xapps/list", "", 404)
	c.deviates("PUT", "/config", `{}`, 405)
}

func TestRoutesFromTheSampleDescriptors(t *testing.T) {
	manager := harness.StartDaemon(t, "xapp-manager", nil)
	var last *rmrtest.Node
	var names []string
	for _, name := range []string{"go", "python", "onboarder", "admission"} {
		node, registration := registerSample(t, manager, name)
		manager.Post("/ric/v1/register", registration).Want(201)
		last, names = node, append(names, node.Addr(), name)
	}
	const mediator = "127.0.0.1:4562"
	await.Equal(t, map[string]string{
		"12011/-1": "admission;go;onboarder", "12012/-1": "admission;go;onboarder", "12021/-1": "admission;go;onboarder",
		"12022/-1": "admission", "12041/-1": "admission", "12042/-1": "admission",
		"20010/-1": "admission", "20010/1": "admission;onboarder", "20010/2": "admission;onboarder",
		"20011/-1": mediator, "20012/-1": mediator, "20013/-1": mediator, "20015/-1": mediator,
	}, func() map[string]string {
		routes := map[string]string{}
		for key, route := range last.Table().Routes {
			routes[fmt.Sprintf("%d/%d", key.Type, key.SubID)] = strings.NewReplacer(names...).Replace(route.String())
		}
		return routes
	})
}

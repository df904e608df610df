package main

import (
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/xapp/descriptor"
)

func TestRegisterListDeregister(t *testing.T) {
	f := start(t, nil)
	f.CheckOpenAPI()
	f.Get("/ric/v1/xapps").WantText(200, "[]")
	node := f.listen()
	r := f.registration("a/b", "host 1", node.Addr(), `"rxMessages": ["A1_POLICY_REQ"], "policies": [7]`)
	f.register(r).WantText(201, "")
	f.register(r).Want(201)

	instance := fmt.Sprintf(`{"name": "host 1", "status": "running", "ip": "127.0.0.1", "port": %s, "httpEndpoint": %q,
		"txMessages": [], "rxMessages": ["A1_POLICY_REQ"], "policies": [7]}`, portOf(node), r.HTTPEndpoint)
	xapp := `{"name": "a/b", "status": "deployed", "version": "1.0", "instances": [` + instance + `]}`
	f.Get("/ric/v1/xapps").WantJSON(200, "["+xapp+"]")
	f.Get("/ric/v1/xapps/a%2Fb").WantJSON(200, xapp)
	f.Get("/ric/v1/xapps/a%2Fb/instances/host%201").WantJSON(200, instance)
	f.Get("/ric/v1/xapps/a%2Fb/instances/other").Want(404)
	const metadata = `"metadata": {"xappName": "a/b", "namespace": "ricxapp"}`
	f.Get("/ric/v1/config").WantJSON(200, `[{`+metadata+`, "config": `+string(r.Config)+`}]`)
	f.Get("/ric/v1/config/version").WantJSON(200, `[{`+metadata+`, "config": {"version": "1.0"}}]`)
	f.Get("/ric/v1/config/controls").WantText(200, "[]")

	f.deregister("a/b", "other").Want(400, "no registered instance")
	f.deregister("a/b", "host 1").Want(204)
	f.deregister("a/b", "host 1").Want(400)
	f.Get("/ric/v1/xapps/a%2Fb").Want(404)
}

func TestRefusedRegistrationsChangeNothing(t *testing.T) {
	f := start(t, nil)
	node := f.join("x", "1", `"rxMessages": ["30000"]`)
	xapps, routes := f.Get("/ric/v1/xapps").Body, f.mediator.Table()

	for lists, reason := range map[string]string{
		`"rxMessages": ["A1_POLICY_RESP"]`:                                  "is for the A1 mediator",
		`"rxMessages": ["RIC_CONTROL_REQ"]`:                                 "is for the E2 termination",
		`"rxMessages": [20]`:                                                "is for the route manager",
		`"rxMessages": ["MINE"], "mtypes": [{"name": "MINE", "id": 20012}]`: "20012 (A1_POLICY_QUERY) is for the A1 mediator",
		`"rxMessages": ["RIC_INDICATON"]`:                                   "RIC_INDICATON",
		`"policies": ["7"]`:                                                 "/messaging/ports/0/policies/0",
		`"policies": [`:                                                     "line 1",
		`"pad": "` + strings.Repeat("x", 1<<20) + `"`:                       "the limit is 1048576",
	} {
		f.register(f.registration("x", "1", node.Addr(), lists)).Want(400, reason)
	}
	for reason, spoil := range map[string]func(*descriptor.Registration){
		"/appName":              func(r *descriptor.Registration) { r.AppName = "" },
		"at most 253 bytes":     func(r *descriptor.Registration) { r.AppName = strings.Repeat("x", 254) },
		"/rmrEndpoint":          func(r *descriptor.Registration) { r.RMREndpoint = "127.0.0.1" },
		"is not host:port":      func(r *descriptor.Registration) { r.RMREndpoint = "127.0.0.1;" + r.RMREndpoint },
		"is the A1 mediator's":  func(r *descriptor.Registration) { r.RMREndpoint = f.mediator.Addr() },
		"want a bare host:port": func(r *descriptor.Registration) { r.HTTPEndpoint = "user@" + r.HTTPEndpoint },
		"connection refused":    func(r *descriptor.Registration) { r.Config = "" },
	} {
		r := f.registration("x", "1", node.Addr(), `"rxMessages": []`)
		spoil(&r)
		f.register(r).Want(400, reason)
	}
	f.Post(descriptor.RegisterPath, "[]").Want(400)

	f.Get("/ric/v1/xapps").WantText(200, xapps)
	equal(t, routes, f.mediator.Table())
}

func TestDescriptorIsFetched(t *testing.T) {
	f := start(t, nil)
	node := f.listen()
	r := f.registration("x", "1", node.Addr(), `"policies": [7]`)
	config := r.Config
	r.Config, r.HTTPEndpoint = "", hostOf(daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case descriptor.ConfigPath:
			fmt.Fprintf(w, `[{"metadata": {"xappName": "other"}, "config": "{}"}, {"metadata": {"xappName": "x"}, "config": %q}]`, config)
		case "/as/object":
			fmt.Fprint(w, `[{"config": {"rmr": {"policies": [8]}}}]`)
		case "/empty":
			fmt.Fprint(w, `[]`)
		default:
			http.NotFound(w, r)
		}
	}))
	f.register(r).Want(201)
	awaitRoute(t, f.mediator, rmr.TypeA1PolicyRequest, 7, "%s", node)
	for path, reason := range map[string]string{"/empty": "has no entry", "/missing": "answered 404"} {
		r.ConfigPath = path
		f.register(r).Want(400, reason)
	}
	r.ConfigPath = "as/object"
	f.register(r).Want(201)
	awaitRoute(t, f.mediator, rmr.TypeA1PolicyRequest, 8, "%s", node)
	awaitRoute(t, f.mediator, rmr.TypeA1PolicyRequest, 7, "")
}

func TestEndpointBelongsToLatestXApp(t *testing.T) {
	f := start(t, nil)
	node := f.join("old", "1", `"policies": [1]`)
	f.Post(subscriptionHandle, subscriber(5, node)).Want(201)
	for _, replica := range []string{"1", "2"} { // behind one address
		f.register(f.registration("new", replica, node.Addr(), `"policies": [2], "rxMessages": [30000]`)).Want(201)
	}
	f.Get("/ric/v1/xapps/old").Want(404)
	f.Get("/ric/v1/xapps/new").Want(200, `"name":"1"`, `"name":"2"`)
	awaitRoute(t, f.mediator, rmr.TypeA1PolicyRequest, 2, "%s", node)
	awaitRoute(t, f.mediator, 30000, -1, "%s", node)
	awaitRoute(t, f.mediator, rmr.TypeA1PolicyRequest, 1, "")
	awaitRoute(t, f.mediator, rmr.TypeIndication, 5, "")
}

func TestRouteSizeLimit(t *testing.T) {
	f := start(t, nil)
	var wg sync.WaitGroup
	var refused atomic.Int32
	for i := range 66 {
		r := f.registration(fmt.Sprint("x", i), "1", f.freeAddr(), `"rxMessages": [30000]`)
		wg.Go(func() {
			if reply := f.register(r); reply.Status == 400 && strings.Contains(reply.Body, "1 to 64 groups") {
				refused.Add(1)
			}
		})
	}
	wg.Wait()
	equal(t, 2, int(refused.Load()))
	f.awaitTable(f.mediator.Addr(), "accepted")
	equal(t, 64, len(f.mediator.Table().Routes[rmr.Key{Type: 30000, SubID: -1}].Groups))
}

func TestDeadXAppsLeaveTheRoutes(t *testing.T) {
	f := start(t, daemontest.Env{"XAPP_PROBE_INTERVAL": "10ms"})
	// This one serves no HTTP, and is not held to it.
	plain := f.join("plain", "1", `"policies": [7]`)
	var stuck atomic.Bool
	probed := make(chan struct{}, 1)
	probing := f.listen()
	r := f.registration("probing", "1", probing.Addr(), `"policies": [7]`)
	r.HTTPEndpoint = hostOf(daemontest.Serve(t, func(w http.ResponseWriter, _ *http.Request) {
		if stuck.Load() {
			w.WriteHeader(http.StatusServiceUnavailable)
		} else if len(probed) == 0 {
			probed <- struct{}{}
		}
	}))
	f.register(r).Want(201)
	f.Post(subscriptionHandle, subscriber(5, probing)).Want(201)
	await.Receive(t, probed)

	stuck.Store(true)
	f.Await("/ric/v1/xapps/probing", 200, `"status":"failed"`, "its liveness probe: answered 503")
	awaitRoute(t, f.mediator, rmr.TypeA1PolicyRequest, 7, "%s", plain)
	awaitRoute(t, f.mediator, rmr.TypeIndication, 5, "")
	f.Get("/xappconfiguration/config/probing").Want(503, "does not answer")
	equal(t, 1, f.Metric("ricstack_xapp_instances_failed"))

	// Neither a restart nor registering again makes the manager forget that it should answer.
	f.restart()
	f.register(r).Want(201)
	f.Await("/ric/v1/xapps/probing", 200, `"status":"failed"`)

	stuck.Store(false)
	plain.Close()
	awaitRoute(t, f.mediator, rmr.TypeA1PolicyRequest, 7, "%s", probing)
	awaitRoute(t, f.mediator, rmr.TypeIndication, 5, "%s", probing)
	f.Get("/ric/v1/xapps/plain").Want(200, `"status":"failed"`, "its RMR port", "connection refused")

	f.env["XAPP_FORGET_AFTER"] = "1ms"
	f.mediator.Close()
	f.restart()
	f.Await("/ric/v1/xapps/plain", 404)
	f.awaitTable(plain.Addr(), "")
	f.awaitTable(f.mediator.Addr(), "unreachable") // and is never forgotten
}

func TestRoutingGoesOnWhileRedisIsDown(t *testing.T) {
	redis := realtest.Redis(t)
	env := daemontest.Env(redis.Env())
	env["XAPP_PROBE_INTERVAL"] = "20ms"
	f := start(t, env)
	first := f.join("first", "1", `"policies": [7]`)

	redis.Stop()
	f.Get("/ric/v1/health/ready").Want(503)
	late := f.listen()
	f.register(f.registration("late", "1", late.Addr(), `"policies": [7]`)).Want(503, "the store failed")
	f.Get("/ric/v1/xapps/late").Want(404)
	awaitRoute(t, late, rmr.TypeA1PolicyRequest, 7, "%s", first)

	redis.Start()
	await.True(t, "the late process to be stored", func() bool {
		return strings.Contains(redis.CLI("KEYS", "*"), late.ControlAddr())
	})
}

func TestHealthChecksReachTheMostInstances(t *testing.T) {
	f := start(t, nil)
	register := func(i int) daemontest.Reply {
		addr := fmt.Sprintf("xapp-%d.invalid:4560", i) // never dialled, since the probes are an hour apart
		return f.register(descriptor.Registration{
			AppInstanceName: fmt.Sprint("x", i), AppName: "1", HTTPEndpoint: addr, RMREndpoint: addr,
			Config: `{"rmr": {"rxMessages": ["RIC_HEALTH_CHECK_REQ"]}}`,
		})
	}
	const limit, clients = 1024, 16
	var wg sync.WaitGroup
	for client := range clients {
		wg.Go(func() {
			for i := client; i < limit; i += clients {
				if reply := register(i); reply.Status != 201 {
					t.Errorf("registration %d got %d %s", i, reply.Status, reply.Body)
					return
				}
			}
		})
	}
	wg.Wait()
	register(limit).Want(429)

	f.awaitTable(f.mediator.Addr(), "accepted")
	reached := map[string]bool{}
	for key, route := range f.mediator.Table().Routes {
		for _, group := range route.Groups {
			if key.Type == rmr.TypeHealthCheckRequest && len(group) == 1 {
				reached[group[0]] = true
			}
		}
	}
	equal(t, limit, len(reached))
}

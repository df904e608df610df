package recovery

import (
	"fmt"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
	"github.com/ricstack/ricstack/test/harness"
)

const xappTypePath = "/a1-p/policytypes/20008"

// An xappRIC is a Near-RT RIC that has the type of the example threshold-xapp.
type xappRIC struct {
	t                 *testing.T
	manager, mediator *harness.Daemon
}

func startXAppRIC(t *testing.T) *xappRIC {
	t.Parallel()
	r := &xappRIC{t: t, manager: harness.NewDaemon(t, "xapp-manager", daemontest.Env{"XAPP_PROBE_INTERVAL": "100ms"})}
	r.mediator = r.newProcess("a1-mediator")
	r.mediator.Env["INSTANCE_DELETE_NO_RESP_TTL"] = "0"
	r.mediator.Env["INSTANCE_DELETE_RESP_TTL"] = "0"
	r.manager.Env["A1_MEDIATOR_RMR_ADDR"] = r.mediator.RMR
	r.manager.Start()
	r.mediator.Start()
	putXAppType(t, r.mediator)
	return r
}

func putXAppType(t *testing.T, mediator *harness.Daemon) {
	mediator.Put(xappTypePath, harness.ReadFile(t, harness.Root(), "examples/threshold-xapp/policy-type.json")).Want(201)
}

func (r *xappRIC) newProcess(program string) *harness.Daemon {
	return harness.NewDaemon(r.t, program, daemontest.Env{
		"RMR_RTG_SVC": r.manager.RMR, "RMR_CTL_PORT": fmt.Sprint(realtest.FreePort(r.t)), "XAPP_MANAGER_URL": r.manager.URL,
	})
}

func (r *xappRIC) put(id string, threshold int) {
	r.mediator.Put(xappTypePath+"/policies/"+id, fmt.Sprintf(`{"threshold": %d}`, threshold)).Want(202)
}

func (r *xappRIC) awaitThresholds(xapp *harness.Daemon, want string) {
	r.t.Helper()
	await.Equal(r.t, want, func() string { return strings.TrimSpace(xapp.Get("/thresholds").Body) })
}

func TestFrozenXAppCatchesUpAfterMediatorKill(t *testing.T) {
	r := startXAppRIC(t)
	frozen, healthy := r.newProcess("threshold-xapp"), r.newProcess("threshold-xapp")
	frozen.Start()
	healthy.Start()
	r.put("changed", 1)
	r.put("deleted", 1)
	r.awaitThresholds(frozen, `{"changed":1,"deleted":1}`)
	r.awaitThresholds(healthy, `{"changed":1,"deleted":1}`)

	frozen.Freeze()
	r.manager.Await("/ric/v1/xapps/threshold-xapp/instances/"+frozen.RMR, 200, `"failed"`)
	r.manager.Await("/ric/v1/routes", 200, fmt.Sprintf(`"subId":20008,"to":%q`, healthy.RMR))
	r.mediator.Delete(xappTypePath + "/policies/deleted").Want(202)
	r.put("changed", 2)
	r.put("new", 3)
	const stored = `{"changed":2,"new":3}`
	r.awaitThresholds(healthy, stored)
	r.mediator.Await(xappTypePath+"/policies/deleted/journey", 404)
	r.mediator.Kill()
	r.mediator.Start()

	frozen.Thaw()
	r.awaitThresholds(frozen, stored)
}

func TestXAppIsReadyOnlyWithItsPolicies(t *testing.T) {
	r := startXAppRIC(t)
	const writers, each = 8, 125
	var wg sync.WaitGroup
	for w := range writers {
		wg.Go(func() {
			for i := range each {
				r.put(fmt.Sprint("p", w, "-", i), 1)
			}
		})
	}
	wg.Wait()
	first := r.newProcess("threshold-xapp")
	first.Start()
	r.mediator.Await("/metrics", 200, "ricstack_a1_policy_outbox_waiting 0")
	first.Kill()
	first.Start()
	var thresholds map[string]int
	first.Get("/thresholds").Want(200).Decode(&thresholds)
	if len(thresholds) != writers*each {
		t.Errorf("the xApp is ready with %d of %d policies", len(thresholds), writers*each)
	}
}

func TestXAppManagerDoesNotCountItsOwnStall(t *testing.T) {
	t.Parallel()
	const forgetAfter = 3 * time.Second
	manager := harness.StartDaemon(t, "xapp-manager", daemontest.Env{"XAPP_PROBE_INTERVAL": "20ms", "XAPP_FORGET_AFTER": forgetAfter.String()})
	var failing atomic.Bool
	var probes atomic.Int32
	addr := strings.TrimPrefix(daemontest.Serve(t, func(w http.ResponseWriter, _ *http.Request) {
		if failing.Load() {
			w.WriteHeader(http.StatusServiceUnavailable)
		}
		probes.Add(1)
	}), "http://")
	awaitProbes := func() {
		before := probes.Load()
		await.True(t, "more probes", func() bool { return probes.Load() >= before+3 })
	}
	manager.Post("/ric/v1/register", fmt.Sprintf(`{"appInstanceName": "x", "appName": "one", "rmrEndpoint": %[1]q, "httpEndpoint": %[1]q, "config": {}}`, addr)).Want(201)
	awaitProbes()
	failing.Store(true)
	manager.Await("/ric/v1/xapps/x", 200, `"failed"`)

	manager.FreezeFor(forgetAfter + time.Second)
	awaitProbes()
	failing.Store(false)
	manager.Await("/ric/v1/xapps/x", 200, `"running"`)
}

func TestRedisCallSurvivesOwnStall(t *testing.T) {
	t.Parallel()
	redis := realtest.Redis(t)
	mediator := harness.StartDaemon(t, "a1-mediator", redis.Env())
	putXAppType(t, mediator)
	redis.CLI("CLIENT", "PAUSE", "60000", "WRITE")
	status := make(chan int, 1)
	go func() { status <- mediator.Put(xappTypePath+"/policies/p", `{"threshold": 1}`).Status }()
	await.True(t, "the write to wait in Redis", func() bool { return strings.Contains(redis.CLI("INFO", "clients"), "blocked_clients:1") })

	mediator.FreezeFor(6 * time.Second) // longer than Redis has for an answer
	mediator.Get("/healthz").Want(200)
	redis.CLI("CLIENT", "UNPAUSE")
	if got := await.Receive(t, status); got != http.StatusAccepted {
		t.Errorf("the put got %d", got)
	}
}

func TestRMRConnectionsCannotStarveHTTP(t *testing.T) {
	t.Parallel()
	mediator := harness.NewDaemon(t, "a1-mediator", nil)
	mediator.MaxFiles = 1024
	mediator.Start()
	putXAppType(t, mediator)
	mediator.Put(xappTypePath+"/policies/p", `{"threshold": 1}`).Want(202)
	frame, _ := rmr.NewMessage(1, nil).MarshalBinary()
	for i := range 1100 {
		socket, err := net.Dial("tcp", mediator.RMR)
		if err != nil {
			t.Fatal(err)
		}
		defer socket.Close()
		if i%2 == 1 {
			_, _ = socket.Write(frame[:100]) // the mediator may have closed it
		}
	}

	xapp := rmrtest.Listen(t, rmr.Config{})
	xapp.SendTo(mediator.RMR, rmr.NewMessage(rmr.TypeA1PolicyQuery, []byte(`{"policy_type_id": 20008}`)))
	if m := xapp.Next(); !strings.Contains(string(m.Payload), `"CREATE"`) {
		t.Errorf("the xApp got %s", m.Payload)
	}
	daemontest.NewClient(t, mediator.URL).Get("/healthz").Want(200) // on a new connection
}

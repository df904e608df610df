package main

import (
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
)

// noLinger keeps a deleted policy's status from standing in for what must be kept for an xApp.
func noLinger() daemontest.Env {
	return daemontest.Env{"INSTANCE_DELETE_NO_RESP_TTL": "0", "INSTANCE_DELETE_RESP_TTL": "0"}
}

// A passiveXApp applies what it is sent and never asks, as most xApps on the C library do.
type passiveXApp struct {
	xapp
	mu       sync.Mutex
	policies map[string]string
}

// runPassive answers each request if reports is set.
func runPassive(x xapp, reports bool) *passiveXApp {
	p := &passiveXApp{xapp: x, policies: map[string]string{}}
	go func() {
		var m rmr.Message
		for x.Receive(x.t.Context(), &m) == nil {
			request, _ := a1.ParsePolicyRequest(m.Payload)
			answer, _ := jsondoc.Encode(request.Respond(x.Addr(), p.apply(request)))
			if reports {
				_ = x.Reply(x.t.Context(), &m, rmr.TypeA1PolicyResponse, answer) // the mediator may be restarting
			}
		}
	}()
	return p
}

func (p *passiveXApp) apply(r a1.PolicyRequest) a1.HandlerStatus {
	p.mu.Lock()
	defer p.mu.Unlock()
	if r.Operation == a1.Delete {
		delete(p.policies, string(r.InstanceID))
		return a1.StatusDeleted
	}
	p.policies[string(r.InstanceID)] = string(r.Payload)
	return a1.StatusOK
}

// await waits until the xApp has exactly these thresholds, by policy id.
func (p *passiveXApp) await(thresholds map[string]int) {
	p.t.Helper()
	want := map[string]string{}
	for id, n := range thresholds {
		want[id] = threshold(n)
	}
	await.Equal(p.t, want, func() map[string]string {
		p.mu.Lock()
		defer p.mu.Unlock()
		return maps.Clone(p.policies)
	})
}

// A relay stands between the mediator and an xApp, as a Kubernetes service does.
type relay struct {
	addr       string
	discarding atomic.Bool
	mu         sync.Mutex
	sockets    []net.Conn
}

func startRelay(t *testing.T, to string) *relay {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	r := &relay{addr: listener.Addr().String()}
	t.Cleanup(func() {
		listener.Close()
		r.reset()
	})
	go func() {
		for {
			in, err := listener.Accept()
			if err != nil {
				return
			}
			go r.forward(in, to)
		}
	}()
	return r
}

func (r *relay) forward(in net.Conn, to string) {
	defer in.Close()
	out, err := net.Dial("tcp", to)
	if err != nil {
		return
	}
	defer out.Close()
	r.mu.Lock()
	r.sockets = append(r.sockets, in)
	r.mu.Unlock()
	buf := make([]byte, 64<<10)
	for {
		n, err := in.Read(buf)
		if err != nil {
			return
		}
		if r.discarding.Load() {
			_, _ = io.Copy(io.Discard, in)
			return
		}
		_, _ = out.Write(buf[:n]) // a failure shows as a missing message
	}
}

// reset breaks the connections, and lets new ones work.
func (r *relay) reset() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.discarding.Store(false)
	for _, socket := range r.sockets {
		socket.Close()
	}
}

func (f *fixture) awaitKeys(prefix string, count int) {
	f.t.Helper()
	ns := sdlOf(f)
	await.Equal(f.t, count, func() int {
		keys, _ := ns.Keys(f.t.Context(), prefix)
		return len(keys)
	})
}

// setRoute returns once the mediator sends to the new route, whose addresses must be up.
func (f *fixture) setRoute(to string) {
	f.t.Helper()
	rmrtest.WriteRoutes(f.t, f.routes, route(to))
	await.Equal(f.t, to, func() string {
		f.put("probe", 0)
		var addrs []string
		for _, d := range f.awaitJourney("probe").Deliveries {
			addrs = append(addrs, d.To)
		}
		f.Delete(policyPath("probe")).Want(202)
		return strings.Join(addrs, ";")
	})
}

func TestResyncAfterLeavingTheRoute(t *testing.T) {
	away, other := runPassive(newXApp(t), true), runPassive(newXApp(t), true)
	both := route(away.Addr() + ";" + other.Addr())
	f := start(t, noLinger(), both)
	f.put("changed", 1)
	f.put("deleted", 1)
	away.await(map[string]int{"changed": 1, "deleted": 1})

	f.setRoute(other.Addr())
	f.put("changed", 2)
	f.Delete(policyPath("deleted")).Want(202)
	for i := range 20 {
		f.put(fmt.Sprint("brief", i), i)
		f.Delete(policyPath(fmt.Sprint("brief", i))).Want(202)
	}
	f.awaitKeys("ricstack.progress.20008.brief", 0) // which the absent xApp cannot have
	f.restart()

	rmrtest.WriteRoutes(t, f.routes, both)
	away.await(map[string]int{"changed": 2})
	f.awaitKeys("ricstack.progress.", 1)
}

func TestResyncAfterBrokenConnection(t *testing.T) {
	x := runPassive(newXApp(t), false)
	network := startRelay(t, x.Addr())
	f := start(t, noLinger(), route(network.addr))
	f.put("changed", 1)
	f.put("deleted", 1)
	x.await(map[string]int{"changed": 1, "deleted": 1})

	network.discarding.Store(true)
	f.Delete(policyPath("deleted")).Want(202)
	f.put("changed", 2)
	f.awaitJourney("changed", `"outcome":"sent"`)
	network.reset()
	x.await(map[string]int{"changed": 2})
}

func TestResyncAfterXAppRestart(t *testing.T) {
	addr := unusedAddr(t)
	x := runPassive(xappAt(t, addr), false)
	f := start(t, nil, route(addr))
	f.put("p", 1)
	x.await(map[string]int{"p": 1})
	x.Close()
	x = runPassive(xappAt(t, addr), false)
	x.await(map[string]int{"p": 1})

	f.Stop() // so that the mediator cannot see this restart
	x.Close()
	x = runPassive(xappAt(t, addr), false)
	f.restart()
	x.await(map[string]int{"p": 1})
}

func TestResyncAfterQueueOverflow(t *testing.T) {
	addr := unusedAddr(t)
	f := start(t, daemontest.Env{"A1_QUEUE_MESSAGES": "3"}, route(addr))
	stored := map[string]int{}
	for i := range 10 {
		f.put(fmt.Sprint("p", i), i)
		stored[fmt.Sprint("p", i)] = i
	}
	runPassive(xappAt(t, addr), false).await(stored)
}

func TestGroupMembersEachGetEveryPolicy(t *testing.T) {
	first, second := runPassive(newXApp(t), true), runPassive(newXApp(t), true)
	f := start(t, nil, route(first.Addr()+","+second.Addr()))
	f.put("a", 1)
	f.put("b", 2)
	f.put("c", 3)
	f.Delete(policyPath("a")).Want(202)
	first.await(map[string]int{"b": 2, "c": 3})
	second.await(map[string]int{"b": 2, "c": 3})
}

func TestDeleteWinsOverReplayUnderAnotherName(t *testing.T) {
	// The two nodes are one xApp's two connections: the route leads to one, and its name to the other.
	routed, named := newXApp(t), newXApp(t)
	f := start(t, nil, route(routed.Addr()))
	f.put("p", 1)
	routed.wantPolicy("CREATE", "p", threshold(1))
	named.tell(f, rmr.TypeA1PolicyQuery, `{"policy_type_id": 20008}`)
	await.True(t, "the replay to be under way", func() bool { return named.Stats().Received > 0 })
	f.Delete(policyPath("p")).Want(202)

	// The xApp happens to read them in the worst order.
	routed.wantPolicy("DELETE", "p", "{}")
	named.wantPolicy("CREATE", "p", threshold(1))
	named.wantPolicy("DELETE", "p", "{}")
}

func TestDeletedTypeLeavesNothing(t *testing.T) {
	f := start(t, noLinger())
	for i := range 50 {
		f.put(fmt.Sprint("p", i), i)
		f.Delete(policyPath(fmt.Sprint("p", i))).Want(202)
	}
	f.awaitKeys("ricstack.progress.", 0)
	f.put("updated", 1)
	f.put("updated", 2)
	f.Delete(policyPath("updated")).Want(202)
	f.Get("/metrics").Want(200, "ricstack_a1_policy_outbox_waiting 3")

	f.Delete(typePath).Want(204)
	f.Await("/metrics", 200, "ricstack_a1_policy_outbox_waiting 0")
	f.restart()
	f.Get("/metrics").Want(200, "ricstack_a1_policy_outbox_waiting 0")
	f.awaitKeys("", 0)
}

func TestDeletedTypeStillReachesAbsentXApp(t *testing.T) {
	away, other := runPassive(newXApp(t), false), runPassive(newXApp(t), false)
	f := start(t, noLinger(), route(away.Addr()))
	f.put("p", 1)
	away.await(map[string]int{"p": 1})
	f.setRoute(other.Addr())
	f.Delete(policyPath("p")).Want(202)
	f.Delete(typePath).Want(204)
	away.await(nil)
	f.awaitKeys("", 0)
}

func TestStatusNotificationsSurviveOutageAndRestart(t *testing.T) {
	f, x := start(t, nil), newXApp(t)
	var up atomic.Bool
	bodies := make(chan string, 10)
	url := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		if !up.Load() {
			w.WriteHeader(http.StatusServiceUnavailable)
			return
		}
		body, _ := io.ReadAll(r.Body)
		bodies <- string(body)
	})
	f.Put(policyPath("p")+"?notificationDestination="+url, threshold(1)).Want(202)
	f.report(x, "p", "h", "OK")
	f.report(x, "p", "h", "ERROR")
	f.restart()
	up.Store(true)
	for _, want := range []string{`"ENFORCED"`, `"NOT_ENFORCED"`} {
		if got := await.Receive(t, bodies); !strings.Contains(got, want) {
			t.Fatalf("got %s, want %s", got, want)
		}
	}
}

func TestAbsentXAppGetsDeleteAfterUpgrade(t *testing.T) {
	away, other := runPassive(newXApp(t), true), runPassive(newXApp(t), true)
	f := start(t, noLinger(), route(away.Addr()))
	f.put("deleted", 1)
	f.awaitJourney("deleted", `"status":"OK"`)
	f.Stop()
	write(t, sdlOf(f), map[string]string{"ricstack.receivers.20008": ""}) // earlier releases did not store these
	rmrtest.WriteRoutes(t, f.routes, route(other.Addr()))
	f.restart()

	f.put("kept", 2)
	f.Delete(policyPath("deleted")).Want(202)
	other.await(map[string]int{"kept": 2})
	f.Await(policyPath("deleted")+"/journey", 404)
	f.restart()
	rmrtest.WriteRoutes(t, f.routes, route(away.Addr()+";"+other.Addr()))
	away.await(map[string]int{"kept": 2})
	f.awaitKeys("ricstack.progress.", 1)
}

func TestQueryIsAcceptedBeforeStoreIsUp(t *testing.T) {
	redis, x := realtest.Redis(t), newXApp(t)
	f := start(t, redis.Env())
	f.put("p", 1)
	f.Stop()
	redis.Stop()
	f.Instance = daemontest.Launch(t, service, f.env)
	f.Await("/readyz", 503, "SDL")

	query := rmr.NewMessage(rmr.TypeA1PolicyQuery, []byte(`{"policy_type_id": 20008}`))
	query.XID = []byte(a1.ReplayPrefix + "1")
	x.SendTo(f.rmr, query)
	x.want(rmr.TypeA1PolicyRequest, 20008, `{"policy_type_id":20008,"replay":"accepted"}`)
	redis.Start()
	x.wantPolicy("CREATE", "p", threshold(1))
	x.want(rmr.TypeA1PolicyRequest, 20008, `{"policy_type_id":20008,"replay":"complete"}`)
}

package main

import (
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
)

func TestPolicyRoundTrip(t *testing.T) {
	x := newXApp(t)
	f := start(t, nil, route(x.Addr()))
	f.put("p", 5)
	x.MustReply(x.wantPolicy("CREATE", "p", threshold(5)), rmr.TypeA1PolicyResponse,
		`{"policy_type_id":"20008","policy_instance_id":"p","handler_id":7,"status":"OK"}`+"\x00")
	f.awaitJourney("p", `"in_force":true`, `"outcome":"sent"`)
	f.restart()
	j := f.awaitJourney("p")
	if d, r := j.Deliveries[0], j.Reports[0]; d.Outcome != a1.Sent || d.To != x.Addr() || r.HandlerID != "7" || r.From != x.Addr() {
		t.Errorf("got %+v", j)
	}
	x.wantPolicy("CREATE", "p", threshold(5)) // the xApp may have restarted meanwhile
	f.put("p", 6)
	x.wantPolicy("UPDATE", "p", threshold(6))
}

func TestStringsFormat(t *testing.T) {
	x := newXApp(t)
	f := start(t, daemontest.Env{"A1_XAPP_FORMAT": "strings"}, route(x.Addr()))
	f.put("p", 5)
	x.want(20010, 20008, `{"operation":"CREATE","payload":"{\"threshold\":5}","policy_instance_id":"p","policy_type_id":"20008"}`)
}

func TestMessagesWaitInOrder(t *testing.T) {
	up, down := newXApp(t), unusedAddr(t)
	f := start(t, nil, route(down+";"+up.Addr()))
	history := func(x xapp) {
		t.Helper()
		x.wantPolicy("CREATE", "a", threshold(1))
		x.wantPolicy("CREATE", "b", threshold(1))
		x.wantPolicy("UPDATE", "a", threshold(2))
		x.wantPolicy("DELETE", "b", "{}")
	}
	f.put("a", 1)
	f.put("b", 1)
	f.put("a", 2)
	f.Delete(policyPath("b")).Want(202)
	history(up)
	f.awaitJourney("a", `"outcome":"peer_down","to":"`+down, "connection refused", `"outcome":"sent","to":"`+up.Addr())

	history(xappAt(t, down))
	f.awaitJourney("a", `"outcome":"sent","to":"`+down)
	await.Equal(t, 0, func() float64 { return f.Metric("ricstack_a1_policy_outbox_waiting") })
}

func TestWaitingMessagesFollowTheRoute(t *testing.T) {
	f := start(t, nil)
	f.put("p", 1)
	f.awaitJourney("p", `"outcome":"no_route"`, "type 20010 (A1_POLICY_REQ), subscription 20008")
	rmrtest.WriteRoutes(t, f.routes, route(unusedAddr(t)))
	f.awaitJourney("p", `"outcome":"peer_down"`)
	f.put("p", 2)
	rmrtest.WriteRoutes(t, f.routes, "a bad record")
	f.Await("/metrics", 200, "ricstack_rmr_route_file_ok 0")
	f.awaitJourney("p", `"outcome":"peer_down"`) // the last good table still holds

	x := newXApp(t)
	rmrtest.WriteRoutes(t, f.routes, route(x.Addr()))
	x.wantPolicy("CREATE", "p", threshold(1))
	x.wantPolicy("UPDATE", "p", threshold(2))
	if j := f.awaitJourney("p", `"outcome":"sent"`); len(j.Deliveries) != 1 {
		t.Errorf("got %+v", j.Deliveries)
	}
}

func TestUnsentMessagesSurviveARestart(t *testing.T) {
	addr := unusedAddr(t)
	f := start(t, daemontest.Env{"INSTANCE_DELETE_NO_RESP_TTL": "0"}, route(addr))
	f.put("kept", 1)
	f.put("kept", 2)
	f.put("gone", 1)
	f.Delete(policyPath("gone")).Want(202)
	f.restart()
	f.Get(policyPath("gone") + "/status").Want(404)
	f.awaitJourney("gone", `"DELETE"`, "peer_down")

	x := xappAt(t, addr)
	x.wantPolicy("CREATE", "kept", threshold(2))
	x.wantPolicy("DELETE", "gone", "{}")
	f.Await(policyPath("gone")+"/journey", 404)
}

func TestFullQueueDropsOldest(t *testing.T) {
	addr := unusedAddr(t)
	f := start(t, daemontest.Env{"A1_QUEUE_MESSAGES": "3"}, route(addr))
	for i := range 10 {
		f.put(fmt.Sprint("p", i), i)
	}
	f.AwaitDropped("policy_outbox", "queue_full", 7)
	f.awaitJourney("p6", `"outcome":"dropped"`, "the queue was full")
	x := xappAt(t, addr)
	for i := 7; i < 10; i++ {
		x.wantPolicy("CREATE", fmt.Sprint("p", i), threshold(i))
	}
}

func TestBlockedXAppDelaysNoOther(t *testing.T) {
	stuck, quick := newXApp(t), newXApp(t)
	f := start(t, daemontest.Env{"A1_QUEUE_MIB": "24"}, "mse|20010|9|"+stuck.Addr()+";"+quick.Addr())
	f.Put("/a1-p/policytypes/9", openType(9)).Want(201)
	large := `{"filler":"` + strings.Repeat("x", 1<<20) + `"}`
	for f.Metric(`ricstack_dropped_total{part="policy_outbox",reason="queue_full"}`) == 0 {
		f.Put("/a1-p/policytypes/9/policies/p", large).Want(202)
		quick.Next()
	}
	f.Await("/a1-p/policytypes/9/policies/p/journey", 200, `"outcome":"queued","to":"`+stuck.Addr(), `"outcome":"sent","to":"`+quick.Addr())
	stuck.Close()
}

func TestQueryNeedsNoRoute(t *testing.T) {
	f, x := start(t, nil), newXApp(t)
	const count = 100
	for i := range count + 1 {
		f.put(fmt.Sprintf("p%03d", i), i)
	}
	f.Delete(policyPath("p100")).Want(202)
	for range 2 {
		x.tell(f, rmr.TypeA1PolicyQuery, `{"policy_type_id": 20008}`)
		for i := range count {
			x.wantPolicy("CREATE", fmt.Sprintf("p%03d", i), threshold(i))
		}
	}
}

func TestQueryAnswersKeepWriteOrder(t *testing.T) {
	x := newXApp(t)
	f := start(t, nil, route(x.Addr()))
	const writes = 60
	f.put("p", 0)
	var wg sync.WaitGroup
	wg.Go(func() {
		for i := 1; i < writes; i++ {
			f.Put(policyPath("p"), threshold(i))
		}
	})
	defer wg.Wait()
	seen := 0
	for i := range 2 * writes {
		if i < writes {
			x.tell(f, rmr.TypeA1PolicyQuery, `{"policy_type_id": 20008}`)
		}
		var got int
		request, _ := a1.ParsePolicyRequest(x.Next().Payload)
		if _, err := fmt.Sscanf(string(request.Payload), `{"threshold":%d}`, &got); err != nil || got < seen {
			t.Fatalf("got %s after threshold %d", request.Payload, seen)
		}
		seen = got
	}
	if seen != writes-1 {
		t.Errorf("the xApp ended on %d", seen)
	}
}

func TestQueryFromUndiallableXApp(t *testing.T) {
	// The name that the xApp goes by is a loopback address on which it does not listen.
	x := xapp{rmrtest.Listen(t, rmr.Config{Name: "127.0.0.2", NameOnly: true}), t}
	f := start(t, nil, route(x.Addr()))
	f.put("p", 1)
	f.awaitJourney("p", "peer_down")
	x.tell(f, rmr.TypeA1PolicyQuery, `{"policy_type_id": 20008}`)
	x.wantPolicy("CREATE", "p", threshold(1))
}

func TestBadMessagesAreCounted(t *testing.T) {
	f, x := start(t, nil), newXApp(t)
	f.put("p", 1)
	payloads := []string{"", "\xff", "not JSON", "null", "[]", `{"policy_type_id": {}, "job-id": []}`}
	for _, payload := range payloads {
		x.tell(f, rmr.TypeA1PolicyResponse, payload)
		x.tell(f, rmr.TypeA1PolicyQuery, payload)
		x.tell(f, rmr.TypeA1EICreateJob, payload)
	}
	x.tell(f, 12345, "{}")
	x.tell(f, rmr.TypeA1PolicyQuery, `{"policy_type_id": 7}`)
	x.tell(f, rmr.TypeA1PolicyResponse, `{"policy_type_id":20008,"policy_instance_id":"other","handler_id":"h","status":"OK"}`)
	x.tell(f, rmr.TypeA1EIQuery, "")
	f.AwaitDropped("from_xapps", "bad_message", 3*len(payloads))
	f.AwaitDropped("from_xapps", "unknown_type", 1)
	f.AwaitDropped("from_xapps", "not_found", 2)
	f.AwaitDropped("from_xapps", "ics_failed", 1)
	f.Get(policyPath("other") + "/status").Want(404)
	f.report(x, "p", "h", "OK")
}

package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
	"github.com/ricstack/ricstack/pkg/xapp/descriptor"
)

func TestRoutesFollowFromTheDescriptors(t *testing.T) {
	f := start(t, nil)
	const replica = `"rxMessages": ["A1_POLICY_REQ", "RIC_HEALTH_CHECK_REQ", "RIC_INDICATION", "TS_UE_LIST"], "policies": [7]`
	a1, a2 := f.join("a", "1", replica), f.join("a", "2", replica)
	b := f.join("b", "1", `"rxMessages": ["A1_POLICY_REQ", "MINE", "TS_UE_LIST"], "mtypes": [{"name": "MINE", "id": 55555}]`)
	c := f.join("c", "1", `"policies": [8]`)

	for _, node := range []*rmrtest.Node{f.mediator, a1, c} {
		awaitRoute(t, node, rmr.TypeA1PolicyRequest, 8, "%s;%s", b, c)
		awaitRoute(t, node, rmr.TypeA1PolicyRequest, 7, "%s;%s;%s", a1, a2, b)
		awaitRoute(t, node, rmr.TypeA1PolicyRequest, -1, "%s", b)
		awaitRoute(t, node, rmr.TypeHealthCheckRequest, -1, "%s;%s", a1, a2)
		awaitRoute(t, node, 30000, -1, "%s,%s;%s", a1, a2, b)
		awaitRoute(t, node, rmr.TypeIndication, -1, "")
	}
	c.MustSend(rmr.NewMessage(55555, []byte("between xApps")))
	equal(t, "between xApps", string(b.Next().Payload))
	for _, messageType := range []rmr.Type{20011, 20012, 20013, 20015} {
		c.MustSend(rmr.NewMessage(messageType, nil))
		equal(t, messageType, f.mediator.Next().Type)
	}

	f.deregister("b", "1").Want(204)
	awaitRoute(t, c, 55555, -1, "")
	awaitRoute(t, f.mediator, rmr.TypeA1PolicyRequest, 7, "%s;%s", a1, a2)
	f.Get("/ric/v1/routes").Want(200, fmt.Sprintf(`{"label":"20010 (A1_POLICY_REQ)","type":20010,"subId":8,"to":%q}`, c.Addr()))
}

func TestIndicationsGoBySubscription(t *testing.T) {
	f := start(t, nil)
	a, b := f.join("a", "1", `"rxMessages": ["RIC_INDICATION"]`), f.join("b", "1", `"rxMessages": ["RIC_INDICATION"]`)
	termination := f.listen()
	for _, body := range []string{subscriber(1, a), subscriber(1, a), subscriber(0, b), subscriber(2, a), subscriber(2, b)} {
		f.Post(subscriptionHandle, body).Want(201)
	}
	awaitRoute(t, termination, rmr.TypeIndication, 1, "%s", a)
	f.awaitTable(termination.Addr(), "accepted")
	for id := range int32(3) {
		termination.MustSend(&rmr.Message{Type: rmr.TypeIndication, SubID: id})
	}
	equal(t, []int32{1, 2, 0, 2}, []int32{a.Next().SubID, a.Next().SubID, b.Next().SubID, b.Next().SubID})

	f.Do("DELETE", subscriptionHandle, subscriber(2, a)).Want(200)
	f.Do("DELETE", subscriptionHandle, subscriber(2, a)).Want(204)
	awaitRoute(t, termination, rmr.TypeIndication, 2, "%s", b)
	f.Put(subscriptionHandle+"/2", "["+subscriber(0, a)+"]").Want(201)
	awaitRoute(t, termination, rmr.TypeIndication, 2, "%s", a)
	f.deregister("a", "1").Want(204)
	awaitRoute(t, termination, rmr.TypeIndication, 1, "")

	f.Post(subscriptionHandle, subscriber(-1, b)).Want(400, "negative")
	f.Post(subscriptionHandle, `{"address": "127.0.0.1", "port": 1}`).Want(400, "/subscription_id")
	f.Post(subscriptionHandle, `{"address": "127.0.0.1", "subscription_id": 1}`).Want(400, "address and port")
	f.Put(subscriptionHandle+"/x", "[]").Want(400, "not a 32-bit number")
	f.Put(subscriptionHandle+"/0", "{}").Want(400)
	awaitRoute(t, termination, rmr.TypeIndication, 0, "%s", b)
}

func TestControlRequestsGoToTheNodesTermination(t *testing.T) {
	f := start(t, nil)
	xapp, east, west := f.join("x", "1", `"txMessages": ["RIC_CONTROL_REQ"]`), f.listen(), f.listen()
	body := func(termination *rmrtest.Node, nodes string) string {
		return fmt.Sprintf(`{"E2TAddress": %q, "ranNamelist": [%s]}`, termination.Addr(), nodes)
	}
	f.Post(terminationHandle, body(east, `"gnb1", "gnb2"`)).Want(201)
	awaitRoute(t, xapp, rmr.TypeControlRequest, -1, "%s", east)
	f.Post(terminationHandle, body(west, `"two words"`)).Want(400, "not one word")
	f.Post(terminationHandle, `{}`).Want(400, "not host:port")
	f.Post(terminationHandle, body(west, `"gnb2"`)).Want(201)
	f.awaitTable(xapp.Addr(), "accepted")
	for meid, termination := range map[string]*rmrtest.Node{"gnb1": east, "gnb2": west} {
		xapp.MustSend(&rmr.Message{Type: rmr.TypeControlRequest, SubID: rmr.NoSubID, Meid: meid})
		equal(t, meid, termination.Next().Meid)
	}
	f.Do("DELETE", terminationHandle, body(east, "")).Want(201)
	awaitRoute(t, xapp, rmr.TypeSubscriptionRequest, -1, "%s", west)
}

func TestPushAfterManagerRestart(t *testing.T) {
	f := start(t, nil)
	first := f.join("first", "1", `"policies": [7]`)
	f.join("gone", "1", `"policies": [7]`)
	f.deregister("gone", "1").Want(204)
	f.Post(subscriptionHandle, subscriber(5, first)).Want(201)
	f.Post(terminationHandle, fmt.Sprintf(`{"E2TAddress": %q, "ranNamelist": ["gnb1"]}`, f.freeAddr())).Want(201)
	f.awaitTable(f.mediator.Addr(), "accepted")
	xapps, table := f.Get("/ric/v1/xapps").Body, f.mediator.Table()

	f.mediator.SetTable(&rmr.Table{})
	f.restart()
	f.Get("/ric/v1/xapps").WantText(200, xapps)
	f.awaitTable(f.mediator.Addr(), "accepted")
	equal(t, table, f.mediator.Table())
	second := f.join("second", "1", `"policies": [7]`)
	awaitRoute(t, first, rmr.TypeA1PolicyRequest, 7, "%s;%s", first, second)
}

func TestPushToNewControlPort(t *testing.T) {
	f := start(t, nil)
	f.mediator.Close()
	xapp := f.join("x", "1", `"policies": [7]`)
	f.awaitTable(f.mediator.Addr(), "unreachable")
	f.awaitTable(xapp.Addr(), "accepted")
	equal(t, 1, f.Metric("ricstack_route_tables_behind"))

	again := f.listenAt(f.mediator.Addr())
	awaitRoute(t, again, rmr.TypeA1PolicyRequest, 7, "%s", xapp)
	f.awaitTable(again.Addr(), "accepted") // and only once
}

func TestPushToRoutePortWithoutRequest(t *testing.T) {
	f := start(t, nil)
	withRoutePort := func(name string, node *rmrtest.Node, control string) descriptor.Registration {
		return f.registration(name, "1", node.Addr(), `"policies": [7]}, {"name": "rmr-route", "port": `+strings.TrimPrefix(control, "127.0.0.1:"))
	}
	node := rmrtest.Listen(t, rmr.Config{ControlAddr: "127.0.0.1:0"})
	f.register(withRoutePort("a", node, node.ControlAddr())).Want(201)
	awaitRoute(t, node, rmr.TypeA1PolicyResponse, -1, "%s", f.mediator)
	f.awaitTable(node.Addr(), "sent")

	beside := rmrtest.Listen(t, rmr.Config{})
	f.register(withRoutePort("b", beside, f.rmrAddr())).Want(201)
	awaitRoute(t, node, rmr.TypeA1PolicyRequest, 7, "%s;%s", node, beside)
	f.awaitTable(beside.Addr(), "")
}

func TestPushRepeatsUntilAccepted(t *testing.T) {
	f := start(t, nil)
	control, addr := rmrtest.Listen(t, rmr.Config{}), f.freeAddr()
	control.SendTo(f.rmrAddr(), rmr.NewMessage(rmr.TypeRouteTableRequest, []byte(addr+" ts=1\n\x00")))
	answer := func(format string) {
		m := control.Next()
		start, _, _ := strings.Cut(string(m.Payload), "\n")
		control.MustReply(m, rmr.TypeRouteTableState, fmt.Sprintf(format, strings.TrimPrefix(start, "newrt|start|")))
	}
	answer("ERR %s out of memory\n")
	f.Await("/ric/v1/routes", 200, `"table":"refused"`, `"detail":"out of memory"`)

	// Meanwhile it holds up nobody.
	xapp := f.join("x", "1", `"policies": [7]`)
	awaitRoute(t, f.mediator, rmr.TypeA1PolicyRequest, 7, "%s", xapp)
	go func() {
		for m := new(rmr.Message); control.Receive(t.Context(), m) == nil; {
			id := strings.FieldsFunc(string(m.Payload), func(r rune) bool { return r == '|' || r == '\n' })[2]
			_ = control.Reply(t.Context(), m, rmr.TypeRouteTableState, []byte("OK "+id))
		}
	}()
	f.awaitTable(addr, "accepted")
}

func TestUnusableMessagesAreCounted(t *testing.T) {
	f := start(t, nil)
	for _, messageType := range []rmr.Type{rmr.TypeRouteTableRequest, rmr.TypeRouteTableState, rmr.TypeIndication} {
		f.mediator.SendTo(f.rmrAddr(), rmr.NewMessage(messageType, []byte("nonsense")))
	}
	f.AwaitDropped("routes", "bad_message", 2)
	f.AwaitDropped("routes", "unknown_type", 1)
}

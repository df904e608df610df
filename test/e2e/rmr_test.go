package e2e

import (
	"fmt"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
	"github.com/ricstack/ricstack/test/harness"
)

func TestRMRListenSendAndCall(t *testing.T) {
	addr := child.Loopback(realtest.FreePort(t))
	routes := rmrtest.RouteFile(t, "rte|100|"+addr)
	harness.Run(t, "rmr", "send", "--routes", routes, "100").Want(1, "peer is down", addr)
	harness.Run(t, "rmr", "send", "--routes", routes, "5").Want(1, "no route for type 5")
	harness.Run(t, "rmr", "send", "5").Want(1, "--to")
	harness.Run(t, "rmr", "listen", addr, "--count", "1", "--timeout", "1ms").Want(1, "0 of 1 messages")

	heard := make(chan harness.Result, 1)
	go func() { heard <- harness.Run(t, "rmr", "listen", addr, "--count", "2", "--reply", "101") }()
	await.Equal(t, 0, func() int {
		return harness.Run(t, "rmr", "send", "--to", addr, "--sub-id", "7", "--meid", "gnb", "1000", "@"+harness.WriteFile(t, "payload", "\x1b[2J\xff")).Status
	})
	harness.Run(t, "rmr", "call", "--routes", routes, "-o", "json", "--xid", "x1", "RIC_HEALTH_CHECK_REQ", "ping").
		Want(0, fmt.Sprintf(`{"type":101,"sub_id":-1,"src":%q,"xid":"x1","payload":"ping"}`, addr))
	await.Receive(t, heard).Want(0, "type 1000, subscription 7, from 127.0.0.1:", `meid gnb: \x1b[2J\xff`, "xid x1, a call: ping")

	silent := rmrtest.Listen(t, rmr.Config{})
	harness.Run(t, "rmr", "call", "--to", silent.Addr(), "--timeout", "1s", "1").Want(1, "no reply came within 1s")
}

func TestRMRRoutes(t *testing.T) {
	routes := harness.WriteFile(t, "routes.rt", `newrt|start
mse|20010|20008|a:1,b:1;c:1
rte|20010|any:1
rte|7,me:1|mine:1
mse|12040|-1|%meid
newrt|end
meid_map|start
mme_ar|e2:1|gnb1
meid_map|end|1`)
	for _, tc := range []struct {
		args   []string
		status int
		want   string
	}{
		{nil, 0, "20010 (A1_POLICY_REQ)    20008         a:1,b:1;c:1"},
		{[]string{"20010", "--sub-id", "20008"}, 0, "goes to one of a:1, b:1 in turn, and to c:1\n"},
		{[]string{"20010", "--sub-id", "5"}, 0, "goes to any:1, by the route for any subscription"},
		{[]string{"7"}, 1, "no route for type 7"},
		{[]string{"7", "--as", "me:1"}, 0, "goes to mine:1"},
		{[]string{"12040", "--meid", "gnb1"}, 0, "goes to e2:1"},
		{[]string{"12040", "--meid", "gnb2"}, 1, `unknown meid "gnb2"`},
	} {
		harness.Run(t, append([]string{"rmr", "routes", routes}, tc.args...)...).Want(tc.status, tc.want)
	}
	harness.Run(t, "rmr", "routes", rmrtest.RouteFile(t, "mse|1|a:1|-1")).Want(1, "routes.rt: line 2: the subscription id")
	harness.Run(t, "rmr", "nonsense").Want(1, "unknown command")
}

package rmr_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
)

func routeOf(node *rmrtest.Node, t rmr.Type) func() string {
	return func() string { return node.Table().Routes[rmr.Key{Type: t, SubID: rmr.NoSubID}].String() }
}

func TestRouteFileIsFollowed(t *testing.T) {
	path := filepath.Join(t.TempDir(), "routes.rt")
	node := rmrtest.Listen(t, rmr.Config{RouteFile: path})
	if err := node.Ready(); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("without the file: %v", err)
	}
	rmrtest.WriteRoutes(t, path, "rte|1|nowhere")
	await.True(t, "the bad line to be named", func() bool { return strings.Contains(fmt.Sprint(node.Ready()), "routes.rt: line 2") })
	rmrtest.WriteRoutes(t, path, "rte|1|a:1")
	if err := node.WaitReady(rmrtest.Context(t)); err != nil {
		t.Fatal(err)
	}
	changed := node.TableChanged()
	rmrtest.WriteRoutes(t, path, "rte|1|b:1")
	await.Receive(t, changed)
	if got := routeOf(node, 1)(); got != "b:1" {
		t.Errorf("the route is %s", got)
	}
}

func TestTableRequestWaitsForManager(t *testing.T) {
	addr, stash := unusedAddr(t), filepath.Join(t.TempDir(), "stash")
	node := rmrtest.Listen(t, rmr.Config{ControlAddr: "127.0.0.1:0", Manager: addr, StashFile: stash})
	if err := node.Ready(); err == nil || !strings.Contains(err.Error(), addr) {
		t.Errorf("before the manager: %v", err)
	}
	manager := rmrtest.Listen(t, rmr.Config{Addr: addr})
	m := manager.Next()
	request, err := rmr.ParseTableRequest(m)
	if err != nil || m.Type != rmr.TypeRouteTableRequest || m.SubID != 0 || request != (rmr.TableRequest{Process: node.Addr(), Control: node.ControlAddr()}) {
		t.Fatalf("the request is %+v, %v", m, err)
	}

	table := &rmr.Table{Routes: map[rmr.Key]rmr.Route{}, Owners: map[string]string{}}
	for i := range 1000 { // many messages' worth
		table.Routes[rmr.Key{Type: 1, SubID: int32(i)}] = rmr.Route{Groups: [][]string{{"a:1"}}}
		table.Owners[fmt.Sprintf("%031d", i)] = "e2:1"
	}
	if err := manager.PushTable(t.Context(), request.Control, "big", table); err != nil {
		t.Fatal(err)
	}
	for range 2 {
		if state, err := rmr.ParseTableState(nextState(manager)); err != nil || state != (rmr.TableState{ID: "big"}) {
			t.Fatalf("got %+v, %v", state, err)
		}
	}
	text, _ := os.ReadFile(stash)
	stashed, err := rmr.ParseTable(text)
	if err != nil || !cmp.Equal(table, node.Table()) || !cmp.Equal(table, stashed) {
		t.Errorf("the live or the stashed table differs from what was pushed (%v)", err)
	}
}

// nextState skips requests that were repeated before the table arrived.
func nextState(manager *rmrtest.Node) *rmr.Message {
	for {
		if m := manager.Next(); m.Type != rmr.TypeRouteTableRequest {
			return m
		}
	}
}

func TestAnswersToPushedTables(t *testing.T) {
	node := rmrtest.Listen(t, rmr.Config{ControlAddr: "127.0.0.1:0", RouteFile: rmrtest.RouteFile(t, "rte|1|seed:1")})
	manager := listen(t)
	for _, step := range []struct{ records, answer, route string }{
		// An update has nothing to edit before the first full table, and gets no answer.
		{"updatert|start|u0\nrte|1|early:1\nupdatert|end\nnewrt|start|t1\nrte|1|a:1\nnewrt|end|5\n", "ERR t1 line 6: the record count says 5, but there are 1\n\x00", "seed:1"},
		{"newrt|start\nrte|1|a:1\nnewrt|end|1\n\x00", "OK <id-missing> \n\x00", "a:1"},
		{"newrt|start|t2\nrte|1|b:1\nnewrt|start|t3\nrte|1|c:1\n", "ERR t2 table not complete\n\x00", "a:1"},
		{"newrt|end\r\n", "OK t3 \n\x00", "c:1"},
		{"updatert|start|u1\nrte|2|d:1\nupdatert|end|1", "OK u1 \n\x00", "c:1"},
		{"updatert|start|u2\ndel|1|-1\nrte|x|d:1\nupdatert|end", "ERR u2 line 3: the message type \"x\" is not a 32-bit number\n\x00", "c:1"},
		{"newrt|end|3\n", "ERR <id-missing> line 1: newrt|end has no newrt|start\n\x00", "c:1"},
	} {
		manager.SendTo(node.ControlAddr(), &rmr.Message{Type: rmr.TypeRouteTable, Payload: []byte(step.records)})
		m := manager.Next()
		if m.Type != rmr.TypeRouteTableState || m.SubID != rmr.NoSubID || string(m.Payload) != step.answer || routeOf(node, 1)() != step.route {
			t.Fatalf("%q: got %v %q, and the route %s", step.records, m.Type, m.Payload, routeOf(node, 1)())
		}
	}
}

func TestBusyControlPort(t *testing.T) {
	cfg := rmr.Config{Addr: "127.0.0.1:0", ControlAddr: listen(t).Addr()}
	if _, err := rmr.Listen(cfg); err == nil || !strings.Contains(err.Error(), "control port") {
		t.Errorf("got %v", err)
	}
	cfg.ControlOptional = true
	if got := rmrtest.Listen(t, cfg).ControlAddr(); got != "" {
		t.Errorf("the control address is %q", got)
	}
}

func TestEnv(t *testing.T) {
	for _, tc := range []struct {
		env  rmr.Env
		want rmr.Config
	}{
		{rmr.Env{}, rmr.Config{ControlAddr: ":4561", ControlOptional: true}},
		{rmr.Env{RouteService: "-1", SeedFile: "r", ControlPort: "7"}, rmr.Config{RouteFile: "r", StashFile: "r.stash"}},
		{rmr.Env{RouteService: "7"}, rmr.Config{ControlAddr: ":7"}},
		{rmr.Env{RouteService: "tcp:7"}, rmr.Config{ControlAddr: ":7"}},
		{rmr.Env{ControlPort: "7"}, rmr.Config{ControlAddr: ":7", Manager: "routemgr:4561"}},
		{rmr.Env{RouteService: "m:1", RequestFreq: 2}, rmr.Config{ControlAddr: ":4561", ControlOptional: true, Manager: "m:1", RequestInterval: 2 * time.Second}},
	} {
		tc.env.Port, tc.env.SrcID = 9, "name:1234"
		tc.want.Addr, tc.want.Name = ":9", "name"
		if got, err := tc.env.Config(); err != nil || !cmp.Equal(tc.want, got) {
			t.Errorf("%+v: %v\n%s", tc.env, err, cmp.Diff(tc.want, got))
		}
	}
	if got, _ := (rmr.Env{BindIF: "[::1]", RouteService: "7"}).Config(); got.Addr != "[::1]:0" || got.ControlAddr != "[::1]:7" {
		t.Errorf("bound to %s and %s", got.Addr, got.ControlAddr)
	}
	for variable, env := range map[string]rmr.Env{
		"RMR_PORT": {Port: 70000}, "RMR_CTL_PORT": {ControlPort: "x"}, "RMR_RTG_SVC": {RouteService: "host"},
		"RMR_BIND_IF": {BindIF: "no-such-device"}, "RMR_RTREQ_FREQ": {RequestFreq: 301}, "RMR_MAX_FRAME": {MaxFrame: 5},
	} {
		if err := env.Validate(); err == nil || !strings.HasPrefix(err.Error(), variable+"=") {
			t.Errorf("%s: got %v", variable, err)
		}
	}
}

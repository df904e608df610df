package main

import (
	"fmt"
	"maps"
	"net/url"
	"strconv"
	"testing"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
)

const (
	thresholdType = `{"name": "tsapolicy", "description": "tsa parameters", "policy_type_id": 20008, "create_schema": {
		"$schema": "http://json-schema.org/draft-07/schema#", "type": "object",
		"properties": {"threshold": {"type": "integer", "default": 0}}, "additionalProperties": false}}`
	typePath = "/a1-p/policytypes/20008"
)

func openType(id int) string {
	return fmt.Sprintf(`{"name": "open", "description": "", "policy_type_id": %d, "create_schema": {}}`, id)
}

func policyPath(id string) string { return typePath + "/policies/" + url.PathEscape(id) }

func threshold(n int) string { return fmt.Sprintf(`{"threshold":%d}`, n) }

// A fixture is a mediator whose state and ports outlast a restart.
type fixture struct {
	*daemontest.Instance
	t      *testing.T
	env    daemontest.Env
	rmr    string
	routes string
}

// prepare makes a fixture without starting its mediator.
func prepare(t *testing.T, env daemontest.Env, routes ...string) *fixture {
	t.Parallel()
	port := realtest.FreePort(t)
	f := &fixture{t: t, env: daemontest.Env{}, rmr: child.Loopback(port), routes: rmrtest.RouteFile(t, routes...)}
	if env["DBAAS_SERVICE_HOST"] == "" {
		f.env = realtest.SDLEnv(t)
	}
	maps.Copy(f.env, daemontest.Env{"DATA_DIR": t.TempDir(), "RMR_PORT": strconv.Itoa(port), "RMR_SEED_RT": f.routes})
	maps.Copy(f.env, env)
	return f
}

// start runs a mediator that has the threshold type.
func start(t *testing.T, env daemontest.Env, routes ...string) *fixture {
	f := prepare(t, env, routes...)
	f.Instance = daemontest.Start(t, service, f.env)
	f.Put(typePath, thresholdType).Want(201)
	return f
}

func (f *fixture) restart() {
	f.Stop()
	f.Instance = daemontest.Start(f.t, service, f.env)
}

func (f *fixture) put(id string, n int) {
	f.t.Helper()
	f.Put(policyPath(id), threshold(n)).WantText(202, "")
}

func (f *fixture) awaitJourney(id string, parts ...string) (j a1.Journey) {
	f.t.Helper()
	f.Await(policyPath(id)+"/journey", 200, parts...).Decode(&j)
	return j
}

// report sends a handler's answer and waits until it is stored.
func (f *fixture) report(from xapp, id, handler, status string) {
	f.t.Helper()
	from.tell(f, rmr.TypeA1PolicyResponse, fmt.Sprintf(`{"policy_type_id":20008,"policy_instance_id":%q,"handler_id":%q,"status":%q}`, id, handler, status))
	f.awaitJourney(id, fmt.Sprintf(`"handler_id":%q,"status":%q`, handler, status))
}

func route(to string) string { return "mse|20010|20008|" + to }

func unusedAddr(t *testing.T) string { return child.Loopback(realtest.FreePort(t)) }

type xapp struct {
	*rmrtest.Node
	t *testing.T
}

func newXApp(t *testing.T) xapp { return xappAt(t, "") }

func xappAt(t *testing.T, addr string) xapp {
	return xapp{rmrtest.Listen(t, rmr.Config{Addr: addr}), t}
}

func (x xapp) tell(f *fixture, t rmr.Type, payload string) {
	x.t.Helper()
	x.SendTo(f.rmr, rmr.NewMessage(t, []byte(payload)))
}

func (x xapp) want(t rmr.Type, subID int32, payload string) *rmr.Message {
	x.t.Helper()
	m := x.Next()
	if m.Type != t || m.SubID != subID || string(m.Payload) != payload {
		x.t.Fatalf("the xApp got %v, subscription %d: %.300s\nwant %v, subscription %d: %s", m.Type, m.SubID, m.Payload, t, subID, payload)
	}
	return m
}

func (x xapp) wantPolicy(op, id, body string) *rmr.Message {
	x.t.Helper()
	return x.want(rmr.TypeA1PolicyRequest, 20008, fmt.Sprintf(`{"operation":%q,"policy_type_id":20008,"policy_instance_id":%q,"payload":%s}`, op, id, body))
}

package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/netip"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
	"github.com/ricstack/ricstack/pkg/xapp/descriptor"
)

const (
	subscriptionHandle = "/ric/v1/handles/xapp-subscription-handle"
	terminationHandle  = "/ric/v1/handles/e2t"
)

// A fixture is a manager, and an RMR node in the A1 mediator's place that has its table.
type fixture struct {
	*daemontest.Instance
	t        *testing.T
	env      daemontest.Env
	mediator *rmrtest.Node
}

func start(t *testing.T, env daemontest.Env) *fixture {
	t.Helper()
	t.Parallel()
	f := &fixture{t: t, env: daemontest.Env{"DATA_DIR": t.TempDir(), "RMR_PORT": fmt.Sprint(realtest.FreePort(t)), "XAPP_PROBE_INTERVAL": "1h"}}
	maps.Copy(f.env, env)
	if env["DBAAS_SERVICE_HOST"] == "" {
		maps.Copy(f.env, realtest.SDLEnv(t))
	}
	f.mediator = f.listen()
	f.env["A1_MEDIATOR_RMR_ADDR"] = f.mediator.Addr()
	f.Instance = daemontest.Start(t, service, f.env)
	await.NoError(t, f.mediator.Ready)
	return f
}

func (f *fixture) restart() {
	f.Stop()
	awaitFree(f.t, f.rmrAddr())
	f.Instance = daemontest.Start(f.t, service, f.env)
}

// awaitFree is needed because a server that another test is starting holds copies of this process's
// sockets for a moment.
func awaitFree(t *testing.T, addr string) {
	await.NoError(t, func() error { return child.CheckPort(int(netip.MustParseAddrPort(addr).Port())) })
}

func (f *fixture) rmrAddr() string { return "127.0.0.1:" + f.env["RMR_PORT"] }

// listen starts a node that asks the manager for its table, on a port that stays the test's.
func (f *fixture) listen() *rmrtest.Node { return f.listenAt(f.freeAddr()) }

func (f *fixture) listenAt(addr string) *rmrtest.Node {
	awaitFree(f.t, addr)
	return rmrtest.Listen(f.t, rmr.Config{Addr: addr, ControlAddr: f.freeAddr(), Manager: f.rmrAddr()})
}

func (f *fixture) freeAddr() string { return child.Loopback(realtest.FreePort(f.t)) }

// registration is for a process that serves no HTTP. lists are the members of its data port.
func (f *fixture) registration(xapp, name, rmrAddr, lists string) descriptor.Registration {
	return descriptor.Registration{
		AppInstanceName: xapp, AppName: name, HTTPEndpoint: f.freeAddr(), RMREndpoint: rmrAddr,
		Config: descriptor.Text(fmt.Sprintf(`{"version": "1.0", "messaging": {"ports": [{"name": "rmr-data", %s}]}}`, lists)),
	}
}

func (f *fixture) register(r descriptor.Registration) daemontest.Reply {
	body, _ := json.Marshal(r)
	return f.Post(descriptor.RegisterPath, string(body))
}

func (f *fixture) deregister(xapp, name string) daemontest.Reply {
	return f.Post(descriptor.DeregisterPath, fmt.Sprintf(`{"appInstanceName": %q, "appName": %q}`, xapp, name))
}

// join starts and registers a process of an xApp.
func (f *fixture) join(xapp, name, lists string) *rmrtest.Node {
	f.t.Helper()
	node := f.listen()
	f.register(f.registration(xapp, name, node.Addr(), lists)).Want(201)
	await.NoError(f.t, node.Ready)
	return node
}

// awaitRoute waits until the node's table has this route for the key. Each %s in it is the address
// of one of to, and "" is no route.
func awaitRoute(t *testing.T, node *rmrtest.Node, messageType rmr.Type, subID int32, route string, to ...*rmrtest.Node) {
	t.Helper()
	for _, n := range to {
		route = strings.Replace(route, "%s", n.Addr(), 1)
	}
	await.Equal(t, route, func() string { return node.Table().Routes[rmr.Key{Type: messageType, SubID: subID}].String() })
}

// awaitTable waits until the manager shows this outcome for the process, or with "" does not list it.
func (f *fixture) awaitTable(addr, outcome string) {
	f.t.Helper()
	await.Equal(f.t, outcome, func() (outcomes string) {
		var view struct {
			Processes []struct{ Address, Table string }
		}
		f.Get("/ric/v1/routes").Want(200).Decode(&view)
		for _, p := range view.Processes {
			if p.Address == addr {
				outcomes += p.Table
			}
		}
		return outcomes
	})
}

func equal[T any](t *testing.T, want, got T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func hostOf(url string) string { return strings.TrimPrefix(url, "http://") }

func portOf(node *rmrtest.Node) string { return strings.TrimPrefix(node.Addr(), "127.0.0.1:") }

func subscriber(id int, node *rmrtest.Node) string {
	return fmt.Sprintf(`{"address": "127.0.0.1", "port": %s, "subscription_id": %d}`, portOf(node), id)
}

package compat

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
	"github.com/ricstack/ricstack/pkg/rnib"
	"github.com/ricstack/ricstack/pkg/sdl"
	"github.com/ricstack/ricstack/pkg/settings"
	"github.com/ricstack/ricstack/pkg/textfile"
	"github.com/ricstack/ricstack/test/harness"
)

const typePath = "/a1-p/policytypes/20008"

var a1Stores = []store{{
	name: "xapp-manager",
	env:  func(*site) env { return env{"A1_MEDIATOR_RMR_ADDR": "a1-mediator.invalid:4562"} },
	fill: func(_ *site, d *harness.Daemon) {
		d.Post("/ric/v1/subscriptions", `{"data": {"targetUrl": "`+peerURL+`/hook", "eventType": "all", "maxRetries": 3, "retryTimer": 5}}`).Want(201)
		d.Post("/ric/v1/register", fmt.Sprintf(`{"appInstanceName": "steering", "appName": "first", "appVersion": "1.2.3", "rmrEndpoint": %[1]q,
			"httpEndpoint": %[1]q, "config": {"rmr": {"rxMessages": ["A1_POLICY_REQ"], "policies": [20008]}, "controls": {"step": 0.5}}}`, peerAddr)).Want(201)
		d.Post("/ric/v1/handles/e2t", `{"E2TAddress": "e2term.invalid:38000", "ranNamelist": ["gnb_1", "gnb_2"]}`).Want(201)
		d.Post("/ric/v1/handles/xapp-subscription-handle", `{"address": "127.0.0.1", "port": 19519, "subscription_id": 7}`).Want(201)
	},
	paths: []string{"/ric/v1/xapps", "/ric/v1/config", "/ric/v1/routes", "/ric/v1/subscriptions"},
}, {
	name: "a1-mediator",
	env:  func(s *site) env { return env{"RMR_SEED_RT": rmrtest.RouteFile(s.t, "rte|1|"+peerAddr)} }, // none for policies
	fill: func(s *site, d *harness.Daemon) {
		d.Put(typePath, harness.ReadFile(s.t, harness.Root(), "examples/threshold-xapp/policy-type.json")).Want(201)
	},
	paths: []string{"/a1-p/policytypes", typePath, typePath + "/policies", typePath + "/policies/p1", typePath + "/policies/p1/status", typePath + "/policies/Zelle%20%C3%BC"},
	carryOn: func(s *site, d *harness.Daemon) { // the messages that had no route are still owed
		xapp := rmrtest.Listen(s.t, rmr.Config{})
		routes := harness.ReadFile(s.t, rmrtest.RouteFile(s.t, "mse|20010|20008|"+xapp.Addr()))
		check(s.t, textfile.Write(d.Env["RMR_SEED_RT"], []byte(routes), 0o600))
		for !strings.Contains(string(xapp.Next().Payload), "9007199254740993") {
		}
	},
}, {
	name: "policy-agent",
	env: func(s *site) env {
		return env{"CONFIG_FILE": s.file("config.json", `{"config": {"ric": [{"name": "ric1", "customAdapterClass": "OscA1Client", "baseUrl": %q}]}}`, s.daemons["a1-mediator"].URL)}
	},
	fill: func(_ *site, d *harness.Daemon) {
		d.Await("/rics", 200, `"AVAILABLE"`, "20008")
		d.Put("/a1-policy/v2/services", `{"service_id": "rapp", "keep_alive_interval_seconds": 3600, "callback_url": "`+peerURL+`/rapp"}`).Want(201)
		d.Put("/a1-policy/v2/policies", `{"policy_id": "p1", "ric_id": "ric1", "policytype_id": "20008", "service_id": "rapp",
			"policy_data": {"threshold": 9007199254740993}, "status_notification_uri": "`+peerURL+`/status"}`).Want(201)
		d.Put("/policy?ric=ric1&service=other&type=20008&transient=true&id=Zelle%20%C3%BC", `{"threshold": 2}`).Want(201)
	},
	paths: []string{"/policies", "/a1-policy/v2/policy-instances", "/a1-policy/v2/services", "/a1-policy/v2/rics", "/a1-policy/v2/policy-types/20008"},
}, {
	name: "rapp-catalogue",
	fill: func(_ *site, d *harness.Daemon) {
		d.Put("/services/saver", `{"version": "1.10", "display_name": "Energy saver", "description": "Schläft nachts"}`).Want(201)
	},
	paths: []string{"/services"},
}}

// An xApp's data has no daemon, so the libraries write and read it.

func (s *site) withSDL(use func(sdl.Namespace, *rnib.Store)) {
	var where sdl.Settings
	check(s.t, settings.FromEnv(func(name string) string { return s.shared[name] }, &where))
	client, err := sdl.Open(where, filepath.Join(s.dir, "sdl"))
	check(s.t, err)
	defer client.Close()
	use(client.Namespace("an-xapp"), rnib.New(client))
}

func (s *site) writeLibraries() {
	s.withSDL(func(ns sdl.Namespace, ran *rnib.Store) {
		packed, err := sdl.Pack(map[string]string{"cell": "7"})
		check(s.t, err)
		check(s.t, ns.Apply(s.t.Context(), new(sdl.Batch).Set("bytes", []byte("\x00\xff")).Set("packed", packed).AddMember("group", "a").AddMember("group", "b")))
		check(s.t, ran.Put(s.t.Context(), &rnib.NodebInfo{
			RanName: "gnb_1", NodeType: rnib.NodeType_GNB, ConnectionStatus: rnib.Status_CONNECTED, GlobalNbId: &rnib.GlobalNbId{PlmnId: "02f829", NbId: "1010"},
		}))
	})
}

func (s *site) readLibraries() {
	s.withSDL(func(ns sdl.Namespace, ran *rnib.Store) {
		ctx := s.t.Context()
		values, err := ns.Get(ctx, "bytes", "packed")
		check(s.t, err)
		var unpacked map[string]string
		check(s.t, sdl.Unpack(values["packed"], &unpacked))
		members, err := ns.Members(ctx, "group")
		check(s.t, err)
		gnbs, err := ran.Nodes(ctx, rnib.NodeType_GNB)
		check(s.t, err)
		node, err := ran.Node(ctx, "gnb_1")
		check(s.t, err)
		slices.Sort(members)
		got := fmt.Sprintf("%x %v %v %d %v %s", values["bytes"], unpacked, members, len(gnbs), node.GetConnectionStatus(), node.GetGlobalNbId().GetNbId())
		if want := "00ff map[cell:7] [a b] 1 CONNECTED 1010"; got != want {
			s.t.Errorf("SDL has %s, want %s", got, want)
		}
	})
}

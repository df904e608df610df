package faults

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
	"github.com/ricstack/ricstack/test/harness"
)

const (
	typePath   = "/a1-p/policytypes/20008"
	policyPath = typePath + "/policies/key%d"
)

func thresholdType(t testing.TB) string {
	return harness.ReadFile(t, harness.Root(), "examples/threshold-xapp/policy-type.json")
}

// addNearRT adds the xApp manager, a mediator that clients write to directly, and two instances of an xApp.
func (r *rig) addNearRT() {
	manager := r.addStateful("xapp-manager", r.sdl)
	routed := func() env {
		return env{"RMR_RTG_SVC": manager.RMR, "RMR_CTL_PORT": strconv.Itoa(realtest.FreePort(r.t)), "XAPP_MANAGER_URL": manager.URL}
	}
	mediator := r.addStateful("a1-mediator", r.sdl, routed())
	instances := map[string]view{}
	for _, name := range []string{"threshold-xapp", "threshold-xapp-2"} {
		instances[name] = among(r.add(name, "threshold-xapp", routed(), env{"XAPP_ID": name}), "/thresholds")
	}
	manager.Env["A1_MEDIATOR_RMR_ADDR"] = mediator.RMR
	r.setup = append(r.setup, func() { mediator.Put(typePath, thresholdType(r.t)).Want(201) })
	r.client(&register{
		name: "a1-mediator policies", read: at(mediator, policyPath),
		next:   putOrDelete(putter(mediator, policyPath, `{"threshold":%d}`), remover(mediator, policyPath)),
		copies: instances,
	})
	r.addManagerClients(manager)
}

func (r *rig) addManagerClients(manager *process) {
	var endpoints [slots]string // that accept the manager's probes
	for slot := range endpoints {
		endpoints[slot] = strings.TrimPrefix(daemontest.Serve(r.t, func(http.ResponseWriter, *http.Request) {}), "http://")
	}
	r.client(&register{
		name: "xapp-manager registrations", read: at(manager, "/ric/v1/xapps/key%d"),
		next: putOrDelete(func(key, mark int) daemontest.Reply {
			return manager.Post("/ric/v1/register", fmt.Sprintf(`{"appInstanceName": "key%d", "appName": "one", "appVersion": "mark-%d",
				"rmrEndpoint": %[3]q, "httpEndpoint": %[3]q, "config": {"rmr": {"rxMessages": ["RIC_HEALTH_CHECK_REQ"]}}}`, key, mark, endpoints[key%slots]))
		}, func(key int) daemontest.Reply {
			return manager.Post("/ric/v1/deregister", fmt.Sprintf(`{"appInstanceName": "key%d", "appName": "one"}`, key))
		}),
	})

	// This process asks for a table once, and must be kept supplied.
	node := rmrtest.Listen(r.t, rmr.Config{Addr: freeAddr(r.t), ControlAddr: freeAddr(r.t), Manager: manager.RMR})
	const path = "/ric/v1/handles/e2t"
	w := r.client(&register{
		name: "xapp-manager routes", read: among(manager, "/ric/v1/routes"),
		next: putOrDelete(func(key, mark int) daemontest.Reply {
			return manager.Post(path, fmt.Sprintf(`{"E2TAddress": %q, "ranNamelist": ["mark-%d"]}`, endpoints[key%slots], mark))
		}, func(key int) daemontest.Reply {
			return manager.Do(http.MethodDelete, path, fmt.Sprintf(`{"E2TAddress": %q}`, endpoints[key%slots]))
		}),
		copies: map[string]view{"an RMR process": func(key int) (string, error) {
			if err := node.Ready(); err != nil {
				return "", err
			}
			return markOf(key, fmt.Sprint(slices.Collect(maps.Keys(node.Table().Owners)))), nil
		}},
	})
	w.checks = append(w.checks, func() error {
		if reply := manager.Get("/ric/v1/routes"); strings.Count(reply.Body, `"table":"accepted"`) != 4 {
			return fmt.Errorf("the mediator, both xApps and the test should have the table: %s", reply.Body)
		}
		return nil
	})
}

func (r *rig) addCatalogue() {
	catalogue := r.addStateful("rapp-catalogue", r.database)
	const path = "/services/key%d"
	r.client(&register{
		name: "rapp-catalogue services", read: at(catalogue, path),
		next: putOrDelete(putter(catalogue, path, `{"version": "mark-%d"}`), remover(catalogue, path)),
	})
}

// addPolicyAgent adds the agent with two RICs: a mediator, and a simulator, which forgets at each kill.
func (r *rig) addPolicyAgent() (agent replicas) {
	xapp := rmrtest.Discard(r.t) // without one, every message would wait in the mediator
	mediator := r.add("ric1", "a1-mediator", env{"RMR_SEED_RT": rmrtest.RouteFile(r.t, "mse|20010|20008|"+xapp)})
	sim := r.add("ric2", "a1-sim", env{"A1_VERSION": "STD_1.1.3"})
	r.fillable(mediator)
	r.setup = append(r.setup, func() { mediator.Put(typePath, thresholdType(r.t)).Want(201) })
	agent = r.addReplicated("policy-agent", r.database, env{
		"RIC_SUPERVISION_INTERVAL": "1s",
		"CONFIG_FILE": r.file("config.json", `{"config": {"ric": [{"name": "ric1", "customAdapterClass": "OscA1Client", "baseUrl": %q},
			{"name": "ric2", "baseUrl": %q}]}}`, r.linkTo(mediator), sim.URL),
	})
	for _, ric := range []struct {
		*process
		policyType, policies string
	}{{mediator, "20008", typePath + "/policies/"}, {sim, "", "/A1-P/v1/policies/"}} {
		path := "/a1-policy/v2/policies/" + ric.name + "-%d"
		r.client(&register{
			name: "policy-agent policies, " + ric.name, read: at(agent, path),
			next: putOrDelete(func(key, mark int) daemontest.Reply {
				return agent.Do("PUT", "/a1-policy/v2/policies", fmt.Sprintf(`{"policy_id": "%[1]s-%[2]d", "ric_id": %[1]q, "policytype_id": %[3]q,
					"policy_data": {"threshold":%[4]d}}`, ric.name, key, ric.policyType, mark))
			}, remover(agent, path)),
			copies: map[string]view{"the RIC": at(ric.process, ric.policies+ric.name+"-%d")},
		})
	}
	r.client(&register{
		name: "policy-agent services", read: among(agent, "/a1-policy/v2/services"),
		next: putOrDelete(func(key, mark int) daemontest.Reply {
			return agent.Do("PUT", "/a1-policy/v2/services", fmt.Sprintf(`{"service_id": "key%d", "callback_url": "%s/mark-%d"}`, key, r.sink, mark))
		}, remover(agent, "/a1-policy/v2/services/key%d")),
	})
	return agent
}

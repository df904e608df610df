// Package e2e runs ricstack's programs as real processes, as a user would.
package e2e

import (
	"fmt"
	"maps"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
	"github.com/ricstack/ricstack/test/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

const typePath = "/a1-p/policytypes/20008"

func thresholdType(t testing.TB) string {
	return harness.ReadFile(t, harness.Root(), "examples/threshold-xapp/policy-type.json")
}

// A spine is an agent, a mediator with the threshold type, and the example xApp, which is not started.
type spine struct{ agent, mediator, xapp *harness.Daemon }

func startSpine(t *testing.T) spine {
	s := spine{mediator: harness.NewDaemon(t, "a1-mediator", realtest.SDLEnv(t)), xapp: harness.NewDaemon(t, "threshold-xapp", nil)}
	routes := rmrtest.RouteFile(t, "mse|20010|20008|"+s.xapp.RMR, "rte|20012|"+s.mediator.RMR)
	s.mediator.Env["RMR_SEED_RT"], s.xapp.Env["RMR_SEED_RT"] = routes, routes
	s.mediator.Start()
	s.mediator.Put(typePath, thresholdType(t)).Want(201)
	s.agent = harness.StartDaemon(t, "policy-agent", daemontest.Env{
		"DATABASE_URL": realtest.DatabaseURL(t), "RIC_SUPERVISION_INTERVAL": "100ms",
		"CONFIG_FILE": harness.WriteFile(t, "config.json", `{"config": {"ric": [{"name": "ric1", "customAdapterClass": "OscA1Client", "baseUrl": "`+s.mediator.URL+`"}]}}`),
	})
	s.agent.Await("/rics", 200, `"AVAILABLE"`)
	return s
}

func (s spine) put(id string, threshold int) daemontest.Reply {
	return s.agent.Put("/policy?ric=ric1&service=s&type=20008&id="+id, fmt.Sprintf(`{"threshold":%d}`, threshold))
}

func TestPolicyFromAgentToXApp(t *testing.T) {
	s := startSpine(t)
	s.agent.WithHeader("X-Request-ID", "traced").Put("/policy?ric=ric1&service=s&type=20008&id=Policy%201", `{"threshold": 5}`).Want(201)
	s.mediator.Await(typePath+"/policies/Policy%201/journey", 200, `"request_id":"traced"`, "peer_down")
	s.agent.Get("/policy_status?id=Policy%201").Want(200, `"NOT IN EFFECT"`)

	s.xapp.Start()
	s.agent.Await("/policy_status?id=Policy%201", 200, `"IN EFFECT"`)
	s.put("negative", -1).Want(201)
	s.mediator.Await(typePath+"/policies/negative/journey", 200, `"status":"ERROR"`)
	s.agent.Put("/policy?ric=ric1&service=s&type=20008&id=bad", `{"threshold": "x"}`).Want(400, "RIC ric1", "/threshold")

	s.xapp.Kill()
	s.xapp.Start()
	s.xapp.Await("/thresholds", 200, `{"Policy 1":5}`) // it asked for what it had missed
	s.agent.Delete("/policy?id=Policy%201").Want(204)
	s.xapp.Await("/thresholds", 200, "{}")
	for _, d := range []*harness.Daemon{s.agent, s.mediator, s.xapp} {
		d.Stop()
	}
}

func TestPoliciesSurviveAgentOrMediatorKill(t *testing.T) {
	s := startSpine(t)
	s.xapp.Start()
	var (
		mu           sync.Mutex
		acknowledged = map[string]int{}
		next         atomic.Int32
	)
	for _, victim := range []*harness.Daemon{s.agent, s.mediator, s.agent, s.mediator} {
		s.agent.Await("/rics", 200, `"AVAILABLE"`)
		var writers sync.WaitGroup
		var killed atomic.Bool
		enough := len(acknowledged) + 50
		for range 8 {
			writers.Go(func() {
				for !killed.Load() {
					if n := int(next.Add(1)); s.put(fmt.Sprint("p", n), n).Status == 201 {
						mu.Lock()
						acknowledged[fmt.Sprint("p", n)] = n
						mu.Unlock()
					}
				}
			})
		}
		await.True(t, "writes to be acknowledged", func() bool {
			mu.Lock()
			defer mu.Unlock()
			return len(acknowledged) >= enough
		})
		victim.Kill()
		killed.Store(true)
		writers.Wait()
		if victim == s.mediator { // with the agent down, only the mediator's own store can have them
			s.agent.Kill()
			s.mediator.Start()
			for id, n := range acknowledged {
				s.mediator.Get(typePath+"/policies/"+id).WantText(200, fmt.Sprintf(`{"threshold":%d}`, n))
			}
		}
		s.agent.Start()
	}

	// A write that was cut off may have been stored or not, but all three must come to agree.
	var stored []struct {
		ID   string
		JSON struct{ Threshold int }
	}
	s.agent.Get("/policies").Decode(&stored)
	want := maps.Clone(acknowledged)
	for _, p := range stored {
		want[p.ID] = p.JSON.Threshold
	}
	if len(stored) != len(want) {
		t.Fatalf("the agent has lost %d acknowledged policies", len(want)-len(stored))
	}
	await.Equal(t, want, func() (inForce map[string]int) {
		s.xapp.Get("/thresholds").Decode(&inForce)
		return inForce
	})
}

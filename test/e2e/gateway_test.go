package e2e

import (
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/test/harness"
)

func TestCatalogueSurvivesKill9(t *testing.T) {
	catalogue := harness.StartDaemon(t, "rapp-catalogue", daemontest.Env{"DATABASE_URL": realtest.DatabaseURL(t)})
	gateway := harness.StartDaemon(t, "gateway", daemontest.Env{"DAEMON_URLS": "rapp-catalogue=" + catalogue.URL})
	const services = "/api/rapp-catalogue/services"
	gateway.Put(services+"/removed", `{"version": "1"}`).Want(201)
	gateway.Delete(services + "/removed").Want(204)

	const writers, most = 4, 500
	acknowledged := make(chan string, writers*most)
	var wg sync.WaitGroup
	for w := range writers {
		wg.Go(func() {
			for i := range most {
				name := fmt.Sprintf("rapp-%d-%d", w, i)
				if gateway.Put(services+"/"+name, fmt.Sprintf(`{"version": %q}`, name)).Status != 201 {
					return
				}
				acknowledged <- fmt.Sprintf(`{"name":%q,"version":%[1]q,`, name)
			}
		})
	}
	await.True(t, "some writes", func() bool { return len(acknowledged) >= 40 })
	catalogue.Kill()
	wg.Wait()
	close(acknowledged)
	gateway.Get(services).Want(502, "rapp-catalogue at ", "cannot be reached")
	gateway.Get("/gateway/v1/daemons").Want(200, `"state":"down"`)

	catalogue.Start()
	gateway.Get(services + "/removed").Want(404)
	list := gateway.Get(services).Want(200)
	for entry := range acknowledged {
		list.Want(200, entry)
	}
}

func TestJourneyInEveryDialect(t *testing.T) {
	rics := map[string]*harness.Daemon{"mediator": harness.StartDaemon(t, "a1-mediator", nil)}
	for _, version := range []string{"OSC_2.1.0", "STD_1.1.3", "STD_2.0.0"} {
		rics[version] = harness.StartDaemon(t, "a1-sim", daemontest.Env{"A1_VERSION": version})
	}
	rics["mediator"].Put(typePath, thresholdType(t)).Want(201)
	rics["OSC_2.1.0"].Put(typePath, thresholdType(t)).Want(201)
	rics["STD_2.0.0"].Put("/policytype?id=20008", `{"policySchema": {}}`).Want(201)
	var entries, daemons []string
	for name, ric := range rics {
		entries, daemons = append(entries, fmt.Sprintf(`{"name": %q, "baseUrl": %q}`, name, ric.URL)), append(daemons, name+"="+ric.URL)
	}
	agent := harness.StartDaemon(t, "policy-agent", daemontest.Env{
		"RIC_SUPERVISION_INTERVAL": "200ms", "CONFIG_FILE": harness.WriteFile(t, "agent.json", `{"config": {"ric": [`+strings.Join(entries, ",")+`]}}`),
	})
	gateway := harness.StartDaemon(t, "gateway", daemontest.Env{"DAEMON_URLS": strings.Join(append(daemons, "policy-agent="+agent.URL), ",")})

	for name, want := range map[string]struct{ typeID, hop, why string }{
		"mediator":  {"20008", `"what":"routed","state":"waiting"`, "no xApp has a route for the policy type 20008"},
		"OSC_2.1.0": {"20008", `"what":"enforced","state":"waiting"`, "keeps no record of deliveries"},
		"STD_1.1.3": {"", `"what":"enforced","state":"unknown"`, "says UNDEFINED. Which xApps got it is not known: A1 1.1.3 does not report"},
		"STD_2.0.0": {"20008", `"what":"enforced","state":"waiting"`, "keeps no record of deliveries"},
	} {
		gateway.Await("/a1-policy/v2/rics/ric?ric_id="+name, 200, `"AVAILABLE"`, `["`+want.typeID+`"]`)
		gateway.Put("/a1-policy/v2/policies", fmt.Sprintf(`{"policy_id": "in/%s", "ric_id": %[1]q, "policytype_id": %q, "policy_data": {}}`, name, want.typeID)).Want(201)
		journey := "/gateway/v1/policies/in%2F" + name + "/journey"
		gateway.Await(journey, 200, `"in_force":false`, `"what":"accepted","state":"done"`, want.hop, want.why)
		if name != "mediator" {
			rics[name].Put("/status?status=ENFORCED&policyid=in/"+name, "").Want(200)
			gateway.Await(journey, 200, `"in_force":true`, `"what":"enforced","state":"done"`, "Which xApps got it is not known")
		}
		rics[name].Kill()
		gateway.Await(journey, 200, `"in_force":false`, `"what":"accepted","state":"waiting"`, "cannot reach the RIC", "refused")
	}
}

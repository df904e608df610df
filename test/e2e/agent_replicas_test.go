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

func TestAgentReplicasShareOnePostgres(t *testing.T) {
	realtest.Require(t)
	rics := []*harness.Daemon{harness.StartDaemon(t, "a1-mediator", nil), harness.StartDaemon(t, "a1-mediator", nil)}
	for _, ric := range rics {
		ric.Put(typePath, thresholdType(t)).Want(201)
	}
	env := daemontest.Env{
		"DATABASE_URL": realtest.DatabaseURL(t), "RIC_SUPERVISION_INTERVAL": "50ms",
		"CONFIG_FILE": harness.WriteFile(t, "config.json", fmt.Sprintf(
			`{"config": {"ric": [{"name": "ric0", "baseUrl": %q}, {"name": "ric1", "baseUrl": %q}]}}`, rics[0].URL, rics[1].URL)),
	}
	first, second := harness.StartDaemon(t, "policy-agent", env), harness.StartDaemon(t, "policy-agent", env)
	replicas := []*harness.Daemon{first, second}
	supervised := func(d *harness.Daemon) int { return strings.Count(d.Log(), `"supervising RIC"`) }
	awaitAvailable := func(d *harness.Daemon) {
		for i := range rics {
			d.Await(fmt.Sprint("/a1-policy-management/v1/rics/ric", i), 200, `"AVAILABLE"`, `"20008"`)
		}
	}
	put := func(d *harness.Daemon, id string, ric, threshold int) daemontest.Reply {
		return d.Put(fmt.Sprintf("/policy?service=s&type=20008&ric=ric%d&id=%s", ric, id), fmt.Sprintf(`{"threshold":%d}`, threshold))
	}
	awaitAvailable(second)

	// Both replicas write the same policy, and race to put one id into different RICs.
	const rounds = 40
	var created [rounds][2]int
	var wg sync.WaitGroup
	for i, replica := range replicas {
		wg.Go(func() {
			for round := range rounds {
				if reply := put(replica, "shared", 0, 2*round+i); reply.Status/100 != 2 {
					t.Errorf("replica %d: %d %s", i, reply.Status, reply.Body)
				}
				created[round][i] = put(replica, fmt.Sprint("raced", round), i, round).Status
			}
		})
	}
	wg.Wait()
	for round, statuses := range created {
		if statuses != [2]int{201, 409} && statuses != [2]int{409, 201} {
			t.Errorf("in race %d the replicas answered %v", round, statuses)
		}
	}
	rics[0].Get(typePath+"/policies/shared").WantText(200, second.Get("/a1-policy-management/v1/policies/shared").Body)
	if a, b := supervised(first), supervised(second); a != len(rics) || b != 0 {
		t.Errorf("the replicas supervise %d and %d RICs", a, b)
	}

	// The supervising replica dies, and a RIC loses everything.
	want := second.Get("/policy_ids?ric=ric0").Body
	first.Kill()
	rics[0].Kill()
	rics[0].Env["DATA_DIR"] = t.TempDir()
	rics[0].Start()
	rics[0].Put(typePath, thresholdType(t)).Want(201)
	rics[0].Await(typePath+"/policies", 200, want)
	await.Equal(t, len(rics), func() int { return supervised(second) })

	first.Start()
	awaitAvailable(first)
	put(first, "after", 1, 1).Want(201)
	second.Get("/policy?id=after").Want(200)
	if n := supervised(first); n != len(rics) { // all from before its death
		t.Errorf("the returning replica took over %d RICs from a live one", n-len(rics))
	}
}

package conformance

import (
	"net/url"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/test/harness"
)

func TestPESimulatorRunsTheOriginalsFiles(t *testing.T) {
	brokers := kafkatest.Brokers(t)
	kafka := kafkatest.NewClient(t, brokers)
	topic := kafka.NewTopic(1)
	collector := harness.StartDaemon(t, "ves-collector", daemontest.Env{"KAFKA_BROKERS": brokers, "VES_TOPICS": "measurement=" + topic})
	address, _ := url.Parse(collector.URL)
	node := contract(t, "a1-pe-sim/vnf.config") + "\nvesHost=127.0.0.1\nvesPort=" + address.Port() // the later lines count
	sim := harness.StartDaemon(t, "a1-pe-sim", daemontest.Env{
		"VNF_CONFIG_FILE": harness.WriteFile(t, "vnf.config", node), "VES_COLLECTOR_PROTOCOL": "http", "VES_DEFAULTINTERVAL": "3600",
		"TOPOLOGY_CELL_CONFIG_FILE": contractPath(t, "a1-pe-sim/cells.json"), "TOPOLOGY_UE_CONFIG_FILE": contractPath(t, "a1-pe-sim/ue.json"),
		"FAILURE_PM_VES_FILE": contractPath(t, "a1-pe-sim/failurePmVes.json"),
	})
	const ue = "/v1/ran/ues/emergency_samsung_s10_01"
	sim.Get("/v1/ran/cells").Want(200, `"itemsLength":5`)
	sim.Get(ue).WantJSON(200, `{"id": "emergency_samsung_s10_01", "latitude": 50.09, "longitude": 19.94, "cellId": "Cell1", "cellsInRange": ["Cell1", "Cell3", "Cell4"]}`)

	records := kafka.Read(topic)
	wantEvent := func(parts ...string) {
		t.Helper()
		event := string(await.Receive(t, records).Value)
		for _, part := range append(parts, `"Measurement_vIsbcMmc"`, `"sourceName":"ibcx0001vm002ssc001"`, `{"value":"Cell1"}`, `"emergency_police_01":"`) {
			if !strings.Contains(event, part) || strings.Contains(event, "[[") {
				t.Errorf("want %s and no range in %s", part, event)
			}
		}
	}
	sim.Post("/v1/ran/cells/Cell1/start?reportingMethod=VES", contract(t, "a1-pe-sim/pmVes.json")).Want(202)
	wantEvent()
	sim.Post("/v1/ran/cells/Cell1/startFailure?reportingMethod=VES", "").Want(202)
	wantEvent(`{"value":"200"}`, `{"value":"10"}`)

	sim.Put("/v1/a1-p/policytypes/1000", `{"name": "n", "description": "d", "policy_type_id": 1000, "create_schema": {}}`).Want(201)
	sim.Put("/a1-p/policytypes/1000/policies/1", `{"scope": {"ueId": "emergency_samsung_s10_01"}, "resources": [{"cellIdList": ["Cell1"], "preference": "AVOID"}]}`).Want(202)
	sim.Get(ue).Want(200, `"cellId":"Cell3"`)
}

package originals

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/test/harness"
)

// mix runs a test with the original client on our server, and with our client on the original server.
func mix(t *testing.T, client string, servers []string, test func(t *testing.T, client, server side)) {
	t.Run("original on ours", func(t *testing.T) {
		need(t, client)
		test(t, original, ours)
	})
	t.Run("ours on original", func(t *testing.T) {
		need(t, servers...)
		test(t, ours, original)
	})
}

func TestAgentOnMediatorAndSimulators(t *testing.T) {
	mix(t, "policy-agent", []string{"a1-mediator", "a1-sim"}, func(t *testing.T, client, server side) {
		mediator := startMediator(t, server)
		mediator.Put("/a1-p/policytypes/20008", oscType).Want(201)
		if client == original { // which takes any RIC with /A1-P/v2 for STD 2.0.0
			mediator.names["ADAPTER"] = `, "customAdapterClass": "org.onap.ccsdk.oran.a1policymanagementservice.clients.OscA1Client"`
		}
		rics := append(dialects(t, server), mediator)
		agent := startAgent(t, client, rics...)

		for i, c := range []struct{ typeID, policies string }{
			{"QoS_1.0.0", "/A1-P/v2/policytypes/QoS_1.0.0/policies/"}, {"20008", "/a1-p/policytypes/20008/policies/"},
			{"", "/A1-P/v1/policies/"}, {"20008", "/a1-p/policytypes/20008/policies/"},
		} {
			ric, id := rics[i], fmt.Sprint("p", i)
			put := func(threshold string) string {
				return fmt.Sprintf(`{"policy_id": %q, "ric_id": "ric%d", "policytype_id": %q, "policy_data": {"threshold": %s}}`, id, i+1, c.typeID, threshold)
			}
			agent.Put("/a1-policy/v2/policies", put("5")).Want(201)
			if c.typeID != "" {
				agent.Get("/a1-policy/v2/policy-types/"+c.typeID).Want(200, "threshold")
				agent.Put("/a1-policy/v2/policies", put(`"high"`)).Want(400)
			}
			ric.Get(c.policies+id).WantJSON(200, `{"threshold": 5}`)
			if ric == mediator {
				m := mediator.xapp.Next()
				if !strings.Contains(string(m.Payload), id) {
					t.Fatalf("the xApp got %s", m.Payload)
				}
				mediator.xapp.SendTo(mediator.RMR, rmr.NewMessage(rmr.TypeA1PolicyResponse,
					fmt.Appendf(nil, `{"policy_type_id": 20008, "policy_instance_id": %q, "handler_id": "h", "status": "OK"}`, id)))
				agent.take(`UNTIL "(ENFORCED|IN.EFFECT)" GET /a1-policy/v2/policies/` + id + "/status")
			} else {
				agent.Get("/a1-policy/v2/policies/"+id+"/status").Want(200, "enforceStatus")
			}
			agent.Delete("/a1-policy/v2/policies/" + id).Want(204)
			ric.Await(c.policies+id, 404)
		}
	})
}

func TestPMProducerOnICS(t *testing.T) {
	mix(t, "pm-producer", []string{"ics"}, func(t *testing.T, client, server side) {
		producer := startPMProducer(t, client, startICS(t, server).Daemon, harness.ReadFile(t, "testdata/report.json"))
		producer.orderReports("throughput", `{"measTypeSpecs": [{"measuredObjClass": "NRCellDU", "measTypes": ["thp"]}]}`, producer.names["OUT"])
		producer.publish(reportEvent)
		if report := string(await.Receive(t, producer.output).Value); !strings.Contains(report, `"thp"`) || strings.Contains(report, `"conns"`) {
			t.Errorf("the job got %s", report)
		}
	})
}

func TestDMaaPMediatorOnICS(t *testing.T) {
	mix(t, "dmaap-mediator-producer", []string{"ics"}, func(t *testing.T, client, server side) {
		producer := startProducer(t, client, "dmaap-mediator-producer", startICS(t, server).Daemon)
		producer.orderMessages("j", producer.sink.URL)
		producer.publish("alarm")
		producer.sink.WantPost("alarm")
		producer.ics.Delete(jobsPath + "j").Want(204)
	})
}

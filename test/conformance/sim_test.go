package conformance

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/test/harness"
)

const qosPolicy = `{"scope": {"ueId": "ue1", "qosId": "qos1"}, "qosObjectives": {"priorityLevel": 5}}`

func TestSimulatorOSC(t *testing.T) {
	policyType := contract(t, "a1-sim/type-osc-qos.json")
	sim := harness.StartDaemon(t, "a1-sim", daemontest.Env{"A1_VERSION": "OSC_2.1.0"})
	c := newChecker(t, sim.Client, "a1-sim/osc-2.1.0-api.yaml", "")
	const typ, policy = "/a1-p/policytypes/100", "/a1-p/policytypes/100/policies/p"
	c.call("GET", "/a1-p/healthcheck", "", 200)
	c.call("GET", typ, "", 404)
	c.call("PUT", policy, qosPolicy, 404)
	c.call("PUT", typ, "{}", 400)
	c.call("PUT", typ, policyType, 201)
	c.call("PUT", policy, "{}", 400)
	c.call("PUT", policy, qosPolicy, 202)
	for _, path := range []string{"/a1-p/policytypes", typ, typ + "/policies", policy, policy + "/status"} {
		c.call("GET", path, "", 200)
		sim.Post("/forceresponse?code=503", "").Want(200)
		c.call("GET", path, "", 503)
	}
	c.call("DELETE", typ, "", 400)
	c.call("DELETE", policy, "", 202)
	c.call("DELETE", policy, "", 404)
	c.call("GET", policy+"/status", "", 404)
	c.call("DELETE", typ, "", 204)
	c.call("DELETE", typ, "", 404)
	c.call("POST", "/data-delivery", `{"job": "100"}`, 200)
	c.call("POST", "/data-delivery", `{"job": "1"}`, 404)
}

func TestSimulatorTakesRealPolicyTypes(t *testing.T) {
	files := contracts(t, "a1-sim/type-osc-*.json")
	osc := harness.StartDaemon(t, "a1-sim", daemontest.Env{"A1_VERSION": "OSC_2.1.0"})
	for _, file := range files {
		policyType, err := a1.ParsePolicyType([]byte(contract(t, file)))
		if err != nil {
			t.Fatalf("%s: %v", file, err)
		}
		path, policy := fmt.Sprint("/a1-p/policytypes/", policyType.ID), `{"threshold": 5}`
		if policyType.Name == "pt1" {
			policy = qosPolicy
		}
		osc.Put(fmt.Sprint("/policytype?id=", policyType.ID), contract(t, file)).Want(201)
		osc.Get(path).WantText(200, contract(t, file))
		osc.Put(path+"/policies/"+policyType.Name, policy).Want(202)
		osc.Put(path+"/policies/"+policyType.Name, `{"unknown": 5}`).Want(400)
	}

	const path = "/A1-P/v2/policytypes/STD_QOS_0_2_0"
	std := harness.StartDaemon(t, "a1-sim", nil)
	std.Put("/policytype?id=STD_QOS_0_2_0", contract(t, "a1-sim/type-std2-qos.json")).Want(201)
	std.Get(path).WantText(200, contract(t, "a1-sim/type-std2-qos.json"))
	std.Put(path+"/policies/p", qosPolicy).WantText(201, qosPolicy)
	std.Put(path+"/policies/p", `{"scope": {"ueId": "ue1"}}`).Want(400, "/scope", "qosId")
	std.Get(path+"/policies/p/status").Want(200, "NOT_ENFORCED")
}

func TestSimulatorCallout(t *testing.T) {
	contract(t, "a1-sim/callout-api.yaml")
	c := newChecker(t, harness.StartDaemon(t, "a1-sim callout", nil).Client, "a1-sim/callout-api.yaml", "")
	c.call("GET", "/a1policies", "", 200)
	c.call("GET", "/a1policy/p", "", 404)
	c.call("PUT", "/a1policy/p", "{", 400)
	c.call("PUT", "/a1policy/p", qosPolicy, 201)
	c.call("PUT", "/a1policy/p", qosPolicy, 200)
	c.call("GET", "/a1policy/p", "", 200)
	ids, _ := c.deviates("GET", "/a1policies", "", 200) // the file promises policies, and the original lists ids
	ids.WantText(200, `["p"]`)
	c.call("DELETE", "/a1policy/p", "", 204)
	c.call("DELETE", "/a1policy/p", "", 404)
}

func TestSimulatorDispatcher(t *testing.T) {
	const file = "a1-sim/policytype_to_topicmap.json"
	var topics map[string]json.RawMessage
	if err := json.Unmarshal([]byte(contract(t, file)), &topics); err != nil || len(topics) == 0 {
		t.Fatalf("no topics: %v", err)
	}
	byDefault := harness.StartDaemon(t, "a1-sim dispatcher", nil)
	dispatcher := harness.StartDaemon(t, "a1-sim dispatcher", daemontest.Env{
		"CONFIG_FILE": contractPath(t, file), "MSG_BROKER_URL": kafkatest.NewServer(t).Addr, "PUBLISH_RESP": "1",
	})
	c := newChecker(t, dispatcher.Client, "a1-sim/dispatcher-api.yaml", "")
	for typeID, want := range topics {
		byDefault.Get("/policytypetotopicmapping/"+typeID).WantJSON(200, string(want))
		c.call("GET", "/policytypetotopicmapping/"+typeID, "", 200).WantJSON(200, string(want))
		policy := "/policytypes/" + typeID + "/kafkadispatcher/p"
		c.call("PUT", policy, qosPolicy, 200)
		c.call("GET", policy+"/status", "", 200)
		c.call("DELETE", policy, "", 200)
	}
	c.call("GET", "/policytypetotopicmapping/other", "", 404)
	c.call("PUT", "/policytypes/ANR/kafkadispatcher/p", "{", 400)
	for _, code := range []int{408, 419, 429, 503, 507} {
		dispatcher.Post(fmt.Sprint("/dispatcheradmin/forceresponse?code=", code), "").Want(200)
		c.call("PUT", "/policytypes/ANR/kafkadispatcher/p", qosPolicy, code)
	}
}

package conformance

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/test/harness"
)

// startAgent returns an agent whose ric1 manages me1 and offers type 20008, and whose ric2 is down.
func startAgent(t *testing.T) *harness.Daemon {
	policyType := contract(t, "a1-sim/type-osc-tsa.json")
	mediator, down := harness.StartDaemon(t, "a1-mediator", nil), harness.NewDaemon(t, "a1-mediator", nil)
	mediator.Put("/a1-p/policytypes/20008", policyType).Want(201)
	agent := harness.StartDaemon(t, "policy-agent", daemontest.Env{"CONFIG_FILE": harness.WriteFile(t, "config.json", `{"config": {"ric": [
		{"name": "ric1", "baseUrl": "`+mediator.URL+`", "managedElementIds": ["me1"]}, {"name": "ric2", "baseUrl": "`+down.URL+`"}]}}`)})
	agent.Await("/rics", 200, `"AVAILABLE"`)
	return agent
}

func TestAgentV1(t *testing.T) {
	c := newChecker(t, startAgent(t).Client, "policy-agent/pms-api-v1.yaml", "")
	const put = "/policy?id=p&service=s&type=20008&ric="
	c.call("PUT", "/service", `{"serviceName": "s"}`, 201)
	c.call("PUT", "/service", `{}`, 400)
	c.call("PUT", "/services/keepalive?name=s", "", 200)
	c.call("PUT", put+"ric1", `{"threshold": 1}`, 201)
	c.call("PUT", put+"ric1", `{"threshold": 2}`, 200)
	c.call("PUT", put+"ric2", `{}`, 423)
	for _, path := range []string{"/status", "/services", "/policies", "/policy_ids", "/policy_schemas", "/policy_types", "/rics"} {
		c.call("GET", path, "", 200)
	}
	for path, known := range map[string]string{
		"/policy?id=": "p", "/policy_status?id=": "p", "/policy_schema?id=": "20008", "/ric?managedElementId=": "me1",
		"/policies?ric=": "ric1", "/policy_ids?type=": "20008", "/rics?policyType=": "20008", "/services?name=": "s",
	} {
		c.call("GET", path+known, "", 200)
		c.call("GET", path+"unknown", "", 404)
	}
	for _, status := range []int{204, 404} {
		c.call("DELETE", "/policy?id=p", "", status)
		c.call("DELETE", "/services?name=s", "", status)
	}
}

func TestAgentV2(t *testing.T) {
	// Spring's own routes, and the example of an authorization provider, are not the agent's.
	c := newChecker(t, startAgent(t).Client, "policy-agent/pms-api-v2.yaml", "", "/actuator", "/example-authz-check")
	const v2 = "/a1-policy/v2"
	policy := func(ric string) string {
		return `{"policy_id": "p", "ric_id": "` + ric + `", "policytype_id": "20008", "service_id": "s", "policy_data": {"threshold": 1}}`
	}
	c.call("PUT", v2+"/services", `{"service_id": "s"}`, 201)
	c.call("PUT", v2+"/services", `{}`, 400)
	c.call("PUT", v2+"/services/s/keepalive", "", 200)
	c.call("PUT", v2+"/policies", policy("ric1"), 201)
	c.call("PUT", v2+"/policies", policy("ric1"), 200)
	c.call("PUT", v2+"/policies", policy("ric2"), 423)
	c.call("GET", "/status", "", 200)
	c.call("GET", v2+"/status", "", 200)
	getKnownAndUnknown(c, v2, map[string]string{
		"/rics/ric?ric_id=%s": "ric1", "/rics?policytype_id=%s": "20008", "/policy-types?ric_id=%s": "ric1", "/policy-types/%s": "20008",
		"/policies?ric_id=%s": "ric1", "/policies/%s": "p", "/policies/%s/status": "p", "/services?service_id=%s": "s",
	})
	c.call("GET", v2+"/policy-instances", "", 200)
	checkConfiguration(c, v2)
	c.deviates("DELETE", v2+"/policies/p", "", 204) // the file says 200
	c.call("DELETE", v2+"/services/s", "", 204)
	c.call("DELETE", v2+"/services/s", "", 404)
}

func TestAgentV3(t *testing.T) {
	c := newChecker(t, startAgent(t).Client, "policy-agent/pms-api-v3.yaml", "/a1-policy-management/v1")
	policy := func(ric string) string {
		return `{"policyId": "p", "nearRtRicId": "` + ric + `", "policyTypeId": "20008", "policyObject": {"threshold": 1}}`
	}
	c.call("PUT", "/services", `{"serviceId": "s"}`, 201)
	c.call("PUT", "/services", `{}`, 400)
	c.call("PUT", "/services/s/keepalive", "", 200)
	c.call("POST", "/policies", policy("ric1"), 201)
	c.call("POST", "/policies", policy("ric1"), 409)
	c.call("POST", "/policies", policy("ric2"), 423)
	c.call("PUT", "/policies/p", `{"threshold": 2}`, 200)
	c.call("PUT", "/policies/p", `{"threshold": "x"}`, 400)
	c.call("GET", "/status", "", 200)
	getKnownAndUnknown(c, "", map[string]string{
		"/rics/%s": "ric1", "/rics?policyTypeId=%s": "20008", "/policy-types?nearRtRicId=%s": "ric1", "/policy-types/%s": "20008",
		"/policies?nearRtRicId=%s": "ric1", "/policies/%s": "p", "/policies/%s/status": "p", "/services?serviceId=%s": "s",
	})
	checkConfiguration(c, "")
	for _, status := range []int{204, 404} {
		c.call("DELETE", "/policies/p", "", status)
		c.call("DELETE", "/services/s", "", status)
	}
}

func getKnownAndUnknown(c *checker, prefix string, known map[string]string) {
	c.t.Helper()
	for pattern, id := range known {
		c.call("GET", prefix+fmt.Sprintf(pattern, id), "", 200)
		c.call("GET", prefix+fmt.Sprintf(pattern, "unknown"), "", 404)
	}
}

func checkConfiguration(c *checker, prefix string) {
	c.t.Helper()
	reply, _ := c.deviates("GET", prefix+"/configuration", "", 200) // the file calls the JSON object a string
	c.call("PUT", prefix+"/configuration", reply.Body, 200)
	c.call("PUT", prefix+"/configuration", "{}", 400)
}

func TestAgentReadsTheOriginalsConfigurations(t *testing.T) {
	for _, file := range []string{"policy-agent/application_configuration.json", "policy-agent/application_configuration_dmaap.json"} {
		// The samples name fixed ports. Each is moved to a path on this test's own server.
		sink := daemontest.NewSink(t)
		config := regexp.MustCompile(`localhost:(\d+)`).ReplaceAllString(contract(t, file), strings.TrimPrefix(sink.URL, "http://")+"/$1")
		agent := harness.StartDaemon(t, "policy-agent", daemontest.Env{"CONFIG_FILE": harness.WriteFile(t, "config.json", config)})
		var rics []struct{ RICName string }
		agent.Get("/rics").Decode(&rics)
		if len(rics) != 2 {
			t.Errorf("%s: got %v", file, rics)
		}
		agent.Get("/ric?managedElementId=kista_3").WantText(200, "ric2")

		expected := map[string]bool{"POST /8083/rests/operations/A1-ADAPTER-API:getA1Policy": true, "GET /8085/A1-P/v2/policytypes": true}
		if strings.Contains(file, "dmaap") {
			expected["GET /6845/events/A1-POLICY-AGENT-READ/users/policy-agent"] = true
		}
		await.Equal(t, map[string]bool{}, func() map[string]bool {
			call := sink.Next()
			delete(expected, call.Method+" "+call.Target)
			return expected
		})
	}
}

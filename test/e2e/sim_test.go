package e2e

import (
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/test/harness"
)

// TestSimulatorDocumentedCalls makes each call of the original's guide, in its order. Where the
// guide misquotes the original's answer, the answer wins.
func TestSimulatorDocumentedCalls(t *testing.T) {
	const (
		schema  = `{"type": "object", "properties": {"scope": {"type": "object", "required": ["ueId", "qosId"]}}}`
		oscType = `{"name": "pt1", "description": "pt1 policy type", "policy_type_id": 1, "create_schema": ` + schema + `}`
		// As in the guide, two keywords of the status schema have slipped into its properties.
		stdType = `{"policySchema": ` + schema + `, "statusSchema": {"properties": {"additionalProperties": false, "required": ["enforceStatus"]}}}`
		stdID   = "STD_PolicyModelUnconstrained_0.2.0"
		policy  = `{"scope": {"ueId": "ue1", "qosId": "qos1"}}`
		toSelf  = "?notificationDestination=SELF/statustest "
	)
	type exchange struct {
		call   string // the method, the target, and any body
		status int
		text   string
	}
	common := func(version, reset string) []exchange {
		return []exchange{
			{"GET /", 200, "OK"},
			{"GET /container_interfaces", 200, "Current interface: " + version + " All supported A1 interface yamls in this container: ['OSC_2.1.0', 'STD_1.1.3', 'STD_2.0.0']"},
			{"GET /counter/num_instances", 200, "0"},
			{"GET /counter/interface", 200, version},
			{"POST /forceresponse?code=400", 200, "Force response code: 400 set for one single A1 response"},
			{"POST /forcedelay?delay=2", 200, "Force delay: 2 sec set for all A1 responses"},
			{"POST /deleteinstances", 200, "All policy instances deleted"},
			{"POST /deleteall", 200, reset},
			{"POST /payload_logging/on", 200, "Payload and header logging set to: on"},
		}
	}
	for command, exchanges := range map[string][]exchange{
		"a1-sim --a1-version OSC_2.1.0": append(common("OSC_2.1.0", "All policy instances and types deleted"), []exchange{
			{"PUT /policytype?id=1 " + oscType, 201, "Policy type 1 is OK."},
			{"DELETE /policytype?id=1", 204, ""},
			{"PUT /policytype?id=1 " + oscType, 201, "Policy type 1 is OK."},
			{"GET /policytypes", 200, `["1"]`},
			{"PUT /a1-p/policytypes/1/policies/1 " + policy, 202, ""},
			{"PUT /status?policyid=1&status=Accepted", 200, "Status set to Accepted for policy: 1"},
		}...),
		"a1-sim --a1-version STD_1.1.3": append(common("STD_1.1.3", "All policy instances deleted"), []exchange{
			{"PUT /A1-P/v1/policies/Policy1 " + policy, 201, policy},
			{"PUT /status?policyid=Policy1&status=Accepted", 200, "Status set to Accepted for policy: Policy1"},
			{"PUT /A1-P/v1/policies/Policy2" + toSelf + policy, 201, policy},
			{"POST /sendstatus?policyid=Policy2", 200, `{"enforceStatus":"UNDEFINED"}`},
		}...),
		"a1-sim": append(common("STD_2.0.0", "All policy instances and types deleted"), []exchange{
			{"PUT /policytype?id=" + stdID + " " + stdType, 201, "Policy type " + stdID + " is OK."},
			{"PUT /policytype?id=" + stdID + " " + stdType, 200, "Policy type " + stdID + " is OK."},
			{"DELETE /policytype?id=" + stdID, 204, ""},
			{"PUT /policytype?id=" + stdID + " " + stdType, 201, "Policy type " + stdID + " is OK."},
			{"GET /policytypes", 200, `["` + stdID + `"]`},
			{"PUT /A1-P/v2/policytypes/" + stdID + "/policies/Policy1 " + policy, 201, policy},
			{"PUT /status?policyid=Policy1&status=ENFORCED", 200, "Status set to ENFORCED for policy: Policy1"},
			{"PUT /A1-P/v2/policytypes/" + stdID + "/policies/Policy2" + toSelf + policy, 201, policy},
			{"POST /sendstatus?policyid=Policy2", 204, ""},
		}...),
		"a1-sim callout": {
			{"GET /", 200, "OK"},
			{"POST /serveradmin/deleteinstances", 200, "All a1 policy instances deleted"},
			{"POST /serveradmin/forceresponse?code=500", 200, "Force response code: 500 set for all external server response until it is resetted"},
			{"POST /serveradmin/forceresponse", 200, "Force response code has been resetted for all external server responses"},
			{"POST /serveradmin/forcedelay?delay=5", 200, "Force delay: 5 sec set for all external server responses until it is resetted"},
			{"POST /serveradmin/forcedelay", 200, "Force delay has been resetted for all external server responses"},
		},
		"a1-sim dispatcher": {
			{"GET /", 200, "OK"},
			{"POST /dispatcheradmin/forceresponse?code=500", 200, "Force response code: 500 set for all dispatcher response until it is resetted"},
			{"POST /dispatcheradmin/forceresponse", 200, "Force response code has been resetted for dispatcher responses"},
			{"POST /dispatcheradmin/forcedelay?delay=5", 200, "Force delay: 5 sec set for all dispatcher responses until it is resetted"},
			{"POST /dispatcheradmin/forcedelay", 200, "Force delay has been resetted for all dispatcher responses"},
		},
	} {
		t.Run(command, func(t *testing.T) {
			server := harness.StartDaemon(t, command, nil)
			for _, e := range exchanges {
				method, rest, _ := strings.Cut(strings.Replace(e.call, "SELF", server.URL, 1), " ")
				target, body, _ := strings.Cut(rest, " ")
				server.Do(method, target, body).WantText(e.status, e.text)
			}
			server.Stop()
		})
	}
}

func TestSimulatorIsSecondRICOfStack(t *testing.T) {
	dir := t.TempDir()
	upDetached(t, dir, "policy-agent", "a1-sim").Want(0, "a1-sim")
	components := awaitStack(t, dir)
	sim, agent := daemontest.NewClient(t, components["a1-sim"].URL), daemontest.NewClient(t, components["policy-agent"].URL)
	sim.Put("/policytype?id=QoS_1.0.0", `{"policySchema": {"type": "object"}}`).Want(201)
	agent.Await("/a1-policy/v2/rics/ric?ric_id=ric2", 200, `"QoS_1.0.0"`, `"AVAILABLE"`)
	agent.Put("/policy?ric=ric2&service=s&type=QoS_1.0.0&id=p", `{"priority":1}`).Want(201)
	sim.Post("/deleteinstances", "").Want(200)
	sim.Await("/A1-P/v2/policytypes/QoS_1.0.0/policies/p", 200, `{"priority":1}`)
}

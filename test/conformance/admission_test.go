package conformance

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/e2ap"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
	"github.com/ricstack/ricstack/pkg/schema"
	"github.com/ricstack/ricstack/test/harness"
)

// startAdmission returns the xApp, and a node that is its A1 mediator and its E2 termination.
func startAdmission(t *testing.T, env daemontest.Env) (*harness.Daemon, *rmrtest.Node) {
	ric := rmrtest.Listen(t, rmr.Config{})
	env["OPERATING_MODE"], env["RMR_SEED_RT"] = "CONTROL", rmrtest.RouteFile(t, "mse|20012|-1|"+ric.Addr())
	xapp := harness.StartDaemon(t, "admission-xapp", env)
	if m := ric.Next(); m.Type != rmr.TypeA1PolicyQuery {
		t.Fatalf("the xApp began with a message of type %v", m.Type)
	}
	return xapp, ric
}

func TestAdmissionAnswersTheVectors(t *testing.T) {
	xapp, ric := startAdmission(t, daemontest.Env{})
	pdus := map[string][]byte{}
	for _, v := range vectors(t, "e2ap") {
		pdus[v.Name] = v.pdu
	}
	ric.SendTo(xapp.RMR, rmr.NewMessage(rmr.TypeIndication, pdus["indication_insert"]))
	if got, want := ric.Next().Payload, pdus["control_request_acknowledge"]; string(got) != string(want) {
		t.Errorf("the answer is %x, want %x", got, want)
	}
	for _, name := range []string{"indication_report", "prestandard_indication", "indication_insert_SubId_10"} {
		ric.SendTo(xapp.RMR, rmr.NewMessage(rmr.TypeIndication, pdus[name]))
	}
	if err := new(e2ap.ControlRequest).Decode(ric.Next().Payload); err != nil {
		t.Error(err)
	}
	xapp.Await("/status", 200, `"indications":3,"accepted":3,"rejected":0,"answers":2`)
	xapp.AwaitDropped("e2", "bad_e2ap", 1)
}

func TestAdmissionTakesTheOriginalsFiles(t *testing.T) {
	var samples struct {
		Policy json.RawMessage `json:"downstream_policy_message"`
	}
	var policyType struct {
		Notify json.RawMessage `json:"notify_schema"`
	}
	if json.Unmarshal([]byte(contract(t, "e2/admission-samples.json")), &samples) != nil || json.Unmarshal([]byte(contract(t, "e2/rate-control-policy.json")), &policyType) != nil {
		t.Fatal("the contract files are not JSON")
	}
	notify, err := schema.Compile(policyType.Notify)
	if err != nil {
		t.Fatal(err)
	}
	inMinutes := []byte(`{"operation": "CREATE", "policy_type_id": 21000, "policy_instance_id": "p",
		"payload": {"enforce": true, "window_length": 2, "trigger_threshold": 5000, "blocking_rate": 50}}`)

	for file, want := range map[string]struct {
		good, bad []byte
		seconds   int
	}{"e2/rate-control-policy.json": {samples.Policy, inMinutes, 20}, "e2/adm-ctrl-xapp-policy-schema.json": {inMinutes, samples.Policy, 120}} {
		xapp, ric := startAdmission(t, daemontest.Env{
			"A1_SCHEMA_FILE": contractPath(t, file), "SAMPLE_FILE": contractPath(t, "e2/admission-samples.json"), "VES_COLLECTOR_URL": daemontest.NewSink(t).URL,
		})
		for status, policy := range map[string][]byte{"OK": want.good, "ERROR": want.bad} {
			ric.SendTo(xapp.RMR, rmr.NewMessage(rmr.TypeA1PolicyRequest, policy))
			var answer struct{ Status string }
			payload := ric.Next().Payload
			if err := notify.Validate(payload); err != nil || json.Unmarshal(payload, &answer) != nil || answer.Status != status {
				t.Errorf("under %s the answer is %s (%v), want %s", file, payload, err, status)
			}
		}
		xapp.Get("/status").Want(200, fmt.Sprintf(`"enforce":true,"window_seconds":%d,`, want.seconds))
	}
}

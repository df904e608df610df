package e2e

import (
	"encoding/json"
	"fmt"
	"maps"
	"path/filepath"
	"testing"

	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/test/harness"
	"github.com/ricstack/ricstack/test/looptest"
)

func exampleLoop(name string) string { return filepath.Join(harness.Root(), "examples", "loops", name) }

func TestLoopValidateAndGraph(t *testing.T) {
	t.Parallel()
	examples, _ := filepath.Glob(exampleLoop("*"))
	r := harness.Run(t, append([]string{"loop", "validate", "-o", "json"}, examples...)...).Want(0)
	for _, path := range examples {
		r.Want(0, fmt.Sprintf(`{"file":%q,"valid":true,"problems":[]}`, path))
	}
	bad := harness.WriteFile(t, "bad.yaml", "controlLoop:\r\n  trigger_policy: \"a\\e\"\r\n  timeout: soon\r\n")
	harness.Run(t, "loop", "validate", bad, exampleLoop("restart.yaml"), "absent.yaml").Want(1,
		bad+":1: error: the loop has no controlLoopName", bad+`:2: error: trigger_policy is "a\x1b"`, bad+`:3: error: timeout is "soon"`,
		bad+":1: warning:", "restart.yaml: valid: loop ControlLoop-Restart", "absent.yaml: error:")

	harness.Run(t, "loop", "graph", exampleLoop("restart.yaml")).Want(0, "flowchart TD", `p2 -->|"failure<br/>failure_timeout"| p3`)
	harness.Run(t, "loop", "graph", exampleLoop("reconfigure.yaml")).Want(1, "loop ControlLoop-PCI, loop ControlLoop-Throttle")
	harness.Run(t, "loop", "graph", exampleLoop("reconfigure.yaml"), "ControlLoop-PCI").Want(0, "SDNR ModifyConfig")
	if r := harness.Run(t, "loop", "graph", bad).Want(1, "no controlLoopName"); r.Stdout != "" {
		t.Errorf("a bad file was drawn: %s", r.Stdout)
	}
}

func TestLoopExamplesWithResponder(t *testing.T) {
	t.Parallel()
	rig := looptest.New(t, "")
	rig.Env["POLICY_DIR"], rig.Env["CONFIG_FILE"] = exampleLoop(""), ""
	harness.StartDaemon(t, "loop-responder", daemontest.Env{"KAFKA_BROKERS": kafkatest.Brokers(t), "FAIL": "Restart, rebuild"})
	rig.Start()
	rig.Send("events", looptest.Onset("ControlLoop-Restart", "1", "cu"), looptest.Onset("ControlLoop-PCI", "2", "du"), looptest.Onset("ControlLoop-Throttle", "3", "fw"))
	got := map[string]string{}
	for range 3 {
		n := rig.Final()
		got[n.Loop] = looptest.Summary(n)
	}
	if want := map[string]string{
		"ControlLoop-Restart":  "FINAL: SUCCESS, Restart Failure, Restart Failure_Retries, Rebuild Failure, Migrate Success",
		"ControlLoop-PCI":      "FINAL: SUCCESS, ModifyConfig Success",
		"ControlLoop-Throttle": "FINAL: SUCCESS, ModifyConfig Success",
	}; !maps.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	var response controlloop.Response
	if err := json.Unmarshal([]byte(rig.Next("responses")), &response); err != nil || response.Payload != `{"alarm": "test"}` {
		t.Errorf("the response is %+v, %v", response, err)
	}
}

func TestLoopOfLocalStackKeepsA1Policy(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	upDetached(t, dir, "infra", "message-router", "a1-mediator", "policy-agent", "control-loop").Want(0)
	components := awaitStack(t, dir)
	client := func(name string) *daemontest.Client { return daemontest.NewClient(t, components[name].URL) }
	if harness.ReadFile(t, dir, "config", "loops", "a1-policy.yaml") != harness.ReadFile(t, exampleLoop("a1-policy.yaml")) {
		t.Error("the stack's loop differs from the example")
	}
	client("a1-mediator").Put(typePath, thresholdType(t)).Want(201)
	client("policy-agent").Await("/a1-policy/v2/rics/ric?ric_id=ric1", 200, `"20008"`, `"AVAILABLE"`)

	const event = `{"closedLoopControlName": "ControlLoop-A1-Policy", "requestID": "r", "closedLoopEventStatus": `
	client("message-router").Post("/events/"+controlloop.EventTopic, event+`"ONSET", "target_type": "PNF", "target": "pnf.pnf-name", "AAI": {"pnf.pnf-name": "cell"},
		"payload": "{\"policy_id\": \"from the event\", \"ric_id\": \"ric1\", \"policytype_id\": \"20008\", \"policy_data\": {\"threshold\": 7}}"}`).Want(200)
	const policy = typePath + "/policies/from%20the%20event"
	client("a1-mediator").Await(policy, 200).WantJSON(200, `{"threshold": 7}`)
	client("message-router").Post("/events/"+controlloop.EventTopic, event+`"ABATED"}`).Want(200)
	client("control-loop").Await("/control-loop/v1/runs/1", 200, `"result":"final_success"`, "deleted policy from the event")
	client("policy-agent").Get("/a1-policy/v2/policies/from%20the%20event").Want(404)
}

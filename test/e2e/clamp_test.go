package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/test/harness"
)

const twoPhases = `
topology_template:
  node_templates:
    first:
      version: 1.0.0
      type: &type org.onap.policy.clamp.controlloop.HttpControlLoopElement
      properties:
        <<: &http
          participantType: org.onap.k8s.controlloop.HttpControlLoopParticipant:2.3.4
          baseUrl: %s
          uninitializedToPassiveTimeout: 300
        configurationEntities: [{restSequence: [{httpMethod: POST, path: a}, {httpMethod: POST, path: held1}]}]
    second:
      version: 1.0.0
      type: *type
      properties:
        <<: *http
        startPhase: 1
        configurationEntities: [{restSequence: [{httpMethod: POST, path: b}, {httpMethod: POST, path: held2}, {httpMethod: POST, path: c}]}]
    loop:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.ControlLoop
      properties: {elements: [first, second]}`

func TestCLAMPInstanceSurvivesKills(t *testing.T) {
	t.Parallel()
	calls := make(chan string, 100)
	gates := map[string]chan struct{}{"/held1": make(chan struct{}), "/held2": make(chan struct{})}
	server := daemontest.Serve(t, func(_ http.ResponseWriter, r *http.Request) {
		calls <- r.URL.Path
		if gates[r.URL.Path] != nil {
			select {
			case <-gates[r.URL.Path]:
			case <-r.Context().Done():
			}
		}
	})
	wantCalls := func(paths ...string) {
		t.Helper()
		for _, want := range paths {
			if got := await.Receive(t, calls); got != want {
				t.Fatalf("the participant called %s, want %s", got, want)
			}
		}
	}
	runtime := harness.StartCLAMP(t)
	participant := runtime.Participant("http", "{}")
	runtime.Post(harness.CLAMPBase+"/commission", fmt.Sprintf(twoPhases, server)).Want(200)
	runtime.Instantiate("loop:1.0.0", "l")
	runtime.Order(clamp.Passive, "l")

	wantCalls("/a", "/held1")
	runtime.Kill()
	close(gates["/held1"])
	participant.Await("/onap/httpparticipant/elements/l/1.0.0", 200, `"state":"PASSIVE"`)
	runtime.Start()

	wantCalls("/b", "/held2")
	participant.Kill()
	close(gates["/held2"])
	participant.Start()
	wantCalls("/held2", "/c") // the one request that was never answered, and then the rest

	runtime.AwaitState(clamp.Passive, "l")
	runtime.Move(clamp.Running, "l")
	if len(calls) > 0 {
		t.Errorf("%s was called again", <-calls)
	}
}

func TestPolicyParticipantDeploysInControlLoop(t *testing.T) {
	t.Parallel()
	policies := harness.StartDaemon(t, "control-loop", daemontest.Env{"KAFKA_BROKERS": kafkatest.Brokers(t)})
	server := "{hostname: 127.0.0.1, port: " + policies.URL[strings.LastIndexByte(policies.URL, ':')+1:] + "}"
	runtime := harness.StartCLAMP(t)
	runtime.Participant("policy", fmt.Sprintf("{policyApiParameters: %[1]s, policyPapParameters: %[1]s}", server))
	runtime.Post(harness.CLAMPBase+"/commission", harness.ReadFile(t, harness.Root(), "examples/clamp/guard-policy.yaml")).Want(200)
	runtime.Instantiate("org.example.Guarded:1.0.0", "l")

	const policy, deployed = "/policy/api/v1/policies/org.example.restart-limit/versions/1.0.0", "/policy/pap/v1/policies/deployed"
	runtime.Move(clamp.Passive, "l")
	policies.Get(policy).Want(200)
	policies.Get(deployed).WantJSON(200, `[]`)
	runtime.Move(clamp.Running, "l")
	policies.Get(deployed).Want(200, `"policy-id":"org.example.restart-limit"`, `"success-count":1`)
	runtime.Move(clamp.Passive, "l")
	policies.Get(deployed).WantJSON(200, `[]`)
	runtime.Move(clamp.Uninitialised, "l")
	policies.Get(policy).Want(404)
}

func TestCLAMPExamplePutsItsPolicy(t *testing.T) {
	t.Parallel()
	agent, runtime := daemontest.NewSink(t), harness.StartCLAMP(t)
	runtime.Participant("http", "{}")
	template := harness.ReadFile(t, harness.Root(), "examples/clamp/a1-policy.yaml")
	runtime.Post(harness.CLAMPBase+"/commission", template).Want(200)
	runtime.Post(harness.CLAMPBase+"/instanceProperties", strings.Replace(template, "http://127.0.0.1:8081", agent.URL, 1)).Want(200)
	runtime.Move(clamp.Passive, "Threshold_Instance1")
	if c := agent.Next(); c.Target != "/policy?id=from-clamp&ric=ric1&service=clamp&type=20008" || c.Body != `{"threshold":9}` {
		t.Errorf("got %+v", c)
	}
}

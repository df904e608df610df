package conformance

import (
	"encoding/json"
	"fmt"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/test/harness"
	"github.com/ricstack/ricstack/test/looptest"
)

func TestLoopFilesOfTheOriginal(t *testing.T) {
	for _, name := range append(contracts(t, "control-loop/valid/*"), contracts(t, "control-loop/guard/*")...) {
		if r := harness.Run(t, "loop", "validate", contractPath(t, name)).Want(0, ": valid: "); strings.Contains(r.Stdout, "is unknown") {
			t.Errorf("a key of the original is taken for a mistake: %s", r.Stdout)
		}
	}
	for _, name := range contracts(t, "control-loop/valid/*") {
		harness.Run(t, "loop", "graph", contractPath(t, name)).Want(0, "flowchart TD", "onset --> ")
	}
	causes := map[string][]string{
		"bad_control_loop_no_control_loop_name.yaml":                    {"no controlLoopName"},
		"bad_policy_failure_connected_to_unknown_policy.yaml":           {`failure leads to "unknown-policy"`},
		"bad_policy_failure_exception_connected_to_unknown_policy.yaml": {`failure_exception leads to "unknown-policy"`},
		"bad_trigger_1.yaml": {`trigger_policy is "FOO"`},
		"empty.yaml":         {"empty"},
		"test_evil.yaml":     {`timeout is "NOT_A_NUMBER"`, `success leads to "final_failure_exception"`, `failure_retries leads to "final_success"`},
		"test.yaml": {
			"a policy has no id", `id "SUCCESS" is the name of a result`, `id "FINAL_SUCCESS" is the name of a result`, `null-actor" has no actor`,
			`null-receipe" has no recipe`, `null-target" has no target`, `actor "UnknownActor"`, `recipe "UnknownReceipe"`,
			`success leads to "FINAL_FAILURE"`, `failure leads to "FINAL_FAILURE_TIMEOUT"`, `failure_timeout leads to "FINAL_FAILURE_RETRIES"`,
			`failure_retries leads to "FINAL_FAILURE_EXCEPTION"`, `failure_exception leads to "FINAL_FAILURE_GUARD"`, `failure_guard leads to "FINAL_SUCCESS"`,
		},
	}
	for _, name := range contracts(t, "control-loop/invalid/*") {
		harness.Run(t, "loop", "validate", contractPath(t, name)).Want(1, append(causes[filepath.Base(name)], ": error: ")...)
	}
}

// A usecase is the daemon with some of the original's files, and an A&AI that gives its sample answer.
type usecase struct {
	*looptest.Rig
	t *testing.T
}

func startUsecase(t *testing.T, files ...string) usecase {
	var texts []string
	for _, name := range files {
		texts = append(texts, contract(t, "control-loop/"+name))
	}
	u := usecase{looptest.New(t, strings.Join(texts, "\n---\n")), t}
	surroundings := u.message("AaiCqResponse.json")
	u.Env["AAI_URL"] = daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodGet {
			fmt.Fprint(w, `{"result-data": [{"resource-link": "/aai/v21/cloud-infrastructure/vservers/vserver/1"}]}`)
		} else {
			fmt.Fprint(w, surroundings)
		}
	})
	u.Start()
	return u
}

func (u usecase) message(name string) string { return contract(u.t, "control-loop/messages/"+name) }

// answer requires the next request on a topic to contain the parts, and replies with a sample.
func (u usecase) answer(topic, answerTopic, sample string, parts ...string) {
	u.t.Helper()
	q := u.Request(topic)
	for _, part := range parts {
		if !strings.Contains(q.Text, part) {
			u.t.Fatalf("want %s in %s", part, q.Text)
		}
	}
	u.Send(answerTopic, strings.ReplaceAll(u.message(sample), "${replaceMe}", q.SubID))
}

func (u usecase) wantFinal(want string) {
	u.t.Helper()
	if n := u.Final(); looptest.Summary(n) != want {
		u.t.Fatalf("got %s (%s), want %s", looptest.Summary(n), n.Message, want)
	}
}

const sampleVNF = "f17face5-69cb-4c88-9e0b-7426db7edddd"

func TestLoopService123(t *testing.T) {
	t.Parallel()
	u := startUsecase(t, "valid/tosca-compliant-service123.json")
	onset := u.message("service123.onset.json")
	u.Send("events", onset)
	for range 4 {
		u.answer("lcm", "lcm-answers", "service123.appc.restart.failure.json", `"action":"Restart"`, `"vnf-id":"`+sampleVNF)
	}
	u.answer("lcm", "lcm-answers", "service123.appc.rebuild.failure.json", `"action":"Rebuild"`)
	u.answer("lcm", "lcm-answers", "service123.appc.migrate.success.json", `"action":"Migrate"`)
	u.Send("events", strings.Replace(onset, "ONSET", "ABATED", 1))
	u.wantFinal("FINAL: SUCCESS, Restart Failure, Restart Failure, Restart Failure, Restart Failure_Retries, Rebuild Failure, Migrate Success")
}

func TestLoopFirewall(t *testing.T) {
	t.Parallel()
	for file, payload := range map[string]string{
		"tosca-compliant-vfw.json":                      `"Payload":{"generic-vnf.vnf-id":"` + sampleVNF + `"}`,
		"vFirewall.policy.operational.input.tosca.yaml": `"Payload":{"generic-vnf.vnf-id":"` + sampleVNF + `","streams":{"active-streams":5}}`,
	} {
		u := startUsecase(t, "valid/"+file)
		u.Send("events", u.message("vfw.onset.json"))
		u.answer("appc", "appc", "vfw.appc.success.json", payload)
		u.wantFinal("FINAL: SUCCESS, ModifyConfig Success")
		u.Send("events", u.message("vfw.onset.json"))
		u.answer("appc", "appc", "vfw.appc.failure.json")
		u.wantFinal("FINAL: FAILURE, ModifyConfig Failure_Exception")
	}
}

func TestLoopPCI(t *testing.T) {
	t.Parallel()
	for _, file := range []string{"tosca-compliant-vpci.json", "policy_ONAP_UseCase_vPCI.yaml"} {
		u := startUsecase(t, "valid/"+file)
		u.Send("events", u.message("vpci.onset.json"))
		u.answer("sdnr", "sdnr-answers", "vpci.sdnr.success.json", `"rpc-name":"modifyconfig"`, `\"alias\":\"Chn0331\"`)
		u.wantFinal("FINAL: SUCCESS, ModifyConfig Success")
		var response controlloop.Response
		if err := json.Unmarshal([]byte(u.Next("responses")), &response); err != nil || !strings.HasPrefix(response.Payload, `{ "Configurations":[ {`) {
			t.Errorf("the response is %+v, %v", response, err)
		}
	}
}

// The other valid files, and the guards, each meet an event.
func TestLoopOtherPoliciesAndGuards(t *testing.T) {
	t.Parallel()
	u := startUsecase(t, "valid/policy_ControlLoop_SO-test.yaml", "valid/policy_ControlLoop_VFC.yaml", "valid/policy_OpenLoop.yaml",
		"valid/policy_ControlLoop_vCPE.yaml", "valid/policy_vService.yaml", "valid/policy_ONAP_demo_vFirewall.yaml", "guard/policy_guard_blacklist.yaml")
	for loop, want := range map[string]string{
		"vDNS-6f37f56d-a87d-4b85-b6a9-cc953cf779b3":      "FINAL: FAILURE, VF Module Create Failure_Exception",
		"VOLTE-2179b738-fd36-4843-a71a-a8c24c70c55b":     "FINAL: FAILURE, Restart Failure_Exception",
		"Open-fac4ae3d-c3f5-4bab-8e54-0a8581ede132":      "FINAL: OPENLOOP",
		"vCPE-48f0c2c3-a172-4192-9ae3-052274181b6e":      "FINAL: FAILURE, Restart Failure_Guard",
		"vUSP-vCTS-cbed919f-2212-4ef7-8051-fe6308da1bda": "FINAL: FAILURE, Restart Failure_Guard",
		// The sample answer of A&AI has no VNF of this policy's model.
		"vFirewall-d0a1dfc6-94f5-4fd4-a5b5-4630b438850a": "FINAL: FAILURE, ModifyConfig Failure_Exception",
	} {
		u.Send("events", looptest.Onset("ControlLoop-"+loop, "r", "TargetName1"))
		u.wantFinal(want)
	}
}

func TestLoopFrequencyGuards(t *testing.T) {
	for file, c := range map[string]struct {
		op    controlloop.Operation
		limit int
	}{
		"policy_guard_appc_restart.yaml":   {controlloop.Operation{Loop: "CL_NAME_ABC_123", Actor: "APPC", Recipe: "Restart", Target: "s2"}, 5},
		"policy_guard_ONAP_demo_vDNS.yaml": {controlloop.Operation{Loop: "any", Actor: "MSO", Recipe: "VF Module Create", Target: "any"}, 1},
	} {
		parsed, problems := controlloop.Parse([]byte(contract(t, "control-loop/guard/"+file)))
		if len(problems) > 0 {
			t.Fatal(problems)
		}
		for _, attempts := range []int{c.limit - 1, c.limit} {
			denial := parsed.Guards[0].Judge(c.op, time.Now(), func(time.Time) int { return attempts })
			if (denial != "") != (attempts == c.limit) {
				t.Errorf("%s after %d attempts: %q", file, attempts, denial)
			}
		}
	}
}

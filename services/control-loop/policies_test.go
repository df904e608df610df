package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

func TestPolicyFilesComeChangeAndGo(t *testing.T) {
	t.Parallel()
	f := start(t, nil, "controlLoop: {trigger_policy: nowhere}", loop("timeout: 600", restart), loop("timeout: 9", restart))
	f.CheckOpenAPI()
	f.writePolicy(".1.yaml", "[")
	f.writePolicy("notes.txt", "[")
	f.Get("/control-loop/v1/sources").Want(200, `"source":"0.yaml","refused":true`, `{"line":1,"message":"the loop has no controlLoopName"}`, "already defined by 1.yaml")
	f.Get("/control-loop/v1/policies").Want(200, `"timeout":600`, `"source":"1.yaml"`)
	f.Get("/control-loop/v1/policies/L/graph").Want(200, "flowchart TD", "APPC Restart")

	f.writePolicy("1.yaml", loop("timeout: never", restart))
	f.Await("/control-loop/v1/sources", 200, `"source":"1.yaml","refused":true`)
	f.Get("/control-loop/v1/policies/L").Want(200, `"timeout":600`)
	if n := f.Metric("ricstack_loop_refused_files"); n != 3 {
		t.Errorf("%v files are refused, want 3", n)
	}
	for _, name := range []string{"1.yaml", "2.yaml"} {
		if err := os.Remove(filepath.Join(f.env["POLICY_DIR"], name)); err != nil {
			t.Fatal(err)
		}
	}
	f.Await("/control-loop/v1/policies/L", 404)
	f.writePolicy("new.YML", "\ufeff"+strings.ReplaceAll(loop("timeout: 5", restart), "\n", "\r\n"))
	f.Await("/control-loop/v1/policies/L", 200, `"source":"new.YML"`)
}

func TestMissingFolderIsNamed(t *testing.T) {
	t.Parallel()
	f := newFixture(t, daemontest.Env{"POLICY_DIR": filepath.Join(t.TempDir(), "absent")})
	daemontest.Launch(t, service, f.env).Await("/readyz", 503, "POLICY_DIR", "absent")
}

func TestWrongFolderLosesNoEvent(t *testing.T) {
	t.Parallel()
	f := start(t, nil, loop("timeout: 600", restart))
	f.Stop()
	f.raise(onset("r", "vnf"))
	wrong := maps.Clone(f.env)
	wrong["POLICY_DIR"] = filepath.Dir(f.env["CONFIG_FILE"])
	mistaken := daemontest.Launch(t, service, wrong)
	mistaken.Await("/readyz", 503, "POLICY_DIR", "0.yaml", "ALLOW_EMPTY_POLICY_DIR")
	mistaken.Stop()

	f.Instance = daemontest.Start(t, service, f.env)
	f.lcm("Restart")
	f.Stop()
	wrong["ALLOW_EMPTY_POLICY_DIR"] = "true"
	daemontest.Start(t, service, wrong).Get("/control-loop/v1/policies").WantJSON(200, "[]")
}

func TestBrokenGuardFileStillGuardsAfterRestart(t *testing.T) {
	t.Parallel()
	f := start(t, nil, loop("timeout: 600", restart), "guards: [{id: core, limit_constraints: [{blacklist: [core]}]}]")
	f.Stop()
	f.writePolicy("1.yaml", "guards: [{id: core, limit_constraints: [{blacklist: [core, edge}]}]")
	f.Instance = daemontest.Start(t, service, f.env)
	f.Get("/control-loop/v1/sources").Want(200, `"source":"1.yaml","refused":true`)
	f.Get("/control-loop/v1/guards").Want(200, `"blacklist":["core"]`)
	f.raise(onset("r", "core"))
	f.final("FINAL: FAILURE", "Restart Failure_Guard")
}

func TestGuardCountsOutlastMissingFile(t *testing.T) {
	t.Parallel()
	const guard = "guards: [{id: once, limit_constraints: [{freq_limit_per_target: 1, time_window: {value: 1, units: day}}]}]"
	f := start(t, daemontest.Env{"RUN_RETENTION": "1s"}, loop("timeout: 600", restart), guard)
	f.raise(onset("first", "x"))
	id := f.lcm("Restart")
	if err := os.Remove(filepath.Join(f.env["POLICY_DIR"], "1.yaml")); err != nil {
		t.Fatal(err)
	}
	await.Equal(t, "[]", func() string { return strings.TrimSpace(f.Get("/control-loop/v1/guards").Body) })
	f.answerLCM(id, 400)
	f.final("FINAL: SUCCESS", "Restart Success")
	f.Await("/control-loop/v1/runs/1", 404) // old rows have been deleted

	f.writePolicy("1.yaml", guard)
	f.Await("/control-loop/v1/guards", 200, "once")
	f.raise(onset("again", "x"))
	f.notified("ACTIVE", "OPERATION", "OPERATION: FAILURE")
}

const (
	operational = "onap.policies.controlloop.operational.common.Drools"
	policies    = "/policy/api/v1/policies"
	types       = "/policy/api/v1/policytypes"
)

// fragment is a template with the policy's type, and a policy for the loop "L".
func fragment(name, version, recipe string) string {
	return fmt.Sprintf(`
policy_types:
  %[4]s: {version: 1.0.0}
topology_template:
  policies:
    - %[1]s:
        type: %[4]s
        version: %[2]s
        properties:
          id: L
          trigger: a
          operations: [{id: a, operation: {actor: APPC, operation: %[3]s, target: {targetType: VNF}}}]`, name, version, recipe, operational)
}

func (f *fixture) order(action string, ids ...string) daemontest.Reply {
	for i, id := range ids {
		name, version, _ := strings.Cut(id, " ")
		ids[i] = fmt.Sprintf(`{"name": %q, "version": %q}`, name, version)
	}
	return f.Post("/policy/pap/v1/pdps/deployments/batch", fmt.Sprintf(
		`{"groups": [{"name": "defaultGroup", "deploymentSubgroups": [{"pdpType": "apex", "action": %q, "policies": [%s]}]}]}`, action, strings.Join(ids, ",")))
}

func TestPolicyAPILifeCycle(t *testing.T) {
	t.Parallel()
	f := start(t, nil)
	f.Post(types, fragment("heal", "1.0.0", "Restart")).Want(200, operational)
	f.Post(policies, fragment("heal", "1.0.0", "Restart")).Want(200, `"policies":[{"heal":`)
	f.raise(onset("too early", "w"))
	f.AwaitDropped("loops", "unknown_loop", 1)

	f.order("POST", "heal 1.0.0").Want(202)
	f.restart()
	f.raise(onset("r", "x"))
	if n := f.notified("ACTIVE"); n.PolicyName != "heal" || n.PolicyVersion != "1.0.0" {
		t.Errorf("the policy is %s %s", n.PolicyName, n.PolicyVersion)
	}
	running := f.lcm("Restart")
	f.Get("/policy/pap/v1/policies/deployed").WantJSON(200, `[{"policy-id": "heal", "policy-version": "1.0.0", "policy-type": "`+operational+`",
		"policy-type-version": "1.0.0", "success-count": 1, "failure-count": 0, "incomplete-count": 0}]`)
	f.Post(policies, fragment("heal", "1.0.0", "Restart")).Want(200)
	f.Post(policies, fragment("heal", "1.0.0", "Migrate")).Want(409, "errorDetails", "is deployed")
	f.Delete(policies+"/heal/versions/1.0.0").Want(409, "undeploy it first")
	f.Delete(types+"/"+operational+"/versions/1.0.0").Want(409, "heal 1.0.0")

	f.Post(policies, fragment("heal", "1.10.0", "Rebuild")).Want(200)
	f.Post(policies, fragment("heal", "1.9.0", "Migrate")).Want(200)
	f.Post("/policy/pap/v1/pdps/policies", `{"policies": [{"policy-id": "heal"}]}`).Want(202)
	f.raise(onset("r", "y"))
	f.lcm("Rebuild")

	f.order("DELETE", "heal 1.10.0").Want(202)
	f.Get("/control-loop/v1/policies").WantJSON(200, "[]")
	f.answerLCM(running, 400)
	f.final("FINAL: SUCCESS", "Restart Success")
	for _, version := range []string{"1.0.0", "1.9.0", "1.10.0"} {
		f.WithHeader("Accept", "application/yaml").Get(policies+"/heal/versions/"+version).Want(200, "version: "+version)
		f.Delete(policies + "/heal/versions/" + version).Want(200)
		f.Delete(policies + "/heal/versions/" + version).Want(404)
	}
	f.Get(types+"/"+operational+"/versions/1.0.0").Want(200, operational)
	f.Delete(types + "/" + operational + "/versions/1.0.0").Want(200)
	f.Get(types).Want(200, `"policy_types":{}`)
	f.Get(policies).Want(200, `"policies":[]`)
}

func TestPolicyAPIRefusesWholeRequests(t *testing.T) {
	t.Parallel()
	f := start(t, nil, loop("timeout: 600", restart))
	const apex = "\n    - script: {type: onap.policies.native.Apex, properties: {}}"
	for body, cause := range map[string]string{
		"{": "line 1", "[]": "no TOSCA service template", "topology_template: {policies: [x]}": "want a mapping",
		`topology_template: {policies: [{"a\0": {type: t}}]}`:                                    "control characters",
		`topology_template: {policies: [{a: {}}]}`:                                               "has no type",
		strings.Replace(fragment("a", "1.0.0", "Restart"), "trigger: a", "trigger: b", 1) + apex: `line 11: trigger is \"b\"`,
	} {
		f.Post(policies, body).Want(400, "errorDetails", cause)
	}
	f.Get(policies).Want(200, `"policies":[]`)

	f.Post(policies, fragment("a", "1.0.0", "Migrate")+apex+`
    - nobody: {type: onap.policies.controlloop.guard.common.Blacklist, properties: {actor: APPC, blacklist: [x]}}`).Want(200)
	f.Post(policies, fragment("b", "1.0.0", "Rebuild")).Want(200)
	f.order("POST", "a 1.0.0", "c 1.0.0").Want(404, "c 1.0.0")
	f.order("POST", "a 1.0.0", "b 1.0.0").Want(409, "already defined by policy a 1.0.0")
	f.order("PATCH", "a 1.0.0").Want(400, "/groups/0/deploymentSubgroups/0/action")
	f.Get("/policy/pap/v1/policies/deployed").WantJSON(200, "[]")

	// A deployed loop hides a file's, and a deployed guard holds.
	f.order("POST", "a 1.0.0", "script 1.0.0", "nobody 1.0.0").Want(202)
	f.Get("/control-loop/v1/sources").Want(200, "which ricstack does not run")
	f.raise(onset("r", "x"))
	f.final("FINAL: FAILURE", "Migrate Failure_Guard")
	f.Delete("/policy/pap/v1/pdps/policies/a").Want(202)
	f.Get("/control-loop/v1/policies/L").Want(200, `"source":"0.yaml"`)
}

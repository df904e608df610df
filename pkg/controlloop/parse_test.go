package controlloop_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/ricstack/ricstack/pkg/controlloop"
)

func read(t testing.TB, name string) []byte {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func parse(t testing.TB, text string) controlloop.File {
	t.Helper()
	file, problems := controlloop.Parse([]byte(text))
	if err := problems.Err(); err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	return file
}

func equal(t testing.TB, want, got any) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}

func TestDocumentedPolicies(t *testing.T) {
	file, problems := controlloop.Parse(read(t, "service.yaml"))
	equal(t, controlloop.Problems{{Line: 19, Warning: true, Message: "the loop's timeout, 1200 s, is less than the sum of its policies' timeouts, 1500 s"}}, problems)
	loop := file.Loops[0]
	const rebuild = "unique-policy-id-2-rebuild"
	equal(t, &controlloop.Policy{
		ID: "unique-policy-id-1-restart", Name: "Restart Policy", Actor: "APPC", Recipe: "Restart", Target: controlloop.Target{Type: "VM"}, Retry: 2, Timeout: 300,
		Links: map[controlloop.Result]string{controlloop.Failure: rebuild, controlloop.FailureRetries: rebuild, controlloop.FailureTimeout: rebuild},
	}, loop.Policy(loop.Trigger))
	equal(t, "final_failure_guard", loop.Policy(rebuild).Next(controlloop.FailureGuard))
	equal(t, controlloop.Resource{Name: "resource5", Type: "VF"}, loop.Resources[4])

	file, problems = controlloop.Parse(read(t, "open.yaml"))
	equal(t, controlloop.Problems(nil), problems)
	equal(t, controlloop.FinalOpenLoop, file.Loops[0].Trigger)
}

func TestFormsGiveSameLoop(t *testing.T) {
	want := []controlloop.Loop{{
		Name: "L", PolicyName: "L", Version: "1.10", Trigger: "1", Timeout: 900, Abatement: true, Abated: "undo",
		Policies: []controlloop.Policy{
			{ID: "1", Actor: "A1", Recipe: "PutPolicy", Target: controlloop.Target{Type: "PNF", ResourceID: "r"}, Retry: 2, Timeout: 300,
				Payload: map[string]string{"n": "1.50", "data": `{"a":[1]}`}, Links: map[controlloop.Result]string{controlloop.FailureTimeout: "undo"}},
			{ID: "undo", Actor: "A1", Recipe: "DeletePolicy", Target: controlloop.Target{Type: "PNF"}},
		},
	}}
	const properties = `{"id": "L", "trigger": 1, "timeout": 900.0, "abatement": true, "abatedTrigger": "undo", "operations": [
		{"id": 1, "retries": 2, "failure_timeout": "undo", "operation": {"actor": "A1", "operation": "PutPolicy",
			"payload": {"n": 1.50, "data": "{\"a\":[1]}"}, "target": {"targetType": "PNF", "entityIds": {"resourceID": "r"}}}},
		{"id": "undo", "timeout": 0, "operation": {"actor": "A1", "operation": "DeletePolicy", "target": {"targetType": "PNF"}}}]}`
	const tosca = `{"type": "` + controlloop.TypeOperational + `", "version": "1.10", "properties": ` + properties + `}`
	for name, text := range map[string]string{
		"YAML": `
controlLoop: {controlLoopName: L, version: 1.10, trigger_policy: 1, timeout: "900", abatement: yes, abated_policy: undo}
policies:
  - {id: 1, actor: A1, recipe: PutPolicy, target: {type: pnf, resourceID: r}, payload: {n: 1.50, data: {a: [1]}}, retry: 2, success: FINAL_SUCCESS, failure_timeout: undo}
  - {id: undo, actor: A1, recipe: DeletePolicy, target: PNF, timeout: 0, failure: }`,
		"TOSCA policy":     tosca,
		"TOSCA template":   `{"topology_template": {"policies": [{"script": {"type": "onap.policies.native.Apex"}}, {"L": ` + tosca + `}]}}`,
		"saved on Windows": "\ufeff" + strings.ReplaceAll(tosca, "\n", "\r\n"),
	} {
		t.Run(name, func(t *testing.T) { equal(t, want, parse(t, text).Loops) })
	}
}

func TestProblemsHaveLines(t *testing.T) {
	file, problems := controlloop.Parse([]byte(`controlLoop:
  controlLoopName: " "
  trigger_policy: a
  timeout: 1.5
  abatement: maybe
  abated_policy: a
  resources: vCU
policies:
  - id: a
    actor: SO
    recipe: Scale
    target: CELL
    retry: -1
    success: final_failure
    failure: nowhere
    failure_timout: b
    failure_retries: trap
  - id: a
    actor: [APPC]
  - {id: Failure_Guard, actor: SDNR, recipe: X, target: PNF, payload: text}
  - {id: island, actor: SDNR, recipe: X, target: PNF, timeout: 99999999999}
  - {id: trap, actor: SDNR, recipe: X, target: PNF, success: trap, failure: trap, failure_retries: trap,
     failure_timeout: trap, failure_exception: trap, failure_guard: trap}
  - restart`))
	var got []string
	for _, p := range problems {
		got = append(got, map[bool]string{true: "(warning) "}[p.Warning]+p.String())
	}
	equal(t, []string{
		`(warning) line 1: the loop names neither resources nor a pnf`,
		`line 2: the loop has no controlLoopName`,
		`line 4: timeout is "1.5"; want an integer from 0 to 2147483647`,
		`line 5: abatement is "maybe"; want true or false`,
		`line 6: abated_policy needs "abatement: true"`,
		`line 7: resources is "vCU"; want a list`,
		`(warning) line 10: policy "a": ricstack cannot run recipe "Scale" of actor "SO", so it gives failure_exception`,
		`line 12: target is "CELL"; want VM, VNF, PNF, VFC or VFMODULE`,
		`line 13: retry is "-1"; want an integer from 0 to 2147483647`,
		`line 14: policy "a": success leads to "final_failure"; its final result is final_success`,
		`line 15: policy "a": failure leads to "nowhere", which is no policy's id`,
		`(warning) line 16: the key "failure_timout" is unknown, and is ignored`,
		`line 18: policy "a" has no recipe`,
		`line 18: policy "a" has no target`,
		`line 18: the policy id "a" is already used on line 9`,
		`line 19: actor is a list; want text`,
		`line 20: payload is "text"; want a mapping`,
		`line 20: the policy id "Failure_Guard" is the name of a result`,
		`line 21: timeout is "99999999999"; want an integer from 0 to 2147483647`,
		`(warning) line 21: policy "island" is unreachable: nothing leads to it`,
		`line 22: no final result can be reached from policy "trap"`,
		`line 24: an entry of policies is a string; want a mapping`,
	}, got)
	if len(file.Loops) > 0 {
		t.Error("a file with errors gave a loop")
	}
}

func TestFilesThatAreNoPolicies(t *testing.T) {
	const open = "controlLoop: {controlLoopName: L, trigger_policy: Final_OpenLoop}\n"
	for text, want := range map[string]string{
		"":                                      "the file is empty",
		"# only a comment":                      "the file is empty",
		"a: 1\n b: 2":                           "line 2",
		"[1]":                                   "this is no control-loop policy",
		"controlLoop: {controlLoopName: L}":     "no trigger_policy",
		"{type: x, properties: {}}":             `type is "x"`,
		"topology_template: {policies: []}":     "the template has no policy of type",
		open + "---\n" + open:                   `line 3: the loop name "L" is used twice`,
		"guard: {version: 2.0.0}":               "no guards",
		"guards: [{id: g}]":                     "no limit_constraints",
		guardWith("{}"):                         "neither",
		guardWith("{freq_limit_per_target: 1}"): "the time window has no units",
		guardWith("{time_window: {value: 1, units: day}}"):                              "no freq_limit_per_target",
		guardWith("{freq_limit_per_target: 1, time_window: {value: 1, units: moon}}"):   `units is "moon"`,
		guardWith("{freq_limit_per_target: 1, time_window: {value: 999, units: year}}"): "100 years",
		guardWith("{blacklist: [a], active_time_range: {start: noon, end: '13:00'}}"):   `start is "noon"`,
	} {
		if _, problems := controlloop.Parse([]byte(text)); !strings.Contains(fmt.Sprint(problems.Err()), want) {
			t.Errorf("%q: got %v, want %q", text, problems, want)
		}
	}
}

func TestParseEvent(t *testing.T) {
	e, err := controlloop.ParseEvent([]byte(`{"closedLoopControlName": "L", "requestId": "r", "closedLoopAlarmStart": 1510187409180123456,
		"AAI": {"pnf.in-maint": false, "n": null}, "payload": {"a": 1}, "version": 1.0, "Action": "unknown"}`))
	equal(t, nil, err)
	equal(t, controlloop.Event{
		Loop: "L", RequestID: "r", AlarmStart: "1510187409180123456", AAI: map[string]string{"pnf.in-maint": "false", "n": ""}, Payload: `{"a": 1}`, Version: "1.0",
	}, e)
	for _, text := range []string{"null", `"x"`, `{"closedLoopAlarmStart": "soon"}`, `{"requestID": {}}`} {
		if _, err := controlloop.ParseEvent([]byte(text)); err == nil {
			t.Errorf("%s was accepted", text)
		}
	}
}

// Whatever is accepted can be run, drawn, and written again.
func FuzzParse(f *testing.F) {
	f.Add(read(f, "service.yaml"))
	f.Add(read(f, "open.yaml"))
	f.Add([]byte(guardWith("{blacklist: [a], time_in_range: {arg2: '01:00', arg3: '02:00'}}")))
	f.Add([]byte("{type: " + controlloop.TypeOperational + ", properties: {id: L, trigger: a, operations: [{id: a, operation: {actor: A, operation: B, target: {targetType: VM}}}]}}"))
	f.Fuzz(func(t *testing.T, text []byte) {
		file, _ := controlloop.Parse(text)
		for _, loop := range file.Loops {
			if loop.Policy(loop.Trigger) == nil && loop.Trigger != controlloop.FinalOpenLoop {
				t.Fatalf("the trigger %q leads nowhere", loop.Trigger)
			}
			if graph := loop.Mermaid(); strings.Count(graph, `"`)%2 != 0 {
				t.Fatalf("a label has broken out of %s", graph)
			}
			written, _ := controlloop.NewBuilder(loop).Build()
			equal(t, loop.Policies, parse(t, string(written)).Loops[0].Policies)
		}
	})
}

package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

const documented = "../../pkg/controlloop/testdata/"

func TestDocumentedChain(t *testing.T) {
	t.Parallel()
	f := start(t, nil, readFile(t, documented+"service.yaml"))
	e := onset("r", "vnf")
	e.Loop = "ControlLoop-vService-cbed919f-2212-4ef7-8051-fe6308da1bda"
	f.raise(e)
	ids := map[string]bool{}
	for _, action := range []string{"Restart", "Restart", "Restart", "Rebuild"} {
		ids[f.lcm(action, 100, 401)] = true
	}
	f.lcm("Migrate", 400)
	const began, failed = "OPERATION", "OPERATION: FAILURE"
	if n := f.notified("ACTIVE", began, failed, began, failed); len(n.History) != 2 {
		t.Errorf("the second attempt's notification has the history %v", n.History)
	}
	f.notified(began, failed, began, failed, began, "OPERATION: SUCCESS")
	h := f.final("FINAL: SUCCESS", "Restart Failure, Restart Failure, Restart Failure_Retries, Rebuild Failure, Migrate Success").History
	if pause := h[1].Start - h[0].End; len(ids) != 4 || pause < 1000 {
		t.Errorf("4 attempts had %d sub-request IDs, and a retry came after %d ms", len(ids), pause)
	}

	// The target is free again, and an exception is not retried.
	f.raise(e)
	f.lcm("Restart", 200)
	f.final("FINAL: FAILURE", "Restart Failure_Exception")
	f.Get("/control-loop/v1/runs/2").Want(200, `"result":"final_failure_exception"`)
}

func TestDocumentedOpenLoop(t *testing.T) {
	t.Parallel()
	f := start(t, nil, readFile(t, documented+"open.yaml"), loop("timeout: 600", restart))
	f.raise(onset("holder", "vnf"))
	f.notified("ACTIVE", "OPERATION")
	e := onset("r", "vnf")
	e.Loop = "ControlLoop-Open-fac4ae3d-c3f5-4bab-8e54-0a8581ede132"
	f.raise(e)
	f.notified("ACTIVE", "FINAL: OPENLOOP")
}

func TestTimeouts(t *testing.T) {
	t.Parallel()
	f := start(t, nil, loop("timeout: 4", restart+", timeout: 1, retry: 5, failure_timeout: b", rebuild))
	f.raise(onset("r", "vnf"))
	late := f.lcm("Restart", 100)
	f.lcm("Rebuild")
	f.answerLCM(late, 400)
	f.AwaitDropped("loops", "unmatched_answer", 1)
	n := f.final("FINAL: FAILURE", "Restart Failure_Timeout, Rebuild Failure_Timeout")
	if h := n.History; n.Message != "Control Loop timed out" || h[0].End-h[0].Start < 1000 || h[1].End-h[0].Start < 4000 {
		t.Errorf("got %+v", n)
	}
}

func TestLocksAndRepeats(t *testing.T) {
	t.Parallel()
	f := start(t, nil, loop("timeout: 600", restart), strings.Replace(loop("timeout: 600", restart), ": L,", ": M,", 1))
	target := "vnf\x00" + strings.Repeat("é", 3000)
	first, repeat, rival := onset("first", target), onset("repeat", target), onset("rival", target)
	repeat.AlarmStart, rival.Loop = "5", "M"
	f.raise(first, repeat, rival)
	wantParts(t, f.notified("ACTIVE", "OPERATION", "ACTIVE", "FINAL: FAILURE").Message, "locked by request first of L")
	f.AwaitDropped("loops", "absorbed", 1)
	f.lcm("Restart", 400, 400)
	f.final("FINAL: SUCCESS", "Restart Success")
	rival.RequestID = "later"
	f.raise(rival)
	f.request("lcm", `"request-id":"later"`)
}

func TestAbatement(t *testing.T) {
	t.Parallel()
	f := start(t, nil, loop("timeout: 600, abatement: true", restart), strings.Replace(loop("timeout: 5, abatement: true", restart), ": L,", ": M,", 1))
	f.raise(onset("late", "a"))
	f.lcm("Restart", 400)
	f.notified("ACTIVE", "OPERATION", "OPERATION: SUCCESS")
	ofAnotherLoop := abated("late")
	ofAnotherLoop.Loop = "M"
	f.raise(abated("stranger"), ofAnotherLoop)
	f.AwaitDropped("loops", "unmatched_abated", 2)
	f.Get("/control-loop/v1/runs/1").Want(200, `"phase":"holding"`)
	f.raise(abated("late"))
	if n := f.notified("FINAL: SUCCESS"); n.AlarmEnd != "77" {
		t.Errorf("the alarm's end is %q", n.AlarmEnd)
	}

	f.raise(onset("early", "a"), abated("early"))
	f.lcm("Restart", 400)
	f.final("FINAL: SUCCESS", "Restart Success")

	f.raise(onset("failing", "a"))
	f.lcm("Restart", 401)
	f.final("FINAL: FAILURE", "Restart Failure")

	never := onset("never", "a")
	never.Loop = "M"
	f.raise(never)
	f.lcm("Restart", 400)
	wantParts(t, f.final("FINAL: FAILURE", "Restart Success").Message, "Control Loop timed out")
}

func TestBadEvents(t *testing.T) {
	t.Parallel()
	f := start(t, nil, loop("timeout: 600", restart))
	f.send("events", "", "not JSON", "[]", `{"closedLoopControlName": "L", "AAI": []}`, strings.Repeat("[", 100_000), encode(controlloop.Event{Loop: "unknown"}))
	f.send("lcm-answers", "{}", "\xff")
	set := func(key, value string) func(*controlloop.Event) {
		return func(e *controlloop.Event) { e.AAI[key] = value }
	}
	for reason, spoil := range map[string]func(*controlloop.Event){
		"no requestID":                        func(e *controlloop.Event) { e.RequestID = "" },
		"no AAI":                              func(e *controlloop.Event) { e.AAI = nil },
		`closedLoopEventStatus is "CLEARED"`:  func(e *controlloop.Event) { e.Status = "CLEARED" },
		`target_type is "VFC"`:                func(e *controlloop.Event) { e.TargetType = "VFC" },
		`target is "cell.id"`:                 func(e *controlloop.Event) { e.Target = "cell.id" },
		"AAI has no pnf.pnf-name":             func(e *controlloop.Event) { e.TargetType = "PNF" },
		"AAI has none of":                     func(e *controlloop.Event) { clear(e.AAI) },
		"vserver.is-closed-loop-disabled":     set("vserver.is-closed-loop-disabled", "T"),
		"generic-vnf.is-closed-loop-disabled": set("generic-vnf.is-closed-loop-disabled", "true"),
		"pnf.in-maint":                        set("pnf.in-maint", "Yes"),
		"vserver.prov-status":                 set("vserver.prov-status", "PROV"),
		"generic-vnf.prov-status":             set("generic-vnf.prov-status", ""),
	} {
		e := onset("r", "vnf")
		spoil(&e)
		f.raise(e)
		wantParts(t, f.notified("REJECTED").Message, reason)
	}
	f.AwaitDropped("topics", "unreadable_event", 5)
	f.AwaitDropped("topics", "unreadable_answer", 2)
	f.AwaitDropped("loops", "unknown_loop", 1)

	for target, reason := range map[string]string{"vserver.vserver-name": "which AAI lacks", "VNF_NAME": "AAI_URL is not set"} {
		e := onset("r", "")
		e.Target, e.AAI["generic-vnf.vnf-name"] = target, "fw"
		f.raise(e)
		wantParts(t, f.notified("ACTIVE", "FINAL: FAILURE").Message, reason)
	}
}

func TestGuards(t *testing.T) {
	t.Parallel()
	f := start(t, nil, loop("timeout: 600", restart+", retry: 1, failure_guard: b", rebuild), `
guards:
  - id: twice
    match_parameters: {actor: APPC, recipe: Restart}
    limit_constraints: [{freq_limit_per_target: 2, time_window: {value: 1, units: hour}}]
  - id: core
    limit_constraints: [{blacklist: [core]}]`)
	f.raise(onset("1", "vnf"))
	f.lcm("Restart", 401)
	f.lcm("Restart", 400)
	f.final("FINAL: SUCCESS", "Restart Failure, Restart Success")

	f.restart()
	f.raise(onset("2", "vnf"))
	f.lcm("Rebuild", 400)
	wantParts(t, f.final("FINAL: SUCCESS", "Restart Failure_Guard, Rebuild Success").History[0].Message, `guard "twice"`)
	f.raise(onset("3", "core"), onset("4", "another"))
	wantParts(t, f.final("FINAL: FAILURE", "Restart Failure_Guard, Rebuild Failure_Guard").Message, "blacklist")
	f.request("lcm", `"request-id":"4"`, "Restart")
	f.Get("/control-loop/v1/guards").Want(200, `"id":"twice"`, `"time_window_seconds":3600`, `"source":"1.yaml"`)
}

func TestPolicyCycleEnds(t *testing.T) {
	t.Parallel()
	f := start(t, nil, loop("timeout: 0", "id: a, actor: CDS, recipe: Spin, target: VNF, failure_exception: a"))
	f.raise(onset("r", "vnf"))
	f.Await("/control-loop/v1/runs/1", 200, `"result":"final_failure"`, "1000 attempts")
}

func TestRunSurvivesRestartAndPolicyChange(t *testing.T) {
	t.Parallel()
	f := start(t, nil, loop("timeout: 600", restart+", failure: b", rebuild))
	f.raise(onset("r", "vnf"))
	id := f.lcm("Restart")
	f.Stop()
	f.answerLCM(id, 401)
	f.writePolicy("0.yaml", loop("timeout: 600", restart))
	rival := onset("rival", "vnf")
	rival.Payload = "other"
	f.raise(rival)
	f.Instance = daemontest.Start(t, service, f.env)
	wantParts(t, f.final("FINAL: FAILURE", "").Message, "locked")
	f.lcm("Rebuild", 400)
	f.final("FINAL: SUCCESS", "Restart Failure, Rebuild Success")
}

func TestListingRuns(t *testing.T) {
	t.Parallel()
	f := start(t, nil, loop("timeout: 600", restart))
	f.raise(onset("a", "x"), onset("b", "y"), onset("c", "z"))
	_, id := f.request("lcm", `"request-id"`)
	var done []struct{ ID int }
	f.answerLCM(id, 400)
	f.final("FINAL: SUCCESS", "Restart Success")
	f.Get("/control-loop/v1/runs?state=finished").Want(200, id, `"outcome":"Success"`, `"result":"final_success"`, `"payload":"some text"`).Decode(&done)
	for query, want := range map[string]string{
		"": "[{3} {2} {1}]", "loop=L&limit=2": "[{3} {2}]", "before=2": "[{1}]", "requestId=b": "[{2}]", "target=z": "[{3}]",
		"loop=M": "[]", "target=%00": "[]", "state=running&before=4&target=" + string(rune('w'+done[0].ID)): "[]",
	} {
		var runs []struct{ ID int }
		f.Get("/control-loop/v1/runs?" + query).Want(200).Decode(&runs)
		if got := fmt.Sprint(runs); got != want {
			t.Errorf("%s: got %s, want %s", query, got, want)
		}
	}
	if n := f.Metric("ricstack_loop_running"); n != 2 || len(done) != 1 {
		t.Errorf("%v are running and %v are finished", n, done)
	}
	for _, query := range []string{"state=paused", "limit=0", "limit=1001", "before=x", "loop=%zz"} {
		f.Get("/control-loop/v1/runs?" + query).Want(400)
	}
	f.Get("/control-loop/v1/runs/4").Want(404)
	f.Get("/control-loop/v1/runs/x").Want(404)
}

func TestGuardCountsOutlastRuns(t *testing.T) {
	t.Parallel()
	f := start(t, daemontest.Env{"RUN_RETENTION": "1s"}, loop("timeout: 600", restart),
		"guards: [{id: once, limit_constraints: [{freq_limit_per_target: 1, time_window: {value: 1, units: day}}]}]")
	f.raise(onset("done", "x"))
	f.lcm("Restart", 400)
	f.final("FINAL: SUCCESS", "Restart Success")
	f.raise(onset("running", "y"))
	f.Await("/control-loop/v1/runs/1", 404)
	await.Equal(t, 200, func() int { return f.Get("/control-loop/v1/runs/2").Status })
	f.raise(onset("again", "x"))
	f.final("FINAL: FAILURE", "Restart Failure_Guard")
}

func TestOversizedMessageBlocksNothing(t *testing.T) {
	t.Parallel()
	f := start(t, daemontest.Env{"KAFKA_MAX_MESSAGE_BYTES": "10000"}, loop("timeout: 600", "id: a, actor: SDNR, recipe: Tilt, target: PNF"))
	huge := onset("huge", "x")
	huge.Payload, huge.AAI["note"] = strings.Repeat("p", 20_000), strings.Repeat("n", 20_000)
	f.raise(huge)
	f.Await("/control-loop/v1/runs/1", 200, `"result":"final_failure_exception"`, "too large")
	f.AwaitDropped("topics", "too_large", 4)
	f.raise(onset("small", "x"))
	if n := f.notified("ACTIVE"); n.RequestID != "small" {
		t.Errorf("got %+v", n)
	}
}

func TestPolicyLimitsOwnOperations(t *testing.T) {
	t.Parallel()
	f := start(t, daemontest.Env{"RUN_RETENTION": "1s"}, loop("timeout: 600", restart+", operationsAccumulateParams: {period: 1d, limit: 1}"))
	f.raise(onset("first", "x"))
	f.lcm("Restart", 400)
	f.final("FINAL: SUCCESS", "Restart Success")
	f.Await("/control-loop/v1/runs/1", 404) // the count outlasts the run
	f.raise(onset("again", "x"))
	wantParts(t, f.final("FINAL: FAILURE", "Restart Failure_Guard").Message, "x has reached the limit of 1 in 24h")
	f.raise(onset("elsewhere", "y"))
	f.lcm("Restart", 400)
	f.final("FINAL: SUCCESS", "Restart Success")
}

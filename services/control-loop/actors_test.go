package main

import (
	"cmp"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

// The requests and answers of these two tests are the examples of ONAP's actor documentation.

func TestSDNRAsDocumented(t *testing.T) {
	t.Parallel()
	const request = "664be3d2-6c12-4f4b-a3e7-c349acced200"
	f := start(t, nil, loop("timeout: 600", "id: a, actor: SDNR, recipe: ModifyConfig, target: VNF"))
	f.send("events", `{"closedLoopControlName": "L", "requestID": "`+request+`", "closedLoopEventStatus": "ONSET", "target_type": "PNF",
		"target": "pnf.pnf-name", "AAI": {"pnf.pnf-name": "du-1"}, "payload": "some text", "closedLoopAlarmStart": 1510187409180123456,
		"closedLoopEventClient": "pci", "version": "1.0.2", "policyName": "tca", "policyVersion": "7", "unknown": []}`)

	text, sub := f.request("sdnr")
	wantJSON(t, text, `"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{9}Z"`, `{
		"body": {"input": {
			"CommonHeader": {"TimeStamp": "T", "APIVer": "1.0", "RequestID": "`+request+`", "SubRequestID": "`+sub+`", "RequestTrack": {}, "Flags": {}},
			"Action": "ModifyConfig", "Payload": "some text"}},
		"version": "1.0", "rpc-name": "modifyconfig", "correlation-id": "`+request+"-"+sub+`", "type": "request"}`)
	answer := func(stamp, rest string) string {
		return `{"body": {"output": {
			"CommonHeader": {"TimeStamp": "` + stamp + `", "APIver": "1.0", "RequestID": "` + request + `", "SubRequestID": "` + sub + `", "RequestTrack": [], "Flags": []},
			` + rest + `}}, "version": "1.0", "rpc-name": "modifyconfig", "correlation-id": "` + request + "-" + sub + `", "type": "response"}`
	}
	payload := encode(`{ "Configurations":[ { "Status": { "Code": 200, "Value": "SUCCESS" }, "data":{"FAPService":{"alias":"Chn0330",` +
		`"X0005b9Lte":{"phyCellIdInUse":6,"pnfName":"ncserver23"},"CellConfig":{"LTE":{"RAN":{"Common":{"CellIdentity":"Chn0330"}}}}}} } ] }`)
	f.send("sdnr-answers",
		answer("2020-05-18T14:44:10.000Z", `"Status": {"Code": 100, "Value": "ACCEPTED"}`),
		answer("2020-05-18T14:44:20.000Z", `"Status": {"Code": 200, "Value": "SUCCESS"}, "Payload": `+payload))

	wantJSON(t, f.next("responses"), "", `{"requestID": "`+request+`", "closedLoopControlName": "L", "policyName": "tca", "policyVersion": "7",
		"version": "1.0.2", "from": "SDNR", "target": "DCAE", "payload": `+payload+`}`)
	f.notified("ACTIVE", "OPERATION", "OPERATION: SUCCESS")
	final := f.next("notifications")
	wantParts(t, final, `"closedLoopAlarmStart":1510187409180123456`)
	wantJSON(t, final, `"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d{6}\+00:00"|\b\d{13}\b`, `{
		"closedLoopControlName": "L", "requestId": "`+request+`", "notification": "FINAL: SUCCESS", "AAI": {"pnf.pnf-name": "du-1"},
		"history": [{"actor": "SDNR", "operation": "ModifyConfig", "target": "du-1", "start": "T", "end": "T", "subRequestId": "`+sub+`",
			"outcome": "Success", "message": "SUCCESS"}],
		"target": "pnf.pnf-name", "targetType": "PNF", "closedLoopEventClient": "pci", "closedLoopAlarmStart": 1510187409180123456,
		"from": "policy", "policyName": "L", "policyVersion": "2.0.0", "version": "1.0.2", "notificationTime": "T"}`)
}

func TestAPPCLegacyAsDocumented(t *testing.T) {
	t.Parallel()
	const request, model = "79e1d7d4-bac1-4399-8ee5-f84419c5723d", "2246ebc9-9b9f-42d0-a5e4-0248324fb884"
	aai := serveAAI(t, request, `{"generic-vnf": {"vnf-id": "other", "model-invariant-id": "x"}},
		{"generic-vnf": {"vnf-id": "my-vnf", "vf-modules": {"vf-module": [{"model-invariant-id": "`+model+`"}]}}}`)
	f := start(t, daemontest.Env{"AAI_URL": aai}, loop("timeout: 600", `id: a, actor: APPC, recipe: ModifyConfig, target: {resourceID: `+model+`},
		payload: {my-key-A: '{"input":"hello"}', my-key-B: '{"output":"world"}'}`))
	e := onset(request, "alarmed")
	e.AAI["vserver.vserver-name"] = "vm 1&x"
	f.raise(e)

	text, sub := f.request("appc")
	wantJSON(t, text, `\b\d{13}\b`, `{
		"CommonHeader": {"TimeStamp": "T", "APIver": "1.01", "RequestID": "`+request+`", "SubRequestID": "`+sub+`", "RequestTrack": [], "Flags": []},
		"Action": "ModifyConfig", "Payload": {"my-key-B": {"output": "world"}, "my-key-A": {"input": "hello"}, "generic-vnf.vnf-id": "my-vnf"}}`)
	const answer = `{"CommonHeader": {"TimeStamp": %d, "APIver": "1.01", "RequestID": "c7c6a4aa-bb61-4a15-b831-ba1472dd4a65", "SubRequestID": %q,
		"RequestTrack": [], "Flags": []}, "Status": {"Code": %d, "Value": %q}}`
	f.send("appc", fmt.Sprintf(answer, 1589400050923, sub, 100, "ACCEPTED"), fmt.Sprintf(answer, 1589400050934, sub, 400, "SUCCESS"))
	f.final("FINAL: SUCCESS", "ModifyConfig Success")
	if n := f.Metric(`ricstack_dropped_total{part="topics",reason="unreadable_answer"}`); n != 0 {
		t.Errorf("its own request was counted as a drop, %v times", n)
	}
}

// serveAAI knows the virtual server "vm 1&x", around which it has these results, and the VNF named "lone".
func serveAAI(t *testing.T, request, results string) string {
	return daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		switch call := r.Method + " " + r.URL.Path + " " + fmt.Sprint(r.URL.Query()) + string(body); {
		case r.Header.Get("X-FromAppId") != "POLICY" || r.Header.Get("X-TransactionId") != request:
			w.WriteHeader(http.StatusForbidden)
		case call == "GET /aai/v21/search/nodes-query map[filter:[vserver-name:EQUALS:vm 1&x] search-node-type:[vserver]]":
			fmt.Fprint(w, `{"result-data": [{"resource-link": "/aai/v16/cloud-infrastructure/vservers/vserver/1"}]}`)
		case call == `PUT /aai/v21/query map[format:[resource]]{"query":"query/closed-loop","start":"/cloud-infrastructure/vservers/vserver/1"}`:
			fmt.Fprint(w, `{"results": [`+results+`]}`)
		case call == "GET /aai/v21/network/generic-vnfs/generic-vnf map[vnf-name:[lone]]":
			fmt.Fprint(w, `{"vnf-id": "id-of-lone"}`)
		default:
			w.WriteHeader(http.StatusNotFound)
		}
	})
}

func TestInventoryResolvesTargetID(t *testing.T) {
	t.Parallel()
	aai := serveAAI(t, "r", `{"generic-vnf": {"vnf-id": "id-of-fw", "vnf-name": "fw"}}, {"vserver": {"relationship-list": {"relationship": [
		{"relationship-data": [{"relationship-key": "generic-vnf.vnf-id", "relationship-value": "id-of-host"}]}]}}}`)
	f := start(t, daemontest.Env{"AAI_URL": aai}, loop("timeout: 600", restart))
	byName := func(name, vserver string) controlloop.Event {
		e := onset("r", "")
		e.Target, e.AAI = "Generic-VNF.vnf-name", map[string]string{"generic-vnf.vnf-name": name, "vserver.vserver-name": vserver}
		return e
	}
	for _, c := range [][3]string{{"fw", "vm 1&x", "id-of-fw"}, {"renamed", "vm 1&x", "id-of-host"}, {"lone", "", "id-of-lone"}} {
		f.raise(byName(c[0], c[1]))
		f.request("lcm", `"action-identifiers":{"vnf-id":"`+c[2]+`"}`)
	}
	f.raise(byName("fw", "no such vm"))
	wantParts(t, f.final("FINAL: FAILURE", "").Message, "A&AI", "404")
}

func TestAPPCLCM(t *testing.T) {
	t.Parallel()
	f := start(t, nil, loop("timeout: 600", restart+", payload: {a: b}, success: b", "id: b, actor: appc, recipe: configmodify, target: VNF, payload: {size: 5}"))
	f.raise(onset("r", "vnf"))
	for _, c := range [][3]string{{"restart", "Restart", ""}, {"configmodify", "ConfigModify", `, "payload": "{\"size\":\"5\"}"`}} {
		text, sub := f.request("lcm")
		wantJSON(t, text, `"\d{4}-\d\d-\d\dT[\d:.]+Z"`, `{"version": "2.0", "type": "request", "rpc-name": "`+c[0]+`", "correlation-id": "r-`+sub+`", "body": {"input": {
			"common-header": {"timestamp": "T", "api-ver": "2.00", "originator-id": "r", "request-id": "r", "sub-request-id": "`+sub+`", "flags": {}},
			"action": "`+c[1]+`", "action-identifiers": {"vnf-id": "vnf"}`+c[2]+`}}}`)
		f.answerLCM(sub, 100, 500, 400)
	}
	f.final("FINAL: SUCCESS", "Restart Success, configmodify Success")
}

func TestUnsendableRequestIsException(t *testing.T) {
	t.Parallel()
	f := start(t, nil, loop("timeout: 600",
		"id: a, actor: SO, recipe: VF Module Create, target: VFMODULE, retry: 3, failure_exception: b",
		"id: b, actor: SDNR, recipe: Anything, target: PNF, retry: 3, failure_exception: c",
		"id: c, actor: APPC, recipe: ModifyConfig, target: VNF, failure_exception: d",
		"id: d, actor: A1, recipe: PutPolicy, target: PNF"))
	e := onset("r", "")
	e.Target, e.AAI, e.Payload = "VM_NAME", map[string]string{"vserver.vserver-name": "vm"}, ""
	f.raise(e)
	n := f.final("FINAL: FAILURE", "VF Module Create Failure_Exception, Anything Failure_Exception, ModifyConfig Failure_Exception, PutPolicy Failure_Exception")
	for i, cause := range []string{`actor "SO"`, "no payload", "AAI_URL is not set", "POLICY_AGENT_URL"} {
		wantParts(t, n.History[i].Message, cause)
	}
}

func TestA1PolicyLastsAsLongAsAlarm(t *testing.T) {
	t.Parallel()
	calls := make(chan string, 10)
	var puts atomic.Int32
	agent := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		calls <- r.Method + " " + r.URL.EscapedPath() + " " + string(body)
		if r.Method == http.MethodDelete {
			w.WriteHeader(http.StatusNotFound)
		} else if puts.Add(1) == 1 {
			http.Error(w, "the RIC is not operational", http.StatusLocked)
		}
	})
	f := start(t, daemontest.Env{"POLICY_AGENT_URL": agent}, loop("abatement: true, abated_policy: b",
		"id: a, actor: A1, recipe: PutPolicy, target: PNF, retry: 1, payload: {ric_id: ric1, policytype_id: 1000}", "id: b, actor: A1, recipe: DeletePolicy, target: PNF"))
	e := onset("r", "cell")
	e.Payload = `{"policy_id": "avoid/ue 1", "ric_id": "not for events to choose", "policy_data": {"n": 12345678901234567890}}`
	f.raise(e)
	for range 2 {
		wantParts(t, await.Receive(t, calls), `PUT /a1-policy/v2/policies {"policy_id":"avoid/ue 1","ric_id":"ric1","policytype_id":"1000",`+
			`"service_id":"control-loop","policy_data":{"n":12345678901234567890},"transient":false}`)
	}
	f.Await("/control-loop/v1/runs/1", 200, `"phase":"holding"`, "the RIC is not operational")
	f.raise(abated("r"))
	wantParts(t, await.Receive(t, calls), "DELETE /a1-policy/v2/policies/avoid%2Fue%201 ")
	f.final("FINAL: SUCCESS", "PutPolicy Failure, PutPolicy Success, DeletePolicy Success")

	for payload, cause := range map[string]string{"some text": "the event's payload", "{}": "policy_data", `{"policy_data": []}`: "policy_data"} {
		e.Payload = payload
		f.raise(e)
		wantParts(t, f.final("FINAL: FAILURE", "PutPolicy Failure_Exception").Message, cause)
	}
}

func TestSilentAgentTimesOut(t *testing.T) {
	t.Parallel()
	f := start(t, daemontest.Env{"POLICY_AGENT_URL": daemontest.Serve(t, daemontest.Hang)},
		loop("timeout: 600", "id: a, actor: A1, recipe: DeletePolicy, target: PNF, timeout: 1, retry: 1"))
	e := onset("r", "cell")
	e.Payload = ""
	f.raise(e)
	f.final("FINAL: FAILURE", "DeletePolicy Failure_Timeout")
}

func TestSlowActorDelaysNoOther(t *testing.T) {
	t.Parallel()
	var waiting atomic.Int32
	release := make(chan struct{})
	agent := daemontest.Serve(t, func(http.ResponseWriter, *http.Request) { waiting.Add(1); <-release })
	slow := strings.Replace(loop("timeout: 600", "id: a, actor: A1, recipe: DeletePolicy, target: PNF"), ": L,", ": slow,", 1)
	f := start(t, daemontest.Env{"POLICY_AGENT_URL": agent}, slow, loop("timeout: 600", restart))
	var events []controlloop.Event
	for i := range 150 {
		e := onset(fmt.Sprint("r", i), fmt.Sprint("cell", i))
		e.Loop, e.Payload = "slow", ""
		events = append(events, e)
	}
	func() {
		defer close(release)
		f.raise(append(events, onset("quick", "vnf"))...)
		f.lcm("Restart", 400)
		f.final("FINAL: SUCCESS", "Restart Success")
		await.Equal(t, 128, waiting.Load)
	}()
	await.Equal(t, 151, func() float64 { return f.Metric(`ricstack_loop_finished_total{result="final_success"}`) })
	await.True(t, "the events to be counted", func() bool { return f.Metric("ricstack_kafka_consumed_total") >= 151 })
	await.Equal(t, 150, waiting.Load)
}

func TestOperationsInheritTheActorsSettings(t *testing.T) {
	t.Parallel()
	f := start(t, nil, loop("timeout: 600", "id: a, actor: SDNR, recipe: Tilt, target: PNF, timeout: 0"))
	f.configure("timeoutSec: 1, operations: {tilt: {sinkTopic: @tilt}, other: {sourceTopic: @other}}")
	await.NoError(t, func() error { _, err := f.kafka.Topic(t.Context(), f.prefix+"other"); return err })
	f.AwaitReady()
	f.raise(onset("r", "du"))
	_, sub := f.request("tilt", `"Action":"Tilt"`)
	f.final("FINAL: FAILURE", "Tilt Failure_Timeout")
	wantJSON(t, f.next("responses"), "", `{"requestID": "r", "closedLoopControlName": "L", "from": "SDNR", "target": "DCAE"}`)
	f.send("other", `{"body": {"output": {"CommonHeader": {"SubRequestID": "`+sub+`"}, "Status": {"Code": 200}}}}`)
	f.AwaitDropped("loops", "unmatched_answer", 1)
}

func TestBadConfigurationBlocksStart(t *testing.T) {
	t.Parallel()
	f := newFixture(t, nil)
	f.configure("timeoutSec: soon")
	f.Instance = daemontest.Launch(t, service, f.env)
	f.Await("/readyz", 503, "line 4", "timeoutSec")
	f.Get("/control-loop/v1/runs").Want(503)
	f.configure("")
	f.AwaitReady()
}

func TestA1OutlastsBusyAgent(t *testing.T) {
	t.Parallel()
	statuses := make(chan int, 3)
	statuses <- http.StatusServiceUnavailable
	statuses <- http.StatusTooManyRequests
	statuses <- http.StatusNoContent
	close(statuses)
	agent := daemontest.Serve(t, func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(cmp.Or(<-statuses, http.StatusBadGateway)) })
	f := start(t, daemontest.Env{"POLICY_AGENT_URL": agent}, loop("timeout: 600",
		"id: a, actor: A1, recipe: DeletePolicy, target: PNF, success: b", "id: b, actor: A1, recipe: DeletePolicy, target: PNF, timeout: 2"))
	e := onset("r", "cell")
	e.Payload = ""
	f.raise(e)
	wantParts(t, f.final("FINAL: FAILURE", "DeletePolicy Success, DeletePolicy Failure").Message, "502")
}

func TestInventoryOutlastsBusyAAI(t *testing.T) {
	t.Parallel()
	var calls atomic.Int32
	aai := daemontest.Serve(t, func(w http.ResponseWriter, _ *http.Request) {
		if calls.Add(1) < 3 {
			w.WriteHeader(http.StatusServiceUnavailable)
		}
		fmt.Fprint(w, `{"vnf-id": "id-of-fw"}`)
	})
	f := start(t, daemontest.Env{"AAI_URL": aai}, loop("timeout: 600", restart))
	e := onset("r", "")
	e.Target = "VNF_NAME"
	e.AAI = map[string]string{"generic-vnf.vnf-name": "fw"}
	f.raise(e)
	f.notified("ACTIVE", "OPERATION")
	f.request("lcm", `"vnf-id":"id-of-fw"`)
}

func TestQueuedCallEndsAtLoopTimeout(t *testing.T) {
	t.Parallel()
	const policy = "id: a, actor: A1, recipe: DeletePolicy, target: PNF"
	slow := strings.Replace(loop("timeout: 600", policy), ": L,", ": slow,", 1)
	f := start(t, daemontest.Env{"POLICY_AGENT_URL": daemontest.Serve(t, daemontest.Hang)}, slow, loop("timeout: 2", policy))
	var events []controlloop.Event
	for i := range 129 { // one more than a replica makes at once
		e := onset(fmt.Sprint("r", i), fmt.Sprint("cell", i))
		e.Payload = ""
		if i < 128 {
			e.Loop = "slow"
		}
		events = append(events, e)
	}
	f.raise(events...)
	wantParts(t, f.final("FINAL: FAILURE", "DeletePolicy Failure_Timeout").Message, "Control Loop timed out")
}

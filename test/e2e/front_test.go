package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/net/websocket"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/test/harness"
)

// A front is a stack with the sample in it, as a user meets it.
type front struct {
	*daemontest.Client // of the gateway
	t                  *testing.T
	dir                string
}

// run runs a command that finds the stack through $RICSTACK_GATEWAY.
func (f front) run(args ...string) harness.Result { return f.pipe("", args...) }

func (f front) pipe(stdin string, args ...string) harness.Result {
	f.t.Helper()
	cmd := exec.Command(harness.Program(f.t, "ricstack"), args...)
	cmd.Env, cmd.Stdin = []string{"RICSTACK_GATEWAY=" + f.URL, "HOME=" + f.dir}, strings.NewReader(stdin)
	return harness.RunCommand(f.t, cmd)
}

// contents returns everything that the sample or the demo might add to, or change.
func (f front) contents() map[string]string {
	all := map[string]string{}
	for _, path := range []string{
		"/a1-policy/v2/policy-instances", "/a1-p/policytypes", "/data-consumer/v1/info-jobs", "/onap/controlloop/v2/commission",
		"/onap/controlloop/v2/instantiation", "/control-loop/v1/runs?loop=ControlLoop-Heal-CU", "/api/rapp-catalogue/services",
		"/v1/ran/cells", "/v1/ran/ues", "/v1/ran/cells/Cell1/pmConfig", "/sim/traffic",
	} {
		all[path] = f.Get(path).Want(200).Body
	}
	return all
}

// One stack serves all the parts, since starting it takes most of the time.
func TestGatewayServesStack(t *testing.T) {
	f := front{dir: t.TempDir()}
	up := func() {
		out := upDetached(t, f.dir, "--sample").Want(0, "steering-xapp", "rapp-catalogue").Stderr
		address := regexp.MustCompile(`The console is at (\S+)/console/\n$`).FindStringSubmatch(out)
		if address == nil {
			t.Fatalf("up ends with %q", out)
		}
		f.Client = daemontest.NewClient(t, address[1])
	}
	up()
	for _, part := range []struct {
		name string
		test func(front)
	}{
		{"sample", front.testSample}, {"gateway", front.testGateway}, {"policy", front.testPolicy},
		{"job", front.testJob}, {"clamp", front.testClamp}, {"demo", front.testDemo},
	} {
		t.Run(part.name, func(t *testing.T) { part.test(front{daemontest.NewClient(t, f.URL), t, f.dir}) })
	}

	// Filling again adds only what is missing, and keeps the user's changes.
	f.t = t
	f.run("policy", "put", "admission-busy-hour", "--type", "21000", "--body", `{"enforce": false}`).Want(0)
	f.run("clamp", "order", "slice-stadium", "passive").Want(0)
	before := f.contents()
	f.run("policy", "delete", "threshold-rural").Want(0)
	harness.Run(t, "down", "--data", f.dir).Want(0)
	up()
	if diff := cmp.Diff(before, f.contents()); diff != "" {
		t.Errorf("after the second fill (-before +after):\n%s", diff)
	}
}

func (f front) testSample() {
	f.run("policy", "explain", "threshold-urban").Want(0, "threshold-xapp", "OK from the handler", "threshold-urban is in force in ric1.")
	f.run("policy", "explain", "threshold-negative").Want(1, "stopped at threshold-xapp: ERROR")
	f.run("policy", "explain", "energy-night").Want(1, "stopped at ric1: no xApp has a route")
	f.run("policy", "explain", "qos-video-slice", "-o", "json").Want(0, `"in_force":true`)
	f.run("policy", "explain", "qos-factory-slice").Want(1, "SCOPE_NOT_APPLICABLE")
	f.run("job", "list").Want(0, "critical-alarms", "ENABLED", "rain-forecast", "DISABLED")
	f.run("clamp", "list").Want(0, "RUNNING", "PASSIVE", "UNINITIALISED")
	for target, end := range map[string]string{"cu-edge-1": "Rebuild", "cu-core-1": "Migrate", "cu-core-2": "final_failure_guard"} {
		f.Get("/control-loop/v1/runs?state=finished&target="+target).Want(200, end)
	}
	f.Get("/api/steering-xapp/readme").Want(200, "max_ues")
	f.Get("/api/steering-xapp/metadata").Want(200, "ui:widget")
	f.Await("/xappconfiguration/config/steering-xapp", 200, "max_ues")
	f.Get("/v1/ran").Want(200, "Cell8", `"ACTIVE"`, `"INACTIVE"`, "tram_1")
	f.Get("/api/rapp-catalogue/services").Want(200, "energy-saver")
}

func (f front) testGateway() {
	var daemons []struct{ Name, State, Error string }
	f.Get("/gateway/v1/daemons").Want(200, `"rmr_sent"`).Decode(&daemons)
	if len(daemons) != len(awaitStack(f.t, f.dir)) {
		f.t.Errorf("the gateway lists %v", daemons)
	}
	for _, d := range daemons {
		if d.State != "ready" || d.Error != "" {
			f.t.Errorf("got %+v", d)
		}
	}
	for _, path := range []string{
		"/a1-policy-management/v1/rics", "/A1-P/v2/policytypes", "/A1-EI/v1/eitypes", "/data-producer/v1/info-types", "/ric/v1/xapps", "/topics",
		"/dead-letters", "/drax/ues", "/policy/pap/v1/policies/deployed", "/policy/api/v1/policies", "/gateway/openapi/ics", "/gateway/openapi/steering-xapp",
	} {
		f.Get(path).Want(http.StatusOK)
	}

	// The simulator would refuse a page of the gateway's origin if it saw that.
	socket, err := websocket.Dial("ws"+strings.TrimPrefix(f.URL, "http")+"/api/a1-pe-sim/ws/websocket", "v12.stomp", f.URL)
	if err != nil {
		f.t.Fatal(err)
	}
	defer socket.Close()
	var frame string
	if err := websocket.Message.Send(socket, "CONNECT\naccept-version:1.2\n\n\x00"); err != nil {
		f.t.Fatal(err)
	}
	err = websocket.Message.Receive(socket, &frame)
	if !strings.HasPrefix(frame, "CONNECTED") {
		f.t.Errorf("got %q, %v", frame, err)
	}
}

func asWindowsSavesIt(text string) string {
	saved := []byte{0xFF, 0xFE}
	for _, unit := range utf16.Encode([]rune(strings.ReplaceAll(text, "\n", "\r\n"))) {
		saved = append(saved, byte(unit), byte(unit>>8))
	}
	return string(saved)
}

func (f front) testPolicy() {
	const id = "a/b ?\x1b]0;title\a\u009b2J\n"
	f.run("policy", "put", id, harness.WriteFile(f.t, "p.yaml", asWindowsSavesIt("threshold: 3\n")), "--type", "20008", "--service", "mine").Want(0, "created")
	f.pipe(`{"threshold": 9007199254740993}`, "policy", "put", id, "-").Want(0, "replaced")
	saved := f.run("policy", "get", id, "-o", "json").Want(0, `"ric_id":"ric1"`, `"service_id":"mine"`, "9007199254740993").Stdout
	f.pipe(saved, "policy", "put", "copy", "-", "-o", "json").Want(0, `{"id":"copy","result":"created"}`)
	var listed []struct {
		ID string `json:"policy_id"`
	}
	if err := json.Unmarshal([]byte(f.run("policy", "list", "--service", "mine", "-o", "json").Want(0).Stdout), &listed); err != nil || len(listed) != 2 || listed[0].ID != id {
		f.t.Errorf("got %q, %v", listed, err)
	}
	for _, args := range [][]string{{"list"}, {"list", "-o", "json"}, {"get", id}, {"explain", id}, {"get", id + "?"}} {
		if r := f.run(append([]string{"policy"}, args...)...); strings.ContainsAny(r.Stdout+r.Stderr, "\x1b\a\u009b") || !strings.Contains(r.Stdout+r.Stderr, "a/b ?") {
			f.t.Errorf("%q printed %q", args, r.Stdout+r.Stderr)
		}
	}
	if got := f.run("__complete", "policy", "delete", "copy", "").Want(0, "threshold-urban\n").Stdout; strings.Contains(got, "a/b") || strings.Contains(got, "copy") {
		f.t.Errorf("completion offers %q", got)
	}
	f.run("__complete", "policy", "list", "--ric", "").Want(0, "ric1\nric2\nric3\n")
	f.run("policy", "delete", id, "missing", "copy").Want(1, "copy: deleted", "Could not find policy: missing")
	f.run("policy", "list", "--service", "mine", "-o", "json").Want(0, "[]")

	f.run("policy", "types").Want(0, "20008", "ric1", "QoSTarget_1.0.0", "ric2")
	f.run("policy", "types", "20100").Want(0, `"carrier_off"`)
	harness.Run(f.t, "policy", "rics", "--data", f.dir).Want(0, "ric3", "AVAILABLE")
	harness.Run(f.t, "policy", "rics", "--data", f.t.TempDir()).Want(1, "no stack is running", "--gateway")
	for cause, args := range map[string][]string{
		"needs --type":       {"put", "new", "--body", "{}"},
		"no RIC offers":      {"put", "new", "--body", "{}", "--type", "5"},
		"/threshold":         {"put", "new", "--body", `{"threshold": "high"}`, "--type", "20008"},
		"--body: line 1":     {"put", "new", "--body", `{threshold:5}`, "--type", "20008"},
		"give one of FILE":   {"put", "new"},
		"no such file":       {"put", "new", "absent.json"},
		"argument is empty":  {"delete", ""},
		"usage: ricstack":    {"get"},
		"leaves no journey":  {"explain", "new"},
		"must be a URL such": {"list", "--gateway", "localhost"},
	} {
		f.run(append([]string{"policy"}, args...)...).Want(1, cause)
	}
}

func (f front) testJob() {
	f.pipe("area: {latitude: 1, longitude: 2}\nquantities: [snow]", "job", "put", "j/1", "-", "--type", "WeatherForecast_1.0.0", "--owner", "me").
		Want(0, "j/1: created", "no producer supports its type")
	f.run("job", "put", "j/1", "--body", `{"area": {}}`).Want(1, "quantities")
	f.pipe(f.run("job", "get", "j/1", "-o", "json").Want(0, `"info_job_status":"DISABLED"`).Stdout, "job", "put", "j2", "-").Want(0, "created")
	if out := f.run("job", "list", "--owner", "me").Want(0, "j/1", "j2").Stdout; strings.Count(out, "\n") != 3 {
		f.t.Errorf("got %s", out)
	}
	f.run("job", "get", "j2").Want(0, `"snow"`)
	f.run("job", "types").Want(0, "PmData", "ENABLED")
	f.run("job", "producers").Want(0, "pm-producer")
	f.run("__complete", "job", "get", "j").Want(0, "j/1\n", "j2\n")
	f.run("job", "delete", "j/1", "j2").Want(0)
	f.run("job", "get", "j2").Want(1, "404")
}

func (f front) testClamp() {
	template := fmt.Sprintf(`
topology_template:
  node_templates:
    Broken:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.ControlLoop
      properties: {elements: ["Request:1.0.0"]}
    Request:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.HttpControlLoopElement
      properties:
        participantType: org.onap.k8s.controlloop.HttpControlLoopParticipant:2.3.4
        baseUrl: %s
        configurationEntities: [{restSequence: [{httpMethod: GET, path: nowhere}]}]`, f.URL)
	f.pipe(asWindowsSavesIt(template), "clamp", "commission", "-").Want(0, "Broken", "Request")
	f.pipe("a: [", "clamp", "commission", "-").Want(1, "the standard input", "line")
	f.run("clamp", "definitions").Want(0, "Broken", "Watches one slice")
	f.run("clamp", "create", "mine", "Broken").Want(0, "mine:1.0.0: created")
	f.run("clamp", "create", "mine:2.0.0", "org.example.SliceAssurance").Want(0)
	f.run("clamp", "get", "mine").Want(1, "several versions", "mine:1.0.0, mine:2.0.0")
	f.run("__complete", "clamp", "order", "").Want(0, "mine:2.0.0\n", "slice-video\n")

	f.run("clamp", "order", "mine:1.0.0", "running").Want(1, "UNINITIALISED2PASSIVE", "Request: ", "404")
	f.run("clamp", "get", "mine:1.0.0").Want(0, "HttpParticipant0", "404")
	f.run("clamp", "order", "mine:2.0.0", "running").Want(0, "mine:2.0.0: PASSIVE\nmine:2.0.0: RUNNING\n")
	f.run("clamp", "order", "mine:2.0.0", "faster").Want(1, "not uninitialised, passive or running")
	f.run("clamp", "delete", "mine:2.0.0").Want(1, "RUNNING")
	f.run("clamp", "decommission", "Broken").Want(1, "mine")
	for _, instance := range []string{"mine:1.0.0", "mine:2.0.0"} {
		f.run("clamp", "order", instance, "uninitialized", "-o", "json").Want(0, `"result":"UNINITIALISED"`)
		f.run("clamp", "delete", instance).Want(0)
	}
	f.run("clamp", "decommission", "Broken").Want(0, "Broken: deleted")
	f.run("clamp", "participants").Want(0, "HttpParticipant0", "HEALTHY")
}

func (f front) testDemo() {
	before := f.contents()
	f.run("demo", "--gateway", f.URL).Want(0, "in 5 of 7 scenes", "skipped: it kills a daemon", "skipped: the admission policy admission-busy-hour")
	if diff := cmp.Diff(before, f.contents()); diff != "" {
		f.t.Errorf("after the demo (-before +after):\n%s", diff)
	}

	// This time the demo has to bring a type, and to take it away again.
	f.run("policy", "delete", "admission-busy-hour").Want(0)
	admissionType := f.Get("/a1-p/policytypes/21000").Want(200).Body
	await.Equal(f.t, 204, func() int { return f.Delete("/a1-p/policytypes/21000").Status })
	before = f.contents()
	f.run("demo", "--gateway", f.URL, "--callback-host", "localhost").Want(0, "in 6 of 7 scenes", "heard OK from threshold-xapp", "got linkDown",
		"read RRU.PrbAvailDl", "rejected (", "got policy from-clamp-demo-", "moved emergency_ambulance to Cell2")
	if diff := cmp.Diff(before, f.contents()); diff != "" {
		f.t.Errorf("after the second demo (-before +after):\n%s", diff)
	}
	if topics := f.Get("/topics").Want(200).Body; strings.Contains(topics, "-demo-") {
		f.t.Errorf("the demo left a topic: %s", topics)
	}
	f.Put("/a1-p/policytypes/21000", admissionType).Want(201)
	f.Await("/a1-policy/v2/rics/ric?ric_id=ric1", 200, `"21000"`, `"AVAILABLE"`)

	empty := harness.StartDaemon(f.t, "gateway", nil)
	f.run("demo", "--gateway", empty.URL).Want(1, "ics is not in this stack", "no scene could be played")
}

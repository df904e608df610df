package conformance

import (
	"encoding/json"
	"fmt"
	"net/http"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/oasdiff/yaml"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/test/harness"
)

const (
	clampBase       = harness.CLAMPBase
	clampEverything = clampBase + "/commission?name=ToscaServiceTemplateSimple&version=1.0.0"
)

// clampChecker is newChecker for CLAMP's files, which do not load as they are: most refer to
// definitions that they lack, which are taken to be objects, and one has a body beside a form.
func clampChecker(t *testing.T, client *daemontest.Client, file string) *checker {
	var doc map[string]any
	if err := json.Unmarshal([]byte(contract(t, "clamp/swagger/"+file)), &doc); err != nil {
		t.Fatal(err)
	}
	var mend func(any)
	mend = func(v any) {
		object, _ := v.(map[string]any)
		if ref, _ := object["$ref"].(string); ref != "" && doc["definitions"] == nil {
			delete(object, "$ref")
			object["type"] = "object"
		}
		delete(object, "originalRef")
		if parameters, ok := object["parameters"].([]any); ok {
			object["parameters"] = slices.DeleteFunc(parameters, func(p any) bool { return p.(map[string]any)["in"] == "body" })
		}
		for _, member := range object {
			mend(member)
		}
	}
	mend(doc)
	text, _ := json.Marshal(doc)
	path, err := filepath.Rel(contractPath(t, ""), harness.WriteFile(t, file, string(text)))
	if err != nil {
		t.Fatal(err)
	}
	return newChecker(t, client, path, "")
}

func TestCLAMPTemplatesCommission(t *testing.T) {
	files := slices.Concat(contracts(t, "clamp/templates/*"), contracts(t, "clamp/types/*"))
	runtime := harness.StartCLAMP(t)
	c := clampChecker(t, runtime.Client, "controlloop-comissioning.json")
	for _, file := range files {
		t.Log(file)
		// Another YAML reader says what the file holds.
		asJSON, err := yaml.YAMLToJSON([]byte(contract(t, file)))
		var written struct {
			Topology struct {
				Nodes map[string]struct {
					Type, Version string
					Properties    struct{ Elements []any }
				} `json:"node_templates"`
			} `json:"topology_template"`
		}
		if err != nil || json.Unmarshal(asJSON, &written) != nil {
			t.Fatalf("%s: %v", file, err)
		}
		var answer map[string][]clamp.ID
		c.call("POST", clampBase+"/commission", contract(t, file), 200).Decode(&answer)
		affected := answer["affectedControlLoopDefinitions"]
		if len(affected) != len(written.Topology.Nodes) {
			t.Errorf("%s has %d nodes, and the answer lists %v", file, len(written.Topology.Nodes), affected)
		}
		c.call("POST", clampBase+"/commission", string(asJSON), 200)
		whole := runtime.WithHeader("Accept", "application/yaml").Get(clampBase + "/commission/toscaservicetemplate").Want(200).Body
		c.call("POST", clampBase+"/commission", whole, 200)
		runtime.Get(clampBase + "/commission/getCommonOrInstanceProperties?common=true").Want(200)

		for name, node := range written.Topology.Nodes {
			if node.Type != "org.onap.policy.clamp.controlloop.ControlLoop" {
				continue
			}
			query := "?name=" + name + "&version=" + node.Version
			c.call("GET", clampBase+"/commission"+query, "", 200).Want(200, `"name":"`+name+`"`)
			var elements []clamp.NodeTemplate
			c.call("GET", clampBase+"/commission/elements"+query, "", 200).Decode(&elements)
			if len(elements) != len(node.Properties.Elements) {
				t.Errorf("%s: %s has %d elements, want %d", file, name, len(elements), len(node.Properties.Elements))
			}
			runtime.Post(clampBase+"/instanceProperties"+query, whole).Want(200).Decode(&answer)
			runtime.Delete(clampBase + "/instanceProperties?name=" + answer["affectedInstanceProperties"][0].Name).Want(200)
		}
		c.call("DELETE", clampEverything, "", 200)
	}
	for _, file := range files { // and all of them side by side
		c.call("POST", clampBase+"/commission", contract(t, file), 200)
	}
}

// simulate starts a simulator for each participant that the instances name, and returns the last.
func simulate(t *testing.T, runtime *harness.CLAMP) (sim *harness.Daemon, last clamp.Element) {
	var body map[string][]clamp.Loop
	runtime.Get(clampBase + "/instantiation").Decode(&body)
	started := map[clamp.ID]bool{}
	for _, e := range body["controlLoopList"][0].Elements {
		if !started[e.ParticipantID] {
			started[e.ParticipantID], last = true, e
			sim = runtime.Participant("sim", fmt.Sprintf("{intermediaryParameters: {participantId: %q, participantType: %q, reportingTimeIntervalMs: 200}}", e.ParticipantID, e.ParticipantType))
		}
	}
	if sim == nil {
		t.Fatal("no instance has an element")
	}
	return sim, last
}

func TestCLAMPInstantiationsAndMonitoring(t *testing.T) {
	used := map[string]bool{}
	sample := func(name string) string {
		used["clamp/instantiation/"+name] = true
		return contract(t, "clamp/instantiation/"+name)
	}
	template := contract(t, "clamp/templates/pmsh_multiple_cl_tosca.yaml")
	runtime := harness.StartCLAMP(t)
	c := clampChecker(t, runtime.Client, "controlloop-instantiation.json")
	runtime.Post(clampBase+"/commission", template).Want(200)
	for name, want := range map[string]string{
		"ControlLoopsNotFound.json":          "org.onap.domain.PMSHControlLoopDefinition:1.2.3 is not commissioned",
		"ControlLoopElementsNotFound.json":   "org.onap.domain.pmsh.DCAEMicroservice:1.2.3",
		"ControlLoopsVersionNotMatches.json": "PMSH_DCAEMicroservice:1.0.0",
	} {
		runtime.Post(clampBase+"/instantiation", sample(name)).Want(400, want)
	}
	c.call("GET", clampBase+"/instantiation", "", 200).WantJSON(200, `{"controlLoopList": []}`)
	c.call("POST", clampBase+"/instantiation", sample("ControlLoops.json"), 200).Want(200, "PMSHInstance0", "PMSHInstance1")
	c.call("PUT", clampBase+"/instantiation", sample("ControlLoopsUpdate.json"), 200)
	c.call("GET", clampBase+"/instantiation?name=PMSHInstance1&version=1.0.1", "", 200).Want(200, "9c6c28")
	runtime.Put(clampBase+"/instantiation/command", sample("PassiveCommand.json")).Want(400, "not registered")

	sim, e := simulate(t, runtime)
	c.deviates("PUT", clampBase+"/instantiation/command", sample("PassiveCommand.json"), 202) // the file says 200
	runtime.AwaitState(clamp.Passive, "PMSHInstance0")
	runtime.AwaitState(clamp.Passive, "PMSHInstance1")

	const loop = "?name=PMSHInstance0&version=1.0.1"
	participant := "?name=" + e.ParticipantID.Name + "&version=" + e.ParticipantID.Version
	runtime.Await(clampBase+"/monitoring/clelement"+participant+"&id="+e.ID, 200, `"controlLoopState":"PASSIVE"`)
	m := clampChecker(t, runtime.Client, "controlloop-monitoring.json")
	for _, target := range []string{"participant" + participant, "participants/controlloop" + loop, "clelement" + participant, "clelements/controlloop" + loop} {
		m.call("GET", clampBase+"/monitoring/"+target, "", 200).Want(200, e.ParticipantID.Name, `"timeStamp"`)
	}

	const simBase = "/onap/participantsim/v2"
	s := clampChecker(t, sim.Client, "participant-sim.json")
	self := s.call("GET", simBase+"/participants/"+e.ParticipantID.Name+"/"+e.ParticipantID.Version, "", 200).Body
	s.call("PUT", simBase+"/participants", strings.Replace(strings.Trim(self, "[]\n"), "PASSIVE", "TEST", 1), 200)
	runtime.Await(clampBase+"/participants"+participant, 200, `"TEST"`)
	s.call("GET", simBase+"/elements/PMSHInstance0/1.0.1", "", 200).Want(200, e.ID)
	s.call("PUT", simBase+"/elements", `{"id": "`+e.ID+`", "state": "RUNNING", "orderedState": "RUNNING"}`, 200)
	runtime.Await(clampBase+"/instantiation"+loop, 200, `"state":"RUNNING"`)

	runtime.Put(clampBase+"/instantiation/command", strings.Replace(sample("PassiveCommand.json"), `"PASSIVE"`, `"UNINITIALISED"`, 1)).Want(202)
	runtime.AwaitState(clamp.Uninitialised, "PMSHInstance0")
	c.call("DELETE", clampBase+"/instantiation"+loop, "", 200)

	runtime.Post(clampBase+"/commission", contract(t, "clamp/templates/oran-link-monitor.yaml")).Want(200)
	c.call("POST", clampBase+"/instantiation", sample("oran-link-monitor.json"), 200)
	simulate(t, runtime)
	c.deviates("PUT", clampBase+"/instantiation/command", sample("oran-link-monitor-command.json"), 202)
	runtime.AwaitState(clamp.Passive, "LinkMonitorInstance1")
	for _, file := range contracts(t, "clamp/instantiation/*") {
		if !used[file] {
			t.Errorf("%s was not used", file)
		}
	}
}

func TestCLAMPHTTPTemplateMakesItsRequests(t *testing.T) {
	template := contract(t, "clamp/templates/HttpParticipantConfig.yaml")
	var calls atomic.Value
	calls.Store("")
	server := daemontest.Serve(t, func(_ http.ResponseWriter, r *http.Request) {
		calls.Store(fmt.Sprint(calls.Load(), r.Method, " ", r.RequestURI, "; "))
	})
	runtime := harness.StartCLAMP(t)
	runtime.Participant("http", `{intermediaryParameters: {participantType: "org.onap.controlloop.HttpControlLoopParticipant:2.3.4"}}`)
	runtime.Post(clampBase+"/commission", regexp.MustCompile(`baseUrl: http\S+`).ReplaceAllString(template, "baseUrl: "+server)).Want(200)
	runtime.Get(clampBase+"/commission/elements").Want(200, `"baseUrl":"`+server+`"`)
	runtime.Instantiate("org.onap.domain.sample.GenericK8s_ControlLoopDefinition:1.2.3", "l")
	runtime.Move(clamp.Passive, "l")
	if want := "POST /post; GET /get; POST /post/123/dummyName; GET /get?id=123&name=dummyName; "; calls.Load() != want {
		t.Errorf("got  %s\nwant %s", calls.Load(), want)
	}
}

package main

import (
	"encoding/base64"
	"fmt"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

const (
	stage      = "?name=org.example.Stage&version=1.0.0"
	everything = "?name=ToscaServiceTemplateSimple&version=1.0.0"
	encore     = `topology_template: {node_templates: {Encore: {version: 2.0.0, type: org.onap.policy.clamp.controlloop.ControlLoop, properties: {elements: ["spot:1.0.0"]}}}}`
)

func lacks(t *testing.T, r daemontest.Reply, text string) {
	t.Helper()
	if strings.Contains(r.Want(200).Body, text) {
		t.Errorf("%q is in %s", text, r.Body)
	}
}

func TestDefinitionsCoexist(t *testing.T) {
	r := alone(t, daemontest.Env{})
	r.Get(base+"/commission").WantJSON(200, `[]`)
	r.Get(base+"/commission/toscaservicetemplate").Want(400, "nothing is commissioned")
	r.Post(base+"/commission", template).WantJSON(200, `{"affectedControlLoopDefinitions": [
		{"name": "lamp", "version": "1.0.0"}, {"name": "spot", "version": "1.0.0"}, {"name": "org.example.Stage", "version": "1.0.0"}]}`)
	r.Post(base+"/commission", encore).Want(200)

	r.Get(base+"/commission").Want(200, `"name":"Encore"`, `"name":"org.example.Stage"`)
	lacks(t, r.Get(base+"/commission?version=2.0.0"), "Stage")
	r.Get(base+"/commission?name=%00").WantJSON(200, `[]`)
	r.Get(base+"/commission/elements"+stage).Want(200, `"name":"lamp"`, `"type_version":"9.9.9"`)
	r.Get(base + "/commission/elements").Want(406)
	r.Get(base + "/commission/elements?name=lamp").Want(404)
	r.Get(base+"/commission/toscaservicetemplate"+everything).Want(200, `"data_types":{}`, `"Dimming"`, `"Spot"`, `"policies":[{"dim"`, `"Encore"`)
	lacks(t, r.Get(base+"/commission/toscaservicetemplate?name=Encore"), `"lamp":`)

	r.Delete(base+"/commission?name=Encore").Want(400, "version")
	r.Delete(base + "/commission?name=lamp&version=1.0.0").Want(404)
	r.Delete(base+"/commission"+stage).WantJSON(200, `{"affectedControlLoopDefinitions": [{"name": "org.example.Stage", "version": "1.0.0"}]}`)
	left := r.Get(base+"/commission/toscaservicetemplate").Want(200, `"spot":`)
	lacks(t, left, `"lamp":`)
	lacks(t, left, `"dim"`)
	lacks(t, r.Post(base+"/commission", left.Body), "warnings") // the borrowed element has kept its types
	r.Delete(base + "/commission" + everything).Want(200)
	r.Get(base + "/commission/toscaservicetemplate").Want(400)
}

func TestBadTemplateStoresNothing(t *testing.T) {
	r := alone(t, daemontest.Env{})
	bomb, inputs := "a0: &a0 [x]\n", "topology_template:\n  inputs: {i: {default: "+strings.Repeat("x", 1<<20)+"}}\n  node_templates:\n    n: {type: tosca.nodes.Root, properties: {p: ["+strings.Repeat("{get_input: i},", 100)+"]}}"
	for i := 1; i < 12; i++ {
		bomb += fmt.Sprintf("a%d: &a%d [%s]\n", i, i, strings.Repeat(fmt.Sprintf("*a%d,", i-1), 10))
	}
	edit := func(old, replacement string) string { return strings.Replace(template, old, replacement, 1) }
	for body, want := range map[string][]string{
		edit("white", strings.Repeat("[", 192)+strings.Repeat("]", 192)): {"line 25", "node spot", "deeper than 190"},

		"a: [":                             {"not YAML"},
		"- a":                              {"must be a mapping"},
		"description: none":                {"no types, and no node_templates"},
		bomb:                               {"aliases stand for more"},
		inputs:                             {"line 4", "node n", "64 MiB"},
		edit("type: Spot", "type: Flood"):  {"line 27", "node spot", "Flood is neither defined nor standard"},
		edit("type: Spot", "tipe: Spot"):   {"line 25", "node spot", "no type"},
		edit("- spot:1.0.0", "- spot:2"):   {"line 40", "node org.example.Stage", "spot:2, which matches no node"},
		edit("Phase: 3", "Phase: -1"):      {"line 32", "node spot", "startPhase"},
		edit("from: org.", "from: Spot #"): {"line 4", "Lamp -> Spot -> Lamp"},
	} {
		r.Post(base+"/commission", body).Want(400, append(want, `{"errorDetails":`)...)
	}
	r.Get(base+"/commission/toscaservicetemplate").Want(400, "nothing is commissioned")
}

func TestInstanceProtectsItsDefinition(t *testing.T) {
	r := alone(t, daemontest.Env{})
	r.Post(base+"/commission", template).Want(200)
	const properties = base + "/commission/getCommonOrInstanceProperties"
	lacks(t, r.Get(properties+"?common=true").Want(200, `"spot":`, `"watts":{"default":40`, `"startPhase"`), `"colour"`)
	lacks(t, r.Get(properties).Want(200, `"colour":{"name":"colour"`), `"watts"`)

	r.Post(base+"/instantiation", instances(instance("l"))).Want(200)
	r.Get(properties + "?common=true").Want(400)
	r.Post(base+"/commission", template).Want(200)
	r.Post(base+"/commission", r.Get(base+"/commission/toscaservicetemplate").Body).Want(200)
	r.Post(base+"/commission", strings.Replace(template, "white", "blue", 1)).Want(400, "line 25", "spot:1.0.0", "l:1.0.0 uses")
	r.Post(base+"/commission", strings.Replace(template, "type: Dimming", "type: Other", 1)).Want(400, "lamp:1.0.0")
	r.Delete(base+"/commission"+stage).Want(400, "l:1.0.0")
	r.Delete(base+"/commission"+everything).Want(400, "l:1.0.0")

	r.Delete(base+"/instantiation?name=l&version=1.0.0").WantJSON(200, `{"affectedControlLoops": [{"name": "l", "version": "1.0.0"}]}`)
	r.Delete(base + "/instantiation?name=l&version=1.0.0").Want(404)
	r.Post(base+"/commission", strings.Replace(template, "white", "blue", 1)).Want(200)
	r.Get(base+"/commission/elements").Want(200, "blue")
}

func TestInstanceListIsAtomic(t *testing.T) {
	r := alone(t, daemontest.Env{})
	r.Post(base+"/commission", template).Want(200)
	edit := func(old, replacement string) string { return strings.Replace(instance("bad"), old, replacement, 1) }
	for bad, want := range map[string]string{
		instance("good"):                       "twice",
		edit("Stage", "Hall"):                  "Hall:1.0.0 is not commissioned",
		edit("spot:1.0.0", "spot:1.0.1"):       "does not list the element definition spot:1.0.1",
		edit(spot, "two"):                      "not a UUID",
		edit(`"bad"`, `""`):                    "/controlLoopList/1: the name is missing",
		edit(`"RUNNING"`, `[]`):                "/controlLoopList/1/state",
		edit(`"org.example.Stage:1.0.0"`, `7`): "identifier",
	} {
		r.Post(base+"/instantiation", instances(instance("good")+","+bad)).Want(400, want)
	}
	r.Get(base+"/instantiation").WantJSON(200, `{"controlLoopList": []}`)

	r.Post(base+"/instantiation", "controlLoopList: [{name: short, version: 1.0.0, definition: 'org.example.Stage:1.0.0'}]").Want(200)
	r.Post(base+"/instantiation", instances(instance("short"))).Want(400, "already exists")
	r.Get(base+"/instantiation?name=short").Want(200, `"name":"lamp"`, `"participantId":{"name":"lamps0"`)
	r.Put(base+"/instantiation", instances(instance("short"))).Want(200)
	lacks(t, r.Get(base+"/instantiation").Want(200, spot), "RUNNING")
}

func TestConventions(t *testing.T) {
	r := alone(t, daemontest.Env{"SPRING_SECURITY_USER_NAME": "ann", "SPRING_SECURITY_USER_PASSWORD": "pw"})
	login := func(text string) *daemontest.Client {
		return r.WithHeader("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(text)))
	}
	if h := login("ann:no").Get(base+"/commission").Want(401, "errorDetails").Header; h.Get("X-ONAP-RequestID") == "" || h.Get("X-LatestVersion") != "1.0.0" {
		t.Errorf("headers: %v", h)
	}
	r = login("ann:pw")
	reply := r.WithHeader("Accept", "application/json;q=0.5, application/yaml").WithHeader("X-ONAP-RequestID", "mine").Get(base + "/instantiation")
	reply.WantText(200, "controlLoopList: []\n")
	if reply.Header.Get("X-ONAP-RequestID") != "mine" || reply.Header.Get("Content-Type") != "application/yaml" {
		t.Errorf("headers: %v", reply.Header)
	}
	r.Get(base+"/commission/toscaServiceTemplateSchema").Want(200, `"$schema"`, `"topology_template"`)
	r.Get(base+"/commission/toscaServiceTemplateSchema?section=node_templates").Want(200, `"required":["type"]`)
	r.Get(base + "/commission/toscaServiceTemplateSchema?section=none").Want(400)
}

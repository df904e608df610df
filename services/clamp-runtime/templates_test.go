package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/clamp"
)

const merged = base + "/commission/toscaservicetemplate"

// sample returns a template from testdata. Nothing calls the address in it, since the test is the participant.
func sample(t *testing.T, name string) string {
	t.Helper()
	return string(readFile(t, "testdata/"+name+".yaml"))
}

// withPolicy makes a sample's element a policy element, in a template with the policy "limit".
func withPolicy(template string, limit int) string {
	template = strings.Replace(template, "        baseUrl:", "        policy_id: limit:1.0.0\n        baseUrl:", 1)
	return template + fmt.Sprintf("  policies:\n    - limit: {type: Guard, version: 1.0.0, properties: {limit: %d}}\n", limit)
}

// withType gives a sample's element the type "Site", which has these properties.
func withType(template, properties string) string {
	const http = "org.onap.policy.clamp.controlloop.HttpControlLoopElement"
	return strings.Replace(template, http, "Site", 1) + "node_types:\n  Site: {derived_from: " + http + ", properties: " + properties + "}\n"
}

// An httpParticipant is the test as a participant that keeps what it is primed with.
type httpParticipant struct {
	*fixture
	primed    map[clamp.ID]string
	instances int
}

func startWithParticipant(t *testing.T) *httpParticipant {
	return asParticipant(start(t))
}

func asParticipant(f *fixture) *httpParticipant {
	m := clamp.NewMessage(clamp.Register)
	m.ParticipantID = clamp.ParseID("http0:1.0.0")
	m.ParticipantType = clamp.ParseID("org.onap.k8s.controlloop.HttpControlLoopParticipant:2.3.4")
	f.Send(m)
	f.Next(clamp.RegisterAck)
	return &httpParticipant{fixture: f, primed: map[clamp.ID]string{}}
}

func (p *httpParticipant) commission(templates ...string) {
	p.t.Helper()
	for _, template := range templates {
		p.Post(base+"/commission", template).Want(200)
	}
}

func query(definition string) string {
	id := clamp.ParseID(definition)
	return "?name=" + id.Name + "&version=" + id.Version
}

// instantiate makes an instance through the API.
func (p *httpParticipant) instantiate(definition string) (instance string) {
	p.t.Helper()
	p.instances++
	name := fmt.Sprint("instance", p.instances)
	p.Post(base+"/instantiation", instances(fmt.Sprintf(`{"name": %q, "version": "1.0.0", "definition": %q}`, name, definition))).Want(200)
	return name + ":1.0.0"
}

// instantiateFrom makes an instance as a GUI does, by sending back the template that it got from a path.
func (p *httpParticipant) instantiateFrom(path, definition string) (instance string) {
	p.t.Helper()
	var answer map[string][]clamp.ID
	p.Post(base+"/instanceProperties"+query(definition), p.Get(path).Want(200).Body).Want(200).Decode(&answer)
	return answer["affectedInstanceProperties"][0].String()
}

// wantStart orders an instance to PASSIVE, and requires its element's properties and fragment to contain
// each part, or if that starts with "!", not to.
func (p *httpParticipant) wantStart(instance string, parts ...string) {
	p.t.Helper()
	p.command(clamp.Passive, fmt.Sprintf("%q", instance)).Want(202)
	m := p.Next(clamp.ParticipantUpdate, clamp.LoopUpdate)
	for m.Loop.String() != instance {
		if m.Replace {
			clear(p.primed)
		}
		for _, group := range m.Definitions {
			for _, d := range group.Elements {
				p.primed[d.ID] = string(d.Node.Properties)
			}
		}
		m = p.Next(clamp.ParticipantUpdate, clamp.LoopUpdate)
	}
	element := m.Assignments[0].Elements[0]
	got := p.primed[element.Definition] + string(element.Fragment)
	for _, part := range parts {
		if text, unwanted := strings.CutPrefix(part, "!"); strings.Contains(got, text) == unwanted {
			p.t.Errorf("%s starts with %s\nwant %s", instance, got, part)
		}
	}
}

// wantEveryWay is wantStart for an instance from the API, from the console, and from ONAP's GUI.
func (p *httpParticipant) wantEveryWay(definition string, parts ...string) {
	p.t.Helper()
	p.wantStart(p.instantiate(definition), parts...)
	p.wantStart(p.instantiateFrom(merged+query(definition), definition), parts...)
	p.wantStart(p.instantiateFrom(merged, definition), parts...)
}

const (
	north = "site.north:1.0.0"
	south = "site.south:1.0.0"
)

func TestTemplateKeepsOwnInputs(t *testing.T) {
	p := startWithParticipant(t)
	p.commission(sample(t, "site-north"), sample(t, "site-south"))
	p.commission(p.Get(merged + query(north)).Body) // the console saves the common properties
	p.commission(p.Get(merged).Body)
	p.wantEveryWay(south, `"path":"south"`)
	p.wantEveryWay(north, `"path":"north"`, `"body":{"site":"north"}`)
	p.Get(merged+query(north)).Want(200, `"default":"north"`, `"path":{"get_input":"site"}`)
}

func TestDecommissionLeavesNothingOfTemplate(t *testing.T) {
	p := startWithParticipant(t)
	p.commission(sample(t, "site-north"), withType(sample(t, "site-south"), "{}"))
	p.Delete(base + "/commission" + query(south)).Want(200)
	lacks(t, p.Get(merged), "south")
	lacks(t, p.Get(merged), `"Site"`)
	p.wantEveryWay(north, `"path":"north"`)
}

func TestInputWithoutValueTakesNoneFromAnotherTemplate(t *testing.T) {
	p := startWithParticipant(t)
	p.commission(strings.Replace(sample(t, "site-north"), "site: {type: string, default: north}", "other: {}", 1), sample(t, "site-south"))
	p.wantEveryWay(north, `"path":{"get_input":"site"}`)
	p.wantEveryWay(south, `"path":"south"`)
}

func TestTemplateKeepsOwnTypes(t *testing.T) {
	p := startWithParticipant(t)
	p.commission(
		withType(sample(t, "site-north"), "{power: {type: integer, default: 10}}"),
		withType(sample(t, "site-south"), "{power: {type: integer, default: 20}, tilt: {type: integer, default: 3}}"))
	lacks(t, p.Get(base+"/commission/getCommonOrInstanceProperties"+query(north)).Want(200, `"default":10`), "tilt")
	p.commission(p.Get(merged).Body)
	p.wantEveryWay(north, `"power":10`, `!"tilt"`)
	p.wantEveryWay(south, `"power":20`, `"tilt":3`)

	p.Post(base+"/commission", "topology_template: {node_templates: {west: {type: Site}}}").Want(400, "Site", north, south)
}

func TestTemplateKeepsOwnElements(t *testing.T) {
	p := startWithParticipant(t)
	p.commission(sample(t, "loop-v1"))
	earlier := p.instantiateFrom(merged, "v.Loop:1.0.0")
	p.Post(base+"/commission", sample(t, "loop-v2-same-element")).Want(200)
	p.wantStart(earlier, `"path":"v1"`)
	p.wantStart(p.instantiate("v.Loop:1.0.0"), `"path":"v1"`)
	p.wantStart(p.instantiateFrom(merged+query("v.Loop:1.0.0"), "v.Loop:1.0.0"), `"path":"v1"`)
	p.wantEveryWay("v.Loop:2.0.0", `"path":"v2"`)
	p.Get(base+"/commission/elements"+query("v.Loop:1.0.0")).Want(200, `"path":"v1"`, `"name":"v.El"`)

	const borrower = `topology_template: {node_templates: {L: {type: org.onap.policy.clamp.controlloop.ControlLoop, properties: {elements: ["v.El:1.0.0"]}}}}`
	p.Post(base+"/commission", borrower).Want(400, "v.El:1.0.0", "v.Loop:1.0.0", "v.Loop:2.0.0")
}

func TestMergedTemplateChangesOnlyWhatWasEdited(t *testing.T) {
	p := startWithParticipant(t)
	other := strings.Replace(sample(t, "loop-v2-same-element"), "v.Loop", "v.Other", 1)
	p.commission(sample(t, "loop-v1"), other, withPolicy(sample(t, "site-north"), 1), withPolicy(sample(t, "site-south"), 2))
	lacks(t, p.Post(base+"/commission", p.Get(merged).Body), "warnings")

	edited := strings.Replace(p.Get(merged).Body, `"path":"north"`, `"path":"polar"`, 1)
	reply := p.Post(base+"/commission", edited).Want(200, "replaced the definition "+north)
	lacks(t, reply, "replaced the definition "+south)
	p.wantEveryWay(north, `"path":"polar"`, `"limit":1`)
	p.wantEveryWay(south, `"path":"south"`, `"limit":2`)
	p.wantEveryWay("v.Loop:1.0.0", `"path":"v1"`)
	p.wantEveryWay("v.Other:2.0.0", `"path":"v2"`)
}

func TestTemplateKeepsOwnPoliciesInOrder(t *testing.T) {
	p := startWithParticipant(t)
	p.commission(withPolicy(sample(t, "site-north"), 1)+"    - another: {type: Guard}\n", withPolicy(sample(t, "site-south"), 2))
	p.commission(p.Get(merged + query(north)).Body)
	p.wantEveryWay(north, `{"limit":1}}},{"another"`)
	p.wantEveryWay(south, `"limit":2`, "!another")
}

func TestValuesKeepSpellingAndOrder(t *testing.T) {
	p := startWithParticipant(t)
	p.commission(sample(t, "numbers-and-order"))
	p.wantEveryWay("p.Order:1.0.0", `{"30":{"restSequence":[{"httpMethod":"PUT","path":"first-30","body":{"power":1.0},"queryParams":{"v":1.10,"mnc":"01"}}]},"10":`)
	p.Get(merged).Want(200, `{"p.El":{"version":"1.0.0","type":`)
}

func TestUploadSaysWhatItChanges(t *testing.T) {
	p := startWithParticipant(t)
	first := sample(t, "site-north")
	second := strings.Replace(first, "default: north", "default: polar", 1)
	p.commission(first)
	lacks(t, p.Post(base+"/commission", first), "warnings")
	p.Post(base+"/commission", second).Want(200, "replaced the definition "+north, "north.El:1.0.0")

	instance := p.instantiateFrom(merged, north)
	p.Post(base+"/commission", first).Want(400, "line 6", "north.El:1.0.0", instance+" uses")
	reordered := strings.Replace(second, `httpMethod: PUT, path: {get_input: site}`, `path: {get_input: site}, httpMethod: PUT`, 1)
	p.Post(base+"/commission", reordered).Want(200, "stays as it is", instance)

	elementAlone, _, _ := strings.Cut(first, "    site.north:")
	p.Post(base+"/commission", elementAlone).Want(200, "no control loop definition", north+" keeps its own north.El:1.0.0")
	p.wantStart(p.instantiate(north), `"httpMethod":"PUT","path":"polar"`)
	p.Post(base+"/commission", sample(t, "acm-template")).Want(200, "no control loop definition")
}

func TestTemplateBorrowsSharedDefinitionsOnce(t *testing.T) {
	p := startWithParticipant(t)
	withoutType, types, _ := strings.Cut(withType(sample(t, "site-north"), "{power: {default: 10}}"), "node_types:")
	p.commission("node_types:"+types, withoutType)
	p.Post(base+"/commission", "node_types:"+strings.Replace(types, "10", "20", 1)).Want(200, "replaced the shared node type Site")
	p.wantEveryWay(north, `"power":10`)
}

func TestLoopListedAsElement(t *testing.T) {
	p := startWithParticipant(t)
	p.commission(sample(t, "site-north"))
	outer := strings.Replace(sample(t, "site-south"), `["south.El:1.0.0"]`, `["south.El:1.0.0", "`+north+`"]`, 1)
	p.Post(base+"/commission", outer).Want(200, "lists "+north+", which is not an element definition")
	p.command(clamp.Passive, fmt.Sprintf("%q", p.instantiate(south))).Want(400, "neither a participantId nor a participantType")
	p.wantEveryWay(north, `"path":"north"`)
}

func TestNodeWrittenTwiceCountsLast(t *testing.T) {
	p := startWithParticipant(t)
	p.commission(`topology_template: {node_templates: [{n: {type: tosca.nodes.Root, description: first}}, {n: {type: tosca.nodes.Root, description: last}}]}`)
	lacks(t, p.Get(merged).Want(200, "last"), "first")
}

func TestBorrowedElementKeepsOwnPolicies(t *testing.T) {
	p := startWithParticipant(t)
	p.commission(withPolicy(sample(t, "site-north"), 1))
	borrower := strings.Replace(sample(t, "site-south"), `["south.El:1.0.0"]`, `["north.El:1.0.0"]`, 1)
	p.commission(borrower + "  policies:\n    - another: {type: Guard}\n")
	p.wantEveryWay(south, `"limit":1`, "!another")
	p.commission(p.Get(merged + query(south)).Body)
}

func TestMergedTemplateWithElementListedByNameAlone(t *testing.T) {
	p := startWithParticipant(t)
	second := strings.NewReplacer("1.0.0", "2.0.0", "site.north", "site.polar")
	byName := strings.Replace(sample(t, "site-north"), `["north.El:1.0.0"]`, "[north.El]", 1)
	p.commission(sample(t, "site-north"), second.Replace(byName))
	lacks(t, p.Post(base+"/commission", p.Get(merged).Body), "warnings")
}

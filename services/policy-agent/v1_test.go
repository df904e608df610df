package main

import (
	"net/http"
	"strings"
	"testing"
	"time"
)

func TestRoutesMatchTheOpenAPIFile(t *testing.T) { start(t, nil).CheckOpenAPI() }

// The tests named TestDocumented… make each call that the original's documentation shows with curl.

func TestDocumentedServiceCalls(t *testing.T) {
	f := start(t, nil)
	const registration = `{"callbackUrl": "URL", "keepAliveIntervalSeconds": 0, "serviceName": "existing"}`
	f.Put("/service", registration).WantText(201, "OK")
	f.Put("/service", registration).WantText(200, "OK")
	f.Put("/service", "{}").WantText(400, "Missing mandatory parameter 'serviceName'")
	f.Get("/services?name=existing").Want(200, `[{"serviceName":"existing","keepAliveIntervalSeconds":0,"callbackUrl":"URL","timeSinceLastActivitySeconds":`)
	f.Get("/services?name=nonexistent").WantText(404, "Service not found")
	f.Put("/services/keepalive?name=existing", "").WantText(200, "OK")
	f.Put("/services/keepalive?name=nonexistent", "").WantText(404, "Could not find service: nonexistent")
	f.Delete("/services?name=existing").WantText(204, "")
	f.Delete("/services?name=nonexistent").WantText(404, "Could not find service: nonexistent")
	f.Get("/services").WantText(200, "[]")
	f.Get("/status").WantText(200, "success")
}

const (
	unconstrained = "STD_PolicyModelUnconstrained_0.2.0"
	qoe           = "Example_QoETarget_1.0.0"
)

func startDocumented(t *testing.T) (*fixture, *fakeRIC) {
	ric, other := newRIC(t, osc, unconstrained), newRIC(t, osc, unconstrained, qoe)
	ric.change(func() {
		ric.types[unconstrained] = `{"title": "to be replaced", "required": ["scope"], "maxProperties": 1}`
	})
	f := startWith(t, nil, `{"config": {"ric": [
		{"name": "ric1", "baseUrl": "`+other.URL+`"},
		{"name": "Ric 1", "baseUrl": "`+ric.URL+`", "managedElementIds": ["Node 1"]},
		{"name": "existing", "baseUrl": "`+newRIC(t, osc).URL+`"}]}}`)
	for _, name := range []string{"ric1", "Ric%201", "existing"} {
		f.awaitAvailable(name)
	}
	return f, other
}

func TestDocumentedTypeAndRICCalls(t *testing.T) {
	f, _ := startDocumented(t)
	const schema = `{"title": "` + unconstrained + `", "required": ["scope"], "maxProperties": 1}`
	f.Get("/policy_types").WantJSON(200, `["`+qoe+`", "`+unconstrained+`"]`)
	f.Get("/policy_types?ric=existing").WantText(200, "[]")
	f.Get("/policy_types?ric=nonexistent").WantText(404, "Could not find ric: nonexistent")
	f.Get("/policy_schema?id="+unconstrained).WantJSON(200, schema)
	f.Get("/policy_schema?id=nonexistent").WantText(404, "Could not find type: nonexistent")
	f.Get("/policy_schemas").WantJSON(200, `[{"title": "`+qoe+`", "type": "object"}, `+schema+`]`)
	f.Get("/policy_schemas?ric=nonexistent").WantText(404, "Could not find ric: nonexistent")

	f.Get("/ric?managedElementId=Node%201").WantText(200, "Ric 1")
	f.Get("/ric?managedElementId=notmanaged").Want(404)
	reply := f.Get("/rics?policyType="+unconstrained).Want(200,
		`[{"ricName":"Ric 1","managedElementIds":["Node 1"],"policyTypes":["`+unconstrained+`"],"state":`,
		`{"ricName":"ric1","managedElementIds":[],"policyTypes":["`+qoe+`","`+unconstrained+`"],"state":`)
	if strings.Contains(reply.Body, "existing") {
		t.Errorf("a RIC without the type is listed: %s", reply.Body)
	}
	f.Get("/rics?policyType=nonexistent").WantText(404, "Policy type not found")
}

func TestDocumentedPolicyCalls(t *testing.T) {
	f, ric := startDocumented(t)
	const (
		put  = "/policy?id=Policy%201&ric=ric1&service=Service%201&type=" + unconstrained
		body = `{"scope": {"ueId": "UE 1", "cellId": "Cell 1"}, "qosObjectives": {"gfbr": 319.5, "pdb": 44.0}, "resources": []}`
	)
	f.Put(put, "{}").WantText(201, "")
	f.Put(put, body).WantText(200, "")
	ric.awaitPolicies(unconstrained + "|Policy 1=" + body)

	var stamp struct{ LastModified string }
	reply := f.Get("/policy?id=Policy%201")
	reply.Decode(&stamp)
	if at, err := time.Parse(http.TimeFormat, stamp.LastModified); err != nil || time.Since(at).Abs() > time.Hour {
		t.Errorf("lastModified is %q", stamp.LastModified)
	}
	common := `"id": "Policy 1", "json": ` + body + `, "ric": "ric1", "type": "` + unconstrained + `", "lastModified": "` + stamp.LastModified + `"`
	reply.WantJSON(200, `{`+common+`, "ownerServiceName": "Service 1"}`)
	f.Get("/policy?id=nonexistent").WantText(404, "Policy is not found")
	f.Get("/policies?ric=ric1").WantJSON(200, `[{`+common+`, "service": "Service 1"}]`)
	f.Get("/policies?ric=existing").WantText(200, "[]")
	f.Get("/policies?type=nonexistent").WantText(404, "Policy type not found")
	f.Get("/policy_ids").WantText(200, `["Policy 1"]`)
	f.Get("/policy_ids?ric=nonexistent").WantText(404, "Ric not found")
	f.Get("/policy_status?id=Policy%201").WantJSON(200, `{"enforceStatus": "ENFORCED"}`)
	f.Get("/policy_status?id=nonexistent").WantText(404, "Policy is not found")

	f.Delete("/policy?id=Policy%201").WantText(204, "")
	f.Delete("/policy?id=Policy%201").WantText(404, "Policy is not found")
	ric.awaitPolicies()
}

func TestFiltersCombine(t *testing.T) {
	f := start(t, nil, newRIC(t, osc, "1", "2"), newRIC(t, osc, "1"))
	for _, query := range []string{"id=d&ric=ric1&type=1&service=x", "id=c&ric=ric1&type=2&service=x", "id=B&ric=ric1&type=1&service=y", "id=a&ric=ric2&type=1&service=x"} {
		f.Put("/policy?"+query, "{}").Want(201)
	}
	for query, want := range map[string]string{
		"": `["B","a","c","d"]`, "ric=ric1": `["B","c","d"]`, "type=1": `["B","a","d"]`, "service=x": `["a","c","d"]`,
		"ric=ric1&type=1": `["B","d"]`, "ric=ric1&service=x": `["c","d"]`, "type=1&service=x": `["a","d"]`,
		"ric=ric1&type=1&service=x": `["d"]`, "service=nobody": `[]`, "service=%00": `[]`, "service=x'%20OR%20''='": `[]`,
	} {
		f.Get("/policy_ids?"+query).WantText(200, want)
	}
}

func TestWritesAreRefusedInOrder(t *testing.T) {
	one, two, down := newRIC(t, osc, "1"), newRIC(t, osc, "1", "2"), newRIC(t, osc, "1")
	f := start(t, nil, one, two, down)
	f.put("p", "ric2", "1", "{}").Want(201)
	f.put("d", "ric3", "1", "{}").Want(201)
	down.setFault(refuse(500, "", ""))
	f.Await("/rics", 200, "UNAVAILABLE")

	f.put("p", "nowhere", "9", "{}").WantText(404, "Could not find ric: nowhere")
	f.put("p", "ric3", "9", "{}").WantText(404, "Could not find type: 9")
	f.put("p", "ric3", "2", "{}").Want(423, "RIC ric3 is not operational", "500")
	f.put("p", "ric1", "2", "{}").WantText(404, "RIC ric1 does not offer the policy type 2")
	f.put("p", "ric1", "1", "{}").WantText(409, "Policy p already exists, in RIC ric2")
	f.Delete("/policy?id=d").Want(423)
	f.Get("/policy?id=d").Want(200)

	f.Put("/policy?id=q&ric=ric1&type=1", "{}").WantText(400, "Missing mandatory parameter 'service'")
	f.put("q&transient=perhaps", "ric1", "1", "{}").Want(400, "'transient'")
	f.put("q", "ric1", "1", "[1]").Want(400, "want a JSON object")
	f.put("q%00", "ric1", "1", "{}").Want(400, "policy id must be UTF-8 text without NUL")
	f.put(strings.Repeat("q", 801), "ric1", "1", "{}").Want(400, "the limit is 800")
	f.Get("/policy?id=%FF").Want(404)
	f.Put("/service", `{"serviceName": "s", "keepAliveIntervalSeconds": -1}`).Want(400, "negative")
	f.Put("/service", `{"serviceName": "s", "keepAliveIntervalSeconds": "soon"}`).Want(400, "/keepAliveIntervalSeconds")
	if writes := one.takeWrites(); writes != "[]" {
		t.Errorf("a refused write reached the RIC: %s", writes)
	}
}

func TestIDsReachTheRICAsTheyAre(t *testing.T) {
	ric := newRIC(t, osc, "a/b")
	f := start(t, nil, ric)
	f.put("..", "ric1", "a/b", "{}").Want(201)
	f.put("x/../y%3Fz%23%25%2B", "ric1", "a/b", `{"n": 18446744073709551615}`).Want(201)
	ric.awaitChecks()
	ric.awaitPolicies("a/b|..={}", `a/b|x/../y?z#%+={"n": 18446744073709551615}`)
	f.Get(v3+"/policies/x%2F..%2Fy%3Fz%23%25+").WantText(200, `{"n": 18446744073709551615}`)
}

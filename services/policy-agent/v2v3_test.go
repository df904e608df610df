package main

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/textfile"
)

func TestV2Policies(t *testing.T) {
	ric := newRIC(t, std2, "T_1.0.0")
	f := start(t, nil, ric)
	const policy = `{"policy_id": "p 1", "ric_id": "ric1", "policytype_id": "T_1.0.0", "service_id": "s", "transient": false,
		"policy_data": {"n": 5.0}, "status_notification_uri": "http://127.0.0.1:1/cb?a=1&b=2"}`
	f.Put(v2+"/policies", policy).WantText(201, "")
	f.Put(v2+"/policies", policy).WantText(200, "")
	f.Get(v2+"/policies/p%201").WantJSON(200, policy)
	f.Get(v2+"/policy-instances?type_name=T").WantJSON(200, `{"policies": [`+policy+`]}`)
	f.Get(v2+"/policies?service_id=s&ric_id=ric1&policytype_id=T_1.0.0").WantText(200, `{"policy_ids":["p 1"]}`)
	f.Get(v2+"/policies?type_name=U").WantText(200, `{"policy_ids":[]}`)
	f.Get(v2+"/policies/p%201/status").Want(200, `{"last_modified":"20`, `Z","status":{"enforceStatus":"ENFORCED"}}`)

	ric.takeWrites()
	ric.restartAs(std2, "T_1.0.0")
	ric.awaitPolicies(`T_1.0.0|p 1={"n": 5.0}`)
	if got, want := ric.takeWrites(), "[PUT /A1-P/v2/policytypes/T_1.0.0/policies/p%201?notificationDestination=http%3A%2F%2F127.0.0.1%3A1%2Fcb%3Fa%3D1%26b%3D2]"; got != want {
		t.Errorf("restored with %s", got)
	}
	f.awaitAvailable("ric1")

	ric.setFault(refuse(500, "GET", "/status"))
	f.Get(v2+"/policies/p%201/status").Want(200, `"status":{}`)
	f.Get(v3+"/policies/p%201/status").Want(500, "RIC ric1")
	f.Delete(v2+"/policies/p%201").WantText(204, "")
	reply := f.Get(v2+"/policies/p%201").WantJSON(404, `{"title": "Not Found", "status": 404, "detail": "Could not find policy: p 1"}`)
	if got := reply.Header.Get("Content-Type"); got != "application/problem+json" {
		t.Errorf("the content type is %s", got)
	}
	for _, member := range []string{"policy_id", "ric_id", "policytype_id", "policy_data"} {
		f.Put(v2+"/policies", strings.Replace(policy, member, "other", 1)).Want(400, member)
	}
}

func TestV3Policies(t *testing.T) {
	ric := newRIC(t, std2, "T")
	f := start(t, nil, ric, newRIC(t, std2, "U"))
	const policy = `{"policyId": "p/1", "nearRtRicId": "ric1", "policyTypeId": "T", "serviceId": "s", "transient": true, "policyObject": {"n": 1}}`
	created := f.Post(v3+"/policies", policy).WantJSON(201, policy)
	if got := created.Header.Get("Location"); got != f.URL+v3+"/policies/p%2F1" {
		t.Errorf("Location is %s", got)
	}
	f.Post(v3+"/policies", policy).Want(409)
	f.Post(v3+"/policies", `{"nearRtRicId": "ric1", "policyTypeId": "U", "policyObject": {}}`).Want(400, "does not offer")
	f.Put(v3+"/policies/p%2F1", `{"n": 2}`).WantText(200, `{"n": 2}`)
	f.Put(v3+"/policies/absent", `{}`).Want(404)
	f.Get(v3+"/policies/p%2F1").WantText(200, `{"n": 2}`)
	f.Get(v2+"/policies/p%2F1").Want(200, `"service_id":"s"`, `"transient":true`) // an update keeps both
	f.Get(v3+"/policies?nearRtRicId=ric1&serviceId=s&typeName=T").WantJSON(200, `[{"policyId": "p/1", "nearRtRicId": "ric1"}]`)
	f.Get(v3+"/policies/p%2F1/status").WantJSON(200, `{"enforceStatus": "ENFORCED"}`)

	var echo struct{ PolicyID, ServiceID string }
	token := "e30." + base64.RawURLEncoding.EncodeToString([]byte(`{"client_id": "rapp"}`)) + ".signature"
	f.WithHeader("Authorization", "Bearer "+token).Post(v3+"/policies", `{"nearRtRicId": "ric2", "policyTypeId": "U", "policyObject": {}}`).Want(201).Decode(&echo)
	if uuid.Validate(echo.PolicyID) != nil || echo.ServiceID != "rapp" {
		t.Errorf("got %+v", echo)
	}
	f.Delete(v3 + "/policies/" + echo.PolicyID).Want(204)

	ric.setFault(refuse(503, "", ""))
	f.Await(v3+"/policies/p%2F1/status", 423)
}

func TestRICsAndVersionedTypes(t *testing.T) {
	f := start(t, nil, newRIC(t, std2, "T_1.10.0", "T_1.9.1", "T_1.0.0", "T_2.1.0", "T", "Other_1.5.0"), newRIC(t, std2, "T_1.9.1"))
	f.Get(v2+"/status").WantText(200, `{"status":"success"}`)
	f.Get(v2+"/policy-types?type_name=T&compatible_with_version=1.1.0").WantText(200, `{"policytype_ids":["T_1.9.1","T_1.10.0"]}`)
	f.Get(v2+"/policy-types?type_name=T&ric_id=ric2").WantText(200, `{"policytype_ids":["T_1.9.1"]}`)
	f.Get(v2 + "/policy-types?compatible_with_version=1.1.0").Want(400)
	f.Get(v2+"/policy-types?type_name=T&compatible_with_version=1.x").Want(400, "MAJOR.MINOR.PATCH")
	f.Get(v2+"/policy-types/T").WantJSON(200, `{"policy_schema": {"title": "T", "type": "object"}}`)
	f.Get(v3+"/policy-types/T").WantJSON(200, `{"policySchema": {"title": "T", "type": "object"}}`)
	f.Get(v3+"/policy-types?typeName=T&compatibleWithVersion=1.9.7").WantJSON(200, `[
		{"policyTypeId": "T_1.9.1", "nearRtRicId": "ric1"}, {"policyTypeId": "T_1.9.1", "nearRtRicId": "ric2"}, {"policyTypeId": "T_1.10.0", "nearRtRicId": "ric1"}]`)

	f.Get(v2+"/rics/ric?managed_element_id=me2").Want(200, `{"ric_id":"ric2","managed_element_ids":["me2"],"policytype_ids":["T_1.9.1"],"state":`)
	f.Get(v3+"/rics/ric2").Want(200, `{"ricId":"ric2","managedElementIds":["me2"],"policyTypeIds":["T_1.9.1"],"state":`)
	f.Get(v2+"/rics?policytype_id=T").Want(200, `{"rics":[{"ric_id":"ric1"`)
	f.Get(v3+"/rics?policyTypeId=T").Want(200, `{"rics":[{"ricId":"ric1"`)
	for path, status := range map[string]int{
		v2 + "/rics/ric": 400, v2 + "/rics/ric?ric_id=ric1&managed_element_id=me1": 400, v2 + "/rics/ric?ric_id=x": 404,
		v3 + "/rics/x": 404, v3 + "/rics?policyTypeId=x": 404, v2 + "/policy-types/x": 404, v3 + "/policy-types?nearRtRicId=x": 404,
	} {
		f.Get(path).Want(status, `"detail"`)
	}
}

func TestNamelessTypeOfA1Version1(t *testing.T) {
	ric := newRIC(t, std1)
	f := start(t, nil, ric, newRIC(t, osc, "1"))
	f.Put("/policy?id=a&ric=ric1&service=s", "{}").Want(201)
	f.Put(v2+"/policies", `{"policy_id": "b", "ric_id": "ric1", "policytype_id": "", "policy_data": {}}`).Want(201)
	f.Post(v3+"/policies", `{"policyId": "c", "nearRtRicId": "ric1", "policyTypeId": "", "policyObject": {}}`).Want(201)
	f.put("typed", "ric2", "1", "{}").Want(201)
	ric.awaitPolicies("|a={}", "|b={}", "|c={}")
	f.Get(v2+"/policies/b").Want(200, `"policytype_id":""`)
	f.Get(v2+"/policies?policytype_id=").WantText(200, `{"policy_ids":["a","b","c"]}`)
	f.Get("/policy_types?ric=ric1").WantText(200, `[""]`)
	f.Get("/policy_schema?id=").WantText(200, "{}")
}

func TestV3ValidatesOnlyWhenToldTo(t *testing.T) {
	for mode, status := range map[string]int{"": 201, "warn": 201, "FAIL": 400} {
		ric := newRIC(t, std2)
		ric.change(func() { ric.types["T"] = `{"properties": {"n": {"type": "integer"}}}` })
		f := start(t, daemontest.Env{"APP_VALIDATE_POLICY_INSTANCE_SCHEMA": mode}, ric)
		reply := f.Post(v3+"/policies", `{"nearRtRicId": "ric1", "policyTypeId": "T", "policyObject": {"n": "x"}}`).Want(status)
		f.put("p", "ric1", "T", `{"n": "x"}`).Want(201)
		if mode == "FAIL" {
			reply.Want(400, "/n: got string, want integer")
			f.Put(v3+"/policies/p", `{"n": "y"}`).Want(400)
			f.Put(v3+"/policies/p", `{"n": 1}`).Want(200)
		}
	}
}

func TestAuthorizationHook(t *testing.T) {
	provider := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		var question struct{ Input map[string]string }
		_ = json.NewDecoder(r.Body).Decode(&question)
		switch in := question.Input; {
		case r.Header.Get("Authorization") != "Bearer agent-token", in["auth_token"] == "breaks":
			w.WriteHeader(http.StatusInternalServerError)
		default:
			fmt.Fprintf(w, `{"result": %t}`, in["auth_token"] == "admin" || in["access_type"] == "READ" && in["policy_type_id"] == "open")
		}
	})
	tokenFile := filepath.Join(t.TempDir(), "token")
	if err := textfile.Write(tokenFile, []byte("agent-token\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	f := start(t, daemontest.Env{"APP_AUTHORIZATION_PROVIDER": provider, "APP_AUTH_TOKEN_FILE": tokenFile}, newRIC(t, std2, "open", "closed"))
	admin := f.WithHeader("Authorization", "Bearer admin")
	admin.Put("/service", `{"serviceName": "s"}`).Want(201)
	admin.Put("/policy?id=a&ric=ric1&service=s&type=closed", "{}").Want(201)
	admin.Put("/policy?id=b&ric=ric1&service=s&type=open", "{}").Want(201)

	f.Get(v3 + "/policies/b").Want(200)
	f.Get("/policy_ids").WantText(200, `["b"]`)
	f.Get(v2+"/policies").WantText(200, `{"policy_ids":["b"]}`)
	for _, path := range []string{"/policy?id=a", v2 + "/policies/a", v2 + "/policies/a/status", v3 + "/policies/a"} {
		f.Get(path).Want(401, "READ")
	}
	f.put("c", "ric1", "open", "{}").Want(401, "WRITE")
	f.put("c", "ric1", "unknown", "{}").Want(404)
	f.Put(v3+"/policies/b", "{}").Want(401)
	f.Delete(v2 + "/policies/b").Want(401)
	f.Delete(v2 + "/services/s").Want(401) // which would delete its policies
	broken := f.WithHeader("Authorization", "Bearer breaks")
	for _, path := range []string{
		"/policies", "/policy_ids", v2 + "/policies", v2 + "/policy-instances", v2 + "/policy-page", v2 + "/policy-counts", v3 + "/policies", v3 + "/policies/b",
	} {
		broken.Get(path).Want(503, "no verdict")
	}
	broken.Put(v3+"/policies/b", "{}").Want(503)
	broken.Delete(v2 + "/services/s").Want(503)
	admin.Get("/policy_ids").WantText(200, `["a","b"]`)
}

// An OSC RIC lists its types as numbers, and clients pass them on as they are.
func TestTypeIDMayBeNumber(t *testing.T) {
	f := start(t, nil, newRIC(t, osc, "20008"))
	f.Put(v2+"/policies", `{"policy_id": "a", "ric_id": "ric1", "policytype_id": 20008, "policy_data": {}}`).Want(201)
	f.Post(v3+"/policies", `{"policyId": "b", "nearRtRicId": "ric1", "policyTypeId": 20008, "policyObject": {}}`).Want(201, `"policyTypeId":"20008"`)
	f.Get(v2+"/policies?policytype_id=20008").WantJSON(200, `{"policy_ids": ["a", "b"]}`)
	f.Put(v2+"/policies", `{"policy_id": "c", "ric_id": "ric1", "policytype_id": true, "policy_data": {}}`).Want(400, "a string or a number")
}

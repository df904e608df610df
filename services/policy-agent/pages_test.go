package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

func wantPage(t *testing.T, c *daemontest.Client, query, want string) {
	t.Helper()
	var page struct {
		Total    int
		Policies []struct {
			ID string `json:"policy_id"`
		}
	}
	c.Get(v2 + "/policy-page?" + query).Want(200).Decode(&page)
	if got := fmt.Sprint(page.Total, page.Policies); got != want {
		t.Errorf("%s: got %s, want %s", query, got, want)
	}
}

func TestPagesAndCounts(t *testing.T) {
	provider := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		var question struct{ Input map[string]string }
		_ = json.NewDecoder(r.Body).Decode(&question)
		fmt.Fprintf(w, `{"result": %t}`, question.Input["auth_token"] == "admin" || question.Input["policy_type_id"] == "open")
	})
	f := start(t, daemontest.Env{"APP_AUTHORIZATION_PROVIDER": provider}, newRIC(t, std2, "open", "closed"))
	admin, anyone := f.WithHeader("Authorization", "Bearer admin"), f.WithHeader("Authorization", "Bearer other")
	admin.Get(v2+"/policy-page").WantJSON(200, `{"total": 0, "policies": []}`)
	admin.Get(v2+"/policy-counts").WantJSON(200, `{"counts": []}`)
	for _, p := range [][3]string{{"d", "open", "s"}, {"b_X", "open", "s"}, {"c%", "open", "t"}, {"a1x", "closed", "s"}} {
		admin.Put(v2+"/policies", fmt.Sprintf(`{"policy_id": %q, "ric_id": "ric1", "policytype_id": %q, "service_id": %q, "policy_data": {}}`, p[0], p[1], p[2])).Want(201)
	}

	for query, want := range map[string]string{
		"":                 "4 [{a1x} {b_X} {c%} {d}]",
		"limit=2&offset=1": "4 [{b_X} {c%}]",
		"offset=4":         "4 []",
		"ric_id=ric1&policytype_id=open&service_id=s": "2 [{b_X} {d}]",
		"ric_id=ric9":       "0 []",
		"policytype_id=":    "0 []",
		"search=x&offset=1": "2 [{b_X}]",
		"search=_":          "1 [{b_X}]",
		"search=%25":        "1 [{c%}]",
		"search=%5C":        "0 []",
		"search=%00":        "0 []",
		"service_id=%FF":    "0 []",
	} {
		wantPage(t, admin, query, want)
	}
	admin.Get(v2+"/policy-page?search=d").Want(200, `"ric_id":"ric1","policytype_id":"open","service_id":"s","transient":false,"last_modified":"20`)
	admin.Get(v2+"/policy-page?limit=1001").Want(400, "limit", "from 1 to 1000")
	admin.Get(v2+"/policy-page?offset=-1").Want(400, "offset")
	admin.Get(v2+"/policy-counts").Want(200, `"policytype_id":"closed","service_id":"s","policies":1`)

	wantPage(t, anyone, "limit=1", "3 [{b_X}]")
	anyone.Get(v2+"/policy-counts").WantJSON(200, `{"counts": [
		{"ric_id": "ric1", "policytype_id": "open", "service_id": "s", "policies": 2},
		{"ric_id": "ric1", "policytype_id": "open", "service_id": "t", "policies": 1}]}`)
}

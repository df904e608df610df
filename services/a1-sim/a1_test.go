package main

import (
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

func TestPolicyLifeCycle(t *testing.T) {
	inEachDialect(t, nil, func(_ *testing.T, f fixture) {
		const body = `{"limit": 12345678901234567890.10, "note": "<é>"}`
		f.Get(f.policies).WantText(200, "[]")
		for _, id := range []string{"z", "a%2Fb+c", "m"} {
			f.put(id, "\uFEFF"+body).Want(f.created)
		}
		f.Get(f.policy("a%2Fb+c")).WantText(200, body)
		f.Get(f.policy("z")+"/status").WantText(200, f.firstStatus)
		f.Put("/status?policyid=z&status=ENFORCED", "").Want(200)

		f.put("z", "{}").Want(f.replaced)
		f.Get(f.policy("z")).WantText(200, "{}")
		f.Get(f.policy("z")+"/status").WantText(200, f.firstStatus)
		f.Get(f.policies).WantText(200, `["z","a/b+c","m"]`)

		for _, corrupt := range []string{"", "{", "[]", "null"} {
			f.put("z", corrupt).Want(400)
		}
		f.put("z", `{"a": "`+strings.Repeat("x", 4<<20)+`"}`).Want(413)
		f.Get(f.policy("z")).WantText(200, "{}")

		f.Delete(f.policy("z")).WantText(f.deleted, "")
		f.Delete(f.policy("z")).Want(404)
		f.Get("/counter/num_instances").WantText(200, "2")
	})
}

func TestOSCErrorsAreInHeader(t *testing.T) {
	f := start(t, osc, nil)
	const types = "/a1-p/policytypes/"
	for _, step := range []struct {
		method, path, body string
		status             int
		cause              string
	}{
		{"GET", "/a1-p/healthcheck", "", 200, ""},
		{"PUT", types + "2", oscType, 201, ""},
		{"PUT", types + "02", oscType, 201, ""},
		{"PUT", types + "3", `{"name": "n"}`, 400, "/description: is missing"},
		{"PUT", types + "3", `{`, 400, "line 1"},
		{"PUT", types + "0", oscType, 400, "from 1 to 2147483647"},
		{"PUT", types + "2147483648", oscType, 400, "from 1 to 2147483647"},
		{"PUT", types + "one", oscType, 404, "from 1 to 2147483647"},
		{"GET", types + "3", "", 404, `no policy type "3"`},
		{"DELETE", types + "3", "", 404, `no policy type "3"`},
		{"GET", types + "3/policies", "", 404, `no policy type "3"`},
		{"PUT", types + "3/policies/p", "{}", 404, `no policy type "3"`},
		{"PUT", types + "1/policies/p", `{"limit": "high"}`, 400, "/limit: got string, want number"},
		{"PUT", types + "1/policies/p", "{}", 202, ""},
		{"PUT", types + "2/policies/p", "{}", 400, "another type"},
		{"GET", types + "2/policies/p", "", 404, `no policy "p"`},
		{"GET", types + "1/policies/%0D%0A%00é/status", "", 404, `\u00e9`},
		{"PUT", types + "1", oscType, 400, "has policies: 1"},
		{"DELETE", types + "1", "", 400, "has policies: 1"},
		{"DELETE", types + "1/policies/p", "", 202, ""},
		{"DELETE", types + "1", "", 204, ""},
		{"GET", "/a1-p/nothing", "", 404, "no route"},
		{"POST", "/data-delivery", `{"job": "100"}`, 200, ""},
		{"POST", "/data-delivery", `{"job": "101", "payload": 1}`, 200, ""},
		{"POST", "/data-delivery", `{"job": "102"}`, 404, "/job"},
		{"POST", "/data-delivery", `{"job": ["100"]}`, 404, "/job"},
		{"POST", "/data-delivery", `{}`, 400, "/job: is missing"},
		{"POST", "/data-delivery", ``, 400, ""},
	} {
		wantCause(t, f.Do(step.method, step.path, step.body).WantText(step.status, ""), step.cause)
	}
	f.Get("/a1-p/policytypes").WantText(200, "[2]")
	f.Get(types+"2").WantText(200, oscType)
	f.Get("/counter/datadelivery").WantText(200, "2")
	f.Get("/ip").WantJSON(200, `{"ip": "127.0.0.1"}`)
}

func TestSTD1Problems(t *testing.T) {
	f := start(t, std1, daemontest.Env{"DUPLICATE_CHECK": "1"})
	wantProblem(t, f.Get(f.policy("p")), 404, `"title": "The requested policy does not exist.", "instance": "p"`)
	wantProblem(t, f.Delete(f.policy("p")), 404, `"title": "The policy identity does not exist.", "instance": "p", "detail": "No policy instance has been deleted."`)
	wantProblem(t, f.Get(f.policy("p")+"/status"), 404,
		`"title": "The policy identity does not exist.", "instance": "p", "detail": "There is no existing policy instance with the identity: p"`)
	wantProblem(t, f.put("p", "{"), 400, `"title": "The policy is corrupt or missing.", "instance": "p"`)
	wantHeader(t, f.put("p%2F1", `{"a": 1}`).WantText(201, `{"a": 1}`), "Location", "/A1-P/v1/policies/p%2F1")
	f.put("p%2F1", `{"a": 2}`).WantText(200, `{"a": 2}`)
	wantProblem(t, f.put("q", `{"a": 2}`), 400, `"title": "The policy json already exists.", "instance": "q"`)
	f.Put("/policytype?id=1", stdType).Want(404)
	f.Get("/counter/num_types").WantText(200, "0")
}

func TestSTD2Problems(t *testing.T) {
	f := start(t, std2, daemontest.Env{"DUPLICATE_CHECK": "1"})
	const other = "/A1-P/v2/policytypes/2"
	for _, path := range []string{other, other + "/policies"} {
		wantProblem(t, f.Get(path), 404, `"title": "The policy type does not exist.", "instance": "2"`)
	}
	for path, title := range map[string]string{other + "/policies/p": "The policy type does not exist.", f.policy("p"): "The requested policy does not exist."} {
		for _, r := range []daemontest.Reply{f.Get(path), f.Delete(path), f.Get(path + "/status")} {
			wantProblem(t, r, 404, `"instance": "p", "title": "`+title+`"`)
		}
	}
	wantProblem(t, f.Put(other+"/policies/p", "{"), 404, `"title": "The policy type does not exist.", "instance": "p"`)
	wantProblem(t, f.put("p", "{"), 400, `"title": "The policy is corrupt or missing.", "instance": "p"`)
	wantProblem(t, f.put("p", `{"limit": "high"}`), 400,
		`"title": "The policy does not match the schema of its type.", "instance": "p", "detail": "/limit: got string, want number"`)
	wantHeader(t, f.put("p", "{}").WantText(201, "{}"), "Location", f.policy("p"))
	wantProblem(t, f.put("q", "{}"), 400, `"title": "Duplicate, the policy json already exists.", "instance": "q"`)

	f.Put("/policytype?id=2", stdType).Want(201)
	wantProblem(t, f.Put(other+"/policies/p", "{}"), 400, `"title": "The policy id already exist for other policy type.", "instance": "p"`)
	f.Put(other+"/policies/q", "{}").Want(201) // the same body under another type is no duplicate
	f.Get("/A1-P/v2/policytypes").WantText(200, `["1","2"]`)
	f.Get(other).WantText(200, stdType)
}

func TestTypeWithBrokenSchemaTakesNoPolicy(t *testing.T) {
	f := start(t, std2, nil)
	const broken = `{"policySchema": {"type": "thing"}}`
	f.Put("/policytype?id=1", broken).Want(200)
	f.Get("/A1-P/v2/policytypes/1").WantText(200, broken)
	f.put("p", "{}").Want(400, "policySchema", "unusable")
}

func TestDuplicateCheckComparesValues(t *testing.T) {
	inEachDialect(t, daemontest.Env{"DUPLICATE_CHECK": "1"}, func(t *testing.T, f fixture) {
		const body, same = `{"limit": 10, "cells": ["a", {"x": 1, "y": 2}]}`, `{"cells":["\u0061",{"y":2,"x":1.0}],"limit":1e1}`
		f.put("p", body).Want(f.created)
		wantCause(t, f.put("q", same).Want(400), `"p" has the same body`)
		f.put("p", same).Want(f.replaced)
		f.put("r", `{"limit": 10, "cells": [{"x": 1, "y": 2}, "a"]}`).Want(f.created)

		// Each way of losing a body frees it.
		f.put("p", "{}").Want(f.replaced)
		f.put("q", body).Want(f.created)
		f.Delete(f.policy("q")).Want(f.deleted)
		f.put("s", body).Want(f.created)
		f.Post("/deleteinstances", "").Want(200)
		f.put("t", body).Want(f.created)
	})
	inEachDialect(t, daemontest.Env{"DUPLICATE_CHECK": "0"}, func(_ *testing.T, f fixture) {
		f.put("p", "{}").Want(f.created)
		f.put("q", "{}").Want(f.created)
	})
}

func TestConcurrentDuplicatesHaveOneWinner(t *testing.T) {
	copies := daemontest.Start(t, callout, nil)
	f := start(t, std2, daemontest.Env{"DUPLICATE_CHECK": "1", "EXT_SRV_URL": copies.URL + "/a1policy/"})
	var writers sync.WaitGroup
	var created atomic.Int32
	for writer := range 8 {
		writers.Go(func() {
			for n := range 20 {
				switch r := f.put(fmt.Sprint(writer, "-", n), fmt.Sprintf(`{"limit": %d}`, n)); r.Status {
				case 201:
					created.Add(1)
				case 400:
				default:
					t.Errorf("got %d %s", r.Status, r.Body)
				}
			}
		})
	}
	writers.Wait()
	var copied []string
	copies.Get("/a1policies").Decode(&copied)
	if created.Load() != 20 || len(copied) != 20 {
		t.Errorf("%d were created and %d copied, want 20", created.Load(), len(copied))
	}
}

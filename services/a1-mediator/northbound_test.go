package main

import (
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

func TestRoutesMatchTheOpenAPIFile(t *testing.T) {
	f := start(t, nil)
	f.CheckOpenAPI()
	f.Get("/ui/").Want(200, "swagger-ui")
	f.Get("/a1-p/metrics").Want(200, "ricstack_build_info")
	f.Get("/A1-P/policytypes").Want(404)
}

func TestTypesAndPoliciesUnderBothPrefixes(t *testing.T) {
	f := start(t, nil)
	f.Delete(typePath).Want(204)
	for _, prefixes := range [][2]string{{"/a1-p", "/A1-P/v2"}, {"/A1-P/v2", "/a1-p"}} {
		write, read := prefixes[0]+"/policytypes", prefixes[1]+"/policytypes"
		f.Get(prefixes[0]+"/healthcheck").WantText(200, "")
		f.Get(read).WantText(200, "[]")
		f.Put(write+"/20008", thresholdType).WantText(201, "")
		f.Put(write+"/9", openType(9)).Want(201)
		f.Get(read).WantText(200, "[9,20008]")
		f.Get(read+"/20008").WantText(200, thresholdType)
		f.Put(write+"/20008", thresholdType).Want(400, "exists")

		f.Get(read+"/20008/policies").WantText(200, "[]")
		const exact = "{ \"threshold\" : 9007199254740993 }\r\n"
		f.Put(write+"/20008/policies/p2", exact).WantText(202, "")
		f.Put(write+"/20008/policies/p1", "{}").Want(202)
		f.Get(read+"/20008/policies").WantText(200, `["p1","p2"]`)
		f.Get(read+"/20008/policies/p2").WantText(200, exact)
		f.Get(read+"/20008/policies/p1").WantText(200, "{}") // no default is filled in
		f.Delete(write+"/20008").Want(400, "still has policies")

		for _, path := range []string{"/20008/policies/p1", "/20008/policies/p2"} {
			f.Delete(write+path).WantText(202, "")
			f.Get(read + path).Want(404)
			f.Delete(write + path).Want(404)
		}
		f.Delete(write+"/20008").WantText(204, "")
		f.Delete(write + "/9").Want(204)
	}
}

func TestUnknownThingsAre404(t *testing.T) {
	f := start(t, nil)
	for _, path := range []string{"/7", "/7/policies", "/7/policies/p", "/7/policies/p/status", "/20008/policies/p/status", "/20008/policies/p/journey", "/0", "/x/policies"} {
		f.Get("/a1-p/policytypes" + path).Want(404)
		f.Get("/A1-P/v2/policytypes" + path).Want(404)
	}
	f.Put("/a1-p/policytypes/7/policies/p", "{}").Want(404, "no policy type 7")
	f.Delete("/a1-p/policytypes/7").Want(404)
}

func TestRefusalsNameTheCause(t *testing.T) {
	x := newXApp(t)
	f := start(t, nil, route(x.Addr()))
	withSchema := func(schema string) string { return strings.Replace(openType(5), "{}", schema, 1) }
	for _, tc := range []struct {
		path, body string
		status     int
		want       string
	}{
		{"/5", openType(6), 400, "the path says 5"},
		{"/5", `{"name": "n", "policy_type_id": 5, "create_schema": {}}`, 400, "/description: is missing"},
		{"/5", withSchema(`{"type": "thing"}`), 400, "/create_schema: not a JSON schema: /type"},
		{"/5", withSchema(`{"$ref": "other.json"}`), 400, "may not read files"},
		{"/0", openType(0), 400, "from 1 to 2147483647"},
		{"/2147483648", openType(2147483648), 400, "from 1 to 2147483647"},
		{"/20008/policies/p", `{"threshold": "high"}`, 400, "/threshold: got string, want integer"},
		{"/20008/policies/p", `{"limit": 1}`, 400, "'limit' not allowed"},
		{"/20008/policies/p", "{\n\"threshold\": }", 400, "line 2, column 14"},
		{"/20008/policies/p", `[]`, 400, "want a JSON object"},
		{"/20008/policies/p", "", 400, "got nothing"},
		{"/20008/policies/%FF", "{}", 400, "not UTF-8"},
		{"/20008/policies/p?notificationDestination=here", "{}", 400, "notificationDestination"},
		{"/20008/policies/p", "{}" + strings.Repeat(" ", 4<<20), 413, "4 MiB"},
	} {
		f.Put("/a1-p/policytypes"+tc.path, tc.body).Want(tc.status, tc.want)
	}
	f.Get("/a1-p/policytypes").WantText(200, "[20008]")
	f.Get(typePath+"/policies").WantText(200, "[]")
	f.put("good", 1)
	x.wantPolicy("CREATE", "good", threshold(1))
}

func TestPolicyIDMayBeAnyText(t *testing.T) {
	x := newXApp(t)
	f := start(t, nil, route(x.Addr()))
	ids := []string{"a", "a.b", "a/status", "Policy 1+1", "100%", "*", "é<\"'>"}
	for i, id := range ids {
		f.put(id, i)
		x.wantPolicy("CREATE", id, threshold(i))
	}
	f.report(x, "a.b", "h", "OK")
	f.restart()
	f.Get(typePath+"/policies").WantJSON(200, `["*", "100%", "Policy 1+1", "a", "a.b", "a/status", "é<\"'>"]`)
	for i, id := range ids {
		f.Get(policyPath(id)).WantText(200, threshold(i))
	}
	f.Get(policyPath("a")+"/status").Want(200, `"NOT IN EFFECT"`)
}

func TestStatusFollowsHandlers(t *testing.T) {
	x, sink := newXApp(t), daemontest.NewSink(t)
	f := start(t, nil)
	const enforced, notEnforced = `{"enforceStatus":"ENFORCED"}`, `{"enforceStatus":"NOT_ENFORCED","enforceReason":"OTHER_REASON"}`
	wantInForce := func(inForce bool) {
		t.Helper()
		old, current := `"instance_status":"NOT IN EFFECT"`, notEnforced
		if inForce {
			old, current = `"instance_status":"IN EFFECT"`, enforced
		}
		f.Get(policyPath("p")+"/status").Want(200, old, `"has_been_deleted":false`)
		f.Get("/A1-P/v2/policytypes/20008/policies/p/status").WantText(200, current)
	}
	watched := policyPath("p") + "?notificationDestination=" + sink.URL

	f.Put(watched, threshold(1)).Want(202)
	wantInForce(false)
	f.report(x, "p", "one", "OK")
	f.report(x, "p", "two", "ERROR")
	wantInForce(true)
	sink.WantPost(enforced)
	f.restart()
	wantInForce(true)
	f.report(x, "p", "one", "DELETED")
	wantInForce(false)
	sink.WantPost(notEnforced)
	f.report(x, "p", "two", "OK")
	sink.WantPost(enforced)

	f.Put(watched, threshold(2)).Want(202)
	wantInForce(false)
	sink.WantPost(notEnforced)
	if j := f.awaitJourney("p"); len(j.Reports) != 0 || j.Operation != a1.Update || j.RequestID == "" {
		t.Errorf("after a replacement: %+v", j)
	}
}

func TestDeletedPolicyStatusLingers(t *testing.T) {
	x := newXApp(t)
	f := start(t, daemontest.Env{"INSTANCE_DELETE_NO_RESP_TTL": "1", "INSTANCE_DELETE_RESP_TTL": "3600"}, route(x.Addr()))
	for _, id := range []string{"again", "answered", "silent"} {
		f.put(id, 1)
		x.wantPolicy("CREATE", id, threshold(1))
	}
	f.report(x, "answered", "h", "OK")
	for _, id := range []string{"again", "answered", "silent"} {
		f.Delete(policyPath(id)).Want(202)
		x.wantPolicy("DELETE", id, "{}")
	}
	f.put("again", 2)
	x.wantPolicy("CREATE", "again", threshold(2))
	f.report(x, "answered", "h", "DELETED")
	f.restart()

	f.Await(policyPath("silent")+"/status", 404)
	f.Get(policyPath("again")).WantText(200, threshold(2))
	f.Get("/A1-P/v2/policytypes/20008/policies/answered/status").Want(404)
	var status a1.InstanceStatus
	f.Get(policyPath("answered") + "/status").Want(200).Decode(&status)
	if !status.Deleted || status.Status != a1.NotInEffect || status.DeletedAt.Before(status.CreatedAt) || time.Since(status.CreatedAt) > time.Hour {
		t.Errorf("got %+v", status)
	}
}

func TestConcurrentWritesConverge(t *testing.T) {
	x := newXApp(t)
	f := start(t, nil, route(x.Addr()))
	const writers = 100
	var wg sync.WaitGroup
	for i := range writers {
		wg.Go(func() {
			if reply := f.Put(policyPath("p"), threshold(i)); reply.Status != 202 {
				t.Errorf("got %d %s", reply.Status, reply.Body)
			}
		})
	}
	wg.Wait()
	var last a1.PolicyRequest
	for i := range writers {
		var err error
		if last, err = a1.ParsePolicyRequest(x.Next().Payload); err != nil || (last.Operation == a1.Create) != (i == 0) {
			t.Fatalf("message %d is %+v, %v", i, last, err)
		}
	}
	f.Get(policyPath("p")).WantText(200, string(last.Payload))
}

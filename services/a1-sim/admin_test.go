package main

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
)

func TestLoadingTypes(t *testing.T) {
	for d, incomplete := range map[dialect]string{osc: "The policy type missing atributes", std2: "The policy type atribute policySchema is missing"} {
		f := start(t, d, nil)
		f.Put("/policytype?id=1", d.policyType).WantText(200, "Policy type 1 is OK.")
		f.Put("/policytype", d.policyType).WantText(400, "Parameter <id> missing in request")
		f.Put("/policytype?id=2", "{").WantText(400, "The policy type is corrupt or missing")
		f.Put("/policytype?id=2", "{}").WantText(400, incomplete)
		f.put("p", "{}").Want(d.created)
		f.Put("/policytype?id=1", d.policyType).WantText(400, "The policy type already exists and instances exists")
		f.Delete("/policytype?id=1").WantText(400, "The policy type already exists and instances exists")
		f.Delete("/policytype?id=2").WantText(204, "")
		f.Get("/policytypes").WantText(200, `["1"]`)
	}
	start(t, osc, nil).Put("/policytype?id=one", oscType).WantText(400, "The policy type id is not an int")
}

func TestResets(t *testing.T) {
	f := start(t, std2, nil)
	counters := func(want string) {
		t.Helper()
		if got := f.Get("/counter/num_types").Body + f.Get("/counter/num_instances").Body + f.Get("/counter/datadelivery").Body; got != want {
			t.Errorf("types, policies and deliveries are %s, want %s", got, want)
		}
	}
	f.Post("/datadelivery", "[1]").WantText(200, "")
	f.Post("/datadelivery", "[").WantText(400, "The data is corrupt or missing.")
	for _, reset := range []struct{ path, left string }{{"/deleteinstances", "101"}, {"/deleteall", "000"}} {
		f.put("p", "{}").Want(201)
		f.Post("/forceresponse?code=500", "").Want(200)
		f.Post("/forcedelay?delay=3600", "").Want(200)
		counters("111")
		f.Post(reset.path, "a body is ignored").Want(200)
		counters(reset.left)
		f.Get("/A1-P/v2/policytypes").Want(200)
	}
	f.Get("/counter/other").WantText(404, "Counter name: other not found.")
}

func TestRemoteHosts(t *testing.T) {
	f := start(t, std1, daemontest.Env{"REMOTE_HOSTS_LOGGING": "yes"})
	f.Get("/counter/remote_hosts").WantText(200, "")
	f.Get(f.policies).Want(200)
	f.Get(f.policies).Want(200)
	if got := f.Get("/counter/remote_hosts").Want(200).Body; got == "" || strings.ContainsAny(got, ",_") {
		t.Errorf("got %q, want loopback's one name", got)
	}
	f = start(t, std1, nil)
	f.Get(f.policies).Want(200)
	f.Get("/counter/remote_hosts").WantText(200, "logging_of_remote_host_names_not_enabled")
}

func TestForcedCodeReplacesOneOperation(t *testing.T) {
	titles := map[int]string{
		400: "Bad request", 404: "Not found", 405: "Method not allowed", 409: "Conflict", 429: "Too many requests",
		503: "Service unavailable", 507: "Insufficient storage", 500: "Unknown", 200: "Unknown",
	}
	inEachDialect(t, nil, func(t *testing.T, f fixture) {
		for code, title := range titles {
			f.Post(fmt.Sprint("/forceresponse?code=", code), "").Want(200)
			f.Get("/").Want(200)
			reply, status := f.put("p", "{}"), fmt.Sprint(code)
			if f.dialect == std1 && title == "Unknown" {
				status = `"` + status + `"`
			}
			if f.dialect == osc {
				reply.WantText(code, "")
			} else {
				reply.Want(code, `{"title":"`+title+`","status":`+status+`,"detail":"`)
				if strings.Contains(reply.Body, "instance") {
					t.Errorf("got %s", reply.Body)
				}
			}
			f.Get(f.policies).WantText(200, "[]")
		}
		f.Post("/forceresponse?code=503", "").Want(200)
		f.Post("/forceresponse", "").WantText(200, "Force response code: None set for one single A1 response")
		for _, bad := range []string{"soon", "100", "1000", "-1"} {
			f.Post("/forceresponse?code="+bad, "").Want(400, "<code>")
		}
		f.Get(f.policies).Want(200)
	})
}

func TestForcedDelay(t *testing.T) {
	f := start(t, std2, nil)
	for _, bad := range []string{"soon", "-1", "NaN", "Inf", "1e9"} {
		f.Post("/forcedelay?delay="+bad, "").Want(400, "<delay>")
	}
	f.Post("/forcedelay?delay=0.1", "").WantText(200, "Force delay: 0.1 sec set for all A1 responses")
	for range 2 {
		began := time.Now()
		f.Get(f.policies).Want(200)
		if time.Since(began) < 100*time.Millisecond {
			t.Errorf("the answer took only %v", time.Since(began))
		}
	}
	f.Post("/forcedelay?delay=3600", "").Want(200)
	f.Post("/forcedelay", "").WantText(200, "Force delay: None sec set for all A1 responses")
	f.Get(f.policies).Want(200)
}

// awaitA1Call waits until the first A1 request has arrived.
func (f fixture) awaitA1Call() { f.Await("/counter/remote_hosts", 200, "not_enabled") }

func TestDelayedWriteOutlivesItsCaller(t *testing.T) {
	f := start(t, std2, nil)
	f.Post("/forcedelay?delay=0.3", "").Want(200)
	conn := dial(t, f.Daemon.Addr())
	fmt.Fprintf(conn, "PUT %s HTTP/1.1\r\nHost: sim\r\nContent-Length: 2\r\n\r\n{}", f.policy("p"))
	f.awaitA1Call()
	conn.Close()
	f.Await("/counter/num_instances", 200, "1")
}

func TestStopEndsDelays(t *testing.T) {
	f := start(t, std2, nil)
	f.Post("/forcedelay?delay=3600", "").Want(200)
	reply := later(func() daemontest.Reply { return f.Get(f.policies) })
	f.awaitA1Call()
	f.Stop()
	await.Receive(t, reply).Want(503, "stopping")
}

func TestSetStatus(t *testing.T) {
	for _, c := range []struct {
		dialect
		query, text, status string
	}{
		{std1, "status=Any", "Any", `{"enforceStatus":"Any"}`},
		{std2, "status=Any&reason=a+%22b%22&deleted=true", `Any and a "b"`, `{"enforceStatus":"Any","enforceReason":"a \"b\""}`},
		{osc, "status=ENFORCED", "ENFORCED", `{"enforceStatus":"ENFORCED","enforceReason":null}`},
		{osc, "status=NOT_ENFORCED&reason=OTHER_REASON", "NOT_ENFORCED and OTHER_REASON", notEnforced},
		{osc, "status=IN+EFFECT", "IN EFFECT", `{"instance_status":"IN EFFECT","has_been_deleted":"false","created_at":"`},
		{
			osc, "status=ENFORCED&deleted=maybe&created_at=noon", "ENFORCED and has_been_deleted set to maybe and created_at set to noon",
			`{"instance_status":"ENFORCED","has_been_deleted":"maybe","created_at":"noon"}`,
		},
	} {
		f := start(t, c.dialect, nil)
		f.Put("/status", "").WantText(400, "Parameter <policyid> missing in request")
		f.Put("/status?policyid=p", "").WantText(404, "Policyid: p not found.")
		f.put("p", "{}").Want(f.created)
		f.Put("/status?policyid=p", "").WantText(400, "Parameter <status> missing in request")
		f.Put("/status?policyid=p&"+c.query, "").WantText(200, "Status set to "+c.text+" for policy: p")
		if c.dialect == osc {
			f.Put("/status?policyid=p&status=ENFORCED&reason=why", "").Want(400, "Invalid value for `enforce_reason` (why)")
		}
		f.Get(f.policy("p")+"/status").Want(200, c.status)
	}
}

func TestSendStatus(t *testing.T) {
	inEachDialect(t, nil, func(t *testing.T, f fixture) {
		send := func(destination string) daemontest.Reply {
			f.put("p?notificationDestination="+destination, "{}")
			return f.Post("/sendstatus?policyid=p", "")
		}
		f.Post("/sendstatus?policyid=p", "").WantText(404, "Policyid: p not found.")
		sink := daemontest.NewSink(t)
		send(sink.URL)
		sink.WantPost(f.firstStatus)

		reply, failed := send(f.URL+"/statustest"), 500
		switch f.dialect {
		case osc:
			reply.WantText(201, "OK")
			failed = 502
		case std1:
			reply.WantText(200, f.firstStatus)
		case std2:
			reply.WantText(204, "")
		}
		f.put("p", "{}").Want(f.replaced)
		f.Post("/sendstatus?policyid=p", "").Want(500, "Post status failed", "None")

		refusing := daemontest.Serve(t, func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(418) })
		wantCause(t, send(refusing).Want(failed, "Post status failed"), "418")
		send("nowhere").Want(500, "nowhere")
		closed := send("http://user:hunter2@"+child.Loopback(realtest.FreePort(t))).Want(failed, "could not send to")
		wantCause(t, closed, "refused")
		if strings.Contains(fmt.Sprint(closed.Body, closed.Header), "hunter2") {
			t.Errorf("the password is in %s %v", closed.Body, closed.Header)
		}
		f.Put("/statustest", "{").WantText(400, "The status data is corrupt or missing.")
	})
}

func TestSilentCallbackIs504InOSC(t *testing.T) {
	t.Parallel() // it waits for the call's 10 s
	f := start(t, osc, nil)
	f.put("p?notificationDestination="+daemontest.Serve(t, daemontest.Hang), "{}").Want(f.created)
	f.Post("/sendstatus?policyid=p", "").Want(504, "Post status failed with Timeout")
}

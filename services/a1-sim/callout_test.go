package main

import (
	"fmt"
	"io"
	"net/http"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

const calloutFailed = `{"title": "Callout failed", "status": 419, "detail": "Callout hooks could not be processed on the external server"}`

func TestCalloutServer(t *testing.T) {
	s := daemontest.Start(t, callout, nil)
	wantProblem(t, s.Get("/a1policy/p"), 404, `"title": "The A1 policy requested does not exist.", "instance": "p"`)
	wantProblem(t, s.Delete("/a1policy/p"), 404, `"title": "The a1policy does not exist.", "instance": "p"`)
	wantProblem(t, s.Put("/a1policy/p", "{"), 400, `"title": "The a1policy is corrupt or missing.", "instance": "p"`)
	wantHeader(t, s.Put("/a1policy/p", "{}").WantText(201, "{}"), "Location", "/a1policy/p")
	s.Put("/a1policy/p", `{"a": 1}`).WantText(200, `{"a": 1}`)

	s.Post("/serveradmin/forceresponse?code=404", "").Want(200)
	for range 2 {
		s.Delete("/a1policy/p").WantText(404, `{"title":"Unknown","status":"404","detail":"Not implemented response code"}`)
	}
	s.Post("/serveradmin/forceresponse", "").Want(200)
	s.Get("/a1policies").WantText(200, `["p"]`)
	s.Post("/serveradmin/deleteinstances", "").Want(200)
	s.Get("/a1policies").WantText(200, "[]")
}

func TestCalloutRefusalStoresNothing(t *testing.T) {
	s := daemontest.Start(t, callout, nil)
	f := start(t, std2, daemontest.Env{"EXT_SRV_URL": s.URL + "/a1policy/"})
	f.put("a%2Fb", `{"limit": 1}`).Want(201)
	f.put("a%2Fb", `{"limit": 2}`).Want(200)
	s.Get("/a1policy/a%2Fb").WantText(200, `{"limit": 2}`)
	f.put("invalid", `{"limit": "high"}`).Want(400)
	f.Delete(f.policy("a%2Fb")).Want(204)
	s.Get("/a1policies").WantText(200, "[]")

	f.put("p", "{}").Want(201)
	s.Post("/serveradmin/forceresponse?code=409", "").Want(200)
	const conflict = `{"title": "Conflict", "status": 409, "detail": "Request could not be processed in the current state of the resource"}`
	wantCause(t, f.put("p", `{"limit": 3}`).WantJSON(500, conflict), "the callout server: answered 409")
	f.Delete(f.policy("p")).WantJSON(500, conflict)
	f.Get(f.policy("p") + "/status").Want(200)
	s.Post("/serveradmin/forceresponse", "").Want(200)

	s.Put("/a1policy/q", "{}").Want(201)
	wantCause(t, f.put("q", "{}").WantJSON(500, `{"title": "Unknown", "status": 200, "detail": "Not implemented response code"}`), "answered 200, and not 201")
	s.Stop()
	f.put("r", "{}").WantJSON(500, calloutFailed)
	f.Get(f.policies).WantText(200, `["p"]`)
	f.Get(f.policy("p")).WantText(200, "{}")

	start(t, std1, daemontest.Env{"EXT_SRV_URL": s.URL + "/a1policy/"}).put("p", "{}").Want(201)
}

func TestDispatcherIsAskedBeforeCallout(t *testing.T) {
	calls := make(chan string, 10)
	peer := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		calls <- fmt.Sprintf("%s %s %s%s", r.Method, r.URL.Path, r.Header.Get("updateoper"), body)
		switch {
		case r.URL.Path == "/callout/p" && string(body) == "{}":
			w.WriteHeader(201)
		case r.Method == http.MethodDelete:
			w.WriteHeader(408)
		}
	})
	f := start(t, std2, daemontest.Env{"KAFKA_DISPATCHER_URL": peer + "/", "EXT_SRV_URL": peer + "/callout/"})
	f.put("p", "{}").Want(201)
	f.put("p", "{ }").Want(200)
	f.Delete(f.policy("p")).WantJSON(500, `{"title": "Unknown", "status": 408, "detail": "Not implemented response code"}`)
	f.Get(f.policy("p")+"/status").WantText(200, notEnforced)
	const path = "/policytypes/1/kafkadispatcher/p"
	for _, want := range []string{"PUT " + path + " {}", "PUT /callout/p {}", "PUT " + path + " yes{ }", "PUT /callout/p { }", "DELETE " + path + " ", "GET " + path + "/status "} {
		if got := await.Receive(t, calls); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestWaitingWriteBlocksOnlyItsPolicy(t *testing.T) {
	arrived, release := make(chan bool), make(chan bool)
	f := start(t, std2, daemontest.Env{"KAFKA_DISPATCHER_URL": daemontest.Serve(t, func(_ http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/policytypes/1/kafkadispatcher/slow" {
			arrived <- true
			<-release
		}
	})})
	slow := later(func() daemontest.Reply { return f.put("slow", "{}") })
	await.Receive(t, arrived)
	f.Delete("/policytype?id=1").Want(400)
	f.put("quick", "{}").Want(201)
	f.Get(f.policies).WantText(200, `["quick"]`)

	f.Post("/deleteall", "").Want(200)
	close(release)
	await.Receive(t, slow).Want(404, "The policy type does not exist.")
	f.Get("/counter/num_instances").WantText(200, "0")
}

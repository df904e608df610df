package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/gateway"
	"github.com/ricstack/ricstack/pkg/realtest"
)

// stuck is a daemon that waits for its database.
var stuck = daemon.Service[struct{}]{
	Name: "stuck", OpenAPI: "{swagger: '2.0', host: 'stuck:1', basePath: /v1, paths: {/things: {}}}",
	Setup: func(d *daemon.Daemon, _ struct{}) error {
		d.Check("database", func(context.Context) error { return errors.New("refused") })
		d.Counter("ricstack_rmr_sent_total", "Sent.", func() float64 { return 7 })
		d.Drops("rmr")("no_route", 2)
		return nil
	},
}

func TestDaemonsAreSurveyed(t *testing.T) {
	ready, waiting := start(t, ""), daemontest.Launch(t, stuck, nil)
	waiting.Await("/readyz", 503, "refused")
	ready.Get("/admin/log").Want(200)
	g := start(t, fmt.Sprintf("ready=%s,stuck=%s,gone=http://%s,original=%s", ready.URL, waiting.URL, child.Loopback(realtest.FreePort(t)), serve(t, http.NotFound)))
	var d []gateway.Daemon
	g.Get("/gateway/v1/daemons").Want(200, `"waiting_for":{}`, `"drops":[]`).Decode(&d)
	if d[0].State != "ready" || d[0].URL != ready.URL || d[0].Version == "" || d[0].Error != "" || d[0].Counters["http_requests"] != 1 {
		t.Errorf("got %+v", d[0])
	}
	if runtime.GOOS == "linux" && (d[0].Memory < 1<<20 || d[0].Started.IsZero()) {
		t.Errorf("got %+v", d[0])
	}
	if got := fmt.Sprint(d[1].State, d[1].WaitingFor, d[1].Counters, d[1].Drops); got != "waitingmap[database:refused] map[http_requests:0 rmr_sent:7] [{rmr no_route 2}]" {
		t.Errorf("got %s", got)
	}
	if d[2].State != "down" || !strings.Contains(d[2].Error, "refused") || d[3].State != "ready" || !strings.Contains(d[3].Error, "no /readyz") {
		t.Errorf("got %+v", d[2:])
	}
}

func TestSwaggerCoversEveryDaemon(t *testing.T) {
	g := start(t, "stuck="+daemontest.Launch(t, stuck, nil).URL+",original="+serve(t, http.NotFound))
	for _, path := range []string{"/gateway/swagger", "/api/stuck/swagger/index.html"} {
		g.Get(path).Want(200, "doc.json", "/gateway/openapi/stuck", "/gateway/openapi/original")
	}
	g.Get("/gateway/openapi/stuck").WantJSON(200, `{"swagger": "2.0", "basePath": "/api/stuck/v1", "paths": {"/things": {}}}`)
	g.Get("/gateway/openapi/original").Want(502, "original gave no OpenAPI")
	g.Get("/gateway/openapi/other").Want(404)
}

func TestSettingsErrors(t *testing.T) {
	for value, cause := range map[string]string{
		"http://a":                "want NAME=URL",
		"a/b=http://a":            "want NAME=URL",
		"a=a:80":                  "a: want an absolute http",
		"a=http://a,a=http://b":   "a is listed twice",
		"a=http://me:hunter2@a":   "only its caller's credentials",
		"a=http://a/?format=json": "without a query",
	} {
		_, err := service.New(daemon.Process{Stdout: io.Discard, Stderr: io.Discard, Getenv: func(name string) string {
			return map[string]string{"DAEMON_URLS": value, "LISTEN_ADDR": "127.0.0.1:0"}[name]
		}})
		if err == nil || !strings.Contains(err.Error(), cause) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: got %v", value, err)
		}
	}
}

// answers are "STATUS body" by path. They stand for states that real daemons are in only for an instant.
type answers map[string]string

func TestJourneyTellsOnlyWhatIsKnown(t *testing.T) {
	const (
		ric      = "/a1-policy/v2/rics/ric"
		status   = "/a1-policy/v2/policies/p/status"
		v3Status = "/a1-policy-management/v1/policies/p/status"
		config   = "/a1-policy/v2/configuration"
		inside   = "/a1-p/policytypes/7/policies/p/journey"
		noStatus = `200 {"status": {}}`
		accepted = "policy-agent stored done, r accepted done, "
	)
	sent := func(rest string) string { return `200 {"operation": "CREATE", "deliveries": [` + rest + "}" }
	for name, c := range map[string]struct {
		answers      answers
		hops, detail string
		inForce      bool
	}{
		"RIC removed":     {answers{ric: "404"}, "policy-agent stored done, r accepted failed", "not in the agent's configuration", false},
		"RIC down":        {answers{ric: `200 {"state": "UNAVAILABLE", "problem": "refused"}`}, "policy-agent stored done, r accepted waiting", "keeps trying: refused", false},
		"lost":            {answers{status: noStatus, v3Status: "404"}, "policy-agent stored done, r accepted waiting", "no status for it", false},
		"type gone":       {answers{ric: `200 {"state": "AVAILABLE"}`, status: noStatus}, "policy-agent stored done, r accepted waiting", "no longer offers the type 7", false},
		"RIC fails":       {answers{status: noStatus, v3Status: `502 {"detail": "RIC r gave no usable answer"}`}, "policy-agent stored done, r accepted unknown", "now: RIC r gave", false},
		"plain A1":        {answers{}, accepted + "r enforced done", "ENFORCED. Which xApps got it is not known: ric keeps no record", true},
		"not applicable":  {answers{status: `200 {"status": {"enforceStatus": "NOT_ENFORCED", "enforceReason": "SCOPE_NOT_APPLICABLE"}}`}, accepted + "r enforced failed", "SCOPE_NOT", false},
		"a status of own": {answers{status: `200 {"status": {"enforceStatus": 5}}`}, accepted + "r enforced unknown", `says {"enforceStatus": 5}`, false},
		"RIC not listed": {
			answers{config: `200 {"config": {"ric": [{"name": "r", "baseUrl": "` + serve(t, func(http.ResponseWriter, *http.Request) { t.Error("a stranger was asked") }) + `"}]}}`},
			accepted + "r enforced done", "not an a1-mediator in the gateway's DAEMON_URLS", true,
		},
		"no answer": {answers{inside: sent(`{"outcome": "sent", "to": "x:1"}]`)}, accepted + "named sent done, named answered waiting", "no acknowledgement", false},
		"dropped":   {answers{inside: sent(`{"outcome": "dropped", "to": "y:1", "detail": "too large"}]`)}, accepted + "y:1 sent failed", "too large", false},
		"answer from another address": {
			answers{inside: sent(`{"outcome": "sent", "to": "y:1"}], "reports": [{"handler_id": "h", "status": "ERROR", "from": "z:1"}]`)},
			accepted + "y:1 sent done, h answered failed", "ERROR from the handler h", false,
		},
		"one of two": {
			answers{inside: sent(`{"outcome": "sent", "to": "x:1"}, {"outcome": "queued", "to": "y:1"}], "in_force": true, "reports": [{"handler_id": "h", "status": "OK", "from": "x:1"}]`)},
			accepted + "named sent done, named answered done, y:1 sent waiting", "queue", true,
		},
	} {
		t.Run(name, func(t *testing.T) {
			all := answers{
				"/a1-policy/v2/policies/p": `200 {"policy_id": "p", "ric_id": "r", "policytype_id": "7", "service_id": "s"}`,
				ric:                        `200 {"state": "AVAILABLE", "policytype_ids": ["7"]}`,
				status:                     `200 {"status": {"enforceStatus": "ENFORCED"}}`,
				config:                     `200 {"config": {"ric": [{"name": "r", "baseUrl": "http://SELF/"}]}}`,
				"/ric/v1/xapps":            `200 [{"name": "named", "instances": [{"ip": "x", "port": 1}]}]`,
			}
			maps.Copy(all, c.answers)
			url := serve(t, func(w http.ResponseWriter, r *http.Request) {
				code, body, _ := strings.Cut(all[r.URL.Path], " ")
				status, err := strconv.Atoi(code)
				if err != nil {
					status = http.StatusNotFound
				}
				w.WriteHeader(status)
				fmt.Fprint(w, strings.ReplaceAll(body, "SELF", r.Host))
			})
			g := start(t, fmt.Sprintf("ric=%s,policy-agent=%[1]s,xapp-manager=%[1]s", url))
			var j gateway.Journey
			g.Get("/gateway/v1/policies/p/journey").Want(200, `"policy_id":"p","ric_id":"r","type_id":"7","service_id":"s"`).Decode(&j)
			var hops []string
			for _, h := range j.Hops {
				hops = append(hops, fmt.Sprint(h.At, " ", h.What, " ", h.State))
			}
			if strings.Join(hops, ", ") != c.hops || !strings.Contains(j.Hops[len(hops)-1].Detail, c.detail) || j.InForce != c.inForce {
				t.Errorf("got %+v", j)
			}
			g.Get("/gateway/v1/policies/other/journey").Want(404, "leaves no journey")
		})
	}
	start(t, "").Get("/gateway/v1/policies/p/journey").Want(404, "policy-agent is not in the gateway's DAEMON_URLS")
	start(t, "policy-agent=http://"+child.Loopback(realtest.FreePort(t))).Get("/gateway/v1/policies/p/journey").Want(502, "policy-agent gave no answer")
}

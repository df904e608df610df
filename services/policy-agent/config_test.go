package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

func TestAgentStartsWithoutConfiguration(t *testing.T) {
	d := daemontest.Start(t, service, nil)
	d.Get("/rics").WantText(200, "[]")
	d.Get(v2+"/configuration").Want(404, "CONFIG_FILE")
	d.Put(v2+"/configuration", configOf()).Want(404)
}

func TestReloadAddsMovesAndRemovesRICs(t *testing.T) {
	one, two, moved := newRIC(t, osc, "1"), newRIC(t, osc, "2"), newRIC(t, std2, "1")
	f := start(t, daemontest.Env{"RIC_SUPERVISION_INTERVAL": "1h", "RIC_DELETE_POLICIES_ON_REMOVAL": "true"}, one)
	f.put("a", "ric1", "1", "{}").Want(201)
	f.configure("\uFEFF" + configOf(one, two))
	f.awaitAvailable("ric2")
	f.put("b", "ric2", "2", "{}").Want(201)

	f.configure(`{"config": {"ric": [`)
	await.Equal(t, 0, func() float64 { return f.Metric("ricstack_config_reload_ok") })
	f.Get("/policy_types").WantText(200, `["1","2"]`)

	f.configure(configOf(moved))
	moved.awaitPolicies("1|a={}")
	two.awaitPolicies()
	f.Get("/policy_ids").WantText(200, `["a"]`)
	f.Await("/policy_types", 200, `["1"]`)
}

func TestWrongFileAtStartDestroysNothing(t *testing.T) {
	ric := newRIC(t, osc, "1")
	f := start(t, nil, ric)
	f.put("a", "ric1", "1", "{}").Want(201)
	f.put("b", "ric1", "1", "{}").Want(201)
	f.Stop()
	f.configure(configOf())
	f.restart()
	f.Get("/policy_types").WantText(200, "[]")
	f.Get("/policy_ids?ric=ric1").WantText(200, `["a","b"]`)
	f.Delete("/policy?id=b").Want(204)
	f.configure(configOf(ric))
	ric.awaitPolicies("1|a={}")
}

func TestBadConfigurationsAreRefused(t *testing.T) {
	ric := newRIC(t, osc)
	f := start(t, nil, ric)
	const a = `{"name": "a", "baseUrl": "http://127.0.0.1:1"}`
	for config, want := range map[string]string{
		`{}`: "/config/ric: is missing",
		`{"ric": [` + a + `, {"id": "a", "baseUrl": ""}]}`:                             "/config/ric/1/name: an earlier RIC",
		`{"ric": [` + a + `, {"ricId": "b", "baseUrl": "http://127.0.0.1:1/"}]}`:       "/config/ric/1/baseUrl: RIC",
		`{"ric": [{"name": "a", "url": "http://127.0.0.1:1"}]}`:                        "/config/ric/0/baseUrl: is missing",
		`{"ric": [{"name": "a", "baseUrl": "127.0.0.1:1"}]}`:                           "/config/ric/0/baseUrl",
		`{"ric": [{"name": "a", "baseUrl": "", "managedElementIds": "x"}]}`:            "/config/ric/0/managedElementIds: want an array",
		`{"ric": [{"name": "a", "baseUrl": "http://127.0.0.1:1", "controller": "c"}]}`: "there is no controller",
		`{"ric": [], "controller": [` + a + `,` + a + `]}`:                             "/config/controller/1/name",
		`{"ric": [], "streams_subscribes": {"in": {}}}`:                                "/config/streams_subscribes/in/dmaap_info/topic_url",
	} {
		f.Put(v2+"/configuration", `{"config": `+config+`}`).Want(400, want)
	}
	f.Get(v3+"/configuration").WantJSON(200, configOf(ric))
}

func TestConfigurationAPIMasksPasswords(t *testing.T) {
	f := startWith(t, nil, `{"config": {"ric": [{"name": "a", "baseUrl": "http://me:url-secret@127.0.0.1:1"}],
		"controller": [{"name": "c", "baseUrl": "http://127.0.0.1:2", "userName": "me", "password": "member-secret"}]}}`)
	shown := f.Get(v2+"/configuration").Want(200, `"password":"xxxxxxxx"`, "me:xxxxxxxx@").Body
	if rics := f.Await("/rics", 200, "connection refused").Body; strings.Contains(shown+rics, "secret") {
		t.Errorf("a password is shown in %s or %s", shown, rics)
	}
	f.Put(v2+"/configuration", strings.Replace(shown, "127.0.0.1:2", "127.0.0.1:3", 1)).Want(400, "me at 127.0.0.1:3 is masked")

	f.Put(v3+"/configuration", strings.Replace(shown, `"name":"a"`, `"name":"b"`, 1)).WantText(200, "")
	f.Get(v3 + "/rics/b").Want(200) // in force when the answer comes
	if saved, _ := os.ReadFile(f.env["CONFIG_FILE"]); bytes.Count(saved, []byte("-secret")) != 2 {
		t.Errorf("the file is now %s", saved)
	}
}

// controller plays an SDNC A1 controller under one of its two roots, and records the RPCs.
func controller(t *testing.T, root, outputKey string, broken *atomic.Bool, rpcs chan<- string) string {
	return daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		rpc, ours := strings.CutPrefix(r.URL.Path, root+"/A1-ADAPTER-API:")
		if user, password, _ := r.BasicAuth(); !ours || broken.Load() || user+":"+password != "me:pw" {
			http.NotFound(w, r)
			return
		}
		var call struct{ Input map[string]string }
		_ = json.NewDecoder(r.Body).Decode(&call)
		verb, _, _ := strings.Cut(rpc, "A1")
		req, _ := http.NewRequest(strings.ToUpper(verb), call.Input["near-rt-ric-url"], strings.NewReader(call.Input["body"]))
		resp, err := http.DefaultClient.Do(req)
		if err != nil {
			http.Error(w, err.Error(), http.StatusInternalServerError)
			return
		}
		defer resp.Body.Close()
		body, _ := io.ReadAll(resp.Body)
		if rpc != "getA1Policy" {
			rpcs <- rpc
		}
		_ = json.NewEncoder(w).Encode(map[string]any{outputKey: map[string]any{"http-status": resp.StatusCode, "body": string(body)}})
	})
}

func TestCallsThroughAController(t *testing.T) {
	for root, outputKey := range map[string]string{"/rests/operations": "A1-ADAPTER-API:output", "/restconf/operations": "output"} {
		var broken atomic.Bool
		ric, rpcs := newRIC(t, osc, "1"), make(chan string, 100)
		f := startWith(t, daemontest.Env{"RIC_SUPERVISION_INTERVAL": "1h"}, fmt.Sprintf(`{"config": {
			"controller": [{"name": "c", "baseUrl": "%s/", "userName": "me", "password": "pw"}],
			"ric": [{"name": "ric1", "baseUrl": %q, "controller": "c"}]}}`, controller(t, root, outputKey, &broken, rpcs), ric.URL))
		f.awaitAvailable("ric1", "OSC_2.1.0")
		f.put("p%201", "ric1", "1", `{"a": "\"<b>\""}`).Want(201)
		ric.awaitPolicies(`1|p 1={"a": "\"<b>\""}`)
		f.Get("/policy_status?id=p%201").Want(200, "ENFORCED")
		broken.Store(true)
		f.Delete("/policy?id=p%201").Want(502, "its controller: answered 404") // not the RIC's 404, which would be success
		broken.Store(false)
		f.Delete("/policy?id=p%201").Want(204)
		ric.setFault(refuse(400, "PUT", ""))
		f.put("q", "ric1", "1", "{}").Want(400, "not today")
		for _, want := range []string{"putA1Policy", "getA1PolicyStatus", "deleteA1Policy"} {
			if got := await.Receive(t, rpcs); got != want {
				t.Errorf("got the RPC %s, want %s", got, want)
			}
		}
	}
}

func TestAdapterClassSkipsProbing(t *testing.T) {
	named, unknown := newRIC(t, osc, "1"), newRIC(t, std1)
	named.setFault(refuse(404, "GET", "/healthcheck"))
	f := startWith(t, nil, fmt.Sprintf(`{"config": {"ric": [
		{"name": "ric1", "baseUrl": %q, "customAdapterClass": "org.onap.clients.OscA1Client$Factory"},
		{"name": "ric2", "baseUrl": %q, "customAdapterClass": "com.example.Own"},
		{"name": "skipped", "baseUrl": ""}]}}`, named.URL, unknown.URL))
	f.awaitAvailable("ric1", "OSC_2.1.0")
	f.awaitAvailable("ric2", "STD_1.1.3")
	f.Get(v3 + "/rics/skipped").Want(404)
}

package main

import (
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/clamp/clamptest"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

func TestMain(m *testing.M) { clamptest.Main(m) }

func start(t *testing.T) (*clamptest.Peer, *daemontest.Instance) {
	t.Parallel()
	peer := clamptest.NewPeer(t)
	p := daemontest.Start(t, service, peer.Env())
	peer.Admit()
	return peer, p
}

func TestRequestsAreSentAsWritten(t *testing.T) {
	peer, p := start(t)
	p.CheckOpenAPI()
	sink := daemontest.NewSink(t)
	e := peer.Define(`
baseUrl: ` + sink.URL + `/base/
httpHeaders: {X-Cell: 7}
configurationEntitiies:
  z:
    ID: {name: z, version: 1.0.0}
    restSequence:
    - {httpMethod: POST, path: "/a b/{id}/{name}", pathParams: {id: 12345678901234567890, name: "../x?y"}, body: '{"not json"}', expectedResponse: 200}
    - {httpMethod: get, path: "q?fixed={v}", pathParams: {v: a&b}, queryParams: {z: 1.10, a: [x y, "&"]}}
  a:
    restSequence:
    - {httpMethod: PUT, path: "..%2F#", body: {b: 1, a: <}, expectedResponse: "200"}`)
	peer.Start("l", 0, e)
	for _, want := range []string{
		`POST /base/a%20b/12345678901234567890/..%2Fx%3Fy 7 text/plain; charset=utf-8 {"not json"}`,
		`GET /base/q?fixed=a%26b&z=1.10&a=x+y&a=%26 7  `,
		`PUT /base/..%2F%23 7 application/json {"b":1,"a":"<"}`,
	} {
		c := sink.Next()
		if got := strings.Join([]string{c.Method, c.Target, c.Header.Get("X-Cell"), c.Header.Get("Content-Type"), c.Body}, " "); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
	peer.WantAck(e, clamp.Passive)
	p.Get("/onap/httpparticipant/elements/l/1.0.0").Want(200, e.ID, `"state":"PASSIVE"`)
	for _, state := range []clamp.State{clamp.Running, clamp.Passive, clamp.Uninitialised} {
		peer.Order("l", state)
		peer.WantAck(e, state)
	}
	peer.Start("l", 0, e)
	if c := sink.Next(); c.Method != http.MethodPost {
		t.Errorf("a state change made the call %+v", c)
	}
	peer.WantAck(e, clamp.Passive)
}

func TestElementResumesAtFailedRequest(t *testing.T) {
	peer, _ := start(t)
	var calls [3]atomic.Int32
	server := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		switch i := r.URL.Path[1] - '0'; {
		case calls[i].Add(1) == 1 && i == 1:
			http.Error(w, "the cell is locked", http.StatusConflict)
		case i == 2:
			http.Redirect(w, r, "/0", http.StatusFound)
		}
	})
	e := peer.Define(`{baseUrl: "` + server + `", configurationEntities: [{configurationEntityId: {name: cell}, restSequence: [
		{httpMethod: PUT, path: "0", expectedResponse: 200},
		{restRequestId: {name: unlock}, httpMethod: PUT, path: "1", expectedResponse: 200},
		{httpMethod: GET, path: "2", expectedResponse: 302}]}]}`)
	count := func() string { return fmt.Sprint(calls[0].Load(), calls[1].Load(), calls[2].Load()) }
	peer.Start("l", 0, e)
	peer.WantAck(e, clamp.Uninitialised, "entity cell, request unlock", "expected 200", "409", "the cell is locked")
	if count() != "1 1 0" {
		t.Errorf("calls: %s", count())
	}
	peer.Start("l", 0, e)
	peer.WantAck(e, clamp.Passive)
	if count() != "1 2 1" {
		t.Errorf("calls: %s", count())
	}
}

func TestFaultsAreNamed(t *testing.T) {
	peer, _ := start(t)
	var calls atomic.Int32
	server := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		calls.Add(1)
		if r.URL.Path == "/drop" {
			panic(http.ErrAbortHandler)
		}
		daemontest.Hang(w, r)
	})
	with := func(extra, requests string) string {
		return fmt.Sprintf(`{baseUrl: %q, %s configurationEntities: [{restSequence: [%s]}]}`, server, extra, requests)
	}
	const good = `{httpMethod: GET, path: a}, `
	for i, c := range [][2]string{
		{`{baseUrl: "file:///tmp"}`, "baseUrl"},
		{`{baseUrl: "` + server + `"}`, "configurationEntities"},
		{with("", good+`{httpMethd: POST}`), "request 2: httpMethod"},
		{with("", good+`{httpMethod: GET, path: "{id}"}`), "no value for {id}"},
		{with("", good+`{httpMethod: GET, expectedResponse: 20}`), "expectedResponse"},
		{with(`httpHeaders: {A: "b\r\nC: d"},`, good), "httpHeaders: A"},
		{with("uninitializedToPassiveTimeout: 1,", good), "no answer within 1s"},
		{with("", `{httpMethod: POST, path: drop, queryParams: {key: secret}}`), "POST drop"},
	} {
		e := peer.Define(c[0])
		peer.Start(fmt.Sprint("l", i), 0, e)
		if ack := peer.WantAck(e, clamp.Uninitialised, c[1]); strings.Contains(ack.Text, "secret") {
			t.Errorf("the query is in %q", ack.Text)
		}
	}
	if calls.Load() != 2 {
		t.Errorf("%d calls, want none from the elements that are malformed", calls.Load())
	}
}

func TestBusyServerIsAskedAgain(t *testing.T) {
	peer, _ := start(t)
	var calls [4]atomic.Int32
	server := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		i := r.URL.Path[1] - '0'
		if calls[i].Add(1) == 1 {
			w.WriteHeader([]int{429, 502, 503, 500}[i])
		}
	})
	e := peer.Define(`{baseUrl: "` + server + `", configurationEntities: [{restSequence: [
		{httpMethod: POST, path: "0"}, {httpMethod: PUT, path: "1", expectedResponse: 200},
		{httpMethod: GET, path: "2", expectedResponse: 503}, {httpMethod: POST, path: "3"}]}]}`)
	peer.Start("l", 0, e)
	peer.WantAck(e, clamp.Uninitialised, "request 4", "500") // that POST may have had its effect
	if got := fmt.Sprint(calls[0].Load(), calls[1].Load(), calls[2].Load(), calls[3].Load()); got != "2 2 1 1" {
		t.Errorf("calls: %s", got)
	}
}

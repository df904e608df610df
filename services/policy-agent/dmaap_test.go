package main

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

func TestA1ThroughDMaaP(t *testing.T) {
	batches, responses := make(chan string, 10), make(chan map[string]string, 10)
	var publishes atomic.Int32
	router := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		switch user, password, _ := r.BasicAuth(); user + ":" + password + " " + r.Method + " " + r.URL.Path {
		case "me:pw GET /events/IN/group/id":
			select {
			case batch := <-batches:
				_, _ = io.WriteString(w, batch)
			case <-r.Context().Done():
			}
		case "me:pw POST /events/OUT":
			var records []map[string]string
			if publishes.Add(1) == 1 || json.NewDecoder(r.Body).Decode(&records) != nil {
				w.WriteHeader(http.StatusServiceUnavailable) // the first response has to be published again
			}
			for _, record := range records {
				responses <- record
			}
		}
	})
	router = strings.Replace(router, "//", "//me:pw@", 1)
	ric := newRIC(t, osc, "1")
	f := startWith(t, nil, fmt.Sprintf(`{"config": {"ric": [{"name": "ric_ric-simulator_1", "baseUrl": %q}],
		"streams_subscribes": {"in": {"type": "message_router", "dmaap_info": {"topic_url": "%s/events/IN/group/id"}}},
		"streams_publishes": {"out": {"type": "message_router", "dmaap_info": {"topic_url": "%[2]s/events/OUT"}}}}}`, ric.URL, router))
	f.awaitAvailable("ric_ric-simulator_1")

	// The request of the original's documentation, quoted as the router sends it.
	batches <- "[" + strconv.Quote(`{"type":"request", "correlationId":"c09ac7d1-de62-0016-2000-e63701125557-201", "target":"policy-agent",
		"timestamp":"2019-05-14T11:44:51.36Z", "apiVersion":"1.0", "originatorId":"849e6c6b420", "requestId":"23343221",
		"operation":"GET", "url":"/policy_schemas?ric=ric_ric-simulator_1"}`) + "]"
	if diff := cmp.Diff(map[string]string{
		"requestId": "23343221", "correlationId": "c09ac7d1-de62-0016-2000-e63701125557-201", "originatorId": "849e6c6b420",
		"type": "response", "timestamp": "2019-05-14T11:44:51.36Z", "status": "200 OK", "message": `[{"title":"1","type":"object"}]`,
	}, await.Receive(t, responses)); diff != "" {
		t.Error(diff)
	}

	request := func(operation, url, payload string) string {
		return fmt.Sprintf(`{"target": "policy-agent", "operation": %q, "url": %q, "payload": %s}`, operation, url, payload)
	}
	for _, tc := range []struct{ record, status, message string }{
		{request("PUT", "/policy?id=p&ric=ric_ric-simulator_1&service=s&type=1", `{"n": 9007199254740993}`), "201 CREATED", ""},
		{`{"target": "other", "operation": "DELETE", "url": "/policy?id=p"}, ` + request("GET", v3+"/policies/p", "null"), "200 OK", `{"n": 9007199254740993}`},
		{request("DELETE", v2+"/policies/p", "null"), "204 NO_CONTENT", ""},
		{request("GET", "/policy?id=p", "null"), "404 NOT_FOUND", "Policy is not found"},
		{request("PUT", "/admin/log?level=debug", "null"), "404 NOT_FOUND", "no route"},
		{request("PATCH", "/policy", "null"), "400 BAD_REQUEST", "/operation"},
		{request("GET", ric.URL+"/a1-p/policytypes", "null"), "400 BAD_REQUEST", "/url"},
		{`"not JSON"`, "400 BAD_REQUEST", "cannot be read"},
	} {
		batches <- "[" + tc.record + "]"
		if got := await.Receive(t, responses); got["status"] != tc.status || !strings.Contains(got["message"], tc.message) {
			t.Errorf("%s: got %v", tc.record, got)
		}
	}
	f.AwaitDropped("dmaap", "other_target", 1)
}

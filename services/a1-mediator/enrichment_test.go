package main

import (
	"io"
	"net/http"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/rmr"
)

func TestEnrichmentRequestsGoToICS(t *testing.T) {
	jobs := make(chan string, 1)
	ics := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		switch r.Method + " " + r.RequestURI {
		case "GET /A1-EI/v1/eitypes":
			_, _ = io.WriteString(w, `["weather"]`)
		case "PUT /A1-EI/v1/eijobs/hangs":
			daemontest.Hang(w, r)
		case "PUT /A1-EI/v1/eijobs/100", "PUT /A1-EI/v1/eijobs/a%2Fb":
			jobs <- string(body)
			w.WriteHeader(http.StatusCreated)
		default:
			w.WriteHeader(http.StatusNotFound)
		}
	})
	f, x := start(t, daemontest.Env{"ECS_SERVICE_HOST": ics + "/"}), newXApp(t)

	x.tell(f, rmr.TypeA1EICreateJob, `{"job-id": "hangs"}`)
	x.tell(f, rmr.TypeA1EICreateJob, `{"job-id": "refused"}`)
	f.AwaitDropped("from_xapps", "ics_failed", 1)
	x.tell(f, rmr.TypeA1EIQuery, "")
	x.want(20014, -1, `["weather"]`)
	for sent, confirmed := range map[string]string{`100`: `"100"`, `"a/b"`: `"a/b"`} {
		x.tell(f, rmr.TypeA1EICreateJob, `{"job-id": `+sent+`, "eiTypeId": "weather", "jobDefinition": {"n": 9007199254740993}}`)
		x.want(20016, -1, `{"ei_job_id":`+confirmed+`}`)
		if job := await.Receive(t, jobs); job != `{"eiTypeId":"weather","jobDefinition":{"n":9007199254740993}}` {
			t.Errorf("ICS got %s", job)
		}
	}
}

func TestDataDelivery(t *testing.T) {
	x := newXApp(t)
	f := start(t, nil, "rte|20017|"+x.Addr())
	f.Post("/data-delivery", `{"job": "100", "payload": "text"}`).WantText(200, "")
	x.want(20017, 100, `{"ei_job_id":"100","payload":"text"}`)
	f.Post("/data-delivery", `{"job": 7, "payload": {"a": 1.0}}`).Want(200)
	x.want(20017, 7, `{"ei_job_id":"7","payload":{"a":1.0}}`)
	f.Post("/data-delivery", `{"job": "rain", "mm": 3}`).Want(200)
	x.want(20017, -1, `{"ei_job_id":"rain","payload":{"job":"rain","mm":3}}`)
	f.Post("/data-delivery", `{"payload": 1}`).Want(404, "/job")
	f.Post("/data-delivery", `{"job": {}}`).Want(400)

	f.Post("/data-delivery/8", `[{"job": "other"}, 1.0]`).WantText(200, "")
	x.want(20017, 8, `{"ei_job_id":"8","payload":[{"job":"other"},1.0]}`)
	f.Post("/data-delivery/a%2Fb", "not \"JSON\"").Want(200)
	x.want(20017, -1, `{"ei_job_id":"a/b","payload":"not \"JSON\""}`)
	f.Post("/data-delivery/8", "\xff").Want(400, "UTF-8")
}

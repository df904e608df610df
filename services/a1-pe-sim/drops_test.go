package main

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

func dropped(part, reason string) string {
	return fmt.Sprintf("ricstack_dropped_total{part=%q,reason=%q}", part, reason)
}

// wantDroppedAtStop reads the count from the registry, since /metrics has gone by then.
func (s *sim) wantDroppedAtStop(want float64) {
	s.t.Helper()
	s.Stop()
	families, err := s.Daemon.Metrics.Gather()
	check(s.t, err)
	got := 0.0
	for _, family := range families {
		for _, m := range family.GetMetric() {
			if family.GetName() == "ricstack_dropped_total" && m.GetLabel()[0].GetValue() == "reports" && m.GetLabel()[1].GetValue() == "shutdown" {
				got = m.GetCounter().GetValue()
			}
		}
	}
	if got != want {
		s.t.Errorf("%v reports were dropped at the stop, want %v", got, want)
	}
}

func TestEventsWaitForCollector(t *testing.T) {
	var calls atomic.Int32
	taken := make(chan string, 10_000)
	s := start(t, nil, at("ves", daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		switch calls.Add(1) {
		case 1:
			panic(http.ErrAbortHandler)
		case 2:
			w.WriteHeader(http.StatusServiceUnavailable)
		default:
			body, _ := io.ReadAll(r.Body)
			taken <- string(body)
		}
	})))
	s.Post("/v1/ran/cells/A/start?reportingMethod=VES&interval=0.01", `{"commonEventHeader": {"eventId": "[[0->99]]"}, "measurementFields": {}}`).Want(202)
	for _, id := range []string{"0", "1", "2", "4"} {
		if got := await.Receive(t, taken); !strings.Contains(got, `"eventId":"`+id+`"`) {
			t.Fatalf("got %s, want the event %s", got, id)
		}
	}
}

func TestEventBacklogIsBounded(t *testing.T) {
	s := start(t, nil, at("ves", daemontest.Serve(t, func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusTooManyRequests) })))
	s.Post("/v1/ran/cells/A/start?reportingMethod=VES&interval=0.01", `{"commonEventHeader": {"eventId": "`+strings.Repeat("9", 2<<20)+`"}, "measurementFields": {}}`).Want(202)
	await.True(t, "a full queue", func() bool { return s.Metric(dropped("reports", "queue_full")) > 0 })
	s.wantDroppedAtStop(8) // which make 16 MiB
}

func TestEventInProgressAtStopIsCounted(t *testing.T) {
	called := make(chan bool, 1)
	s := start(t, nil, at("ves", daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		called <- true
		daemontest.Hang(w, r)
	})))
	s.order("A", "start?reportingMethod=VES")
	await.Receive(t, called)
	s.wantDroppedAtStop(1)
}

func TestReportsThatFitNoFileAreCounted(t *testing.T) {
	s := start(t, nil, "repPeriod=3600")
	s.write("pm", "a file, where the folder should be")
	s.Post("/v1/ran/cells/A/start?interval=0.01", `{"commonEventHeader": {}, "measurementFields": {"additionalMeasurements": [
		{"name": "x", "hashMap": {"value": "`+strings.Repeat("9", 2<<20)+`"}}]}}`).Want(202)
	await.True(t, "a full queue", func() bool { return s.Metric(dropped("reports", "queue_full")) > 0 })
	s.wantDroppedAtStop(8) // which make 16 MiB
}

func TestSlowClientIsDisconnected(t *testing.T) {
	s := start(t, nil)
	ws := s.dial("/ws/websocket")
	ws.send("STOMP\naccept-version:1.2\n\n\x00")
	ws.want("CONNECTED")
	for i := range 64 {
		ws.send(fmt.Sprintf("SUBSCRIBE\nid:%d\ndestination:/topic/policy\nreceipt:1\n\n\x00", i))
		ws.want("RECEIPT")
	}
	s.Put(typePath+"/policies/p", `{"scope": {"ueId": "ue1"}, "note": "`+strings.Repeat("n", 1<<20)+`"}`).Want(202)
	await.True(t, "a drop", func() bool { return s.Metric(dropped("topics", "slow_client")) > 0 })
	for range 64 {
		if _, _, err := ws.ReadMessage(); err != nil {
			return
		}
	}
	t.Error("the client got every message")
}

package main

import (
	"io"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/kafka"
)

func TestJobDefinitions(t *testing.T) {
	f := start(t, nil)
	f.send("before any job")
	f.AwaitDropped("messages", "no_job", 1)
	plain := f.subscribe("plain", `{}`)
	filtered := f.subscribe("filtered", `{"filter": "CRIT.*L"}`)
	bySize := f.subscribe("size", `{"bufferTimeout": {"maxSize": 2.0, "maxTimeMiliseconds": 3600000}}`)
	byTime := f.subscribe("time", `{"filter": "<", "bufferTimeout": {"maxSize": 100, "maxTimeMilliseconds": 20}}`)

	values := []string{"a \\ \"quote\"\n<é>", "\xff\x00", `{"severity":"CRITICAL"}`}
	must(t, f.kafka.Publish(t.Context(), kafka.Record{Topic: f.topic, Key: []byte("tombstone")}))
	f.send(values...)
	plain.wantText(values...)
	filtered.wantText(values[2])
	bySize.wantList(`["a \\ \"quote\"\n<é>","{\"severity\":\"CRITICAL\"}"]`)
	byTime.wantList(`["a \\ \"quote\"\n<é>"]`)
	f.AwaitDropped("messages", "empty", 1)
	f.Await("/statistics", 200,
		`{"info_job_identity":"filtered","delivered":1,"filtered":2,"waiting":0,"dropped":{}}`,
		`{"info_job_identity":"size","delivered":2,"filtered":0,"waiting":0,"dropped":{"not_text":1}}`)
	await.Equal(t, 7, func() float64 { return f.Metric("ricstack_delivered_total") })
}

func TestABurstLargerThanTheQueueIsNotLostNorHeldUpByAConsumerThatHangs(t *testing.T) {
	f := start(t, daemontest.Env{"JOB_QUEUE_MIB": "1", "DELIVERY_TIMEOUT": "1h"})
	f.putJob("hangs", daemontest.Serve(t, daemontest.Hang), `{}`)
	answers := f.subscribe("answers", `{}`)
	values := numbered(3000, 2000)
	f.send(values...)
	answers.wantText(values...)
	must(t, f.ics.DeleteJob("hangs"))
	full, deleted := f.Metric(dropped("queue_full")), f.Metric(dropped("job_deleted"))
	if full == 0 || int(full+deleted) != len(values) {
		t.Errorf("counted %v for a full queue and %v at the job's end, want %d in all", full, deleted, len(values))
	}
}

func dropped(reason string) string {
	return `ricstack_dropped_total{part="messages",reason="` + reason + `"}`
}

func TestAConsumerThatIsDownGetsNewMessagesWhenItIsBack(t *testing.T) {
	f := start(t, nil)
	var up atomic.Bool
	c := newConsumer(t)
	f.putJob("j", daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		if !up.Load() {
			panic(http.ErrAbortHandler)
		}
		c.ServeHTTP(w, r)
	}), `{}`)
	f.send(numbered(500, 10)...)
	f.AwaitDropped("messages", "no_answer", 500)
	f.Get("/statistics").Want(200, `"no_answer":500`, `"problem":`)
	up.Store(true)
	f.send("new")
	c.wantText("new")
}

func TestAHangCostsTheBacklog(t *testing.T) {
	f := start(t, daemontest.Env{"DELIVERY_TIMEOUT": "50ms"})
	f.putJob("j", daemontest.Serve(t, daemontest.Hang), `{}`)
	f.send(numbered(2000, 10)...) // one at a time, these would take longer than the test waits
	f.AwaitDropped("messages", "no_answer", 2000)
}

func TestOneBadMessageCostsNoOther(t *testing.T) {
	f := start(t, nil)
	c := newConsumer(t)
	var busy atomic.Int32
	f.putJob("j", daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		switch body, _ := io.ReadAll(r.Body); {
		case string(body) == "crash":
			panic(http.ErrAbortHandler)
		case string(body) == "invalid":
			w.WriteHeader(http.StatusBadRequest)
		case string(body) == "later" && busy.Add(1) < 3:
			w.WriteHeader(http.StatusServiceUnavailable)
		default:
			c.posts <- "text/plain " + string(body)
		}
	}), `{}`)
	f.send("later", "crash", "a", "invalid", "b")
	c.wantText("later", "a", "b")
	f.AwaitDropped("messages", "no_answer", 1)
	f.AwaitDropped("messages", "refused", 1)
}

func TestMaxConcurrency(t *testing.T) {
	f := start(t, nil)
	arrived, proceed := make(chan struct{}, 100), make(chan struct{})
	f.putJob("j", daemontest.Serve(t, func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.ReadAll(r.Body)
		arrived <- struct{}{}
		select {
		case <-proceed:
		case <-r.Context().Done():
		}
	}), `{"maxConcurrency": 3}`)
	f.send(numbered(10, 1)...)
	f.Await("/statistics", 200, `"waiting":10`)
	for i := range 10 {
		if i >= 3 {
			if len(arrived) > 0 {
				t.Fatal("a fourth call is in progress")
			}
			proceed <- struct{}{}
		}
		await.Receive(t, arrived)
	}
	close(proceed)
}

func TestAReplacedJobKeepsWhatIsWaiting(t *testing.T) {
	f := start(t, daemontest.Env{"DELIVERY_TIMEOUT": "1h"})
	f.putJob("j", daemontest.Serve(t, daemontest.Hang), `{}`)
	f.send("a", "b")
	f.Await("/statistics", 200, `"waiting":2`)
	moved := f.subscribe("j", `{"filter": "d"}`)
	f.send("c", "d")
	moved.wantText("a", "b", "d")
}

func TestAStopDeliversBuffersAndCommits(t *testing.T) {
	f := start(t, nil)
	c := f.subscribe("j", `{"bufferTimeout": {"maxSize": 2, "maxTimeMilliseconds": 3600000}}`)
	f.send("a")
	f.Await("/statistics", 200, `"waiting":1`)
	f.Stop()
	c.wantList(`["a"]`)

	f.send("b", "c")
	f.ics.SetDown(true)
	f.Instance = daemontest.Launch(t, service, f.env)
	f.Await("/readyz", 503, "ICS", "answered 503")
	await.True(t, "the topic", func() bool { return !strings.Contains(f.Get("/readyz").Body, "topics") })
	f.ics.SetDown(false)
	c.wantList(`["b","c"]`)
}

func TestWhatIsNotDeliveredIsNotCommitted(t *testing.T) {
	f := start(t, daemontest.Env{"DELIVERY_TIMEOUT": "1h"})
	f.putJob("j", daemontest.Serve(t, daemontest.Hang), `{}`)
	f.send("a", "b")
	f.Await("/statistics", 200, `"waiting":2`)
	f.Stop()
	c := newConsumer(t)
	f.ics.ForgetProducers()
	f.putJob("j", c.url, `{}`)
	f.run()
	c.wantText("a", "b")
}

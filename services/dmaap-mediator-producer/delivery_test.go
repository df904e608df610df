package main

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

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

func TestBurstPassesHangingConsumer(t *testing.T) {
	f := start(t, daemontest.Env{"JOB_QUEUE_MIB": "1", "DELIVERY_TIMEOUT": "1h"})
	f.putJob("hangs", daemontest.Serve(t, daemontest.Hang), `{}`)
	answers := f.subscribe("answers", `{}`)
	values := numbered(3000, 2000)
	f.send(values...)
	answers.wantText(values...)
	await.Equal(t, 3000, func() float64 { return f.Metric("ricstack_waiting_messages") })
	must(t, f.ics.DeleteJob("hangs"))
	f.AwaitDropped("messages", "job_deleted", len(values))
}

func TestConsumerCatchesUpAfterOutage(t *testing.T) {
	t.Parallel()
	for name, fail := range map[string]http.HandlerFunc{
		"429": answer(http.StatusTooManyRequests), "503": answer(http.StatusServiceUnavailable), "hanging": daemontest.Hang,
		"down": func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
	} {
		t.Run(name, func(t *testing.T) {
			f := start(t, daemontest.Env{"DELIVERY_TIMEOUT": "2s"})
			failing := f.subscribe("failing", `{}`)
			failing.fail(fail)
			other := f.subscribe("other", `{"filter": "1999"}`)
			values := numbered(2000, 10)
			f.send(values[0])
			f.Await("/statistics", 200, `"problem":`, fmt.Sprintf(`"retrying":{"topic":%q,"partition":0,"offset":0}`, f.topic))
			f.send(values[1:]...)
			other.wantText(values[1999])
			f.Await("/statistics", 200, `"waiting":2000,"dropped":{}`)

			failing.fail(nil)
			failing.wantText(values...)
			f.send("new")
			failing.wantText("new")
		})
	}
}

func TestUnlistedJobKeepsItsPosition(t *testing.T) {
	t.Parallel()
	for name, restart := range map[string]bool{"while running": false, "through a restart": true} {
		t.Run(name, func(t *testing.T) {
			f := start(t, nil)
			busy, current, replaced := f.subscribe("busy", `{}`), f.subscribe("current", `{}`), f.subscribe("replaced", `{}`)
			busy.fail(answer(http.StatusServiceUnavailable))
			f.send("before")
			current.wantText("before")
			replaced.wantText("before")
			f.Await("/statistics", 200, `"current","delivered":1`, `"replaced","delivered":1`, `"retrying"`)

			restore := f.ics.HideJobs()
			await.True(t, "the jobs to end", func() bool { return !strings.Contains(f.Get("/info_job").Body, "info_job_identity") })
			f.send("meanwhile")
			f.AwaitDropped("messages", "no_job", 1)
			if restart {
				f.Stop()
				f.run()
			}

			f.putJob("replaced", replaced.url, `{}`) // another job with the same id inherits nothing
			f.send("after")
			replaced.wantText("after")
			busy.fail(nil)
			restore()
			busy.wantText("before", "meanwhile", "after")
			current.wantText("meanwhile", "after")
		})
	}
}

func TestDeletedJobLosesItsPosition(t *testing.T) {
	f := start(t, nil)
	c := newConsumer(t)
	job := fmt.Sprintf(`{"info_job_identity": "j", "info_type_identity": %q, "target_uri": %q, "last_updated": "2024-05-15T06:15:09Z"}`, f.topic, c.url)
	f.Post("/info_job", job).Want(200)
	f.send("before")
	c.wantText("before")
	f.Delete("/info_job/j").Want(200)
	f.send("meanwhile")
	f.AwaitDropped("messages", "no_job", 1)
	f.Post("/info_job", job).Want(200)
	f.send("after")
	c.wantText("after")
}

func TestRetryAfterIsObeyed(t *testing.T) {
	f := start(t, nil)
	calls := make(chan time.Time, 100)
	f.putJob("j", daemontest.Serve(t, func(w http.ResponseWriter, _ *http.Request) {
		calls <- time.Now()
		w.Header().Set("Retry-After", "1")
		w.WriteHeader(http.StatusTooManyRequests)
	}), `{}`)
	f.send("a")
	first := await.Receive(t, calls)
	if pause := await.Receive(t, calls).Sub(first); pause < time.Second {
		t.Errorf("called again after %v", pause)
	}
}

func TestMaxAgeSkipsOldMessages(t *testing.T) {
	f := start(t, nil)
	c := f.subscribe("j", `{"maxAgeSeconds": 2}`)
	c.fail(answer(http.StatusServiceUnavailable))
	f.send("a", "b")
	f.AwaitDropped("messages", "too_old", 2)
	c.fail(nil)
	f.putJob("j", c.url, `{"maxAgeSeconds": 3600}`)
	f.send("fresh")
	c.wantText("fresh")
}

func TestDeadLettersAreListedAndReplayed(t *testing.T) {
	f := start(t, nil)
	f.Get("/dead-letters").WantJSON(200, `[]`)
	strict, lenient := f.subscribe("strict", `{}`), f.subscribe("lenient", `{}`)
	f.putJob("gone", daemontest.Serve(t, answer(http.StatusNotFound)), `{"filter": "a"}`)
	strict.fail(func(w http.ResponseWriter, _ *http.Request) { http.Error(w, "unknown field", http.StatusBadRequest) })
	f.send("a", "\xff")
	lenient.wantText("a", "\xff")
	f.AwaitDropped("messages", "refused", 3)
	must(t, f.ics.DeleteJob("gone"))
	f.Get("/dead-letters?job=strict").Want(200, `"messageBase64":"/w=="},{`, fmt.Sprintf(`"reason":"refused",`+
		`"error":"the consumer answered 400 Bad Request: unknown field","job":"strict","type":%q,`+
		`"event":{"topic":%[1]q,"partition":0,"offset":0},"message":"a"}]`, f.topic))
	f.Post("/dead-letters/replay?jop=strict", "").Want(400, "jop", "job, type and reason")

	// A message that is refused again is listed again, once.
	f.Post("/dead-letters/replay?job=strict", "").WantJSON(202, `{"replayed": 2, "expired": 0, "hopeless": 0}`)
	f.AwaitDropped("messages", "refused", 5)

	// A replay that was acknowledged outlasts an outage of the consumer, and a restart.
	strict.fail(answer(http.StatusServiceUnavailable))
	f.Post("/dead-letters/replay", "").WantJSON(202, `{"replayed": 2, "expired": 0, "hopeless": 1}`)
	f.Stop()
	strict.fail(nil)
	f.run()
	strict.wantText("a", "\xff")
	f.Get("/dead-letters?job=strict").WantJSON(200, `[]`)
	f.Get("/dead-letters").Want(200, `"job":"gone"`)
	f.send("next")
	lenient.wantText("next")
}

func TestDeadLettersCanBeTurnedOff(t *testing.T) {
	f := start(t, daemontest.Env{"DEAD_LETTER_TOPIC": "off"})
	f.putJob("j", daemontest.Serve(t, answer(http.StatusBadRequest)), `{}`)
	f.send("a")
	f.AwaitDropped("messages", "refused", 1)
	f.Get("/dead-letters").WantJSON(200, `[]`)
	f.Post("/dead-letters/replay", "").WantJSON(202, `{"replayed": 0, "expired": 0, "hopeless": 0}`)
}

func TestPositionsSurviveRestart(t *testing.T) {
	f := start(t, nil)
	failing, other := f.subscribe("failing", `{}`), f.subscribe("other", `{}`)
	f.send("a")
	failing.wantText("a")
	f.Await("/statistics", 200, `"failing","delivered":1`)
	failing.fail(answer(http.StatusInternalServerError))
	f.send("b", "c")
	other.wantText("a", "b", "c")
	f.Stop()
	failing.fail(nil)
	f.run()
	failing.wantText("b", "c") // although nothing new has come
	f.send("d")
	failing.wantText("d")
	other.wantText("d")
}

// Before jobs had positions of their own, a type's group had plain offsets in its topic alone.
func TestPlainGroupPositionCarriesOver(t *testing.T) {
	f := prepare(t, 1, nil)
	f.send("delivered", "waiting")
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	group := kafka.Subscription{Topics: []string{f.topic}, Group: producerID + "." + f.topic, FromStart: true, MaxBatch: 1}
	f.kafka.Consumer(group).Run(ctx, func(context.Context, []kafka.Record) error {
		stop()
		return nil
	})
	c := f.subscribe("j", `{}`)
	f.run()
	c.wantText("waiting")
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

func TestReplacedJobKeepsItsMessages(t *testing.T) {
	f := start(t, daemontest.Env{"DELIVERY_TIMEOUT": "1h"})
	f.putJob("j", daemontest.Serve(t, daemontest.Hang), `{}`)
	f.send("a", "b")
	f.Await("/statistics", 200, `"waiting":2`)
	moved := f.subscribe("j", `{"filter": "d"}`)
	f.send("c", "d")
	moved.wantText("a", "b", "d")
}

func TestStopDeliversBuffersAndCommits(t *testing.T) {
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

func TestUndeliveredMessagesAreNotCommitted(t *testing.T) {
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

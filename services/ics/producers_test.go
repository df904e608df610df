package main

import (
	"net/http"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

const enabled, disabled = `{"eiJobStatus":"ENABLED"}`, `{"eiJobStatus":"DISABLED"}`

func TestStatusReportsFollowProducers(t *testing.T) {
	f := start(t, nil, "t", "u")
	p, q, consumer := f.register("p", "t"), newPeer(t), newPeer(t)
	f.Put(jobs+"j", order("t", "o", "{}", statusTo(consumer.url))).Want(201)
	p.want("POST /job")

	f.Put(producers+"p", p.registration("t")).Want(200)
	p.want("POST /job", `"j"`)
	f.Put(producers+"q", q.registration("t")).Want(201)
	q.want("POST /job", `"j"`)
	f.Put(jobs+"j", order("t", "o", "{}", statusTo(consumer.url))).Want(200)
	f.Delete(producers + "q").Want(204)
	f.wantStatus("j", "ENABLED")

	f.Delete(producers + "p").Want(204)
	consumer.want("POST /", disabled)
	f.Get("/data-consumer/v1/info-types/t").Want(200, `"DISABLED"`, `"no_of_producers":0`)
	f.Put(producers+"p", p.registration("t")).Want(201)
	consumer.want("POST /", enabled)
	f.Put(producers+"p", p.registration("u")).Want(200)
	consumer.want("POST /", disabled)
	f.wantStatus("j", "DISABLED")
	consumer.wantNone()
}

func TestJobIsDisabledWhenProducerRefuses(t *testing.T) {
	f := start(t, nil, "t")
	p, consumer := f.register("p", "t"), newPeer(t)
	f.Put(jobs+"j", order("t", "o", "{}", statusTo(consumer.url))).Want(201)
	p.want("POST /job")
	p.status.Store(400)
	f.Put(producers+"p", p.registration("t")).Want(200)
	consumer.want("POST /", disabled)
	for range 4 {
		p.want("POST /job")
	}
	p.wantNone()
}

func TestSupervision(t *testing.T) {
	f := start(t, daemontest.Env{"PRODUCER_SUPERVISION_INTERVAL": "20ms"}, "t")
	p, consumer := newPeer(t), newPeer(t)
	checks, verdicts := make(chan struct{}, 100), make(chan int)
	health := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		checks <- struct{}{}
		select {
		case status := <-verdicts:
			w.WriteHeader(status)
		case <-r.Context().Done():
		}
	})
	// answer ends the check in progress, and waits for the next to begin.
	answer := func(status int, state string) {
		t.Helper()
		verdicts <- status
		await.Receive(t, checks)
		f.Get(producers+"p/status").WantJSON(200, `{"operational_state":"`+state+`"}`)
	}
	f.Put(jobs+"j", order("t", "o", "{}", statusTo(consumer.url))).Want(201)
	f.Put(producers+"p", `{"supported_info_types":["t"],"info_job_callback_url":"`+p.url+`","info_producer_supervision_callback_url":"`+health+`"}`).Want(201)
	await.Receive(t, checks)
	f.Await(jobs+"j/status", 200, "ENABLED")
	answer(500, "DISABLED")
	f.Get("/data-consumer/v1/info-types/t").Want(200, `"DISABLED"`, `"no_of_producers":1`)
	answer(500, "DISABLED")
	answer(200, "ENABLED")
	answer(500, "DISABLED")
	answer(500, "DISABLED")
	f.wantStatus("j", "ENABLED")

	consumer.status.Store(503)
	verdicts <- 500
	f.Await(producers+"p", 404)
	f.AwaitDropped("ics", "producer_unresponsive", 1)
	consumer.want("POST /", disabled)
	consumer.want("POST /", disabled) // a failed report is repeated
}

func TestSupervisionResendsJobs(t *testing.T) {
	f := start(t, daemontest.Env{"PRODUCER_SUPERVISION_INTERVAL": "20ms"}, "t")
	p, consumer := f.register("p", "t"), newPeer(t)
	p.status.Store(500)
	f.Put(jobs+"j", order("t", "o", "{}", statusTo(consumer.url))).Want(201)
	consumer.want("POST /", disabled)
	p.status.Store(200)
	consumer.want("POST /", enabled)
	f.wantStatus("j", "ENABLED")
}

func TestPendingCallsSurviveRestart(t *testing.T) {
	f := start(t, nil, "t", "u")
	p, late, subscriber := f.register("p", "t"), newPeer(t), newPeer(t)
	f.Put(jobs+"kept", order("t", "o", "{}")).Want(201)
	f.Put(jobs+"deleted", order("t", "o", "{}")).Want(201)
	f.Put(jobs+"waiting", order("u", "o", "{}")).Want(201)
	f.Put(subscriptions+"s", `{"owner":"o","status_result_uri":"`+subscriber.url+`"}`).Want(201)
	for _, peer := range []*peer{p, late, subscriber} {
		peer.status.Store(cutOff)
	}
	f.Delete(jobs + "deleted").Want(204)
	f.Put(producers+"late", late.registration("u")).Want(201)
	f.Put(types+"new", anySchema).Want(201)
	p.skipTo("DELETE /job/deleted")
	subscriber.want("POST /")

	f.Stop()
	for _, peer := range []*peer{p, late, subscriber} {
		peer.status.Store(200)
		for len(peer.calls) > 0 {
			<-peer.calls
		}
	}
	f.restart()
	f.wantStatus("kept", "ENABLED")
	p.want("DELETE /job/deleted")
	subscriber.want("POST /", `"new"`)
	f.Await(jobs+"waiting/status", 200, "ENABLED")
}

func TestTypeSubscriptions(t *testing.T) {
	f := start(t, nil, "before")
	good, bad := newPeer(t), newPeer(t)
	bad.status.Store(404)
	body := `{"owner":"o","status_result_uri":"` + good.url + `"}`
	f.Put(subscriptions+"good", body).Want(201)
	f.Put(subscriptions+"good", body).Want(200)
	f.Put(subscriptions+"bad", `{"owner":"other","status_result_uri":"`+bad.url+`"}`).Want(201)
	f.Get(subscriptions+"good").WantJSON(200, body)
	f.Get("/data-consumer/v1/info-type-subscription?owner=o").WantJSON(200, `["good"]`)

	const infoType = `{"info_job_data_schema":{"maxProperties":10},"info_type_information":{"n":10}}`
	f.Put(types+"t", infoType).Want(201)
	f.Put(types+"t", infoType).Want(200)
	f.Get(types+"t").WantJSON(200, infoType)
	f.Delete(types + "t").Want(204)
	for _, status := range []string{"REGISTERED", "REGISTERED", "DEREGISTERED"} {
		good.want("POST /", `{"info_type_id":"t","job_data_schema":{"maxProperties":10},"status":"`+status+`"}`)
	}

	f.AwaitDropped("ics", "subscriber_unresponsive", 3)
	if len(bad.calls) != 4 {
		t.Errorf("the failing subscriber was called %d times, want 4", len(bad.calls))
	}
	f.Get("/data-consumer/v1/info-type-subscription").WantJSON(200, `["good"]`)
	f.Delete(subscriptions + "good").Want(204)
	f.Delete(subscriptions + "good").Want(404)
}

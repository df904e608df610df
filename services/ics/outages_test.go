package main

import (
	"fmt"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

// callKinds has, for each call that ICS makes, how to cause one to a peer that already answers as it is told.
// fail is called just before that, and the result is the call's method and target.
var callKinds = map[string]func(f *fixture, p *peer, fail func()) string{
	"start": func(f *fixture, p *peer, fail func()) string {
		f.Put(producers+"p", p.registration("t")).Want(201)
		fail()
		f.Put(jobs+"j", order("t", "o", "{}")).Want(201)
		return "POST /job"
	},
	"start at registration": func(f *fixture, p *peer, fail func()) string {
		f.Put(jobs+"j", order("t", "o", "{}")).Want(201)
		fail()
		f.Put(producers+"p", p.registration("t")).Want(201)
		return "POST /job"
	},
	"stop": func(f *fixture, p *peer, fail func()) string {
		f.Put(producers+"p", p.registration("t")).Want(201)
		f.Put(jobs+"j", order("t", "o", "{}")).Want(201)
		p.want("POST /job")
		fail()
		f.Delete(jobs + "j").Want(204)
		return "DELETE /job/j"
	},
	"report": func(f *fixture, p *peer, fail func()) string {
		f.register("other", "t")
		f.Put(jobs+"j", order("t", "o", "{}", statusTo(p.url))).Want(201)
		fail()
		f.Delete(producers + "other").Want(204)
		return "POST /"
	},
	"notice": func(f *fixture, p *peer, fail func()) string {
		f.Put(subscriptions+"s", `{"owner":"o","status_result_uri":"`+p.url+`"}`).Want(201)
		fail()
		f.Put(types+"new", anySchema).Want(201)
		return "POST /"
	},
}

// eachCallKind runs the cases at once whatever -parallel says, since they only wait.
func eachCallKind(t *testing.T, test func(f *fixture, p *peer, cause func(fail func()) string)) {
	t.Parallel()
	var wg sync.WaitGroup
	for name, cause := range callKinds {
		wg.Go(func() {
			t.Run(name, func(t *testing.T) {
				f, p := launch(t, nil, "t"), newPeer(t)
				test(f, p, func(fail func()) string { return cause(f, p, fail) })
			})
		})
	}
	wg.Wait()
}

func TestTemporaryFailuresAreNeverFinal(t *testing.T) {
	eachCallKind(t, func(_ *fixture, p *peer, cause func(func()) string) {
		call := cause(func() { p.status.Store(503) })
		for _, next := range []int32{429, 408, 500, 200} {
			p.want(call)
			p.status.Store(next)
		}
		p.want(call)
	})
}

func TestRetryAfterIsHonoured(t *testing.T) {
	eachCallKind(t, func(f *fixture, p *peer, cause func(func()) string) {
		var began time.Time
		call := cause(func() {
			began = time.Now()
			p.status.Store(429)
			p.retryAfter.Store(5)
		})
		p.want(call)
		p.want(call)
		if gap := time.Since(began); gap < 5*time.Second {
			f.t.Errorf("the call was repeated after %v", gap)
		}
	})
}

func TestFailingStopHoldsUpNoOther(t *testing.T) {
	f := start(t, nil, "t")
	var stopped atomic.Int32
	p := &peer{url: daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/job/0" {
			w.WriteHeader(http.StatusInternalServerError)
		} else if r.Method == http.MethodDelete {
			stopped.Add(1)
		}
	})}
	f.Put(producers+"p", p.registration("t")).Want(201)
	for i := range 30 {
		f.Put(fmt.Sprint(jobs, i), order("t", "o", "{}")).Want(201)
		f.Delete(fmt.Sprint(jobs, i)).Want(204)
	}
	await.Equal(t, 29, stopped.Load)
}

func TestStopReachesProducerThatWasRemoved(t *testing.T) {
	f := start(t, daemontest.Env{"PRODUCER_SUPERVISION_INTERVAL": "20ms"}, "t", "u")
	var down atomic.Bool
	stops := make(chan string, 100)
	p := &peer{url: daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		switch {
		case down.Load() && r.URL.Path == "/health":
			w.WriteHeader(http.StatusNotFound) // after which it is not reinstated
		case down.Load():
			w.WriteHeader(http.StatusServiceUnavailable)
		case r.Method == http.MethodDelete:
			stops <- r.URL.Path
		}
	})}
	f.Put(producers+"p", p.registration("t", "u")).Want(201)
	for id, typeID := range map[string]string{"before": "t", "after": "t", "with-type": "u"} {
		f.Put(jobs+id, order(typeID, "o", "{}")).Want(201)
	}
	down.Store(true)
	f.Delete(jobs + "before").Want(204)
	f.Await(producers+"p", 404)
	f.Get("/status").Want(200, `"no_of_producers":0`)
	f.Delete(jobs + "after").Want(204)
	f.Delete(types + "u").Want(204)

	down.Store(false)
	got := map[string]bool{}
	for len(got) < 3 {
		got[await.Receive(t, stops)] = true
	}
	f.Put(producers+"p", p.registration("t")).Want(201)
}

func TestUnansweredReportIsCorrected(t *testing.T) {
	f := start(t, nil, "t")
	p, consumer := f.register("p", "t"), newPeer(t)
	f.Put(jobs+"j", order("t", "o", "{}", statusTo(consumer.url))).Want(201)
	consumer.status.Store(cutOff)
	f.Delete(producers + "p").Want(204)
	consumer.want("POST /", disabled) // it has read this, although ICS cannot know
	f.Put(producers+"p", p.registration("t")).Want(201)
	for await.Receive(t, consumer.calls).Body != enabled {
		// The first report may have been repeated.
	}
}

func TestRemovedProducerIsReinstated(t *testing.T) {
	f := start(t, daemontest.Env{"PRODUCER_SUPERVISION_INTERVAL": "20ms"}, "t", "u")
	var status atomic.Int32
	p := &peer{url: daemontest.Serve(t, func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(max(int(status.Load()), http.StatusOK))
	})}
	failUntilRemoved := func(id string, with int32) {
		status.Store(with)
		f.Await(producers+id, 404)
	}
	// The checks of another producer show that supervision has gone on for a while.
	var rounds atomic.Int32
	witness := &peer{url: daemontest.Serve(t, func(http.ResponseWriter, *http.Request) { rounds.Add(1) })}
	f.Put(types+"other", anySchema).Want(201)
	f.Put(producers+"witness", witness.registration("other")).Want(201)
	wantStillRemoved := func(id string) {
		t.Helper()
		status.Store(200)
		target := rounds.Load() + 10
		await.True(t, "ten more checks", func() bool { return rounds.Load() >= target })
		f.Get(producers + id).Want(404)
	}
	f.Put(producers+"p", p.registration("t", "u")).Want(201)
	f.Put(jobs+"j", order("t", "o", "{}")).Want(201)

	failUntilRemoved("p", 429)
	f.wantStatus("j", "DISABLED")
	f.Delete(types + "u").Want(204)
	status.Store(200)
	f.Await(jobs+"j/status", 200, "ENABLED")
	f.Get(producers+"p").WantJSON(200, p.registration("t"))

	failUntilRemoved("p", 400)
	wantStillRemoved("p")

	f.Put(producers+"p", p.registration("t")).Want(201)
	failUntilRemoved("p", 503)
	f.Delete(producers + "p").Want(404)
	wantStillRemoved("p")
}

func TestReplacedProducerStaysRemoved(t *testing.T) {
	f := start(t, daemontest.Env{"PRODUCER_SUPERVISION_INTERVAL": "20ms"}, "t")
	var down atomic.Bool
	var passed atomic.Int32
	p := &peer{url: daemontest.Serve(t, func(w http.ResponseWriter, _ *http.Request) {
		if down.Load() {
			w.WriteHeader(http.StatusServiceUnavailable)
		} else {
			passed.Add(1)
		}
	})}
	down.Store(true)
	f.Put(producers+"old", p.registration("t")).Want(201)
	f.Await(producers+"old", 404)
	f.env["PRODUCER_SUPERVISION_INTERVAL"] = "1h"
	f.restart()
	down.Store(false)
	f.Put(producers+"new", p.registration("t")).Want(201)
	f.env["PRODUCER_SUPERVISION_INTERVAL"] = "20ms"
	f.restart()
	await.True(t, "twenty checks", func() bool { return passed.Load() >= 20 })
	f.Get(producers + "old").Want(404)
}

package main

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/services/policy-agent/internal/store"
)

// abandon sends a PUT, and hangs up once it has waited for a while.
func (f *fixture) abandon(id, body string) {
	ctx, cancel := context.WithTimeout(f.t.Context(), 500*time.Millisecond)
	defer cancel()
	req, _ := http.NewRequestWithContext(ctx, http.MethodPut, f.URL+"/policy?ric=ric1&type=1&service=s&id="+id, strings.NewReader(body))
	if resp, err := http.DefaultClient.Do(req); err == nil {
		resp.Body.Close()
		f.t.Errorf("the write of %s was answered with %d", id, resp.StatusCode)
	}
}

// holdPuts makes the RIC hang on each PUT until release, and counts them.
func (ric *fakeRIC) holdPuts() (puts *atomic.Int32, release func()) {
	puts = new(atomic.Int32)
	hanging, release := context.WithCancel(ric.t.Context())
	ric.setFault(func(w http.ResponseWriter, r *http.Request, serve func(http.ResponseWriter)) {
		if r.Method == http.MethodPut {
			puts.Add(1)
			<-hanging.Done()
		}
		serve(w)
	})
	return puts, release
}

func TestAbandonedWritesAreDropped(t *testing.T) {
	// Writes wait for the lock of their id, or for one of the 96 calls that a RIC gets at once.
	for name, inProgress := range map[string]int{"one id": 1, "many ids": 96} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			ric := newRIC(t, osc, "1")
			f := start(t, daemontest.Env{"RIC_SUPERVISION_INTERVAL": "1h"}, ric)
			puts, release := ric.holdPuts()
			var wg sync.WaitGroup
			for i := range inProgress {
				wg.Go(func() { f.put(fmt.Sprint("p", i), "ric1", "1", `{"v":1}`).Want(201) })
			}
			await.Equal(t, int32(inProgress), puts.Load)
			for i := range 3 {
				f.abandon(fmt.Sprint("p", (inProgress-1)*(i+2)), `{"v":2}`)
			}
			f.AwaitDropped("policies", "write_abandoned", 3)
			release()
			wg.Wait()
			f.Get(v3+"/policies/p0").WantText(200, `{"v":1}`)
			if n := puts.Load(); n != int32(inProgress) {
				t.Errorf("the RIC got %d writes, want %d", n, inProgress)
			}
		})
	}
}

func TestWriteGivesUpWaitingForItsLock(t *testing.T) {
	t.Parallel()
	ric := newRIC(t, osc, "1")
	f := start(t, daemontest.Env{"RIC_SUPERVISION_INTERVAL": "1h"}, ric)
	puts, release := ric.holdPuts()
	var wg sync.WaitGroup
	wg.Go(func() { f.put("p", "ric1", "1", `{"v":1}`).Want(201) })
	await.Equal(t, 1, puts.Load)
	f.put("p", "ric1", "1", `{"v":2}`).Want(503, "waiting for the lock")
	release()
	wg.Wait()
	ric.awaitPolicies(`1|p={"v":1}`)
}

func TestStalledReplicaHoldsUpExpiryOnlyForAWhile(t *testing.T) {
	t.Parallel()
	// Of the 90 s that the other replica is waited for, five are left.
	givenUpAt := time.Now().Add(5 * time.Second)
	heartbeat := givenUpAt.Add(-90 * time.Second)
	f := start(t, prepareStore(t, store.Schema, "INSERT INTO agent_replicas VALUES ('other', $1, TRUE)", heartbeat.UnixNano()))
	f.Put("/service", `{"serviceName": "idle", "keepAliveIntervalSeconds": 1}`).Want(201)
	f.Await("/services?name=idle", 404)
	if early := time.Until(givenUpAt); early > 0 {
		t.Errorf("the service expired %v too early", early)
	}
}

func TestCallbackSurvivesOutageAndRestart(t *testing.T) {
	t.Parallel()
	var up atomic.Bool
	var attempts atomic.Int32
	taken := make(chan string, 100)
	target := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		attempts.Add(1)
		if !up.Load() {
			w.WriteHeader(http.StatusServiceUnavailable)
			return
		}
		body, _ := io.ReadAll(r.Body)
		taken <- string(body)
	})
	ric := newRIC(t, osc, "1")
	f := start(t, nil, ric)
	f.Put("/service", `{"serviceName": "s", "callbackUrl": "`+target+`"}`).Want(201)
	ric.restartAs(osc, "1", "2")
	await.True(t, "five attempts", func() bool { return attempts.Load() >= 5 })

	f.Stop()
	f.configure(configOf()) // so that the next start causes no callback of its own
	up.Store(true)
	f.restart()
	if got := await.Receive(t, taken); got != `{"event_type":"AVAILABLE","ric_id":"ric1"}` {
		t.Errorf("got %s", got)
	}
}

// A pacer answers its first request with 429 and a Retry-After of two seconds, and tells when the next one came.
type pacer struct {
	first atomic.Pointer[time.Time]
	gaps  chan time.Duration
}

func newPacer() *pacer { return &pacer{gaps: make(chan time.Duration, 1)} }

func (p *pacer) refuses(w http.ResponseWriter) bool {
	if p.first.CompareAndSwap(nil, new(time.Now())) {
		w.Header().Set("Retry-After", "2")
		w.WriteHeader(http.StatusTooManyRequests)
		return true
	}
	select {
	case p.gaps <- time.Since(*p.first.Load()):
	default:
	}
	return false
}

func (p *pacer) wantPause(t *testing.T, what string) {
	t.Helper()
	if gap := await.Receive(t, p.gaps); gap < 2*time.Second {
		t.Errorf("%s was repeated after %v", what, gap)
	}
}

func TestRetryAfterOfRICIsHonoured(t *testing.T) {
	t.Parallel()
	ric := newRIC(t, osc, "1")
	f := start(t, nil, ric)
	f.put("p", "ric1", "1", "{}").Want(201)
	paced := func(p *pacer) fault {
		return func(w http.ResponseWriter, r *http.Request, serve func(http.ResponseWriter)) {
			if r.Method != http.MethodPut || !p.refuses(w) {
				serve(w)
			}
		}
	}
	ric.setFault(paced(newPacer()))
	if got := f.put("q", "ric1", "1", "{}").Want(429).Header.Get("Retry-After"); got != "2" {
		t.Errorf("the client got the Retry-After %q", got)
	}
	restores := newPacer()
	ric.setFault(paced(restores))
	ric.restartAs(osc, "1")
	restores.wantPause(t, "the restoration")
	ric.awaitPolicies("1|p={}")
}

func TestRetryAfterOfRouterIsHonoured(t *testing.T) {
	t.Parallel()
	polls, publishes := newPacer(), newPacer()
	var sent atomic.Bool
	router := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodPost {
			publishes.refuses(w)
		} else if !polls.refuses(w) && !sent.Swap(true) {
			_, _ = io.WriteString(w, `[{"target": "policy-agent", "operation": "GET", "url": "/rics"}]`)
		}
	})
	startWith(t, nil, fmt.Sprintf(`{"config": {"ric": [],
		"streams_subscribes": {"in": {"dmaap_info": {"topic_url": "%s/events/IN/group/id"}}},
		"streams_publishes": {"out": {"dmaap_info": {"topic_url": "%[1]s/events/OUT"}}}}}`, router))
	polls.wantPause(t, "the poll")
	publishes.wantPause(t, "the response")
}

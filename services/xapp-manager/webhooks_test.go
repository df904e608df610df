package main

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/xapp/descriptor"
)

func webhook(url, event string) string {
	return fmt.Sprintf(`{"data": {"targetUrl": %q, "eventType": %q, "maxRetries": 3, "retryTimer": 5}}`, url, event)
}

func TestWebhooksHearOfChanges(t *testing.T) {
	f := start(t, daemontest.Env{"XAPP_PROBE_INTERVAL": "10ms"})
	const path = "/ric/v1/subscriptions"
	all, deletions := daemontest.NewSink(t), daemontest.NewSink(t)
	var first, second struct{ ID string }
	f.Post(path, webhook(all.URL, "all")).Want(201).Decode(&first)
	f.Post(path, webhook(all.URL, "all")).Want(201, first.ID)
	f.Post(path, webhook(deletions.URL, "created")).Want(201).Decode(&second)
	f.Put(path+"/"+second.ID, webhook(strings.Replace(deletions.URL, "//", "//user:secret@", 1), "deleted")).Want(200)
	f.Post(path, webhook("nowhere", "all")).Want(400, "/data/targetUrl")
	f.Post(path, webhook(all.URL, "exploded")).Want(400, "/data/eventType")
	f.Put(path+"/unknown", webhook(all.URL, "all")).Want(400, "no subscription")
	f.Get(path + "/unknown").Want(404)
	f.restart()
	f.Get(path+"/"+first.ID).Want(200, all.URL, `"maxRetries":3`, `"retryTimer":5`)
	equal(t, false, strings.Contains(f.Get(path).Want(200, first.ID, second.ID).Body, "secret"))

	var lastVersion int64
	heard := func(sink *daemontest.Sink, id, want string) {
		t.Helper()
		var n struct {
			ID, EventType, XApps string
			Version              int64
		}
		var xapps []descriptor.XApp
		body := sink.Next().Body
		if json.Unmarshal([]byte(body), &n) != nil || json.Unmarshal([]byte(n.XApps), &xapps) != nil || len(xapps) != 1 || sink == all && n.Version <= lastVersion {
			t.Fatalf("got %s", body)
		}
		lastVersion = n.Version
		equal(t, id+" "+want, strings.Join([]string{n.ID, n.EventType, xapps[0].Name, xapps[0].Status}, " "))
	}
	node := f.join("x", "1", `"policies": []`)
	heard(all, first.ID, "deployed x deployed")
	f.register(f.registration("x", "1", node.Addr(), `"policies": [1]`)).Want(201)
	heard(all, first.ID, "restarted x deployed")
	node.Close()
	heard(all, first.ID, "modified x failed")
	f.deregister("x", "1").Want(204)
	heard(all, first.ID, "undeployed x deleted")
	heard(deletions, second.ID, "undeployed x deleted")

	f.Delete(path + "/" + first.ID).Want(204)
	f.Delete(path + "/" + first.ID).Want(400)
}

func TestWebhooksAreRetriedAsTheyAsk(t *testing.T) {
	f := start(t, nil)
	const path = "/ric/v1/subscriptions"
	hook := func(retries, seconds int) (body string, calls chan time.Time) {
		calls = make(chan time.Time, 200)
		url := daemontest.Serve(t, func(w http.ResponseWriter, _ *http.Request) {
			calls <- time.Now()
			w.WriteHeader(http.StatusServiceUnavailable)
		})
		return fmt.Sprintf(`{"data": {"targetUrl": %q, "eventType": "deployed", "maxRetries": %d, "retryTimer": %d}}`, url, retries, seconds), calls
	}
	for member, bad := range map[string][2]int{"maxRetries": {101, 1}, "retryTimer": {1, 3601}} {
		body, _ := hook(bad[0], bad[1])
		f.Post(path, body).Want(400, "/data/"+member)
	}
	twice, twiceCalls := hook(1, 1)
	once, onceCalls := hook(0, 1)
	patient, _ := hook(100, 1)
	var receipt struct{ ID string }
	f.Post(path, twice).Want(201)
	f.Post(path, once).Want(201)
	f.Post(path, patient).Want(201).Decode(&receipt)
	f.join("x", "1", `"policies": []`)

	first := await.Receive(t, twiceCalls)
	if pause := await.Receive(t, twiceCalls).Sub(first); pause < 800*time.Millisecond {
		t.Errorf("the retry came after %v", pause)
	}
	f.AwaitDropped("callback", "refused", 2)
	equal(t, [2]int{0, 1}, [2]int{len(twiceCalls), len(onceCalls)})
	f.Delete(path + "/" + receipt.ID).Want(204)
	f.AwaitDropped("callback", "webhook_deleted", 1)
}

func TestWebhooksSurviveOutageAndRestart(t *testing.T) {
	f := start(t, nil)
	refusals := make(chan int, 4)
	for _, status := range []int{408, 429, 500, 503} {
		refusals <- status
	}
	var up atomic.Bool
	bodies := make(chan string, 10)
	url := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		switch {
		case !up.Load():
			w.WriteHeader(http.StatusServiceUnavailable)
		case len(refusals) > 0:
			w.WriteHeader(<-refusals)
		default:
			body, _ := io.ReadAll(r.Body)
			bodies <- string(body)
		}
	})
	f.Post("/ric/v1/subscriptions", fmt.Sprintf(`{"data": {"targetUrl": %q, "eventType": "all"}}`, url)).Want(201)
	f.join("x", "1", `"policies": []`)
	f.deregister("x", "1").Want(204)
	f.restart()
	up.Store(true)
	for _, event := range []string{"deployed", "undeployed"} {
		if body := await.Receive(t, bodies); !strings.Contains(body, `"eventType":"`+event+`"`) {
			t.Fatalf("got %s, want the event %s", body, event)
		}
	}
}

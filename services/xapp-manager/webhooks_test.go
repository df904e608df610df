package main

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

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

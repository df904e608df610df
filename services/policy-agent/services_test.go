package main

import (
	"fmt"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

func TestServicesAreSharedByAllAPIs(t *testing.T) {
	f := start(t, nil)
	f.Put(v2+"/services", `{"service_id": "a", "keep_alive_interval_seconds": 9223372036854775807}`).WantText(201, "")
	f.Put(v3+"/services", `{"serviceId": "b", "callbackUrl": "http://127.0.0.1:1/"}`).WantText(201, "")
	f.Put(v2+"/services", `{"service_id": "b", "callback_url": "URL"}`).Want(400, "/callback_url")
	f.Put(v3+"/services", `{"serviceId": " "}`).Want(400, "serviceId")
	f.Get(v3+"/services?serviceId=a").Want(200, `{"serviceList":[{"serviceId":"a","keepAliveIntervalSeconds":9223372036854775807,"callbackUrl":"",`)
	f.Get(v2+"/services").Want(200, `{"service_list":[{"service_id":"a"`, `"callback_url":"http://127.0.0.1:1/","time_since_last_activity_seconds":`)
	for api, name := range map[string]string{v2: "a", v3: "b"} {
		f.Put(api+"/services/"+name+"/keepalive", "").WantText(200, "")
		f.Delete(api + "/services/" + name).Want(204)
		f.Delete(api + "/services/" + name).Want(404)
		f.Put(api+"/services/"+name+"/keepalive", "").Want(404)
	}
}

func TestServiceRemovalDeletesPolicies(t *testing.T) {
	one, two := newRIC(t, osc, "1"), newRIC(t, osc, "1")
	f := start(t, nil, one, two)
	f.Put("/service", `{"serviceName": "s"}`).Want(201)
	f.put("a", "ric1", "1", "{}").Want(201)
	f.put("b", "ric2", "1", "{}").Want(201)
	f.Put("/policy?id=c&ric=ric1&type=1&service=s2", "{}").Want(201)
	two.setFault(refuse(503, "", ""))
	f.Delete("/services?name=s").Want(204)
	f.Get("/policy_ids").WantText(200, `["c"]`)
	one.awaitPolicies("1|c={}")
	two.setFault(nil)
	two.awaitPolicies()
}

func TestServicesExpireWhenIdle(t *testing.T) {
	ric := newRIC(t, osc, "1")
	f := start(t, nil, ric)
	// The idle one is registered last, so the others would have gone before it.
	for _, name := range []string{"pings", "writes", "is-refused", "idle"} {
		f.Put("/service", fmt.Sprintf(`{"serviceName": %q, "keepAliveIntervalSeconds": 2}`, name)).Want(201)
	}
	f.Put("/policy?id=p&ric=ric1&type=1&service=idle", "{}").Want(201)
	await.True(t, "the idle service to expire", func() bool {
		f.Put("/services/keepalive?name=pings", "").Want(200)
		f.Put("/policy?id=q&ric=ric1&type=1&service=writes", "{}")
		f.Put("/policy?id=r&ric=ric1&type=9&service=is-refused", "{}").Want(404)
		return f.Get("/services?name=idle").Status == 404
	})
	f.Get("/services").Want(200, `"pings"`, `"writes"`, `"is-refused"`)
	f.Get("/policy?id=p").Want(404)
	ric.awaitPolicies("1|q={}")
}

func TestRestartResetsKeepAlives(t *testing.T) {
	f := start(t, nil)
	f.Put("/service", `{"serviceName": "s", "keepAliveIntervalSeconds": 3600}`).Want(201)
	f.Await("/services", 200, `"timeSinceLastActivitySeconds":1`)
	began := time.Now()
	f.restart()
	var services []struct{ TimeSinceLastActivitySeconds float64 }
	f.Get("/services").Decode(&services)
	if services[0].TimeSinceLastActivitySeconds > time.Since(began).Seconds() {
		t.Errorf("got %+v", services)
	}
}

func TestServicesHearOfEachSynchronisation(t *testing.T) {
	ric, old, current := newRIC(t, osc, "1"), daemontest.NewSink(t), daemontest.NewSink(t)
	f := start(t, nil, ric)
	ric.awaitChecks()
	f.Put("/service", `{"serviceName": "a", "callbackUrl": "URL"}`).Want(201)
	f.Put("/service", `{"serviceName": "b", "callbackUrl": "`+old.URL+`"}`).Want(201)
	f.Put(v3+"/services", `{"serviceId": "c", "callbackUrl": "`+current.URL+`"}`).Want(201)
	ric.restartAs(osc, "1", "2")
	old.WantPost(`{"event_type":"AVAILABLE","ric_id":"ric1"}`)
	current.WantPost(`{"eventType":"AVAILABLE","event_type":"AVAILABLE","ricId":"ric1","ric_id":"ric1"}`)
	f.put("p", "ric1", "2", "{}").Want(201) // it is true by the time they hear
	f.AwaitDropped("callback", "bad_url", 1)
}

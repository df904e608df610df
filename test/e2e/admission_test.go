package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/drax"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
	"github.com/ricstack/ricstack/pkg/xapp/natsbus/natstest"
	"github.com/ricstack/ricstack/test/harness"
)

func TestAdmissionControlThroughRestarts(t *testing.T) {
	t.Parallel()
	const policies = "/a1-p/policytypes/21000"
	sim := harness.NewDaemon(t, "e2-sim", daemontest.Env{"GNODEB": "a,b", "INDICATION_RATE": "0", "SUBSCRIBER_PROFILES": "10,0"})
	mediator := harness.NewDaemon(t, "a1-mediator", realtest.SDLEnv(t))
	xapp := harness.NewAdmissionXApp(t, sim, daemontest.Env{"GNODEB": "a,b"})
	routes := rmrtest.RouteFile(t, "mse|20010|-1|"+xapp.RMR, "mse|20012|-1|"+mediator.RMR)
	mediator.Env["RMR_SEED_RT"], xapp.Env["RMR_SEED_RT"] = routes, routes
	wantRejected := func(want int) {
		t.Helper()
		sim.Await("/sim/stats", 200, `"subscriptions":2`)
		xapp.Await("/status", 200, `"a","subscribed":true`, `"b","subscribed":true`)
		if stats := harness.Burst(t, sim, 10000, 200, 400); stats.Rejected != want {
			t.Fatalf("e2-sim has %+v, want %d rejected", stats, want)
		}
	}

	mediator.Start()
	xapp.Start()
	xapp.Await("/status", 200, "connection refused")
	sim.Start()
	wantRejected(0)

	mediator.Put(policies, xapp.Get("/policy-type").Want(200).Body).Want(201)
	mediator.Put(policies+"/policies/p", `{"class": 10, "enforce": true, "window_length": 300, "trigger_threshold": 50, "blocking_rate": 100}`).Want(202)
	mediator.Await(policies+"/policies/p/status", 200, `"IN EFFECT"`)
	wantRejected(150)

	sim.Kill()
	sim.Start()
	wantRejected(200) // the window is still full

	xapp.Kill()
	xapp.Start()
	xapp.Await("/status", 200, `"policy":"p"`)
	wantRejected(150) // and the old subscriptions bring no second copy

	xapp.Stop()
	sim.Get("/ric/v1/subscriptions").WantJSON(200, "[]")
	sim.Stop()
}

func TestAdmissionMetricsReachCollector(t *testing.T) {
	t.Parallel()
	brokers := kafkatest.Brokers(t)
	collector := harness.StartDaemon(t, "ves-collector", daemontest.Env{"KAFKA_BROKERS": brokers})
	sim := harness.StartDaemon(t, "e2-sim", daemontest.Env{"INDICATION_RATE": "0"})
	name := kafkatest.Topic(t)
	xapp := harness.NewAdmissionXApp(t, sim, daemontest.Env{"VES_COLLECTOR_URL": collector.URL, "VES_MEASUREMENT_INTERVAL": "3600", "XAPP_NAME": name})
	xapp.Launch()
	xapp.Await("/status", 200, `"subscribed":true`)
	harness.Burst(t, sim, 10000, 25, 25)
	xapp.Stop()
	if strings.Contains(xapp.Log(), "not delivered") {
		t.Fatal("the collector refused the event")
	}
	events := kafkatest.NewClient(t, brokers).Read("unauthenticated.VES_MEASUREMENT_OUTPUT")
	var event string
	for !strings.Contains(event, name) {
		event = string(await.Receive(t, events).Value)
	}
	if !strings.Contains(event, `"Class Id":"-1","SgNB Accept Count":"25","SgNB Request Count":"25"`) {
		t.Errorf("the event is %s", event)
	}
}

func TestSteeringExampleWithSimulatedCU(t *testing.T) {
	t.Parallel()
	nats, brokers := natstest.Start(t), kafkatest.Brokers(t)
	xapp := harness.StartDaemon(t, "steering-xapp", daemontest.Env{"NATS_URL": nats.URL, "XAPP_ID": "4242"})
	sim := harness.StartDaemon(t, "e2-sim", daemontest.Env{"NATS_URL": nats.URL, "KAFKA_BROKERS": brokers})
	xapp.Put("/config", `{"max_ues": 2}`).Want(200)
	sim.Post("/drax/ues", `{"count": 3}`).Want(202)
	sim.Await("/drax/ues", 200, `"ues_accepted":2,"ues_rejected":1`)

	var admitted struct{ UEs []uint64 }
	xapp.Get("/api/ues").Want(200).Decode(&admitted)
	xapp.Post("/api/handover", fmt.Sprintf(`{"ue": %d, "cell": {"id": 2, "plmn": "00101"}}`, admitted.UEs[1])).Want(200)
	sim.Await("/drax/ues", 200, fmt.Sprintf(`"ran_ue_id":%d,"cell":2`, admitted.UEs[1]))
	client := kafkatest.NewClient(t, brokers)
	if err := client.EnsureTopics(t.Context(), drax.HandoverResponseTopic); err != nil {
		t.Fatal(err)
	}
	if response := await.Receive(t, client.Read(drax.HandoverResponseTopic)).Value; !strings.Contains(string(response), `"RIC_REQUESTOR":4242`) {
		t.Errorf("the response is %s", response)
	}

	sim.Delete("/drax/ues/1").Want(204)
	xapp.Await("/api/ues", 200, fmt.Sprintf("[%d]", admitted.UEs[1]))
}

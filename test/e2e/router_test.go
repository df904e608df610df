package e2e

import (
	"fmt"
	"strconv"
	"sync"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/dmaap"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/test/harness"
)

func startRouter(t *testing.T) *harness.Daemon {
	return harness.StartDaemon(t, "message-router", daemontest.Env{"KAFKA_BROKERS": kafkatest.Brokers(t)})
}

// joinGroup creates a topic, and returns the path from which a group reads all that it will get.
func joinGroup(router *harness.Daemon, topic string) (path string) {
	router.Post("/topics/create", fmt.Sprintf(`{"topicName": %q}`, topic)).Want(200)
	path = "/events/" + topic + "/" + topic + "/c"
	router.Get(path+"?timeout=0").WantJSON(200, "[]")
	return path
}

func TestAgentDMaaPAPIThroughRouter(t *testing.T) {
	t.Parallel()
	router, in, out := startRouter(t), kafkatest.Topic(t), kafkatest.Topic(t)
	requests, responses := joinGroup(router, in), joinGroup(router, out)
	mediator := harness.StartDaemon(t, "a1-mediator", realtest.SDLEnv(t))
	mediator.Put(typePath, thresholdType(t)).Want(201)
	agent := harness.StartDaemon(t, "policy-agent", daemontest.Env{
		"DATABASE_URL": realtest.DatabaseURL(t),
		"CONFIG_FILE": harness.WriteFile(t, "config.json", fmt.Sprintf(`{"config": {
			"ric": [{"name": "ric1", "customAdapterClass": "OscA1Client", "baseUrl": %q}],
			"streams_subscribes": {"in": {"dmaap_info": {"topic_url": %q}}},
			"streams_publishes": {"out": {"dmaap_info": {"topic_url": %q}}}}}`, mediator.URL, router.URL+requests, router.URL+"/events/"+out)),
	})
	agent.Await("/rics", 200, `"AVAILABLE"`)

	client := dmaap.NewClient()
	defer client.Close()
	// ask returns the first response to the request. After a crash an earlier one may come again.
	ask := func(id, operation, url string, payload any) (status, message string) {
		request := map[string]any{"type": "request", "target": "policy-agent", "requestId": id, "operation": operation, "url": url, "payload": payload}
		if err := client.Publish(t.Context(), router.URL+"/events/"+in, request); err != nil {
			t.Fatal(err)
		}
		var response struct{ RequestID, Status, Message string }
		await.True(t, "the response to "+id, func() bool {
			records, err := client.Poll(t.Context(), router.URL+responses+"?limit=1&timeout=500")
			return err == nil && len(records) == 1 && jsondoc.Decode(records[0], &response) == nil && response.RequestID == id
		})
		return response.Status, response.Message
	}
	if status, message := ask("1", "PUT", "/policy?ric=ric1&service=s&type=20008&id=p", map[string]int{"threshold": 5}); status != "201 CREATED" {
		t.Fatal(status, message)
	}
	mediator.Get(typePath+"/policies/p").WantJSON(200, `{"threshold": 5}`)
	if status, message := ask("2", "GET", "/policy_ids", nil); status != "200 OK" || message != `["p"]` {
		t.Fatal(status, message)
	}

	router.Kill()
	router.Start()
	if status, message := ask("3", "DELETE", "/policy?id=p", nil); status != "204 NO_CONTENT" {
		t.Fatal(status, message)
	}
	agent.Get("/policy?id=p").Want(404)
	router.Stop() // with the agent's poll waiting
}

func TestRouterLosesNothingAtKill9(t *testing.T) {
	t.Parallel()
	router, topic := startRouter(t), kafkatest.Topic(t)
	poll := joinGroup(router, topic) + "?limit=7&timeout=200"
	const total = 300
	var publishing sync.WaitGroup
	t.Cleanup(publishing.Wait)
	publishing.Go(func() {
		for i := 0; i < total && t.Context().Err() == nil; {
			if router.WithHeader("Content-Type", "text/plain").Post("/events/"+topic, strconv.Itoa(i)).Status == 200 {
				i++
			}
		}
	})
	next := 0
	for _, until := range []int{total / 3, total * 2 / 3, total} {
		await.True(t, fmt.Sprint("message ", until), func() bool {
			var messages []string
			router.Get(poll).Want(200).Decode(&messages)
			for _, message := range messages {
				if n, _ := strconv.Atoi(message); n == next {
					next++
				} else if n > next { // a lower one is a repeat, which a crash may cause
					t.Fatalf("got message %d, want %d", n, next)
				}
			}
			return next >= until
		})
		router.Kill()
		router.Start()
	}
}

func TestVESEventThroughLocalStack(t *testing.T) {
	dir := t.TempDir()
	upDetached(t, dir, "infra", "ves-collector", "message-router").Want(0, "ready")
	components := awaitStack(t, dir)
	collector, router := daemontest.NewClient(t, components["ves-collector"].URL), daemontest.NewClient(t, components["message-router"].URL)
	const poll = "/events/unauthenticated.SEC_HEARTBEAT_OUTPUT/g/c"
	router.Get(poll).Want(404)
	collector.Post("/eventListener/v7", `{"event": {"commonEventHeader": {"version": "4.1", "vesEventListenerVersion": "7.2.1",
		"domain": "heartbeat", "eventId": "beat-1", "eventName": "beat", "sequence": 0, "priority": "Low",
		"sourceName": "gnb-1", "reportingEntityName": "gnb-1", "startEpochMicrosec": 1, "lastEpochMicrosec": 1}}}`).Want(202)
	router.Get(poll).Want(200, "beat-1", "collectorTimeStamp")
}

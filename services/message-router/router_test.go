package main

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/dmaap"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/realtest"
)

func TestMain(m *testing.M) {
	defer kafkatest.Stop()
	realtest.Main(m)
}

// A fixture is a router, and a topic of three partitions whose name is also that of a group.
type fixture struct {
	*daemontest.Instance
	t            *testing.T
	env          daemontest.Env
	kafka        *kafkatest.Client
	topic        string
	events, poll string
}

func start(t *testing.T, env daemontest.Env) *fixture {
	t.Parallel()
	f := &fixture{t: t, env: daemontest.Env{"KAFKA_BROKERS": kafkatest.Brokers(t), "DATA_DIR": t.TempDir()}}
	maps.Copy(f.env, env)
	f.Instance, f.kafka = daemontest.Start(t, service, f.env), kafkatest.NewClient(t, kafkatest.Brokers(t))
	f.topic = f.kafka.NewTopic(3)
	f.events = "/events/" + f.topic
	f.poll = f.events + "/" + f.topic + "/c1"
	return f
}

func (f *fixture) subscribe() { f.Get(f.poll+"?timeout=0").WantJSON(200, "[]") }

func (f *fixture) lines(text string) {
	f.t.Helper()
	f.WithHeader("Content-Type", "text/plain").Post(f.events, text).Want(200)
}

func (f *fixture) awaitGroups(n float64) {
	await.Equal(f.t, n, func() float64 { return f.Metric("ricstack_router_groups") })
}

func TestPublishAndConsume(t *testing.T) {
	f := start(t, nil)
	f.CheckOpenAPI()
	f.Post(f.events, `{"before":"the group"}`).Want(200, `"count":1`, `"serverTimeMs":`)
	f.subscribe()
	f.Post(f.events+"/", `[{"n": 9007199254740993}, {"s":"<\\\n>"}]`).Want(200, `"count":2`)
	f.lines("a \"b\"\nc")
	f.Get(f.poll+"/?limit=3&timeout=-1").WantJSON(200, `["{\"n\": 9007199254740993}", "{\"s\":\"<\\\\\\n>\"}", "a \"b\""]`)
	f.Get(f.events+"/"+f.topic+"/c2?limit=-1").WantJSON(200, `["c"]`)
	f.Get(f.poll+"?timeout=50").WantJSON(200, "[]")
	await.Equal(t, [2]float64{5, 4}, func() [2]float64 {
		return [2]float64{f.Metric("ricstack_router_published_total"), f.Metric("ricstack_router_delivered_total")}
	})
}

func TestGroupOlderThanTopicGetsFirstMessage(t *testing.T) {
	f := start(t, nil)
	events := "/events/" + kafkatest.Topic(t)
	f.Get(events + "/early/c").Want(404)
	f.Post(events, "{}").Want(200)
	f.Get(events+"/early/c?timeout=0").WantJSON(200, `["{}"]`)
	f.Get(events+"/late/c?timeout=0").WantJSON(200, `[]`)
}

func TestKeys(t *testing.T) {
	f := start(t, nil)
	topic := kafkatest.Topic(t) // which the publish creates
	f.Post("/events/"+topic+"?partitionKey=query", `[{"cambria.partition":"own"}, {}]`).Want(200)
	f.Post("/events/"+topic, `{}`).Want(200)
	read, keys := f.kafka.Read(topic), []string{}
	for range 3 {
		keys = append(keys, string(await.Receive(t, read).Key))
	}
	slices.Sort(keys)
	if fmt.Sprint(keys) != "[127.0.0.1 own query]" {
		t.Errorf("the keys are %q", keys)
	}
}

func TestGroupsGetEveryMessageOnce(t *testing.T) {
	f := start(t, nil)
	other := f.events + "/other-" + f.topic + "/c"
	f.subscribe()
	f.Get(other+"?timeout=0").WantJSON(200, "[]")
	const total = 3000
	var objects []string
	for i := range total {
		objects = append(objects, fmt.Sprintf(`{"cambria.partition":%d}`, i))
	}
	f.Post(f.events, "["+strings.Join(objects, ",")+"]").Want(200)

	var all []string
	f.Get(other + "?timeout=0").Decode(&all)
	if len(all) != total {
		t.Errorf("one poll got %d of the %d messages that were waiting", len(all), total)
	}
	replies := make([]daemontest.Reply, 6)
	var polling sync.WaitGroup
	for i := range replies {
		polling.Go(func() { replies[i] = f.Get(fmt.Sprintf("%s%d?timeout=30000&limit=%d", f.poll, i, total/len(replies))) })
	}
	polling.Wait()
	var shared []string
	for _, reply := range replies {
		var got []string
		reply.Want(200).Decode(&got)
		shared = append(shared, got...)
	}
	if !slices.Equal(slices.Sorted(slices.Values(shared)), slices.Sorted(slices.Values(objects))) {
		t.Errorf("the group's consumers got %d messages, and not each of %d once", len(shared), total)
	}
}

func TestPollEndsAtPublishOrStop(t *testing.T) {
	f := start(t, nil)
	f.subscribe()
	replies := make(chan daemontest.Reply)
	go func() { replies <- f.Get(f.poll + "?timeout=60000") }()
	f.lines("wake")
	await.Receive(t, replies).WantJSON(200, `["wake"]`)

	go func() { replies <- f.Get(f.events + "/other-" + f.topic + "/c?timeout=60000") }()
	f.awaitGroups(2)
	f.Stop()
	await.Receive(t, replies).WantJSON(200, "[]")
}

func TestPositionBelongsToGroup(t *testing.T) {
	f := start(t, nil)
	f.subscribe()
	f.lines("1\n2\n3\n4")
	f.Get(f.poll+"?limit=1").WantJSON(200, `["1"]`)
	f.Get(f.poll+"?limit=1").WantJSON(200, `["2"]`)
	f.Get("/healthz").Want(200) // on the same connection, so the commit is done

	replica := daemontest.Start(t, service, f.env)
	replica.Get(f.poll+"?limit=1").WantJSON(200, `["3"]`)
	replica.Stop()
	f.Get(f.poll).WantJSON(200, `["4"]`)
}

func TestUnwrittenAnswerIsRepeated(t *testing.T) {
	f := start(t, nil)
	f.subscribe()
	// Escaped, this is far more than a socket's buffers hold, so the write fails when the reader leaves.
	large := strings.Repeat("\x01", 3<<20)
	f.kafka.Send(f.topic, large)
	conn, err := net.Dial("tcp", strings.TrimPrefix(f.URL, "http://"))
	if err != nil {
		t.Fatal(err)
	}
	fmt.Fprintf(conn, "GET %s HTTP/1.1\r\nHost: router\r\n\r\n", f.poll)
	if _, err := conn.Read(make([]byte, 100)); err != nil {
		t.Fatal(err)
	}
	conn.Close()
	var got []string
	f.Get(f.poll + "?timeout=30000").Want(200).Decode(&got)
	if !slices.Equal(got, []string{large}) {
		t.Errorf("got %d messages, want the one again", len(got))
	}
}

func TestGroupsAreBounded(t *testing.T) {
	f := start(t, daemontest.Env{"ROUTER_MAX_GROUPS": "1"})
	other := f.events + "/other-" + f.topic + "/c"
	ctx, leave := context.WithCancel(t.Context())
	defer leave()
	request, _ := http.NewRequestWithContext(ctx, http.MethodGet, f.URL+other+"?timeout=60000", nil)
	go func() {
		if reply, err := http.DefaultClient.Do(request); err == nil {
			reply.Body.Close()
		}
	}()
	f.awaitGroups(1)
	f.Get(f.poll).Want(429, "ROUTER_MAX_GROUPS", `"mrstatus":5012`)
	leave()
	f.Await(f.poll+"?timeout=0", 200)
	f.lines("kept")
	f.Await(other+"?timeout=0", 200) // which closes the first group's cursor
	f.Await(f.poll, 200).WantJSON(200, `["kept"]`)
}

func TestGroupWithMembersIsRefused(t *testing.T) {
	f := start(t, nil)
	busy, got := kafkatest.Topic(t), make(chan struct{}, 1)
	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	running.Go(func() {
		sub := kafka.Subscription{Topics: []string{busy}, Group: f.topic, FromStart: true}
		f.kafka.Consumer(sub).Run(t.Context(), func(context.Context, []kafka.Record) error { got <- struct{}{}; return nil })
	})
	f.kafka.Send(busy, "joined")
	await.Receive(t, got)
	f.Get(f.poll).Want(409, "in use", f.topic)
}

func TestTopics(t *testing.T) {
	f := start(t, nil)
	name := "org.onap." + kafkatest.Topic(t)
	want := fmt.Sprintf(`{"name": %q, "description": "<é>", "owner": "", "partitionCount": 2, "replicationCount": 1,
		"readerAcl": {"enabled": false, "users": []}, "writerAcl": {"enabled": false, "users": []}}`, name)
	create := fmt.Sprintf(`{"topicName": %q, "topicDescription": "<é>", "partitionCount": "2", "replicationCount": 1, "transactionEnabled": "false"}`, name)
	f.Post("/topics/create", create).WantJSON(200, want)
	f.Post("/topics/create/", create).Want(409, name)
	f.Get("/topics/").Want(200, `{"topics":[`, `"`+name+`"`)
	f.Get("/topics/listAll").Want(200, fmt.Sprintf(`{"topicName":%q,"owner":"","txenabled":false}`, name))

	f.Stop()
	f.Instance = daemontest.Start(t, service, f.env)
	f.Get("/topics/"+name).WantJSON(200, want)
	poll := "/events/" + name + "/" + name + "/c?timeout=0"
	f.Get(poll).WantJSON(200, "[]")
	f.Post("/events/"+name, "[{},{},{}]").Want(200)
	f.Delete("/topics/" + name).Want(200)
	for _, reply := range []daemontest.Reply{f.Delete("/topics/" + name), f.Get("/topics/" + name), f.Get(poll)} {
		reply.Want(404, `"status":404`, `"mrstatus":3001`, `"helpURL":"http://`, name)
	}

	f.Post("/events/"+name, "[]").Want(200, `"count":0`)
	f.Get("/topics/"+name).Want(200, `"description":""`)
	f.Get(poll).WantJSON(200, "[]")
	f.Post("/events/"+name, `{"new":1}`).Want(200)
	f.Get(poll).WantJSON(200, `["{\"new\":1}"]`)
}

func TestBadRequests(t *testing.T) {
	f := start(t, daemontest.Env{"KAFKA_MAX_MESSAGE_BYTES": "2000"})
	f.subscribe()
	for _, tc := range []struct {
		method, path, body string
		status             int
		want               string
	}{
		{"POST", f.events, `[{"good":1}, {"bad"}]`, 400, "line 1"},
		{"POST", f.events, `[{"good":1}, {"large":"` + strings.Repeat("x", 3000) + `"}]`, 413, "too large"},
		{"POST", f.events, strings.Repeat(" ", 5<<20), 413, "4 MiB"},
		{"POST", f.events + "?partitionKey=" + strings.Repeat("k", 1025), "{}", 400, "partitionKey"},
		{"POST", "/events/a%20b", "{}", 400, "not a valid topic"},
		{"POST", "/events/a%2Fb/", "{}", 400, "not a valid topic"},
		{"POST", "/events/__consumer_offsets", "{}", 403, "Kafka's own"},
		{"DELETE", "/topics/__consumer_offsets", "", 403, "Kafka's own"},
		{"GET", f.poll + "?timeout=soon", "", 400, "timeout"},
		{"GET", f.poll + "?limit=1.5", "", 400, "limit"},
		{"GET", f.poll + "?filter=x", "", 400, "filter"},
		{"GET", f.events + "/a%00b/c", "", 400, "the group"},
		{"GET", f.events + "//c", "", 400, "the group"},
		{"POST", "/topics/create", `{}`, 400, "/topicName"},
		{"POST", "/topics/create", `{"topicName": "t", "partitionCount": 1000000}`, 400, "/partitionCount"},
		{"POST", "/topics/create", `{"topicName": "t", "replicationCount": "many"}`, 400, "/replicationCount"},
		{"POST", "/topics/create", `{"topicName": "` + kafkatest.Topic(t) + `", "replicationCount": 30}`, 400, "eplication"},
		{"PUT", f.events, "{}", 405, `"mrstatus":3003`},
		{"GET", "/apiKeys", "", 404, `"mrstatus":3001`},
	} {
		f.Do(tc.method, tc.path, tc.body).Want(tc.status, tc.want)
	}
	f.Get(f.poll+"?timeout=0").WantJSON(200, "[]") // no part of a refused body was published
}

func TestRouterWithoutKafka(t *testing.T) {
	t.Parallel()
	brokers := child.Loopback(realtest.FreePort(t))
	router := daemontest.Launch(t, service, daemontest.Env{"KAFKA_BROKERS": brokers, "KAFKA_TIMEOUT": "200ms"})
	router.Await("/readyz", 503, "kafka", "Connection refused")
	for _, reply := range []daemontest.Reply{router.Post("/events/t", "{}"), router.Get("/events/t/g/c"), router.Get("/topics")} {
		reply.Want(503, `"mrstatus":3002`, brokers)
	}
}

func TestUnacknowledgedPollIsRepeated(t *testing.T) {
	f := start(t, nil)
	f.subscribe()
	client := dmaap.NewClient()
	defer client.Close()
	// poll goes on past the empty answers that come while the group waits for an acknowledgement.
	poll := func(previous, want string) (receipt string) {
		t.Helper()
		await.True(t, want, func() bool {
			var records [][]byte
			var err error
			records, receipt, err = client.PollAcknowledging(t.Context(), f.URL+f.poll+"?timeout=100", previous)
			if got := string(bytes.Join(records, []byte(" "))); err != nil || got != "" && got != want || (got == "") != (receipt == "") {
				t.Fatalf("got %q with the receipt %q and %v, want %q", got, receipt, err, want)
			}
			return len(records) > 0
		})
		return receipt
	}
	f.lines("a")
	first := poll("", "a")
	f.lines("b")
	poll(first, "b")
	again := poll(first, "b")
	f.lines("c")
	last := poll(again, "c")
	f.WithHeader(dmaap.AcknowledgeHeader, last).Get(f.poll+"?timeout=0").WantJSON(200, `[]`)
	f.lines("d")
	f.Await(f.poll, 200, "d").WantJSON(200, `["d"]`)
}

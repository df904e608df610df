package recovery

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"maps"
	"net/http"
	"net/http/httputil"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/ics"
	"github.com/ricstack/ricstack/pkg/ics/icstest"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/pm/pmgen"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/test/harness"
)

// A dataConsumer takes messages that are numbers, singly or in lists.
type dataConsumer struct {
	url      string
	busy     atomic.Bool
	refusals atomic.Int32

	mu  sync.Mutex
	got []int
}

func dataSubscribe(t *testing.T, coordinator *icstest.Server, id, definition string) *dataConsumer {
	c := new(dataConsumer)
	c.url = daemontest.Serve(t, c.ServeHTTP)
	if err := coordinator.PutJob(ics.Job{ID: id, TypeID: "events", TargetURI: c.url, Definition: json.RawMessage(definition)}); err != nil {
		t.Fatal(err)
	}
	return c
}

func (c *dataConsumer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(r.Body)
	if err != nil || c.busy.Load() {
		c.refusals.Add(1)
		w.WriteHeader(http.StatusServiceUnavailable)
		return
	}
	var messages []string
	if json.Unmarshal(body, &messages) != nil {
		messages = []string{string(body)}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, message := range messages {
		n, _ := strconv.Atoi(message)
		c.got = append(c.got, n)
	}
}

// inOrder returns how many of the numbers from 0 on have come in order. Repeats do no harm.
func (c *dataConsumer) inOrder() (next int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, n := range c.got {
		if n == next {
			next++
		}
	}
	return next
}

func (c *dataConsumer) distinct() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	seen := map[int]bool{}
	for _, n := range c.got {
		seen[n] = true
	}
	return len(seen)
}

func dataNumbers(from, to int) (numbers []string) {
	for n := from; n < to; n++ {
		numbers = append(numbers, strconv.Itoa(n))
	}
	return numbers
}

// dataMediatorEnv describes a mediator with the one type "events", whose source is a member of JSON.
func dataMediatorEnv(t *testing.T, coordinator *icstest.Server, source string, env daemontest.Env) daemontest.Env {
	maps.Copy(env, daemontest.Env{
		"ICS_URL": coordinator.URL, "PRODUCER_ID": kafkatest.Topic(t),
		"CONFIG_FILE": harness.WriteFile(t, "types.json", `{"types": [{"id": "events", `+source+`}]}`),
	})
	return env
}

func dataKafkaType(t *testing.T, partitions int) (client *kafkatest.Client, topic string, _ *icstest.Server, _ daemontest.Env) {
	client = kafkatest.NewClient(t, kafkatest.Brokers(t))
	topic = client.NewTopic(partitions)
	coordinator := icstest.New(t)
	return client, topic, coordinator, dataMediatorEnv(t, coordinator, `"kafkaInputTopic": "`+topic+`"`, daemontest.Env{"KAFKA_BROKERS": kafkatest.Brokers(t)})
}

func TestMediatorBacklogOutlastsKilledReplica(t *testing.T) {
	t.Parallel()
	client, topic, coordinator, env := dataKafkaType(t, 1)
	first := harness.StartDaemon(t, "dmaap-mediator-producer", env)
	busy, other := dataSubscribe(t, coordinator, "busy", `{}`), dataSubscribe(t, coordinator, "other", `{}`)
	busy.busy.Store(true)
	client.Send(topic, dataNumbers(0, 1000)...)
	await.Equal(t, 1000, other.inOrder)
	await.True(t, "the outage to outlast several commits", func() bool { return busy.refusals.Load() > 6 })

	second := harness.StartDaemon(t, "dmaap-mediator-producer", env)
	client.Send(topic, dataNumbers(1000, 1500)...)
	await.Equal(t, 1500, other.inOrder)
	owner := first
	await.True(t, "one replica to have the backlog", func() bool {
		if strings.Contains(second.Get("/statistics").Body, `"problem"`) {
			owner = second
		}
		return strings.Contains(owner.Get("/statistics").Body, `"problem"`)
	})
	owner.Kill()
	client.Send(topic, dataNumbers(1500, 2000)...)
	busy.busy.Store(false)
	await.Equal(t, 2000, busy.inOrder)
	await.Equal(t, 2000, other.inOrder)
	other.mu.Lock()
	defer other.mu.Unlock()
	if slices.Contains(other.got[1:], 0) {
		t.Error("the job that kept up was taken back to the other's position")
	}
}

func TestMediatorSpoolOutlastsKill(t *testing.T) {
	t.Parallel()
	topic, coordinator := kafkatest.Topic(t), icstest.New(t)
	router := harness.StartDaemon(t, "message-router", daemontest.Env{"KAFKA_BROKERS": kafkatest.Brokers(t)})
	env := dataMediatorEnv(t, coordinator, `"dmaapTopicUrl": "/events/`+topic+`/mediator/1"`, daemontest.Env{"DMAAP_MR_ADDR": router.URL})
	mediator := harness.StartDaemon(t, "dmaap-mediator-producer", env)
	publish := func(from, to int) {
		router.WithHeader("Content-Type", "text/plain").Post("/events/"+topic, strings.Join(dataNumbers(from, to), "\n")).Want(200)
	}
	busy, other := dataSubscribe(t, coordinator, "busy", `{}`), dataSubscribe(t, coordinator, "other", `{}`)
	busy.busy.Store(true)
	publish(0, 1000)
	await.Equal(t, 1000, other.inOrder)

	mediator.Kill()
	busy.busy.Store(false)
	mediator.Start()
	publish(1000, 2000)
	await.Equal(t, 2000, busy.inOrder)
	await.Equal(t, 2000, other.inOrder)
}

func TestMediatorKilledBetweenPollAndSpool(t *testing.T) {
	t.Parallel()
	topic, coordinator := kafkatest.Topic(t), icstest.New(t)
	router := harness.StartDaemon(t, "message-router", daemontest.Env{"KAFKA_BROKERS": kafkatest.Brokers(t)})
	// The first answer with messages leaves the router whole, and gets no further.
	var held atomic.Bool
	answered := make(chan struct{})
	proxy := httputil.ReverseProxy{
		Rewrite: func(r *httputil.ProxyRequest) {
			r.SetURL(&url.URL{Scheme: "http", Host: router.Env["LISTEN_ADDR"]})
		},
		ModifyResponse: func(answer *http.Response) error {
			isPoll := answer.Request.Method == http.MethodGet && answer.StatusCode == http.StatusOK
			if isPoll && answer.ContentLength > int64(len("[]\n")) && !held.Swap(true) {
				close(answered)
				<-answer.Request.Context().Done()
			}
			return nil
		},
		ErrorLog: log.New(io.Discard, "", 0),
	}
	env := daemontest.Env{"DMAAP_MR_ADDR": daemontest.Serve(t, proxy.ServeHTTP)}
	mediator := harness.StartDaemon(t, "dmaap-mediator-producer", dataMediatorEnv(t, coordinator, `"dmaapTopicUrl": "/events/`+topic+`/mediator/1"`, env))
	consumer := dataSubscribe(t, coordinator, "j", `{}`)
	router.WithHeader("Content-Type", "text/plain").Post("/events/"+topic, "0\n1\n2").Want(200)
	await.Receive(t, answered)
	mediator.Kill()
	mediator.Start()
	await.Equal(t, 3, consumer.inOrder)
}

func TestMediatorFrozenWithBacklog(t *testing.T) {
	t.Parallel()
	const messages, concurrency = 800, 32
	polls := make(chan []string, 1)
	router := daemontest.Serve(t, func(w http.ResponseWriter, _ *http.Request) {
		poll := []string{}
		select {
		case poll = <-polls:
		default:
		}
		_ = json.NewEncoder(w).Encode(poll)
	})
	coordinator := icstest.New(t)
	env := dataMediatorEnv(t, coordinator, `"dmaapTopicUrl": "/events/t/mediator/1"`, daemontest.Env{"DMAAP_MR_ADDR": router, "DELIVERY_TIMEOUT": "3s"})
	mediator := harness.StartDaemon(t, "dmaap-mediator-producer", env)

	// The consumer answers its first calls while the mediator is frozen.
	consumer := new(dataConsumer)
	var calls atomic.Int32
	frozen := make(chan struct{})
	target := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		consumer.ServeHTTP(w, r)
		calls.Add(1)
		select {
		case <-frozen:
		case <-r.Context().Done():
		}
	})
	definition := fmt.Appendf(nil, `{"maxConcurrency": %d, "bufferTimeout": {"maxSize": 5, "maxTimeMilliseconds": 100}}`, concurrency)
	if err := coordinator.PutJob(ics.Job{ID: "j", TypeID: "events", TargetURI: target, Definition: definition}); err != nil {
		t.Fatal(err)
	}
	polls <- dataNumbers(0, messages)
	await.True(t, "all calls to be in progress", func() bool { return calls.Load() >= concurrency })
	time.AfterFunc(time.Second, func() { close(frozen) })
	mediator.FreezeFor(5 * time.Second)
	await.Equal(t, messages, consumer.distinct)
	mediator.Await("/statistics", 200, `"waiting":0,"dropped":{}}`)
}

func TestMediatorJobsShareKafkaClients(t *testing.T) {
	t.Parallel()
	client, topic, coordinator, env := dataKafkaType(t, 1)
	mediator := harness.StartDaemon(t, "dmaap-mediator-producer", env)
	consumers := make([]*dataConsumer, 200)
	for i := range consumers {
		consumers[i] = dataSubscribe(t, coordinator, strconv.Itoa(i), `{"bufferTimeout": {"maxSize": 100, "maxTimeMilliseconds": 0}}`)
		consumers[i].busy.Store(true)
	}
	client.Send(topic, "0")
	await.Equal(t, len(consumers), func() int { return strings.Count(mediator.Get("/statistics").Body, `"retrying"`) })
	client.Send(topic, dataNumbers(1, 100)...)
	await.Equal(t, len(consumers), func() int { return strings.Count(mediator.Get("/statistics").Body, `"waiting":100`) })
	for _, c := range consumers {
		c.busy.Store(false)
	}
	for _, c := range consumers {
		await.Equal(t, 100, c.inOrder)
	}

	threads, err := os.ReadDir(fmt.Sprintf("/proc/%d/task", mediator.PID()))
	if err != nil {
		t.Skip("cannot count the threads:", err)
	}
	clients := 0
	for _, thread := range threads {
		if name, _ := os.ReadFile(fmt.Sprintf("/proc/%d/task/%s/comm", mediator.PID(), thread.Name())); string(name) == "rdk:main\n" {
			clients++
		}
	}
	if clients != 3 {
		t.Errorf("%d jobs take %d librdkafka clients, want a producer, a member of the group and a reader of backlogs", len(consumers), clients)
	}
}

func TestRouterRefusesGroupsPastDescriptorLimit(t *testing.T) {
	t.Parallel()
	const groups = 129
	topic := kafkatest.NewClient(t, kafkatest.Brokers(t)).NewTopic(1)
	router := harness.NewDaemon(t, "message-router", daemontest.Env{"KAFKA_BROKERS": kafkatest.Brokers(t)})
	router.MaxFiles = 1024
	router.Start()

	ctx, stop := context.WithCancel(t.Context())
	var polling sync.WaitGroup
	defer polling.Wait()
	defer stop()
	answers := make(chan string, groups)
	for i := range groups {
		polling.Go(func() {
			request, _ := http.NewRequestWithContext(ctx, http.MethodGet, fmt.Sprintf("%s/events/%s/%[2]s-%d/1?timeout=60000", router.URL, topic, i), nil)
			if reply, err := http.DefaultClient.Do(request); err == nil {
				defer reply.Body.Close()
				body, _ := io.ReadAll(reply.Body)
				answers <- fmt.Sprint(reply.StatusCode, " ", string(body))
			}
		})
	}
	refused := 0
	for refused == 0 || refused+int(router.Metric("ricstack_router_groups")) < groups {
		if answer := await.Receive(t, answers); !strings.HasPrefix(answer, "429") || !strings.Contains(answer, "open files") {
			t.Fatalf("got %s", answer)
		}
		refused++
	}

	// The groups that were admitted all work.
	for range groups - refused {
		await.True(t, "a poll to be answered", func() bool {
			router.Post("/events/"+topic, `{}`).Want(200)
			return len(answers) > 0
		})
		if answer := <-answers; !strings.HasPrefix(answer, `200 ["{}"`) {
			t.Fatalf("got %s", answer)
		}
	}
	if open, err := os.ReadDir(fmt.Sprintf("/proc/%d/fd", router.PID())); err == nil && len(open) > 1024*3/4 {
		t.Errorf("%d groups take %d descriptors", groups-refused, len(open))
	}
}

func TestRouterFrozenDuringPublish(t *testing.T) {
	t.Parallel()
	router := harness.StartDaemon(t, "message-router", daemontest.Env{"KAFKA_BROKERS": kafkatest.Brokers(t), "KAFKA_TIMEOUT": "3s"})
	events := "/events/" + kafkatest.Topic(t)
	router.Post(events, `{}`).Want(200)
	var thawed atomic.Bool
	var publishing sync.WaitGroup
	defer publishing.Wait()
	defer thawed.Store(true)
	for range 16 {
		publishing.Go(func() {
			for !thawed.Load() {
				if reply := router.Post(events, `{}`); reply.Status != http.StatusOK {
					t.Errorf("got %d %s", reply.Status, reply.Body)
					return
				}
			}
		})
	}
	await.True(t, "publishes to be in progress", func() bool { return router.Metric("ricstack_router_published_total") > 50 })
	router.FreezeFor(4 * time.Second)
}

func TestPMCollectorFrozenDuringFetch(t *testing.T) {
	t.Parallel()
	client := kafkatest.NewClient(t, kafkatest.Brokers(t))
	env := daemontest.Env{"KAFKA_BROKERS": kafkatest.Brokers(t), "KAFKA_GROUP": kafkatest.Topic(t), "FETCH_TIMEOUT": "2s", "FETCH_RETRIES": "0"}
	for _, name := range []string{"FILE_READY_TOPIC", "COLLECTED_FILE_TOPIC", "NEW_FILE_TOPICS", "DEAD_LETTER_TOPIC"} {
		env[name] = client.NewTopic(1)
	}
	collector := harness.StartDaemon(t, "pm-collector", env)
	asked, thawed := make(chan struct{}, 10), make(chan struct{})
	node := daemontest.Serve(t, func(w http.ResponseWriter, _ *http.Request) {
		asked <- struct{}{}
		<-thawed
		time.Sleep(300 * time.Millisecond) // the node has then been silent for this long, as far as the collector saw
		_ = pmgen.Node{Name: "n", Start: time.Unix(0, 0)}.Write(w)
	})
	client.Send(env["FILE_READY_TOPIC"], `{"event": {"commonEventHeader": {"sourceName": "n"},
		"stndDefinedFields": {"data": {"fileInfoList": [{"fileLocation": "`+node+`/a.xml"}]}}}}`)
	await.Receive(t, asked)
	collector.FreezeFor(3 * time.Second)
	close(thawed)
	if r := await.Receive(t, client.Read(env["NEW_FILE_TOPICS"], env["DEAD_LETTER_TOPIC"])); r.Topic != env["NEW_FILE_TOPICS"] {
		t.Errorf("got the dead letter %s", r.Value)
	}
}

func TestPMProducerHistoryOutlastsFrozenReplica(t *testing.T) {
	realtest.Require(t)
	t.Parallel()
	// The job's own cluster is down, so the first replica is frozen in the middle of the history.
	destination := kafkatest.NewServer(t)
	destination.Stop()
	coordinator := icstest.New(t)
	env := daemontest.Env{
		"KAFKA_BROKERS": kafkatest.Brokers(t), "KAFKA_GROUP": kafkatest.Topic(t), "KAFKA_TIMEOUT": "3s", "ICS_URL": coordinator.URL,
		"DATABASE_URL": realtest.DatabaseURL(t), "PM_FILES_PATH": t.TempDir(),
		"CONFIG_FILE": harness.WriteFile(t, "config.json", `{"types": [{"id": "PM", "kafkaInputTopic": "`+kafkatest.Topic(t)+`"}]}`),
	}
	first := harness.StartDaemon(t, "pm-producer", env)
	definition := fmt.Appendf(nil, `{"filter": {"pmRopStartTime": "2024-01-01T00:00:00Z"},
		"deliveryInfo": {"topic": "history", "bootStrapServers": %q}}`, destination.Addr)
	if err := coordinator.PutJob(ics.Job{ID: "j", TypeID: "PM", Definition: definition}); err != nil {
		t.Fatal(err)
	}
	await.True(t, "the history to wait for its topic", func() bool { return strings.Contains(first.Log(), `"topic":"history"`) })
	first.Freeze()
	defer first.Thaw()

	harness.StartDaemon(t, "pm-producer", env)
	destination.Start()
	client := kafkatest.NewClient(t, destination.Addr)
	records := client.Read("history")
	if marker := await.Receive(t, records); string(marker.Value) != "{}" {
		t.Fatalf("got %s, want the end marker", marker.Value)
	}

	first.Thaw()
	await.True(t, "the first replica to give the history up", func() bool { return strings.Contains(first.Log(), "cannot send the job's history") })
	first.Stop()
	client.Send("history", "last")
	if next := await.Receive(t, records); string(next.Value) != "last" {
		t.Errorf("the replica that woke has sent %s", next.Value)
	}
}

package e2e

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
	"github.com/ricstack/ricstack/test/harness"
)

// A dataPath is ICS, and a mediator that offers one topic as the type "events".
type dataPath struct {
	ics, producer *harness.Daemon
	kafka         *kafkatest.Client
	topic         string
}

func startDataPath(t *testing.T) dataPath {
	p := dataPath{kafka: kafkatest.NewClient(t, kafkatest.Brokers(t))}
	p.topic = p.kafka.NewTopic(4)
	p.ics = harness.StartDaemon(t, "ics", daemontest.Env{"DATABASE_URL": realtest.DatabaseURL(t)})
	p.producer = p.startProducer(t)
	return p
}

func (p dataPath) startProducer(t *testing.T) *harness.Daemon {
	return harness.StartDaemon(t, "dmaap-mediator-producer", daemontest.Env{
		"ICS_URL": p.ics.URL, "KAFKA_BROKERS": kafkatest.Brokers(t), "PRODUCER_ID": p.topic,
		"CONFIG_FILE": harness.WriteFile(t, "types.json", `{"types": [{"id": "events", "kafkaInputTopic": "`+p.topic+`"}]}`),
	})
}

func TestXAppGetsJobDataOverRMR(t *testing.T) {
	p := startDataPath(t)
	xapp := rmrtest.Listen(t, rmr.Config{})
	mediator := harness.StartDaemon(t, "a1-mediator", daemontest.Env{"ICS_URL": p.ics.URL, "RMR_SEED_RT": rmrtest.RouteFile(t, "mse|20017|100|"+xapp.Addr())})
	xapp.Route("rte|20013|"+mediator.RMR, "rte|20015|"+mediator.RMR)
	want := func(messageType rmr.Type, payload string) {
		t.Helper()
		if m := xapp.Next(); m.Type != messageType || string(m.Payload) != payload {
			t.Fatalf("got %v %s, want %v %s", m.Type, m.Payload, messageType, payload)
		}
	}

	xapp.MustSend(rmr.NewMessage(20013, []byte("{}")))
	want(rmr.TypeA1EIQueryResponse, `["events"]`)
	xapp.MustSend(rmr.NewMessage(20015, fmt.Appendf(nil, `{"job-id": 100, "eiTypeId": "events", "jobOwner": "xapp",
		"jobDefinition": {"filter": "rain"}, "jobResultUri": "%s/data-delivery/100"}`, mediator.URL)))
	want(rmr.TypeA1EICreateJobAnswer, `{"ei_job_id":"100"}`)
	p.ics.Get("/A1-EI/v1/eijobs/100/status").WantJSON(200, `{"eiJobStatus":"ENABLED"}`)

	p.kafka.Send(p.topic, `{"sun": 1}`, `{"rain": 9007199254740993}`)
	want(rmr.TypeA1EIData, `{"ei_job_id":"100","payload":{"rain":9007199254740993}}`)
}

func TestJobConsumerExample(t *testing.T) {
	p := startDataPath(t)
	command := func(definition string) *exec.Cmd {
		return exec.Command(harness.Program(t, "job-consumer"), "-ics", p.ics.URL, "-type", "events", "-definition", definition)
	}
	harness.RunCommand(t, command(`{"filter": 5}`)).Want(1, "400", "/filter")

	out, err := os.Create(harness.WriteFile(t, "out", ""))
	if err != nil {
		t.Fatal(err)
	}
	defer out.Close()
	cmd := command("{}")
	cmd.Stdout, cmd.Stderr = out, out
	consumer, err := child.Start(cmd)
	if err != nil {
		t.Fatal(err)
	}
	defer consumer.Kill()
	awaitOutput := func(text string) {
		await.True(t, text, func() bool { return strings.Contains(harness.ReadFile(t, out.Name()), text) })
	}
	awaitOutput("job job-consumer is ENABLED")
	p.kafka.Send(p.topic, "two\n\x1blines")
	awaitOutput("\ntwo lines\n")
	if err := consumer.Stop(syscall.SIGINT, await.Timeout); err != nil {
		t.Error(err)
	}
	p.producer.Await("/info_job", 200, "[]")
}

// A tally is a consumer that notes which messages it has got.
type tally struct {
	mu   sync.Mutex
	seen map[string]bool
}

func (c *tally) ServeHTTP(_ http.ResponseWriter, r *http.Request) {
	if body, err := io.ReadAll(r.Body); err == nil {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.seen[string(body)] = true
	}
}

func (c *tally) count() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return len(c.seen)
}

func TestMediatorReplicasLoseNothingAtKill9(t *testing.T) {
	p := startDataPath(t)
	called := p.startProducer(t) // the last to register gets the callbacks
	consumer := &tally{seen: map[string]bool{}}
	p.ics.Put(icsJobs+"j", `{"info_type_id": "events", "job_owner": "o", "job_definition": {}, "job_result_uri": "`+daemontest.Serve(t, consumer.ServeHTTP)+`"}`).Want(201)
	sent := 0
	send := func(n int) {
		records := make([]kafka.Record, n)
		for i := range records {
			sent++
			records[i] = kafka.Record{Topic: p.topic, Key: fmt.Append(nil, sent), Value: fmt.Append(nil, sent)}
		}
		if err := p.kafka.Publish(t.Context(), records...); err != nil {
			t.Fatal(err)
		}
	}
	await.True(t, "both replicas to deliver", func() bool {
		send(20)
		return called.Metric("ricstack_delivered_total") > 0 && p.producer.Metric("ricstack_delivered_total") > 0
	})

	send(5000)
	p.ics.Kill()
	called.Kill()
	send(100)
	// One call at a time takes long under the race detector, so only a standstill counts as a loss.
	for got := consumer.count(); got < sent; got = consumer.count() {
		await.True(t, fmt.Sprintf("more than %d of %d messages", got, sent), func() bool { return consumer.count() > got })
	}

	p.ics.Start()
	p.ics.Delete(icsJobs + "j").Want(204) // its callback goes to the dead replica
	p.producer.Await("/info_job", 200, "[]")
}

func TestDMaaPTypeThroughRouter(t *testing.T) {
	topic, consumer := kafkatest.Topic(t), daemontest.NewSink(t)
	router := harness.StartDaemon(t, "message-router", daemontest.Env{"KAFKA_BROKERS": kafkatest.Brokers(t)})
	coordinator := harness.StartDaemon(t, "ics", nil)
	harness.StartDaemon(t, "dmaap-mediator-producer", daemontest.Env{
		"INFO_COORD_ADDR": coordinator.URL, "DMAAP_MR_ADDR": router.URL,
		"CONFIG_FILE": harness.WriteFile(t, "types.json", `{"types": [{"id": "faults", "dmaapTopicUrl": "/events/`+topic+`/mediator/faults"}]}`),
	})
	coordinator.Put(icsJobs+"j", `{"info_type_id": "faults", "job_owner": "o", "job_definition": {"filter": "CRITICAL"}, "job_result_uri": "`+consumer.URL+`"}`).Want(201)
	router.Post("/events/"+topic, `[{"severity":"NORMAL"}, {"severity":"CRITICAL"}]`).Want(200)
	consumer.WantPost(`["{\"severity\":\"CRITICAL\"}"]`)
}

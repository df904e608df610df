package main

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/textfile"
)

const (
	dispatched    = "/policytypes/1/kafkadispatcher/p"
	consent       = `{"response-code": 200, "error-info": ""}`
	publishFailed = `"title": "Kafka message publish failed", "detail": "Publishing the event could not be processed on the Kafka cluster"`
)

// A bus is a dispatcher for the type "1", with the test as the receiver.
type bus struct {
	*daemontest.Instance
	t                  *testing.T
	kafka              *kafkatest.Client
	file, in, response string
	requests           <-chan kafka.Record
}

func startBus(t *testing.T, env daemontest.Env) bus {
	t.Parallel()
	brokers := kafkatest.Brokers(t)
	b := bus{t: t, kafka: kafkatest.NewClient(t, brokers), file: filepath.Join(t.TempDir(), "topics.json")}
	b.in, b.response = b.kafka.NewTopic(1), b.kafka.NewTopic(3)
	b.requests = b.kafka.Read(b.in)
	b.configure("{" + mapping("1", b.in, b.response) + "}")
	env["MSG_BROKER_URL"], env["CONFIG_FILE"] = brokers, b.file
	b.Instance = daemontest.Start(t, dispatcher, env)
	return b
}

func mapping(typeID, request, response string) string {
	return fmt.Sprintf(`%q: {"request_topic": %q, "response_topic": %q}`, typeID, request, response)
}

func (b bus) configure(text string) {
	if err := textfile.Write(b.file, []byte(text), 0o600); err != nil {
		b.t.Fatal(err)
	}
}

// next returns the key of the next request, and its value decoded once.
func (b bus) next() (key, doc string) {
	b.t.Helper()
	r := await.Receive(b.t, b.requests)
	if err := json.Unmarshal(r.Value, &doc); err != nil || strings.ContainsFunc(string(r.Value), func(r rune) bool { return r > 127 }) {
		b.t.Fatalf("%s is no JSON string in ASCII: %v", r.Value, err)
	}
	return string(r.Key), doc
}

func (b bus) answer(key, value string) {
	b.t.Helper()
	if err := b.kafka.Publish(b.t.Context(), kafka.Record{Topic: b.response, Key: []byte(key), Value: []byte(value)}); err != nil {
		b.t.Fatal(err)
	}
}

func TestOperationsCrossKafka(t *testing.T) {
	b := startBus(t, daemontest.Env{})
	f := start(t, std2, daemontest.Env{"KAFKA_DISPATCHER_URL": b.URL})
	for _, step := range []struct {
		method, path, body, action, payload, answer string
		status                                      int
	}{
		{"PUT", "p", `{"note": "é😀"}`, "CreatePolicy", `{"note":"é😀"}`, consent, 201},
		{"PUT", "p", `{"limit": 1.50}`, "UpdatePolicy", `{"limit":1.50}`, strconv.Quote(consent), 200},
		{"GET", "p/status", "", "GetPolicyStatus", "null", `{"response-code": "200"}`, 200},
		{"DELETE", "p", "", "DeletePolicy", "null", `{"response-code": 400}`, 500},
		{"DELETE", "p", "", "DeletePolicy", "null", consent, 204},
	} {
		reply := later(func() daemontest.Reply { return f.Do(step.method, f.policy(step.path), step.body) })
		key, doc := b.next()
		if want := fmt.Sprintf(`{"action":%q,"payload":%s,"policy_type_id":"1","policy_id":"p"}`, step.action, step.payload); doc != want || len(key) != 16 {
			t.Errorf("got %s under the key %q, want %s", doc, key, want)
		}
		b.answer(key, step.answer)
		await.Receive(t, reply).Want(step.status)
	}
}

func TestAnswersMatchRequestsAcrossPartitions(t *testing.T) {
	b := startBus(t, daemontest.Env{})
	var replies []<-chan daemontest.Reply
	for n := range 20 {
		replies = append(replies, later(func() daemontest.Reply { return b.WithHeader("requestid", fmt.Sprint("key", n)).Delete(dispatched) }))
		b.next()
	}
	for n := 19; n > 0; n-- {
		b.answer(fmt.Sprint("key", n), fmt.Sprintf(`{"response-code": %d, "error-info": "number %d"}`, 400+n, n))
	}
	b.answer("key0", "not JSON")
	for n, reply := range replies {
		r, cause := await.Receive(t, reply), fmt.Sprintf(`answered %d, with the error-info "number %d"`, 400+n, n)
		if n == 0 {
			cause = "cannot be read"
		}
		wantProblem(t, r, 419, publishFailed)
		wantCause(t, r, cause)
	}
}

func TestAnswerBeforeRequest(t *testing.T) {
	b := startBus(t, daemontest.Env{})
	b.answer("early", consent)
	b.answer("early", consent) // once this one is counted, the first has arrived
	b.AwaitDropped("answers", "unclaimed", 1)
	b.WithHeader("requestid", "early").Put(dispatched, "{}").WantText(200, "")
}

func TestDispatcherTimeoutAndLateAnswer(t *testing.T) {
	b := startBus(t, daemontest.Env{"TIME_OUT": "1", "PUBLISH_RESP": "1"})
	var reply daemontest.Reply
	await.Equal(t, 408, func() int { // on a loaded machine, the publish itself may run out of time
		reply = b.WithHeader("requestid", "late").Get(dispatched + "/status")
		return reply.Status
	})
	wantProblem(t, reply, 408, `"title": "Request timeout", "detail": "Request timeout"`)
	wantCause(t, reply, b.in+` with the key "late"`)
	b.answer("late", consent)
	b.AwaitDropped("answers", "unclaimed", 1)
}

func TestDispatcherAnswersItself(t *testing.T) {
	b := startBus(t, daemontest.Env{"PUBLISH_RESP": "1"})
	b.Put(dispatched, "{}").WantText(200, "")
	key, _ := b.next()
	if r := await.Receive(t, b.kafka.Read(b.response)); string(r.Key) != key || string(r.Value) != strconv.Quote(consent) {
		t.Errorf("got %s under the key %s", r.Value, r.Key)
	}
}

func TestTopicReloadLosesNoAnswer(t *testing.T) {
	b := startBus(t, daemontest.Env{"PUBLISH_RESP": "1"})
	const unmapped = `"title": "The policy type to topic mapping does not exist.", "instance": "2"`
	wantProblem(t, b.Get("/policytypetotopicmapping/2"), 404, unmapped)
	wantProblem(t, b.Delete("/policytypes/2/kafkadispatcher/p"), 404, unmapped)
	waiting := later(func() daemontest.Reply { return b.WithHeader("requestid", "patient").Delete(dispatched) })
	b.next()

	b.configure("\uFEFF{" + mapping("1", b.in, b.response) + ",\r\n" + mapping("2", kafkatest.Topic(t), kafkatest.Topic(t)) + "}")
	b.Await("/policytypetotopicmapping/2", 200)
	b.Delete("/policytypes/2/kafkadispatcher/p").Want(200)
	b.configure("{" + mapping("1", "same", "same") + "}")
	await.Equal(t, 0, func() float64 { return b.Metric("ricstack_config_reload_ok") })
	b.Get("/policytypetotopicmapping/1").WantJSON(200, fmt.Sprintf(`{"request_topic": %q, "response_topic": %q}`, b.in, b.response))
	b.answer("patient", consent)
	await.Receive(t, waiting).Want(200)
}

func TestStopEndsWaitForAnswers(t *testing.T) {
	b := startBus(t, daemontest.Env{"TIME_OUT": "3600"})
	waiting := later(func() daemontest.Reply { return b.Delete(dispatched) })
	b.next()
	b.Stop()
	await.Receive(t, waiting).Want(503, "stopping")
}

func TestDispatcherDuringKafkaOutage(t *testing.T) {
	t.Parallel()
	d := daemontest.Launch(t, dispatcher, daemontest.Env{"KAFKA_BROKERS": child.Loopback(realtest.FreePort(t)), "TIME_OUT": "1", "KAFKA_TIMEOUT": "1s"})
	d.Await("/readyz", 503, "kafkatopicres")
	wantProblem(t, d.Delete("/policytypes/ANR/kafkadispatcher/p"), 419, publishFailed)
}

func TestDispatcherWithoutBrokers(t *testing.T) {
	d := daemontest.Start(t, dispatcher, nil)
	d.Put(dispatched, "{}").WantText(200, "")
	wantProblem(t, d.Put(dispatched, "[]"), 400, `"title": "The a1policy is corrupt or missing.", "instance": "p"`)
	d.Post("/dispatcheradmin/forceresponse?code=419", "").Want(200)
	wantProblem(t, d.Delete(dispatched), 419, publishFailed)
	wantProblem(t, d.Get("/policytypetotopicmapping/ANR"), 419, publishFailed)
	d.Post("/dispatcheradmin/forceresponse", "").Want(200)
	d.Get(dispatched+"/status").WantText(200, "")
}

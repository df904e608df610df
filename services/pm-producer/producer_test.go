package main

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/ics"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/realtest"
)

var firstValue = "{" + one("1", "a") + "}"

func TestJobDefinitions(t *testing.T) {
	t.Parallel()
	f := start(t, nil)
	f.CheckOpenAPI()
	all, some := f.subscriber(), f.subscriber()
	f.putJob("all", `{}`, all.topic)
	f.putJob("some", `{"sourceNames": ["n2"], `+one("2", "b")+`}`, some.topic)
	f.announce("n1", "x")
	f.announce("n2", "y")
	all.want("x1a x1b x2a x2b", "y1a y1b y2a y2b")
	r := some.want("y2b")
	if string(r.Key) != `"n2"` || headers(r) != "type-id=PM;source-name=n2;" || r.Value[0] != '{' {
		t.Errorf("%s %s %s", r.Key, headers(r), r.Value)
	}
	f.Await("/statistics", 200, fmt.Sprintf(`{"jobId":"some","typeId":"PM","inputTopic":%q,"outputTopic":%q,"noOfReceivedObjects":2,`+
		`"noOfReceivedBytes":%d,"noOfSentObjects":1,"noOfSentBytes":%d,`, f.input, some.topic, 2*len(report("n1", "x")), len(r.Value)))

	f.kafka.Send(f.input, string(report("n2", "filename")))
	some.want("filename2b")
}

func TestSharedTopicGetsUnion(t *testing.T) {
	t.Parallel()
	f := start(t, daemontest.Env{"ZIP_OUTPUT": "true"})
	s := f.subscriber()
	f.putJob("j1", firstValue, s.topic)
	f.putJob("j2", "{"+one("2", "b")+"}", s.topic)
	f.announce("n", "x")
	if r := s.want("x1a x2b"); headers(r) != "type-id=PM;source-name=n;gzip=;" || !bytes.HasPrefix(r.Value, []byte("\x1f\x8b")) {
		t.Errorf("%s %q", headers(r), r.Value)
	}
	f.putJob("j1", "{"+one("1", "b")+"}", s.topic)
	f.announce("n", "y")
	s.want("y1b y2b")
	must(0, f.ics.DeleteJob("j2"))
	f.announce("n", "z")
	s.want("z1b")
}

func TestBadReportsAreCountedAndSkipped(t *testing.T) {
	t.Parallel()
	f := start(t, daemontest.Env{"KAFKA_MAX_MESSAGE_BYTES": "20000"})
	f.announce("n", "early")
	f.AwaitDropped("reports", "no_job", 1)
	s := f.subscriber()
	f.putJob("j", `{"sourceNames": ["n"], `+one("1", "a")+`}`, s.topic)
	f.store("n/cut.json", report("n", "x")[:200])
	f.kafka.Send(f.input, "nonsense", `{"filename": "../config.json"}`, `{"filename": "n/missing.json"}`, `{"filename": "n/cut.json"}`,
		string(report("other", "x")), string(report("n", strings.Repeat("x", 30_000))))
	f.announce("n", "good")
	s.want("good1a")
	for reason, n := range map[string]int{"bad_event": 2, "missing_file": 1, "corrupt_file": 1, "no_match": 1, "too_large": 1} {
		f.AwaitDropped("reports", reason, n)
	}
}

func TestBadJobsAreRefused(t *testing.T) {
	t.Parallel()
	f := start(t, nil)
	post := func(typeID, definition string) daemontest.Reply {
		return f.Post("/generic_dataproducer/info_job", fmt.Sprintf(`{"info_job_identity": "j", "info_type_identity": %q, "info_job_data": %s}`, typeID, definition))
	}
	post("other", `{}`).Want(404, "no type")
	post("PM", `{"filter": {}}`).Want(400, "deliveryInfo")
	post("PM", `{"filter": {}, "deliveryInfo": {"topic": "a b"}}`).Want(400, "/deliveryInfo/topic")
	post("PM", `{"filter": {}, "deliveryInfo": {"topic": "`+f.input+`"}}`).Want(400, "own input")
	post("PM", `{"filter": {}, "deliveryInfo": {"topic": "t", "bootStrapServers": "localhost"}}`).Want(400, "/deliveryInfo/bootStrapServers")
	f.Get("/statistics").WantJSON(200, `{"jobStatistics": []}`)
}

func TestTypesFollowTheConfiguration(t *testing.T) {
	t.Parallel()
	f := start(t, nil)
	second := f.kafka.NewTopic(1)
	f.configure(`{"types": [{"id": "PM2", "kafkaInputTopic": %q, "inputJobType": "xml-file-data", "inputJobDefinition": {"a":1}}]}`, second)
	f.ics.Type("PM2")
	if order := f.ics.Job("PM2_5b3f4db6-3d9e-11ed-b878-0242ac120002"); order.TypeID != "xml-file-data" || order.Owner != "pmproducer" || string(order.Definition) != `{"a":1}` {
		t.Errorf("%+v", order)
	}
	f.AwaitReady()
	s := f.subscriber()
	must(0, f.ics.PutJob(ics.Job{ID: "j", TypeID: "PM2", Definition: fmt.Appendf(nil, `{"filter": %s, "deliveryInfo": {"topic": %q}}`, firstValue, s.topic)}))
	f.configure(`{"types": [{"id": "PM3"}]}`)
	await.Equal(t, 0, func() float64 { return f.Metric("ricstack_config_reload_ok") })
	f.kafka.Send(second, string(report("n", "x")))
	if r := s.want("x1a"); r.Header("type-id") != "PM2" {
		t.Error(headers(r))
	}
}

func TestReportsWaitForICSAndForTheStore(t *testing.T) {
	t.Parallel()
	f := start(t, nil)
	s := f.subscriber()
	f.putJob("j", firstValue, s.topic)
	f.Stop()
	f.announce("n", "x")
	f.ics.SetDown(true)
	f.Instance = daemontest.Launch(t, service, f.env)
	f.Await("/statistics", 200)
	f.Await("/readyz", 503, "ICS")
	dir := f.env["PM_FILES_PATH"]
	must(0, os.Rename(dir, dir+".away"))
	f.ics.SetDown(false)
	f.Await("/statistics", 200, `"jobId":"j"`)
	f.Await("/readyz", 503, "report store")
	must(0, os.Rename(dir+".away", dir))
	s.want("x1a")
}

func TestClusterOutageDelaysNoOtherJob(t *testing.T) {
	t.Parallel()
	other := kafkatest.NewServer(t)
	client := kafkatest.NewClient(t, other.Addr)
	topic := client.NewTopic(1)
	other.Stop()
	f := start(t, nil)
	near := f.subscriber()
	f.putJob("near", firstValue, near.topic)
	f.putDefinition("far", fmt.Sprintf(`{"filter": %s, "deliveryInfo": {"topic": %q, "bootStrapServers": %q}}`, firstValue, topic, other.Addr))
	f.announce("n", "x")
	f.announce("n", "y")
	near.want("x1a", "y1a")

	f.Stop() // which forgets what was waiting
	f.Instance = daemontest.Start(t, service, f.env)
	other.Start()
	subscriber{t, topic, client.Read(topic)}.want("x1a", "y1a")
	f.announce("n", "z")
	near.want("z1a") // and nothing a second time
}

func TestUnlistedJobKeepsItsPosition(t *testing.T) {
	t.Parallel()
	f := start(t, nil)
	s := f.subscriber()
	f.putJob("j", firstValue, s.topic)
	f.announce("n", "x")
	s.want("x1a")
	await.Equal(t, 0, func() float64 { return f.Metric("ricstack_waiting_messages") })

	restore := f.ics.HideJobs()
	f.announce("n", "y") // the producer reads the list of jobs before it hands this on
	f.AwaitDropped("reports", "no_job", 1)
	restore()
	f.announce("n", "z")
	s.want("y1a", "z1a")
}

func unreachable(t *testing.T) string {
	return fmt.Sprintf(`"deliveryInfo": {"topic": "t", "bootStrapServers": %q}`, child.Loopback(realtest.FreePort(t)))
}

func TestBacklogLargerThanQueueFollowsJobToNewTopic(t *testing.T) {
	t.Parallel()
	f := start(t, daemontest.Env{"KAFKA_TIMEOUT": "3s"})
	near := f.subscriber()
	f.putJob("near", firstValue, near.topic)
	f.putDefinition("far", `{"filter": {}, `+unreachable(t)+`}`)
	// The job that fails gets 80 MB of these, and the others little.
	const reports = 40
	padding := `,{"measObjInstId":"Pad=1","measResults":[{"p":1,"sValue":"` + strings.Repeat("x", 2e6) + `"}]}`
	for i := range reports {
		name := fmt.Sprint("n/", i, ".json")
		f.store(name, bytes.Replace(report("n", fmt.Sprint(i, "-")), []byte(`1b"}]}`), []byte(`1b"}]}`+padding), 1))
		f.kafka.Send(f.input, fmt.Sprintf(`{"filename": %q}`, name))
	}
	for i := range reports {
		near.want(fmt.Sprint(i, "-1a"))
	}
	f.Await("/statistics", 200, fmt.Sprintf(`"noOfWaitingObjects":%d`, reports))

	moved := f.subscriber()
	f.putJob("far", firstValue, moved.topic)
	for i := range reports {
		moved.want(fmt.Sprint(i, "-1a"))
	}
	f.announce("n", "new")
	moved.want("new1a")
	near.want("new1a")
}

func TestMaxAgeSkipsOldReports(t *testing.T) {
	t.Parallel()
	f := start(t, daemontest.Env{"KAFKA_TIMEOUT": "3s"})
	f.putDefinition("far", `{"filter": {}, "maxAgeSeconds": 1, `+unreachable(t)+`}`)
	f.announce("n", "x")
	f.AwaitDropped("reports", "too_old", 1)
	s := f.subscriber()
	f.putJob("far", firstValue, s.topic)
	f.announce("n", "y")
	s.want("y1a")
}

func TestDeadLettersAreListedAndReplayed(t *testing.T) {
	t.Parallel()
	f := start(t, daemontest.Env{"KAFKA_MAX_MESSAGE_BYTES": "20000"})
	whole, other := f.subscriber(), f.subscriber()
	f.putJob("whole", `{}`, whole.topic)
	f.putJob("other", firstValue, other.topic)
	large := strings.Repeat("x", 8000)
	f.store("n/large.json", report("n", large))
	must(0, f.kafka.Publish(t.Context(), kafka.Record{Topic: f.input, Key: []byte("k"), Value: []byte(`{"filename":"n/large.json"}`)}))
	other.want(large + "1a")
	f.AwaitDropped("reports", "too_large", 1)
	f.Get("/dead-letters?job=whole").Want(200, `"reason":"too_large"`, "KAFKA_MAX_MESSAGE_BYTES", "n/large.json")

	f.putJob("whole", "{"+one("2", "b")+"}", whole.topic)
	f.Post("/dead-letters/replay", "").WantJSON(202, `{"replayed": 1, "expired": 0, "hopeless": 0}`)
	if r := whole.want(large + "2b"); string(r.Key) != "k" {
		t.Errorf("the key is %q", r.Key)
	}
	f.Get("/dead-letters").WantJSON(200, `[]`)
	f.announce("n", "next")
	other.want("next1a")
}

func TestDeliveryTimeoutDropsReports(t *testing.T) {
	t.Parallel()
	f := start(t, daemontest.Env{"DELIVERY_TIMEOUT": "1ms", "KAFKA_TIMEOUT": "3s"})
	f.putDefinition("far", `{"filter": {}, `+unreachable(t)+`}`)
	f.announce("n", "x")
	f.AwaitDropped("reports", "undeliverable", 1)
}

package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/ves"
)

func TestMain(m *testing.M) {
	defer kafkatest.Stop()
	realtest.Main(m)
}

const (
	v5, v7  = "/eventListener/v5", "/eventListener/v7"
	v7Batch = v7 + "/eventBatch"
)

// A fixture is a collector whose faults and heartbeats go to a topic of the test's own.
type fixture struct {
	*daemontest.Instance
	t       *testing.T
	kafka   *kafkatest.Client
	records <-chan kafka.Record
}

func start(t *testing.T, env daemontest.Env) *fixture {
	f, topic := &fixture{t: t, kafka: kafkatest.NewClient(t, kafkatest.Brokers(t))}, kafkatest.Topic(t)
	all := daemontest.Env{"KAFKA_BROKERS": kafkatest.Brokers(t), "VES_TOPICS": "fault=" + topic + "|heartbeat=" + topic}
	maps.Copy(all, env)
	f.Instance, f.records = daemontest.Start(t, service, all), f.kafka.Read(topic)
	return f
}

// wantNext requires the next record to be the event of this id, keyed by its source.
func (f *fixture) wantNext(records <-chan kafka.Record, id string) (ves.Event, kafka.Record) {
	f.t.Helper()
	record := await.Receive(f.t, records)
	var got ves.Envelope
	if err := jsondoc.Decode(record.Value, &got); err != nil || got.Event.Header.EventID != id || string(record.Key) != got.Event.Header.SourceName {
		f.t.Fatalf("got key %q and %s, %v; want the event %s", record.Key, record.Value, err, id)
	}
	return got.Event, record
}

func event(domain, id string) ves.Event {
	e := ves.Event{Header: ves.Header{
		Version: "4.1", ListenerVersion: "7.2.1", Domain: domain, EventID: id, EventName: "test", Priority: "High",
		SourceName: "gnb-é", ReportingEntityName: "oam", StartEpochMicrosec: "9007199254740993", LastEpochMicrosec: "1.5e15",
	}}
	if domain == "fault" {
		e.Fault = &ves.Fault{Version: "4.0", AlarmCondition: "<link> down", Severity: "MAJOR", SourceType: "gNB", SpecificProblem: "p", Status: "Active"}
	}
	return e
}

func encode(v any) string {
	text, _ := jsondoc.Encode(v)
	return string(text)
}

func single(e ves.Event) string        { return encode(ves.Envelope{Event: e}) }
func batch(events ...ves.Event) string { return encode(ves.Batch{Events: events}) }

// faultWith returns a valid fault event with some of its text replaced.
func faultWith(oldnew ...string) string {
	return strings.NewReplacer(oldnew...).Replace(single(event("fault", "f")))
}

func write(t *testing.T, path, text string) string {
	t.Helper()
	if !filepath.IsAbs(path) {
		path = filepath.Join(t.TempDir(), path)
	}
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestEventsArePublished(t *testing.T) {
	t.Parallel()
	f := start(t, nil)
	f.CheckOpenAPI()
	before, sent := time.Now().Truncate(time.Second), event("fault", "1")
	if reply := f.Post(v7, single(sent)).Want(202); reply.Header.Get("X-LatestVersion") != "7.2.1" {
		t.Errorf("the headers are %v", reply.Header)
	}
	got, _ := f.wantNext(f.records, "1")
	if at, err := time.Parse("Mon, 01 02 2006 15:04:05 UTC", got.Header.Internal.CollectorTimeStamp); err != nil || at.Before(before) || at.After(time.Now()) {
		t.Errorf("the time stamp is %v, %v", at, err)
	}
	got.Header.Internal = nil
	if !cmp.Equal(sent, got) {
		t.Error(cmp.Diff(sent, got))
	}

	f.Post(v7Batch, batch(event("heartbeat", "2"), event("heartbeat", "3"))).Want(202)
	f.wantNext(f.records, "2")
	f.wantNext(f.records, "3")

	old := faultWith(`"4.1"`, "3.0", `"4.0"`, "2.0", `"eventName"`, `"vendor":{"n":1.10},"internalHeaderFields":{"hop":1},"eventName"`)
	f.Post(v5, old).Want(202)
	f.Post(v5+"/eventBatch", `{"eventList":[`+strings.TrimSuffix(strings.TrimPrefix(old, `{"event":`), "}")+`]}`).Want(202)
	for range 2 {
		_, record := f.wantNext(f.records, "f")
		for _, kept := range []string{`"version":3.0`, `"vendor":{"n":1.10}`, `"hop":1`, `"<link> down"`} {
			if !strings.Contains(string(record.Value), kept) {
				t.Errorf("%s lacks %s", record.Value, kept)
			}
		}
	}
	if n := f.Metric("ricstack_kafka_published_total"); n < 2 {
		t.Errorf("%v records were counted as published", n)
	}
	if n := f.Metric(`ricstack_ves_events_total{domain="heartbeat"}`); n != 2 {
		t.Errorf("counted %v heartbeats", n)
	}
}

func TestDefaultTopics(t *testing.T) {
	t.Parallel()
	f := start(t, daemontest.Env{"VES_TOPICS": ""})
	for route, topic := range map[string]string{
		"fault": "SEC_FAULT", "measurement": "VES_MEASUREMENT", "pnfRegistration": "VES_PNFREG", "3GPP-Provisioning": "SEC_3GPP_PROVISIONING",
	} {
		e := event(route, kafkatest.Topic(t))
		if strings.HasPrefix(route, "3GPP") {
			e.Header.Domain, e.Header.Namespace = "stndDefined", route
			e.StndDefined = &ves.StndDefined{Version: "1.0", Data: json.RawMessage("{}")}
		}
		f.Post(v7, single(e)).Want(202)
		for records := f.kafka.Read("unauthenticated." + topic + "_OUTPUT"); !strings.Contains(string(await.Receive(t, records).Value), e.Header.EventID); {
			continue // a broker from KAFKA_BROKERS may hold earlier ones
		}
	}
}

func TestRefusals(t *testing.T) {
	t.Parallel()
	f := start(t, daemontest.Env{"KAFKA_MAX_MESSAGE_BYTES": "5000"})
	good, bad, foreign := event("fault", "good"), event("fault", "bad"), event("stndDefined", "s")
	bad.Fault.Severity, foreign.Header.Namespace = "DIRE", "acme"
	for _, tc := range []struct {
		path, body string
		status     int
		id, want   string
	}{
		{v7, "{\n\"event\": }", 400, "SVC0002", "line 2"},
		{v7, "[]", 400, "SVC0002", "object"},
		{v7, "{}", 400, "SVC0002", "/event: is missing"},
		{v7, `{"event": null}`, 400, "SVC0002", "/event: got null"},
		{v7, faultWith(`"event"`, `"Event"`), 400, "SVC0002", "/event: is missing"},
		{v7, batch(good), 400, "SVC0002", "with /eventBatch"},
		{v7Batch, single(good), 400, "SVC0002", "without /eventBatch"},
		{v7Batch, `{"eventList": []}`, 400, "SVC0002", "/eventList: is empty"},
		{v7, faultWith(`"sourceName"`, `"source"`), 400, "SVC0002", "/event/commonEventHeader: missing property 'sourceName'"},
		{v7, faultWith(`"sequence":0`, `"sequence":"0"`), 400, "SVC0002", "/event/commonEventHeader/sequence"},
		{v7, faultWith(`"sequence"`, `"internalHeaderFields":null,"sequence"`), 400, "SVC0002", "/internalHeaderFields"},
		{v7, faultWith(`"alarmCondition"`, `"alarm"`), 400, "SVC0002", "/event/faultFields: missing property 'alarmCondition'"},
		{v5, single(good), 400, "SVC0002", "/event/commonEventHeader/version"},
		{v7Batch, batch(good, bad), 400, "SVC0002", "/eventList/1/faultFields/eventSeverity"},
		{v7Batch, batch(good, event("heartbeat", "h")), 400, "SVC0001", "/eventList/1/commonEventHeader/domain"},
		{v7, single(event("stndDefined", "s")), 400, "SVC2006", "/event/commonEventHeader/stndDefinedNamespace"},
		{v7, single(foreign), 400, "SVC2000", "acme"},
		{v7, single(event("syslog", "s")), 400, "SVC2000", "syslog"},
		{v7Batch, batch(good, event("fault", strings.Repeat("x", 6000))), 413, "SVC2000", "too large"},
		{v7, strings.Repeat(" ", 5<<20), 413, "SVC2000", "4 MiB"},
		{"/eventListener/v6", single(good), 404, "SVC2000", "no route"},
	} {
		f.Post(tc.path, tc.body).Want(tc.status, `{"requestError":{"ServiceException":{"messageId":"`+tc.id, tc.want)
	}
	f.AwaitDropped("requests", "invalid", 16)
	f.AwaitDropped("requests", "no_topic", 2)
	f.AwaitDropped("requests", "too_large", 2)
	f.Post(v7, single(event("fault", "first"))).Want(202)
	f.wantNext(f.records, "first") // so no part of a refused batch was published
}

func TestSchemaFiles(t *testing.T) {
	t.Parallel()
	needs := `{"properties": {"event": {"properties": {%q: {}}, "required": [%q]}}}`
	f := start(t, daemontest.Env{"VES_SCHEMA_FILE": write(t, "7.json", "\xef\xbb\xbf"+fmt.Sprintf(needs, "x", "seven")) + ", " +
		write(t, "5.json", fmt.Sprintf(needs, "measurementsForVfScalingFields", "five"))})
	f.Post(v7, faultWith()).Want(400, "'seven'")
	f.Post(v7, faultWith(`"faultFields"`, `"seven":1,"faultFields"`)).Want(202)
	f.Post(v5, faultWith(`"4.1"`, "3", `"4.0"`, "2")).Want(400, "'five'")
}

func TestCollectorWithoutKafka(t *testing.T) {
	t.Parallel()
	c := daemontest.Launch(t, service, daemontest.Env{"KAFKA_BROKERS": child.Loopback(realtest.FreePort(t)), "KAFKA_TIMEOUT": "200ms"})
	c.Await("/readyz", 503, "kafka", "Connection refused")
	c.Get("/healthcheck").Want(200)
	c.Post(v7, faultWith()).Want(503, "SVC2000", "Kafka")
	c.AwaitDropped("requests", "unavailable", 1)
}

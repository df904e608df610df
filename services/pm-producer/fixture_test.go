package main

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/ics"
	"github.com/ricstack/ricstack/pkg/ics/icstest"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/pkg/pmstore"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/settings"
	"github.com/ricstack/ricstack/pkg/textfile"
)

func TestMain(m *testing.M) {
	defer kafkatest.Stop()
	realtest.Main(m)
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// A fixture is a producer of the type PM, on an input topic of its own.
type fixture struct {
	*daemontest.Instance
	t       *testing.T
	env     daemontest.Env
	ics     *icstest.Server
	kafka   *kafkatest.Client
	reports *pmstore.Bucket
	input   string
}

func start(t *testing.T, env daemontest.Env) *fixture {
	brokers := kafkatest.Brokers(t)
	f := &fixture{t: t, ics: icstest.New(t), kafka: kafkatest.NewClient(t, brokers)}
	f.input = f.kafka.NewTopic(1)
	f.env = daemontest.Env{
		"KAFKA_BROKERS": brokers, "KAFKA_GROUP": kafkatest.Topic(t), "ICS_URL": f.ics.URL, "DATABASE_URL": realtest.DatabaseURL(t),
		"PM_FILES_PATH": t.TempDir(), "DATA_DIR": t.TempDir(), "CONFIG_FILE": t.TempDir() + "/config.json",
	}
	maps.Copy(f.env, env)
	var store pmstore.Settings
	must(0, settings.FromEnv(func(name string) string { return f.env[name] }, &store))
	f.reports = must(pmstore.Open(store, "")).Reports
	f.configure(`{"types": [{"id": "PM", "kafkaInputTopic": %q, "useHttpProxy": false}]}`, f.input)
	f.Instance = daemontest.Start(t, service, f.env)
	return f
}

func (f *fixture) configure(format string, args ...any) {
	must(0, textfile.Write(f.env["CONFIG_FILE"], fmt.Appendf(nil, format, args...), 0o600))
}

// report has the counters a and b of two cells, whose values start with the tag.
func report(source, tag string) []byte {
	file := must(pm.Convert(strings.NewReader(fmt.Sprintf(`<measDataFile><measData><measInfo><measTypes>a b</measTypes>
		<measValue measObjLdn="Cell=1"><measResults>%s1a %[1]s1b</measResults></measValue>
		<measValue measObjLdn="Cell=2"><measResults>%[1]s2a %[1]s2b</measResults></measValue></measInfo></measData></measDataFile>`, tag)),
		pm.Origin{SourceName: source}))
	defer file.Close()
	return must(io.ReadAll(file.JSON(0)))
}

func (f *fixture) store(name string, content []byte) {
	must(0, f.reports.Put(f.t.Context(), name, io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content)))))
}

// announce stores a report under a name of some length, and sends its new-file event.
func (f *fixture) announce(source, tag string) {
	name := source + "/" + strings.Repeat("long", 50) + tag + ".json"
	f.store(name, report(source, tag))
	must(0, f.kafka.Publish(f.t.Context(), kafka.Record{Topic: f.input, Key: pm.Key(source), Value: must(jsondoc.Encode(pm.NewFile{Name: name}))}))
}

func (f *fixture) putJob(id, filter, topic string) {
	f.t.Helper()
	f.putDefinition(id, fmt.Sprintf(`{"filter": %s, "deliveryInfo": {"topic": %q}}`, filter, topic))
}

func (f *fixture) putDefinition(id, definition string) {
	f.t.Helper()
	if err := f.ics.PutJob(ics.Job{ID: id, TypeID: "PM", Definition: []byte(definition)}); err != nil {
		f.t.Fatal(err)
	}
}

type subscriber struct {
	t       *testing.T
	topic   string
	records <-chan kafka.Record
}

func (f *fixture) subscriber() subscriber {
	topic := f.kafka.NewTopic(1)
	return subscriber{f.t, topic, f.kafka.Read(topic)}
}

// want requires the values of the next records, with "end" for an end marker, and returns the last record.
func (s subscriber) want(records ...string) (r kafka.Record) {
	s.t.Helper()
	for _, want := range records {
		values := []string{"end"}
		r = await.Receive(s.t, s.records)
		if string(r.Value) != "{}" {
			values = nil
			for row := range must(pm.ParseReport(must(pm.ReadAll(bytes.NewReader(r.Value))))).Rows(&pm.Filter{}) {
				values = append(values, row.Value)
			}
		}
		if got := strings.Join(values, " "); got != want {
			s.t.Fatalf("got %.200q, want %q", got, want)
		}
	}
	return r
}

func headers(r kafka.Record) (text string) {
	for _, h := range r.Headers {
		text += h.Key + "=" + string(h.Value) + ";"
	}
	return text
}

// one returns the members of a filter that selects a single value.
func one(cell, counter string) string {
	return fmt.Sprintf(`"measObjInstIds": ["Cell=%s"], "measTypeSpecs": [{"measuredObjClass": "Cell", "measTypes": [%q]}]`, cell, counter)
}

package main

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"path"
	"strings"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/pkg/pm/pmgen"
	"github.com/ricstack/ricstack/pkg/pmstore"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/settings"
	"github.com/ricstack/ricstack/services/pm-collector/internal/collect"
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

// sample is a gzipped measurement file, which takes several reads by any protocol.
var sample = func() string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	must(0, pmgen.Node{Name: "gNB-1", Start: time.Unix(1715752800, 0), Size: 400e3}.Write(w))
	must(0, w.Close())
	return out.String()
}()

// A fixture is a collector on topics of its own.
type fixture struct {
	*daemontest.Instance
	t                 *testing.T
	env               daemontest.Env
	kafka             *kafkatest.Client
	store             *pmstore.Store
	newFiles, letters <-chan kafka.Record
}

func start(t *testing.T, env daemontest.Env) *fixture {
	brokers := kafkatest.Brokers(t)
	f := &fixture{t: t, kafka: kafkatest.NewClient(t, brokers), env: daemontest.Env{
		"KAFKA_BROKERS": brokers, "KAFKA_GROUP": kafkatest.Topic(t), "FETCH_BACKOFF": "10ms", "PM_FILES_PATH": t.TempDir(), "DATA_DIR": t.TempDir(),
	}}
	for _, name := range []string{"FILE_READY_TOPIC", "COLLECTED_FILE_TOPIC", "NEW_FILE_TOPICS", "DEAD_LETTER_TOPIC"} {
		f.env[name] = f.kafka.NewTopic(1)
	}
	maps.Copy(f.env, env)
	var store pmstore.Settings
	must(0, settings.FromEnv(func(name string) string { return f.env[name] }, &store))
	f.store = must(pmstore.Open(store, ""))
	f.newFiles, f.letters = f.kafka.Read(f.env["NEW_FILE_TOPICS"]), f.kafka.Read(f.env["DEAD_LETTER_TOPIC"])
	f.Instance = daemontest.Start(t, service, f.env)
	return f
}

func fileReady(source, name, location string) string {
	return fmt.Sprintf(`{"event": {"commonEventHeader": {"sourceName": %s, "eventName": "Noti_gnb-Acme_FileReady", "startEpochMicrosec": 1.5e6,
		"lastEpochMicrosec": "2000000", "timeZoneOffset": "UTC+05.30"}, "notificationFields": {"changeType": "FileReady",
		"changeIdentifier": "PM_MEAS_FILES", "arrayOfNamedHashMap": [{"name": %s, "hashMap": {"location": %s, "compression": "gzip",
		"fileFormatType": "org.3GPP.32.435#measCollec", "fileFormatVersion": "V10"}}]}}}`,
		must(json.Marshal(source)), must(json.Marshal(name)), must(json.Marshal(location)))
}

func (f *fixture) send(events ...string) { f.kafka.Send(f.env["FILE_READY_TOPIC"], events...) }

// announce names the file as its location does.
func (f *fixture) announce(source, location string) {
	f.send(fileReady(source, path.Base(location), location))
}

func (f *fixture) stored(b *pmstore.Bucket, name string) string {
	f.t.Helper()
	content, err := b.Get(f.t.Context(), name)
	if err != nil {
		f.t.Fatal(err)
	}
	defer content.Close()
	return string(must(io.ReadAll(content.Reader())))
}

// wantReport requires the next new-file event to name this report, and returns its JSON.
func (f *fixture) wantReport(name string) string {
	f.t.Helper()
	select {
	case letter := <-f.letters:
		f.t.Fatalf("want %s, got %s", name, letter.Value)
	case r := <-f.newFiles:
		if string(r.Value) != `{"filename":"`+name+`"}` || string(r.Key) != `"`+path.Dir(name)+`"` {
			f.t.Fatalf("want %s, got %s with the key %s", name, r.Value, r.Key)
		}
	case <-time.After(await.Timeout):
		f.t.Fatalf("still waiting for %s", name)
	}
	return string(must(pm.ReadAll(strings.NewReader(f.stored(f.store.Reports, name)))))
}

func (f *fixture) wantDeadLetter(reason, cause string) (letter collect.DeadLetter) {
	f.t.Helper()
	value := await.Receive(f.t, f.letters).Value
	must(0, json.Unmarshal(value, &letter))
	if letter.Reason != reason || !strings.Contains(letter.Error, cause) || bytes.Contains(value, []byte("s3cret")) || bytes.Contains(value, []byte("oam")) {
		f.t.Fatalf("want %s, %q and no login; got %s", reason, cause, value)
	}
	return letter
}

package main

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/ics"
	"github.com/ricstack/ricstack/pkg/ics/icstest"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/textfile"
)

func TestMain(m *testing.M) {
	defer kafkatest.Stop()
	realtest.Main(m)
}

// A fixture is a mediator with one Kafka type, whose id is the topic's name.
type fixture struct {
	*daemontest.Instance
	t     *testing.T
	ics   *icstest.Server
	kafka *kafkatest.Client
	topic string
	env   daemontest.Env
}

func prepare(t *testing.T, partitions int, env daemontest.Env) *fixture {
	t.Parallel()
	f := &fixture{t: t, ics: icstest.New(t), kafka: kafkatest.NewClient(t, kafkatest.Brokers(t))}
	f.topic = f.kafka.NewTopic(partitions)
	f.env = daemontest.Env{
		"INFO_COORD_ADDR": f.ics.URL, "KAFKA_BOOTSTRAP_SERVERS": kafkatest.Brokers(t), "CONFIG_FILE": filepath.Join(t.TempDir(), "types.json"),
		"DATA_DIR": t.TempDir(), "DEAD_LETTER_TOPIC": kafkatest.Topic(t),
	}
	maps.Copy(f.env, env)
	f.configure(kafkaType(f.topic, f.topic))
	return f
}

func start(t *testing.T, env daemontest.Env) *fixture {
	f := prepare(t, 1, env)
	f.run()
	return f
}

func (f *fixture) run() { f.Instance = daemontest.Start(f.t, service, f.env) }

func kafkaType(id, topic string) string {
	return fmt.Sprintf(`{"id": %q, "kafkaInputTopic": %q, "useHttpProxy": false}`, id, topic)
}

func (f *fixture) configure(types string) {
	must(f.t, textfile.Write(f.env["CONFIG_FILE"], []byte(`{"types": [`+types+`]}`), 0o600))
}

func (f *fixture) putJob(id, target, definition string) {
	f.t.Helper()
	must(f.t, f.ics.PutJob(ics.Job{ID: id, TypeID: f.topic, TargetURI: target, Definition: json.RawMessage(definition)}))
}

// subscribe makes a job with a consumer of its own.
func (f *fixture) subscribe(id, definition string) *consumer {
	f.t.Helper()
	c := newConsumer(f.t)
	f.putJob(id, c.url, definition)
	return c
}

func (f *fixture) send(values ...string) { f.kafka.Send(f.topic, values...) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type consumer struct {
	t       *testing.T
	url     string
	posts   chan string // "content-type body"
	failure atomic.Pointer[http.HandlerFunc]
}

// fail has a handler answer in the consumer's place, until it is called with nil.
func (c *consumer) fail(handler http.HandlerFunc) { c.failure.Store(&handler) }

func answer(status int) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(status) }
}

func newConsumer(t *testing.T) *consumer {
	c := &consumer{t: t, posts: make(chan string, 20_000)}
	c.url = daemontest.Serve(t, c.ServeHTTP)
	return c
}

func (c *consumer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if failure := c.failure.Load(); failure != nil && *failure != nil {
		(*failure)(w, r)
		return
	}
	body, _ := io.ReadAll(r.Body)
	c.posts <- r.Header.Get("Content-Type") + " " + string(body)
}

func (c *consumer) want(contentType string, bodies ...string) {
	c.t.Helper()
	for _, body := range bodies {
		if got, want := await.Receive(c.t, c.posts), contentType+" "+body; got != want {
			c.t.Fatalf("got %.200q, want %.200q", got, want)
		}
	}
}

func (c *consumer) wantText(bodies ...string) {
	c.t.Helper()
	c.want("text/plain", bodies...)
}

func (c *consumer) wantList(bodies ...string) {
	c.t.Helper()
	c.want("application/json", bodies...)
}

func numbered(n, size int) []string {
	values := make([]string, n)
	for i := range values {
		values[i] = fmt.Sprintf("%0*d", size, i)
	}
	return values
}

package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/textfile"
)

func TestMain(m *testing.M) {
	defer kafkatest.Stop()
	realtest.Main(m)
}

// A fixture is a daemon with topics of its own. The test plays everyone on the other side of them.
type fixture struct {
	*daemontest.Instance
	t      *testing.T
	env    daemontest.Env
	kafka  *kafkatest.Client
	prefix string
	read   map[string]<-chan kafka.Record
}

// start runs a daemon whose POLICY_DIR has the files.
func start(t *testing.T, env daemontest.Env, files ...string) *fixture {
	t.Helper()
	f := newFixture(t, env, files...)
	f.Instance = daemontest.Start(t, service, f.env)
	return f
}

func newFixture(t *testing.T, env daemontest.Env, files ...string) *fixture {
	brokers := kafkatest.Brokers(t)
	f := &fixture{t: t, kafka: kafkatest.NewClient(t, brokers), prefix: kafkatest.Topic(t) + "-", read: map[string]<-chan kafka.Record{}}
	f.env = daemontest.Env{
		"KAFKA_BROKERS": brokers, "DATABASE_URL": realtest.DatabaseURL(t), "DATA_DIR": t.TempDir(), "POLICY_DIR": t.TempDir(),
		"CONFIG_FILE": filepath.Join(t.TempDir(), "actors.yaml"), "KAFKA_PARTITIONS": "1",
		"DCAE_TOPIC": f.prefix + "events", "NOTIFICATION_TOPIC": f.prefix + "notifications", "RESPONSE_TOPIC": f.prefix + "responses",
	}
	maps.Copy(f.env, env)
	f.configure("")
	for i, text := range files {
		f.writePolicy(fmt.Sprint(i, ".yaml"), text)
	}
	return f
}

// configure writes the configuration file, with more settings for SDNR. In them "@" is the topics' prefix.
func (f *fixture) configure(sdnr string) {
	f.write(f.env["CONFIG_FILE"], strings.ReplaceAll(`
APPC: {sinkTopic: @appc, sourceTopic: @appc}
APPC-LCM: {sinkTopic: @lcm, sourceTopic: @lcm-answers}
SDNR: {sinkTopic: @sdnr, sourceTopic: @sdnr-answers, `+sdnr+`}`, "@", f.prefix))
}

func (f *fixture) writePolicy(name, text string) {
	f.write(filepath.Join(f.env["POLICY_DIR"], name), text)
}

func (f *fixture) write(path, text string) {
	if err := textfile.Write(path, []byte(text), 0o600); err != nil {
		f.t.Fatal(err)
	}
}

func (f *fixture) restart() {
	f.Stop()
	f.Instance = daemontest.Start(f.t, service, f.env)
}

func (f *fixture) send(topic string, values ...string) { f.kafka.Send(f.prefix+topic, values...) }

func (f *fixture) next(topic string) string {
	f.t.Helper()
	if f.read[topic] == nil {
		f.read[topic] = f.kafka.Read(f.prefix + topic)
	}
	return string(await.Receive(f.t, f.read[topic]).Value)
}

// onset returns an event of the loop "L" for a VNF.
func onset(request, vnf string) controlloop.Event {
	return controlloop.Event{
		Loop: "L", RequestID: request, Status: controlloop.Onset, TargetType: "VNF", Target: "generic-vnf.vnf-id",
		AAI: map[string]string{"generic-vnf.vnf-id": vnf}, Payload: "some text",
	}
}

func abated(request string) controlloop.Event {
	return controlloop.Event{Loop: "L", RequestID: request, Status: controlloop.Abated, AlarmEnd: "77"}
}

func (f *fixture) raise(events ...controlloop.Event) {
	values := make([]string, len(events))
	for i, e := range events {
		values[i] = encode(e)
	}
	f.send("events", values...)
}

func encode(v any) string {
	text, _ := json.Marshal(v)
	return string(text)
}

// notified requires the next notifications to be of these kinds, and returns the last.
func (f *fixture) notified(kinds ...string) (n controlloop.Notification) {
	f.t.Helper()
	for _, kind := range kinds {
		text := f.next("notifications")
		n = controlloop.Notification{}
		if json.Unmarshal([]byte(text), &n) != nil || n.Kind != kind {
			f.t.Fatalf("want the notification %q, got %s", kind, text)
		}
	}
	return n
}

// final skips to the next final notification, and requires its kind and the history's operations and outcomes.
func (f *fixture) final(kind, history string) (n controlloop.Notification) {
	f.t.Helper()
	for !strings.HasPrefix(n.Kind, "FINAL") {
		n = controlloop.Notification{}
		if err := json.Unmarshal([]byte(f.next("notifications")), &n); err != nil {
			f.t.Fatal(err)
		}
	}
	var steps []string
	for _, a := range n.History {
		steps = append(steps, a.Operation+" "+a.Outcome)
	}
	if got := strings.Join(steps, ", "); n.Kind != kind || got != history {
		f.t.Fatalf("got %s with %q (%s), want %s with %q", n.Kind, got, n.Message, kind, history)
	}
	return n
}

var subRequestID = regexp.MustCompile(`"(?:SubRequestID|sub-request-id)":"([0-9a-f-]{36})"`)

// request returns the next request on a topic, which must contain the parts, and its sub-request ID.
func (f *fixture) request(topic string, parts ...string) (text, id string) {
	f.t.Helper()
	for text == "" || strings.Contains(text, `"Status"`) {
		text = f.next(topic)
	}
	wantParts(f.t, text, parts...)
	match := subRequestID.FindStringSubmatch(text)
	if match == nil {
		f.t.Fatalf("no sub-request ID in %s", text)
	}
	return text, match[1]
}

// lcm answers the next LCM request, which must be for the action, with each of the codes.
func (f *fixture) lcm(action string, codes ...int) (id string) {
	f.t.Helper()
	_, id = f.request("lcm", `"action":"`+action+`"`)
	f.answerLCM(id, codes...)
	return id
}

func (f *fixture) answerLCM(id string, codes ...int) {
	for _, code := range codes {
		f.send("lcm-answers", fmt.Sprintf(`{"body": {"output": {"common-header": {"sub-request-id": %q}, "status": {"code": %d, "message": "code %[2]d"}}}}`, id, code))
	}
}

// loop returns the file of a loop "L", whose trigger is the policy "a". Its parts are in YAML's flow style.
func loop(header string, policies ...string) string {
	text := "controlLoop: {controlLoopName: L, version: 2.0.0, trigger_policy: a, " + header + "}\npolicies:\n"
	for _, p := range policies {
		text += "  - {" + p + "}\n"
	}
	return text
}

const (
	restart = "id: a, actor: APPC, recipe: Restart, target: VNF"
	rebuild = "id: b, actor: APPC, recipe: Rebuild, target: VNF"
)

func readFile(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func wantParts(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Fatalf("want %q in %s", part, text)
		}
	}
}

// wantJSON compares JSON values, after putting "T" for the one match of the pattern for a time.
func wantJSON(t *testing.T, got, timePattern, want string) {
	t.Helper()
	if timePattern != "" {
		got = regexp.MustCompile(timePattern).ReplaceAllString(got, `"T"`)
	}
	var a, b any
	if json.Unmarshal([]byte(want), &a) != nil || json.Unmarshal([]byte(got), &b) != nil {
		t.Fatalf("not JSON:\n%s\n%s", want, got)
	}
	if diff := cmp.Diff(a, b); diff != "" {
		t.Fatalf("-want +got:\n%s", diff)
	}
}

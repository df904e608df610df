// Package looptest runs control-loop as a real process with topics of its own, and plays the other
// side of them. Start with [New].
package looptest

import (
	"encoding/json"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/test/harness"
)

// A Rig is what the replicas of one daemon share. Its topics are "events", "notifications",
// "responses", "appc", "lcm", "lcm-answers", "sdnr" and "sdnr-answers".
type Rig struct {
	// Env may be changed before Start.
	Env daemontest.Env

	t      testing.TB
	client *kafkatest.Client
	prefix string
	read   map[string]<-chan kafka.Record
}

// New returns a rig whose daemons run the policies of one file's text.
func New(t testing.TB, policies string) *Rig { return NewOn(t, kafkatest.Brokers(t), policies) }

// NewOn is [New] with a broker of the test's own.
func NewOn(t testing.TB, brokers, policies string) *Rig {
	r := &Rig{t: t, client: kafkatest.NewClient(t, brokers), prefix: kafkatest.Topic(t) + "-", read: map[string]<-chan kafka.Record{}}
	r.Env = daemontest.Env{
		"KAFKA_BROKERS": brokers, "KAFKA_PARTITIONS": "4", "DATABASE_URL": realtest.DatabaseURL(t),
		"POLICY_DIR": filepath.Dir(harness.WriteFile(t, "policies.yaml", policies)),
		"DCAE_TOPIC": r.prefix + "events", "NOTIFICATION_TOPIC": r.prefix + "notifications", "RESPONSE_TOPIC": r.prefix + "responses",
		"CONFIG_FILE": harness.WriteFile(t, "actors.yaml", strings.ReplaceAll(`
APPC: {sinkTopic: @appc, sourceTopic: @appc}
APPC-LCM: {sinkTopic: @lcm, sourceTopic: @lcm-answers}
SDNR: {sinkTopic: @sdnr, sourceTopic: @sdnr-answers}`, "@", r.prefix)),
	}
	return r
}

// Start runs one more replica.
func (r *Rig) Start() *harness.Daemon {
	r.t.Helper()
	return harness.StartDaemon(r.t, "control-loop", maps.Clone(r.Env))
}

// Send publishes on one of the rig's topics.
func (r *Rig) Send(topic string, values ...string) { r.client.Send(r.prefix+topic, values...) }

// Next returns a topic's next record, from the oldest on.
func (r *Rig) Next(topic string) string {
	r.t.Helper()
	if r.read[topic] == nil {
		r.read[topic] = r.client.Read(r.prefix + topic)
	}
	return string(await.Receive(r.t, r.read[topic]).Value)
}

// Count returns how many records a topic holds.
func (r *Rig) Count(topic string) (n int) {
	r.t.Helper()
	err := r.client.Scan(r.t.Context(), r.prefix+topic, nil, func(kafka.Record) bool {
		n++
		return true
	})
	if err != nil {
		r.t.Fatal(err)
	}
	return n
}

// Final skips to the next final notification.
func (r *Rig) Final() (n controlloop.Notification) {
	r.t.Helper()
	for !strings.HasPrefix(n.Kind, "FINAL") {
		n = controlloop.Notification{}
		if err := json.Unmarshal([]byte(r.Next("notifications")), &n); err != nil {
			r.t.Fatal(err)
		}
	}
	return n
}

// Summary returns a notification as in "FINAL: SUCCESS, Restart Failure, Rebuild Success".
func Summary(n controlloop.Notification) string {
	for _, a := range n.History {
		n.Kind += ", " + a.Operation + " " + a.Outcome
	}
	return n.Kind
}

// Onset returns an event for a VNF.
func Onset(loop, requestID, vnf string) string {
	text, _ := json.Marshal(controlloop.Event{
		Loop: loop, RequestID: requestID, Status: controlloop.Onset, TargetType: "VNF", Target: "generic-vnf.vnf-id",
		AAI:     map[string]string{"generic-vnf.vnf-id": vnf, "generic-vnf.prov-status": "ACTIVE", "vserver.vserver-name": "server-of-" + vnf},
		Payload: `{"alarm": "test"}`, AlarmStart: "1463679805324", Client: "looptest", From: "DCAE", Version: "1.0.2",
	})
	return string(text)
}

var (
	requestID    = regexp.MustCompile(`"(?:RequestID|request-id)":"([^"]*)"`)
	subRequestID = regexp.MustCompile(`"(?:SubRequestID|sub-request-id)":"([^"]*)"`)
)

// A Request is one to SDNR or APPC.
type Request struct{ Text, ID, SubID string }

// Request returns the next request on a topic.
func (r *Rig) Request(topic string) Request {
	r.t.Helper()
	text := r.Next(topic)
	for topic == "appc" && strings.Contains(text, `"Status"`) {
		text = r.Next(topic)
	}
	id, sub := requestID.FindStringSubmatch(text), subRequestID.FindStringSubmatch(text)
	if id == nil || sub == nil {
		r.t.Fatalf("a request lacks its IDs: %s", text)
	}
	return Request{text, id[1], sub[1]}
}

// LCMAnswer returns APPC LCM's answer with a status code.
func (q Request) LCMAnswer(code int) string {
	return fmt.Sprintf(`{"body": {"output": {"common-header": {"sub-request-id": %q}, "status": {"code": %d}}}}`, q.SubID, code)
}

// Package clamptest plays the other side of the CLAMP topic in a test: the runtime for a participant
// under test, or a participant for the runtime. Start with [NewPeer].
package clamptest

import (
	"encoding/json"
	"errors"
	"maps"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/yamldoc"
)

// Main runs a package's tests, and then stops the broker and the database that they shared.
func Main(m *testing.M) {
	defer kafkatest.Stop()
	realtest.Main(m)
}

// A Peer has a topic of its own. Its methods end the test if they fail.
type Peer struct {
	// ID and Type are those of the participant that [Peer.Admit] saw.
	ID, Type clamp.ID

	t       testing.TB
	env     daemontest.Env
	client  *kafkatest.Client
	records <-chan kafka.Record
}

// NewPeer creates a topic on the package's shared broker.
func NewPeer(t testing.TB) *Peer {
	brokers := kafkatest.Brokers(t)
	client := kafkatest.NewClient(t, brokers)
	topic := client.NewTopic(1)
	return &Peer{t: t, client: client, records: client.Read(topic), env: daemontest.Env{
		"KAFKA_BROKERS": brokers, "CLAMP_TOPIC": topic, "DATA_DIR": t.TempDir(), "DATABASE_URL": realtest.DatabaseURL(t),
	}}
}

// Env returns the variables that put a daemon on the peer's topic, with any others added. A daemon
// that is started with them again finds its data.
func (p *Peer) Env(more ...daemontest.Env) daemontest.Env {
	env := maps.Clone(p.env)
	for _, e := range more {
		maps.Copy(env, e)
	}
	return env
}

// SendText publishes records as they are.
func (p *Peer) SendText(values ...string) {
	p.t.Helper()
	p.client.Send(p.env["CLAMP_TOPIC"], values...)
}

// Send publishes a message, and returns it.
func (p *Peer) Send(m clamp.Message) clamp.Message {
	p.t.Helper()
	value, err := m.Encode()
	if err != nil {
		p.t.Fatal(err)
	}
	p.SendText(string(value))
	return m
}

// Next skips to the next message of one of the types.
func (p *Peer) Next(types ...clamp.MessageType) clamp.Message {
	p.t.Helper()
	for {
		r := await.Receive(p.t, p.records)
		m, err := clamp.ParseMessage(r.Value, types...)
		if err == nil {
			return m
		}
		if !errors.Is(err, clamp.ErrOtherType) {
			p.t.Logf("skipped %.200s: %v", r.Value, err)
		}
	}
}

// Admit acknowledges a participant's registration, and waits for its status.
func (p *Peer) Admit() {
	p.t.Helper()
	m := p.Next(clamp.Register)
	p.ID, p.Type = m.ParticipantID, m.ParticipantType
	p.Send(m.Ack(clamp.RegisterAck))
	p.Next(clamp.Status)
}

// Define primes the participant with a new definition, whose properties are given in YAML or JSON,
// and returns an element of it.
func (p *Peer) Define(properties string) clamp.Element {
	p.t.Helper()
	id := clamp.ID{Name: "definition-" + uuid.NewString(), Version: "1.0.0"}
	m := clamp.NewMessage(clamp.ParticipantUpdate)
	m.Definitions = []clamp.Definitions{{ParticipantType: p.Type, Elements: []clamp.Definition{
		{ID: id, Node: clamp.NodeTemplate{Name: id.Name, Properties: p.JSON(properties)}},
	}}}
	p.Send(m)
	return clamp.Element{ID: uuid.NewString(), Definition: id, ParticipantID: p.ID, ParticipantType: p.Type, State: clamp.Uninitialised, OrderedState: clamp.Passive}
}

// JSON converts YAML.
func (p *Peer) JSON(text string) json.RawMessage {
	p.t.Helper()
	converted, err := yamldoc.ToJSON([]byte(text))
	if err != nil {
		p.t.Fatal(err)
	}
	return converted
}

// Loop returns the id that the peer gives a loop of this name.
func Loop(name string) clamp.ID { return clamp.ID{Name: name, Version: "1.0.0"} }

// Start orders the elements of one phase to PASSIVE.
func (p *Peer) Start(loop string, phase int, elements ...clamp.Element) clamp.Message {
	p.t.Helper()
	m := clamp.NewMessage(clamp.LoopUpdate)
	m.Loop, m.StartPhase, m.Assignments = Loop(loop), &phase, []clamp.Assignment{{ParticipantID: p.ID, Elements: elements}}
	return p.Send(m)
}

// Order sends a state change.
func (p *Peer) Order(loop string, state clamp.State) clamp.Message {
	p.t.Helper()
	m := clamp.NewMessage(clamp.LoopStateChange)
	m.Loop, m.OrderedState = Loop(loop), state
	return p.Send(m)
}

// WantAck requires the next ack to give the element this state. With parts it must be a failure whose
// text contains each of them, and without them a success.
func (p *Peer) WantAck(e clamp.Element, state clamp.State, parts ...string) clamp.Message {
	p.t.Helper()
	m := p.Next(clamp.LoopStateChangeAck)
	result, failure := m.Results[e.ID], len(parts) > 0
	ok := result.State == state && result.Failed() == failure && m.Result != nil && *m.Result != failure
	for _, part := range parts {
		ok = ok && strings.Contains(result.Text, part)
	}
	if !ok {
		text, _ := m.Encode()
		p.t.Fatalf("got %s\nwant %s %s, failing with %q", text, e.ID, state, parts)
	}
	return m
}

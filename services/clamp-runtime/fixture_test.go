package main

import (
	_ "embed"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/clamp/clamptest"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
)

func TestMain(m *testing.M) { clamptest.Main(m) }

//go:embed testdata/template.yaml
var template string

const (
	base = "/onap/controlloop/v2"
	lamp = "00000000-0000-4000-8000-000000000001"
	spot = "00000000-0000-4000-8000-000000000002"
)

var lamps0, lamps = clamp.ParseID("lamps0:1.0.0"), clamp.ParseID("lamps:1.0.0")

// alone starts a runtime that has no broker, and so never becomes ready.
func alone(t *testing.T, env daemontest.Env) *daemontest.Client {
	t.Parallel()
	env["DATABASE_URL"] = realtest.DatabaseURL(t)
	r := daemontest.Launch(t, service, env)
	r.Await(base+"/commission", map[bool]int{true: 200, false: 401}[env["SPRING_SECURITY_USER_NAME"] == ""])
	return r.Client
}

// A fixture is a runtime, with the test as its participant.
type fixture struct {
	*clamptest.Peer
	*daemontest.Instance
	t *testing.T
}

func start(t *testing.T, env ...daemontest.Env) *fixture {
	t.Parallel()
	f := &fixture{Peer: clamptest.NewPeer(t), t: t}
	f.Instance = daemontest.Start(t, service, f.Env(env...))
	return f
}

func timing(t *testing.T, parameters string) daemontest.Env {
	path := filepath.Join(t.TempDir(), "application.yaml")
	if err := os.WriteFile(path, []byte("runtime:\n  participantParameters: "+parameters), 0o600); err != nil {
		t.Fatal(err)
	}
	return daemontest.Env{"CONFIG_FILE": path}
}

func from(t clamp.MessageType) clamp.Message {
	m := clamp.NewMessage(t)
	m.ParticipantID, m.ParticipantType = lamps0, lamps
	return m
}

// sync returns once the runtime has applied what was sent before.
func (f *fixture) sync() {
	m := from(clamp.Deregister)
	m.ParticipantID.Name = "nobody"
	f.Send(m)
	f.Next(clamp.DeregisterAck)
}

func instance(name string) string {
	return fmt.Sprintf(`{"name": %q, "version": "1.0.0", "definition": "org.example.Stage:1.0.0", "state": "RUNNING", "elements": {
		%q: {"definition": "lamp:1.0.0"}, %q: {"definition": "spot:1.0.0"}}}`, name, lamp, spot)
}

func instances(list string) string { return `{"controlLoopList": [` + list + `]}` }

// ready commissions the template, makes the instance "l", and registers.
func (f *fixture) ready() {
	f.Post(base+"/commission", template).Want(200)
	f.Post(base+"/instantiation", instances(instance("l"))).Want(200)
	f.Send(from(clamp.Register))
	f.Next(clamp.RegisterAck)
}

func (f *fixture) command(state clamp.State, loops string) daemontest.Reply {
	return f.Put(base+"/instantiation/command", fmt.Sprintf(`{"orderedState": %q, "controlLoopIdentifierList": [%s]}`, state, loops))
}

func (f *fixture) order(state clamp.State) daemontest.Reply { return f.command(state, `"l:1.0.0"`) }

func (f *fixture) ack(to string, state clamp.State, failure string, elements ...string) {
	m := from(clamp.LoopStateChangeAck)
	m.ResponseTo, m.Loop, m.Results = to, clamptest.Loop("l"), map[string]clamp.ElementResult{}
	for _, id := range elements {
		m.Results[id] = clamp.ElementResult{State: state, Result: new(failure == ""), Text: failure}
	}
	f.Send(m)
}

// reaches waits for the state of "l", whose own comes just before its primed.
func (f *fixture) reaches(state, ordered clamp.State, parts ...string) {
	f.t.Helper()
	f.Await(base+"/instantiation?name=l", 200, append(parts, fmt.Sprintf(`"state":%q,"orderedState":%q,"primed"`, state, ordered))...)
}

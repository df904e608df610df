package harness

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/realtest"
)

// CLAMPBase is the prefix of the runtime's API.
const CLAMPBase = "/onap/controlloop/v2"

// CLAMP is a runtime on a topic of its own. With real servers, its participants share its database.
type CLAMP struct {
	*Daemon
	t   testing.TB
	env daemontest.Env
}

// StartCLAMP starts the runtime. Its participants get the further variables too.
func StartCLAMP(t testing.TB, more ...daemontest.Env) *CLAMP {
	env := daemontest.Env{"KAFKA_BROKERS": kafkatest.Brokers(t), "CLAMP_TOPIC": kafkatest.Topic(t), "DATABASE_URL": realtest.DatabaseURL(t)}
	for _, e := range more {
		maps.Copy(env, e)
	}
	return &CLAMP{StartDaemon(t, "clamp-runtime", maps.Clone(env)), t, env}
}

// CLAMPAt is for a runtime that has been started otherwise. It starts no participants.
func CLAMPAt(t testing.TB, runtime *Daemon) *CLAMP { return &CLAMP{Daemon: runtime, t: t} }

// Participant starts clamp-participant-KIND, and waits until it has registered. config is what its
// configuration file has under "participant", as YAML on one line.
func (c *CLAMP) Participant(kind, config string, more ...daemontest.Env) *Daemon {
	env := maps.Clone(c.env)
	env["CONFIG_FILE"] = WriteFile(c.t, "application.yaml", "participant: "+config)
	for _, e := range more {
		maps.Copy(env, e)
	}
	p := StartDaemon(c.t, "clamp-participant-"+kind, env)
	await.Equal(c.t, 1, func() float64 { return p.Metric("clamp_participant_registered") })
	return p
}

// Instantiate makes instances of a definition, with the version 1.0.0.
func (c *CLAMP) Instantiate(definition string, names ...string) {
	c.t.Helper()
	list := make([]string, len(names))
	for i, name := range names {
		list[i] = fmt.Sprintf(`{"name": %q, "version": "1.0.0", "definition": %q}`, name, definition)
	}
	c.Post(CLAMPBase+"/instantiation", `{"controlLoopList": [`+strings.Join(list, ",")+`]}`).Want(200)
}

// Order orders such instances to a state.
func (c *CLAMP) Order(state clamp.State, names ...string) {
	c.t.Helper()
	c.Put(CLAMPBase+"/instantiation/command",
		fmt.Sprintf(`{"orderedState": %q, "controlLoopIdentifierList": ["%s:1.0.0"]}`, state, strings.Join(names, `:1.0.0", "`))).Want(202)
}

// AwaitState waits until an instance rests in the state.
func (c *CLAMP) AwaitState(state clamp.State, name string) {
	c.t.Helper()
	c.Await(CLAMPBase+"/instantiation?name="+name, 200, fmt.Sprintf(`"state":%[1]q,"orderedState":%[1]q,"primed"`, state))
}

// Move is Order and then AwaitState.
func (c *CLAMP) Move(state clamp.State, name string) {
	c.t.Helper()
	c.Order(state, name)
	c.AwaitState(state, name)
}

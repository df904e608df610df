package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/realtest"
)

func TestMain(m *testing.M) {
	defer kafkatest.Stop()
	realtest.Main(m)
}

const (
	limitSchema = `{"type": "object", "properties": {"limit": {"type": "number"}}}`
	oscType     = `{"name": "limit", "description": "", "policy_type_id": 1, "create_schema": ` + limitSchema + `}`
	stdType     = `{"policySchema": ` + limitSchema + `}`
	notEnforced = `{"enforceStatus":"NOT_ENFORCED","enforceReason":"OTHER_REASON"}`
)

// A dialect is what differs between the versions in a test that is the same for all.
type dialect struct {
	version, policyType        string
	policies                   string // the path of the policies of the type "1"
	created, replaced, deleted int
	firstStatus                string
}

var (
	osc  = dialect{"OSC_2.1.0", oscType, "/a1-p/policytypes/1/policies", 202, 202, 202, notEnforced}
	std1 = dialect{"STD_1.1.3", "", "/A1-P/v1/policies", 201, 200, 204, `{"enforceStatus":"UNDEFINED"}`}
	std2 = dialect{"STD_2.0.0", stdType, "/A1-P/v2/policytypes/1/policies", 201, 200, 204, notEnforced}
)

// A fixture is a simulator that has the type "1", if its dialect has types.
type fixture struct {
	*daemontest.Instance
	dialect
}

func start(t *testing.T, d dialect, env daemontest.Env) fixture {
	t.Helper()
	all := daemontest.Env{"A1_VERSION": d.version}
	for name, value := range env {
		all[name] = value
	}
	f := fixture{daemontest.Start(t, simulator, all), d}
	if d.policyType != "" {
		f.Put("/policytype?id=1", d.policyType).Want(201)
	}
	return f
}

func inEachDialect(t *testing.T, env daemontest.Env, test func(*testing.T, fixture)) {
	for _, d := range []dialect{osc, std1, std2} {
		t.Run(d.version, func(t *testing.T) { test(t, start(t, d, env)) })
	}
}

func (f fixture) policy(id string) string { return f.policies + "/" + id }

func (f fixture) put(id, body string) daemontest.Reply { return f.Put(f.policy(id), body) }

// later makes a call in the background.
func later(call func() daemontest.Reply) <-chan daemontest.Reply {
	reply := make(chan daemontest.Reply, 1)
	go func() { reply <- call() }()
	return reply
}

// wantProblem requires a problem with exactly these members beside its status.
func wantProblem(t *testing.T, r daemontest.Reply, status int, members string) {
	t.Helper()
	r.WantJSON(status, fmt.Sprintf(`{"status": %d, %s}`, status, members))
	wantHeader(t, r, "Content-Type", "application/problem+json")
}

func wantHeader(t *testing.T, r daemontest.Reply, name, part string) {
	t.Helper()
	if got := r.Header.Get(name); !strings.Contains(got, part) {
		t.Errorf("%s is %q, want %q in it", name, got, part)
	}
}

func wantCause(t *testing.T, r daemontest.Reply, part string) {
	t.Helper()
	wantHeader(t, r, "X-Error-Detail", part)
}

package main

import (
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/clamp/clamptest"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

func TestMain(m *testing.M) { clamptest.Main(m) }

const fragment = `
policy_types:
  base: {version: 1.0.0, derived_from: tosca.policies.Root}
  derived: {version: 2.0.0, derived_from: base}
topology_template:
  policies:
  - a/b: {type: derived, version: 3.0.0}`

// A fixture is the participant with a server that notes its calls.
type fixture struct {
	*clamptest.Peer
	t *testing.T

	mu      sync.Mutex
	calls   []string
	answers map[string]int
}

func start(t *testing.T) *fixture {
	t.Parallel()
	f := &fixture{Peer: clamptest.NewPeer(t), t: t}
	server, _ := url.Parse(daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		user, password, _ := r.BasicAuth()
		call := r.Method + " " + strings.TrimPrefix(r.URL.EscapedPath(), "/policy")
		f.mu.Lock()
		defer f.mu.Unlock()
		if status := f.answers[call]; status != 0 {
			http.Error(w, "refused", status)
		}
		if string(body) == string(f.JSON(fragment)) {
			body = []byte("fragment")
		}
		f.calls = append(f.calls, strings.TrimSpace(fmt.Sprintf("%s:%s %s %s", user, password, call, body)))
	}))
	path := filepath.Join(t.TempDir(), "application.yaml")
	text := fmt.Sprintf(`participant:
  pdpType: drools
  policyApiParameters: {hostname: 127.0.0.1, port: %[1]s, userName: api, password: "p@/"}
  policyPapParameters: {hostname: 127.0.0.1, port: %[1]s, userName: pap, password: q}`, server.Port())
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	daemontest.Start(t, service, f.Env(daemontest.Env{"CONFIG_FILE": path})).CheckOpenAPI()
	f.Admit()
	return f
}

func (f *fixture) element() clamp.Element {
	e := f.Define("policy_type_id: {name: derived, version: 2.0.0}")
	e.Fragment = f.JSON(fragment)
	return e
}

func (f *fixture) answer(answers map[string]int) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.answers = answers
}

func (f *fixture) called(want ...string) {
	f.t.Helper()
	f.mu.Lock()
	defer f.mu.Unlock()
	if !slices.Equal(f.calls, want) {
		f.t.Fatalf("got  %q\nwant %q", f.calls, want)
	}
	f.calls = nil
}

func (f *fixture) move(loop string, e clamp.Element, state clamp.State, calls ...string) {
	f.t.Helper()
	f.Order(loop, state)
	f.WantAck(e, state)
	f.called(calls...)
}

var (
	create = []string{"api:p@/ POST /api/v1/policytypes fragment", "api:p@/ POST /api/v1/policies fragment"}
	remove = []string{
		"api:p@/ DELETE /api/v1/policies/a%2Fb/versions/3.0.0",
		"api:p@/ DELETE /api/v1/policytypes/derived/versions/2.0.0",
		"api:p@/ DELETE /api/v1/policytypes/base/versions/1.0.0",
	}
)

func batch(action string) string {
	return `pap:q POST /pap/v1/pdps/deployments/batch {"groups":[{"deploymentSubgroups":[{"action":"` + action +
		`","pdpType":"drools","policies":[{"name":"a/b","version":"3.0.0"}]}],"name":"defaultGroup"}]}`
}

func TestSharedPolicyGoesWithLastElement(t *testing.T) {
	f := start(t)
	first, second := f.element(), f.element()
	for loop, e := range map[string]clamp.Element{"first": first, "second": second} {
		f.Start(loop, 0, e)
		f.WantAck(e, clamp.Passive)
		f.called(create...)
		f.move(loop, e, clamp.Running, batch("POST"))
	}
	f.move("first", first, clamp.Passive)
	f.move("second", second, clamp.Passive, batch("DELETE"))
	f.move("second", second, clamp.Uninitialised)
	f.move("first", first, clamp.Uninitialised, remove...)
}

func TestErrorAnswerFailsElement(t *testing.T) {
	f := start(t)
	e := f.element()
	f.answer(map[string]int{"POST /api/v1/policies": 400})
	f.Start("l", 0, e)
	f.WantAck(e, clamp.Uninitialised, "create the policies", "400", "refused")
	f.called(create...)

	f.answer(map[string]int{"POST /pap/v1/pdps/deployments/batch": 409})
	f.Start("l", 0, e)
	f.WantAck(e, clamp.Passive)
	f.called(create[1])
	f.Order("l", clamp.Running)
	f.WantAck(e, clamp.Passive, "deploy the policy a/b:3.0.0", "409")
	f.called(batch("POST"))

	f.answer(map[string]int{"DELETE /api/v1/policies/a%2Fb/versions/3.0.0": 404, "DELETE /api/v1/policytypes/base/versions/1.0.0": 409})
	f.move("l", e, clamp.Uninitialised, append([]string{batch("DELETE")}, remove...)...)
}

func TestBusyPolicyAPIIsAskedAgain(t *testing.T) {
	f := start(t)
	e := f.element()
	f.answer(map[string]int{"POST /api/v1/policies": 503})
	f.Start("l", 0, e)
	await.True(t, "a second attempt", func() bool {
		f.mu.Lock()
		defer f.mu.Unlock()
		return len(f.calls) >= 3
	})
	f.answer(nil)
	f.WantAck(e, clamp.Passive)
}

func TestPolicyOfAnotherElementIsNotReplaced(t *testing.T) {
	f := start(t)
	first, second := f.element(), f.element()
	second.Fragment = f.JSON(strings.Replace(fragment, "version: 3.0.0", "version: 3.0.0, properties: {limit: 2}", 1))
	f.Start("first", 0, first)
	f.WantAck(first, clamp.Passive)
	f.called(create...)

	f.Start("second", 0, second)
	f.WantAck(second, clamp.Uninitialised, "a/b:3.0.0", "first:1.0.0", "new version")
	f.called()
	f.move("second", second, clamp.Uninitialised)
	f.move("first", first, clamp.Uninitialised, remove...)
}

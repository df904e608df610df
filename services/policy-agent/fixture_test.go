package main

import (
	"fmt"
	"maps"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/textfile"
)

func TestMain(m *testing.M) { realtest.Main(m) }

const (
	v2 = "/a1-policy/v2"
	v3 = "/a1-policy-management/v1"
)

// A fixture is an agent whose state outlasts a restart.
type fixture struct {
	*daemontest.Instance
	t   *testing.T
	env daemontest.Env
}

// configOf names the RICs ric1, ric2 and so on, each managing an element me1, me2.
func configOf(rics ...*fakeRIC) string {
	var entries []string
	for i, ric := range rics {
		entries = append(entries, fmt.Sprintf(`{"name": "ric%d", "baseUrl": "%s/", "managedElementIds": ["me%[1]d"]}`, i+1, ric.URL))
	}
	return `{"config": {"ric": [` + strings.Join(entries, ",") + `]}}`
}

// start runs an agent that checks its RICs all the time, and waits until they are available.
func start(t *testing.T, env daemontest.Env, rics ...*fakeRIC) *fixture {
	f := startWith(t, env, configOf(rics...))
	for i := range rics {
		f.awaitAvailable(fmt.Sprint("ric", i+1))
	}
	return f
}

func startWith(t *testing.T, env daemontest.Env, config string) *fixture {
	f := &fixture{t: t, env: daemontest.Env{
		"DATA_DIR": t.TempDir(), "CONFIG_FILE": filepath.Join(t.TempDir(), "config.json"), "RIC_SUPERVISION_INTERVAL": "20ms",
	}}
	maps.Copy(f.env, env)
	if f.env["DATABASE_URL"] == "" {
		f.env["DATABASE_URL"] = realtest.DatabaseURL(t)
	}
	f.configure(config)
	f.Instance = daemontest.Start(t, service, f.env)
	return f
}

func (f *fixture) configure(config string) {
	if err := textfile.Write(f.env["CONFIG_FILE"], []byte(config), 0o600); err != nil {
		f.t.Fatal(err)
	}
}

func (f *fixture) restart() {
	f.Stop()
	f.Instance = daemontest.Start(f.t, service, f.env)
}

func (f *fixture) awaitAvailable(ric string, parts ...string) {
	f.t.Helper()
	f.Await(v2+"/rics/ric?ric_id="+ric, 200, append(parts, `"state":"AVAILABLE"`)...)
}

// put writes through v1, for the service "s".
func (f *fixture) put(id, ric, typeID, body string) daemontest.Reply {
	return f.Put(fmt.Sprintf("/policy?id=%s&ric=%s&type=%s&service=s", id, ric, typeID), body)
}

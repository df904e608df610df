package stack

import (
	"net"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/deploy"
	"github.com/ricstack/ricstack/pkg/child"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// layoutOf has the usual ports of a manifest, whether they are free or not.
func layoutOf(t *testing.T, all deploy.Manifest, running ...string) Layout {
	l := Layout{Dir: t.TempDir(), ports: map[string]deploy.Port{}}
	for _, c := range all {
		for _, port := range c.Ports(deploy.Local) {
			l.ports[deploy.PortKey(c.Name, port.Name)] = port
		}
		if slices.Contains(running, c.Name) {
			l.running = append(l.running, c)
		}
	}
	return l
}

// wantEnv takes "KEY=value" for a variable that must be there, and "KEY" for one that must not.
func wantEnv(t *testing.T, l Layout, component string, wanted ...string) {
	t.Helper()
	c, _ := l.running.Find(component)
	env, err := l.environ(c, nil)
	must(t, err)
	for _, want := range wanted {
		if strings.Contains(want, "=") && !slices.Contains(env, want) {
			t.Errorf("%s lacks %s: %v", component, want, env)
		}
		if slices.ContainsFunc(env, func(pair string) bool { return strings.HasPrefix(pair, want+"=") }) {
			t.Errorf("%s has %s: %v", component, want, env)
		}
	}
}

func TestEnvironFollowsWhatRuns(t *testing.T) {
	wantEnv(t, layoutOf(t, catalog(), Names()...), "a1-mediator",
		"LISTEN_ADDR=127.0.0.1:10000", "RMR_CTL_PORT=4563", "RMR_RTG_SVC=127.0.0.1:4561", "ICS_URL=http://127.0.0.1:8083")
	wantEnv(t, layoutOf(t, catalog(), "a1-mediator"), "a1-mediator", "RMR_RTG_SVC=-1", "ICS_URL")
	wantEnv(t, layoutOf(t, catalog(), "pm-producer"), "pm-producer", "ICS_URL=http://127.0.0.1:8083", "PUBLIC_URL", "DATABASE_URL")
}

func TestEnvironHasPortsOfEachProtocol(t *testing.T) {
	text, err := os.ReadFile("../../../../deploy/testdata/several-ports.yaml")
	must(t, err)
	m, err := deploy.Parse(text)
	must(t, err)
	l := layoutOf(t, m, m.Names()...)
	wantEnv(t, l, "termination", "SUBSCRIPTION_LISTEN_ADDR=127.0.0.1:18088", "E2_LISTEN_ADDR=127.0.0.1:18002", "RMR_PORT=18001")
	wantEnv(t, l, "node", "E2_ADDR=sctp://127.0.0.1:18002", "FALLBACK_ADDR=udp://127.0.0.1:18003", "SUBSCRIPTION_URL=http://127.0.0.1:18088")
}

func TestFreeUDPPortCanBeBound(t *testing.T) {
	number, err := freePort(deploy.UDP)
	must(t, err)
	conn, err := net.ListenPacket("udp", child.Loopback(number))
	must(t, err)
	defer conn.Close()
	if checkFree(deploy.Port{Number: number, Protocol: deploy.UDP}) == nil {
		t.Error("a bound UDP port counts as free")
	}
}

func TestSampleFilesExpand(t *testing.T) {
	files, err := layoutOf(t, catalog(), Names()...).sampleFiles()
	must(t, err)
	for name, want := range map[string]string{
		"policy-agent.json":             `{ "name": "ric2", "baseUrl": "http://127.0.0.1:8086", "managedElementIds": [] },`,
		"clamp-participant-policy.yaml": "port: 9696, useHttps: false",
	} {
		if !strings.Contains(files[name], want) {
			t.Errorf("%s lacks %s:\n%s", name, want, files[name])
		}
	}
}

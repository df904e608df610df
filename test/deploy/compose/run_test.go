package compose

import (
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/compose-spec/compose-go/v2/types"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/test/harness"
)

// cli is "docker compose run cli".
func (h *host) cli(args ...string) harness.Result {
	s := h.project.Services["cli"]
	return harness.RunCommand(h.t, h.command(s, append(s.Entrypoint, args...)...))
}

func TestComposeRunsDemo(t *testing.T) {
	realtest.Require(t)
	for _, name := range []string{"simulators", "all TLS"} {
		t.Run(name, func(t *testing.T) {
			h := newHost(t, setups[name].load(t))
			h.up("cli", "prometheus", "grafana")
			gateway := env(h.project.Services["cli"])["RICSTACK_GATEWAY"]
			demo := h.cli("demo", "--gateway", gateway, "--callback-host", "cli").Want(0, "Every step worked")
			if strings.Count(demo.Stdout, "skipped:") != 1 { // the scene that kills a daemon
				t.Errorf("the stack does not have all that the demo needs:\n%s", demo.Stdout)
			}
			checkDashboard(t, h.scrape())
			h.stop()
		})
	}
}

// The RIC that already runs is a Redis and an xApp.
func TestA1FileJoinsRIC(t *testing.T) {
	realtest.Require(t)
	redis := realtest.Redis(t)
	h := newHost(t, setup{smallFile, "", "DBAAS_SERVICE_HOST=dbaas DBAAS_SERVICE_PORT=6379"}.load(t))
	h.ips["dbaas"], h.ports["6379"] = "127.0.0.1", strconv.Itoa(redis.Port)
	h.up()
	at := func(addr string) string { return h.translate("", addr) }
	xapp := harness.StartDaemon(t, "threshold-xapp", daemontest.Env{"XAPP_MANAGER_URL": at("http://xapp-manager:8080"), "RMR_RTG_SVC": at("xapp-manager:4561")})

	mediator, agent := daemontest.NewClient(t, at("http://a1-mediator:10000")), daemontest.NewClient(t, at("http://policy-agent:8081"))
	mediator.Put("/a1-p/policytypes/20008", harness.ReadFile(t, harness.Root(), "examples/threshold-xapp/policy-type.json")).Want(http.StatusCreated)
	agent.Await("/a1-policy/v2/rics/ric?ric_id=ric1", http.StatusOK, "20008", `"AVAILABLE"`)
	agent.Put("/policy?id=p1&ric=ric1&service=me&type=20008", `{"threshold": 5}`).Want(http.StatusCreated)
	agent.Await("/policy_status?id=p1", http.StatusOK, `"IN EFFECT"`)
	xapp.Get("/thresholds").WantJSON(http.StatusOK, `{"p1": 5}`)
	if keys := redis.CLI("KEYS", "*p1"); !strings.Contains(keys, "A1m_ns") {
		t.Errorf("the RIC's Redis has %q", keys)
	}
	h.stop()
}

func TestSecureStackNeedsOverlay(t *testing.T) {
	// Each start has the same volumes, as after "docker compose down" or a restore.
	volumes := t.TempDir()
	runSecrets := func(files, env string) harness.Result {
		h := newHost(t, setup{files, "", env}.load(t))
		h.dir = volumes
		s := h.project.Services["secrets"]
		return harness.RunCommand(t, h.command(s, s.Command...))
	}
	runSecrets(mainFile, "").Want(0)
	runSecrets(tlsFiles, "").Want(0)
	runSecrets(mainFile, "").Want(1, "last ran with TLS", "docker-compose.tls.yaml")
	runSecrets(mainFile, "RICSTACK_ALLOW_DOWNGRADE=true").Want(0)
	runSecrets(mainFile, "").Want(0)

	for name, s := range (setup{mainFile, "simulators s3 monitoring", ""}).load(t).Services {
		if len(s.Ports) > 0 && s.DependsOn["secrets"].Condition != types.ServiceConditionCompletedSuccessfully {
			t.Errorf("%s would publish a plain port although the service secrets has refused the start", name)
		}
	}
}

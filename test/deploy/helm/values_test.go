package helm

import (
	"encoding/base64"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"helm.sh/helm/v4/pkg/chart/v2/lint"
	"helm.sh/helm/v4/pkg/chart/v2/lint/support"
	apps "k8s.io/api/apps/v1"
	core "k8s.io/api/core/v1"
	policy "k8s.io/api/policy/v1"

	manifest "github.com/ricstack/ricstack/deploy"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/test/deploy"
	"github.com/ricstack/ricstack/test/harness"
)

func TestLint(t *testing.T) {
	for _, message := range lint.RunAll(deploy.Path("helm"), nil, namespace).Messages {
		if message.Severity > support.InfoSev {
			t.Error(message)
		}
	}
}

func TestServersRunOnlyIfNeeded(t *testing.T) {
	claims := func(names ...string) string {
		for _, d := range deploy.Manifest(t, manifest.Chart) {
			if d.Volume != "" {
				names = append(names, d.Name)
			}
		}
		return strings.Join(slices.Compact(slices.Sorted(slices.Values(names))), " ")
	}
	for _, tc := range []struct {
		values           []string
		servers, volumes string
	}{
		{[]string{everything(t)}, "kafka nats postgres redis", claims("message-router", "pm")},
		{[]string{everything(t), external}, "", claims("message-router")},
		{[]string{only(t, "ics")}, "postgres", ""},
		{[]string{only(t)}, "", ""},
	} {
		r := mustRender(t, nil, tc.values...)
		servers := strings.Join(r.names("StatefulSet"), " ")
		volumes := strings.Join(r.names("PersistentVolumeClaim"), " ")
		if servers != tc.servers || volumes != tc.volumes {
			t.Errorf("with %s: the servers are %q and the volumes %q, want %q and %q", tc.values, servers, volumes, tc.servers, tc.volumes)
		}
	}
	if got, want := mustRender(t, nil, everything(t)).names("Deployment"), daemons(t); !slices.Equal(got, want) {
		t.Errorf("the chart has %v, want %v", got, want)
	}
}

func TestValuesArriveUnchanged(t *testing.T) {
	const text = "{{ not a template }}: \"quoted\" 'too' # $x <é>\n\n  indented\n---\n"
	r := mustRender(t, nil, external, fmt.Sprintf(`
env: {LOG_LEVEL: warn, TZ: UTC}
daemons:
  pm-producer:
    env: {LOG_LEVEL: debug, TZ: "", KAFKA_GROUP: %[1]q, ZIP_OUTPUT: false}
    files: {a.txt: %[1]q}
    resources: {limits: {cpu: 4}}`, text))
	if secrets := r.names("Secret"); secrets != nil {
		t.Errorf("it generated %v, although the user has them all", secrets)
	}
	env := r.env("pm-producer")
	for variable, want := range map[string]string{
		"DATABASE_URL": "postgres://me@db.example/ric", "DATABASE_PASSWORD": "own-db[password]",
		"KAFKA_BROKERS": "a.example:9093,b.example:9093", "KAFKA_TLS": "true", "KAFKA_MAX_MESSAGE_BYTES": "10000000",
		"KAFKA_SASL_PASSWORD": "own-kafka[password]", "S3_SECRET_KEY": "own-s3[secretKey]",
		"LOG_LEVEL": "debug", "TZ": "", "KAFKA_GROUP": text, "ZIP_OUTPUT": "false",
	} {
		if env[variable] != want {
			t.Errorf("%s is %q, want %q", variable, env[variable], want)
		}
	}
	if got := get[*core.ConfigMap](r, "ConfigMap", "pm-producer").Data["a.txt"]; got != text {
		t.Errorf("the file has %q", got)
	}
	for daemon, want := range map[string]string{"pm-producer": "4 1Gi", "ves-collector": "2 512Mi"} {
		if limits := r.pods()[daemon].Spec.Containers[0].Resources.Limits; fmt.Sprint(limits.Cpu(), limits.Memory()) != want {
			t.Errorf("the limits of %s are %v, want %s", daemon, limits, want)
		}
	}
}

func TestReplicas(t *testing.T) {
	// A second replica of these would do harm, whatever the manifest says. A new daemon needs no entry.
	single := []string{
		"a1-mediator", "xapp-manager", "admission-xapp", "message-router", "a1-sim", "a1-pe-sim", "e2-sim",
		"clamp-participant-http", "clamp-participant-k8s", "clamp-participant-policy", "clamp-participant-sim",
	}
	for _, d := range deploy.Manifest(t, manifest.Chart) {
		if d.Single != "" {
			single = append(single, d.Name)
		}
	}
	several := "daemons:\n"
	for _, daemon := range daemons(t) {
		three := fmt.Sprintf("  %s: {enabled: true, replicas: 3}\n", daemon)
		if !slices.Contains(single, daemon) {
			several += three
		} else if _, err := render(nil, "daemons:\n"+three); err == nil || !strings.Contains(err.Error(), daemon+".replicas is 3, and can be 1 at most: ") {
			t.Errorf("three replicas of %s: %v", daemon, err)
		}
	}
	r := mustRender(t, nil, everything(t), several)
	for _, daemon := range daemons(t) {
		spec := get[*apps.Deployment](r, "Deployment", daemon).Spec
		got := fmt.Sprint(*spec.Replicas, spec.Strategy.Type == apps.RecreateDeploymentStrategyType, get[*policy.PodDisruptionBudget](r, "PodDisruptionBudget", daemon) != nil)
		want := "3 false true"
		if slices.Contains(single, daemon) {
			want = "1 true false" // a rolling update would run two
		}
		if got != want {
			t.Errorf("%s: replicas, recreation and budget are %s, want %s", daemon, got, want)
		}
	}
	if stopped := get[*apps.Deployment](mustRender(t, nil, "daemons: {ics: {replicas: 0}}"), "Deployment", "ics"); *stopped.Spec.Replicas != 0 {
		t.Errorf("0 replicas became %d", *stopped.Spec.Replicas)
	}
}

func TestBadValuesAreRefusedByName(t *testing.T) {
	for values, want := range map[string]string{
		"daemons: {isc: {enabled: true}}":             "daemons.isc: there is no such daemon; there are a1-",
		"daemons: {infra: {enabled: true}}":           "daemons.infra: there is no such daemon",
		"daemons: {ics: {replica: 2}}":                "replica",
		"daemons: {ics: {replicas: -1}}":              "/daemons/ics/replicas",
		"daemons: {ics: {files: {../x: y}}}":          "../x",
		"daemons: {ics: {secretEnv: {A: {name: b}}}}": "key",
		"tls: {enabled: 'no'}":                        "/tls/enabled",
		"postgres: {url: db.example}":                 "/postgres/url",
		"daemons: {ics: {enabled: false}}":            "daemons.dmaap-mediator-producer.env.ICS_URL",
		"daemons: {xapp-manager: {enabled: false}}":   "daemons.a1-mediator.env.RMR_RTG_SVC",
		"daemons: {a1-mediator: {enabled: false}}":    "daemons.xapp-manager.env.A1_MEDIATOR_RMR_ADDR",
	} {
		if _, err := render(nil, values); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want an error that names %s", values, err, want)
		}
	}
	mustRender(t, nil, only(t, "a1-mediator"), "daemons: {a1-mediator: {env: {RMR_RTG_SVC: 'rtmgr.example:4561'}}}")
}

func TestGeneratedSecretsOutlastUpgrades(t *testing.T) {
	first := mustRender(t, nil, secure)
	other, upgraded := mustRender(t, nil, secure), mustRender(t, first, secure, everything(t))
	renamed := mustRender(t, upgraded, secure, "tls: {extraHosts: [ric.example]}")
	for _, short := range []string{"postgres", "auth", "tls"} {
		same := func(r release) bool {
			return reflect.DeepEqual(get[*core.Secret](r, "Secret", short).Data, get[*core.Secret](first, "Secret", short).Data)
		}
		if same(other) || !same(upgraded) || same(renamed) != (short != "tls") {
			t.Errorf("%s: the same in another install %t, after an upgrade %t, and with a new host %t", short, same(other), same(upgraded), same(renamed))
		}
	}
	checkCertificate(t, get[*core.Secret](upgraded, "Secret", "tls"), "ric-e2-sim.ran")
	checkCertificate(t, get[*core.Secret](renamed, "Secret", "tls"), "ric.example")
}

// The hashes are Helm's and the file is the chart's, so only a daemon can tell whether they will do.
func TestGeneratedUsersSignIn(t *testing.T) {
	r := mustRender(t, nil, everything(t), "auth: {enabled: true}")
	auth := get[*core.Secret](r, "Secret", "auth").Data
	agent := harness.StartDaemon(t, "policy-agent", daemontest.Env{"AUTH_USERS_FILE": harness.WriteFile(t, "users", string(auth["users"]))})
	as := func(user string) *daemontest.Client {
		return agent.WithHeader("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(user+":"+string(auth[user+".password"]))))
	}
	const service = `{"service_id": "me"}`
	as("nobody").Get("/a1-policy/v2/services").Want(http.StatusUnauthorized)
	as("viewer").Get("/a1-policy/v2/services").Want(http.StatusOK)
	as("viewer").Put("/a1-policy/v2/services", service).Want(http.StatusForbidden)
	as("admin").Put("/a1-policy/v2/services", service).Want(http.StatusCreated)
	as("daemon").Put("/a1-policy/v2/services", service).Want(http.StatusOK)
}

func TestImagesMatchCompose(t *testing.T) {
	compose := harness.ReadFile(t, deploy.Path("docker-compose.yaml"))
	r := mustRender(t, nil, everything(t))
	for _, server := range r.names("StatefulSet") {
		if image := r.pods()[server].Spec.Containers[0].Image; !strings.Contains(compose, ":-"+image+"}") {
			t.Errorf("the compose file does not have %s", image)
		}
	}
}

func TestOptionalDaemonsAreOffByDefault(t *testing.T) {
	running := mustRender(t, nil).names("Deployment")
	for _, d := range deploy.Manifest(t, manifest.Chart) {
		if slices.Contains(running, d.Name) == d.Chart.Optional {
			t.Errorf("%s has optional: %t, and the default release has %v", d.Name, d.Chart.Optional, running)
		}
	}
}

func TestPortsOfEachProtocol(t *testing.T) {
	chart := t.TempDir()
	if err := os.CopyFS(chart, os.DirFS(deploy.Path("helm"))); err != nil {
		t.Fatal(err)
	}
	extended := harness.ReadFile(t, chart, "daemons.yaml") + harness.ReadFile(t, deploy.Path("testdata/several-ports.yaml"))
	if err := os.WriteFile(filepath.Join(chart, "daemons.yaml"), []byte(extended), 0o600); err != nil {
		t.Fatal(err)
	}
	r, err := renderChart(chart, nil, secure)
	if err != nil {
		t.Fatal(err)
	}
	service := get[*core.Service](r, "Service", "termination")
	checkService(t, r, service)
	var ports []string
	for _, p := range service.Spec.Ports {
		ports = append(ports, fmt.Sprintf("%s %d%s", p.Name, p.Port, p.Protocol))
	}
	if got, want := strings.Join(ports, ", "), "http 3800, rmr-data 38000, e2 36421SCTP, e2-udp 9899UDP, subscriptions 8088"; got != want {
		t.Errorf("the Service has %s, want %s", got, want)
	}
	env := r.env("node")
	for variable, want := range map[string]string{
		"E2_ADDR": "sctp://ric-termination.ran:36421", "FALLBACK_ADDR": "udp://ric-termination.ran:9899", "SUBSCRIPTION_URL": "https://ric-termination.ran:8088",
	} {
		if env[variable] != want {
			t.Errorf("%s is %q, want %q", variable, env[variable], want)
		}
	}
	if !strings.Contains(env["PEER_URLS"], env["SUBSCRIPTION_URL"]) || r.env("termination")["E2_UDP_ADDR"] != ":9899" {
		t.Errorf("node has %v, and termination %v", env, r.env("termination"))
	}
}

func TestUpgradeKeepsSecurity(t *testing.T) {
	const oidc = "env: {AUTH_OIDC_ISSUER: 'https://id.example', AUTH_OIDC_AUDIENCE: ric}"
	for _, tc := range []struct{ installed, upgraded, want string }{
		{secure, "image: {tag: new}", "runs with AUTH_USERS_FILE"},
		{secure, "auth: {enabled: true}", "runs with TLS_CERT_FILE"},
		{external, "{}", "allowDowngrade=true"},
		{oidc, "{}", "runs with AUTH_OIDC_ISSUER"},
		{secure, "allowDowngrade: true", ""},
		{oidc, "env: {AUTH_OIDC_ISSUER: ''}", ""},
		{"{}", secure, ""},
	} {
		_, err := render(mustRender(t, nil, only(t, "ics"), tc.installed), only(t, "ics"), tc.upgraded)
		if (err == nil) != (tc.want == "") || err != nil && !strings.Contains(err.Error(), tc.want) {
			t.Errorf("from %s to %s: got %v, want %q", tc.installed, tc.upgraded, err, tc.want)
		}
	}
}

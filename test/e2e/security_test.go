package e2e

import (
	"encoding/base64"
	"maps"
	"net/http"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/ricstack/ricstack/deploy"
	"github.com/ricstack/ricstack/pkg/auth/authtest"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/test/harness"
)

// healthProbes are the only documented routes that answer without credentials.
var healthProbes = map[string][]string{
	"a1-mediator":             {"/a1-p/healthcheck", "/A1-P/v2/healthcheck"},
	"dmaap-mediator-producer": {"/health_check", "/generic_dataproducer/health_check"},
	"pm-producer":             {"/generic_dataproducer/health_check"},
	"policy-agent":            {"/status", "/a1-policy/v2/status", "/a1-policy-management/v1/status"},
	"ves-collector":           {"/", "/healthcheck"},
	"xapp-manager":            {"/ric/v1/health/alive", "/ric/v1/health/ready"},
}

var pathParameter = regexp.MustCompile(`\{\w+\}`)

// documentedRoutes returns "METHOD /path" for each operation in an OpenAPI file.
func documentedRoutes(t *testing.T, file string) (routes []string) {
	t.Helper()
	var doc struct{ Paths map[string]map[string]any }
	if err := yaml.Unmarshal([]byte(harness.ReadFile(t, file)), &doc); err != nil || len(doc.Paths) == 0 {
		t.Fatalf("%s has no paths: %v", file, err)
	}
	for path, operations := range doc.Paths {
		for method := range operations {
			routes = append(routes, strings.ToUpper(method)+" "+pathParameter.ReplaceAllString(path, "1"))
		}
	}
	return routes
}

// wantGuarded requires that each route is refused by one of the daemons, and served by none.
func wantGuarded(t *testing.T, name string, routes []string, daemons ...*daemontest.Client) {
	t.Helper()
	for _, route := range routes {
		method, path, _ := strings.Cut(route, " ")
		want, got := http.StatusUnauthorized, map[int]bool{}
		if slices.Contains(healthProbes[name], path) {
			want = http.StatusOK
		}
		for _, d := range daemons {
			got[d.Do(method, path, "").Status] = true
		}
		delete(got, http.StatusNotFound) // from a daemon that speaks another dialect
		delete(got, http.StatusMethodNotAllowed)
		if !maps.Equal(got, map[int]bool{want: true}) {
			t.Errorf("%s: without credentials, %s gives %v, want %d", name, route, slices.Collect(maps.Keys(got)), want)
		}
	}
}

func TestSecureStack(t *testing.T) {
	dir := t.TempDir()
	manifest, err := deploy.Load()
	if err != nil {
		t.Fatal(err)
	}
	// The kubeconfig is empty, so the Kubernetes participant has no cluster to act on.
	upDetached(t, dir, "--secure", "--sample", "--with", strings.Join(manifest.In(deploy.Local).Names(), ","), "-e", "KUBECONFIG="+harness.WriteFile(t, "kubeconfig", ""), "-e", "LOG_LEVEL=debug").Want(0)
	components := awaitStack(t, dir)
	secret := func(name string) string { return filepath.Join(dir, "secrets", name) }
	anonymous := func(name string) *daemontest.Client {
		return daemontest.NewClient(t, components[name].URL).WithTLS(httpcall.TLS{CAFile: secret("ca.pem")})
	}
	login := func(user string) string {
		return base64.StdEncoding.EncodeToString([]byte(user + ":" + harness.ReadFile(t, secret(user+".password"))))
	}
	cli := func(env []string, args ...string) harness.Result {
		cmd := exec.Command(harness.Program(t, "ricstack"), append(args, "--gateway", components["gateway"].URL)...)
		cmd.Env = append([]string{"TLS_CA_FILE=" + secret("ca.pem")}, env...)
		return harness.RunCommand(t, cmd)
	}
	as := func(user string) []string {
		return []string{"RICSTACK_USER=" + user, "RICSTACK_PASSWORD_FILE=" + secret(user+".password")}
	}

	files, _ := filepath.Glob(filepath.Join(harness.Root(), "api", "openapi", "*.yaml"))
	services, _ := filepath.Glob(filepath.Join(harness.Root(), "services", "*"))
	if len(files) != len(services) || len(files) == 0 {
		t.Fatalf("%d OpenAPI files for %d services", len(files), len(services))
	}
	for _, file := range files {
		name, routes := strings.TrimSuffix(filepath.Base(file), ".yaml"), documentedRoutes(t, file)
		daemons := []*daemontest.Client{anonymous(name)}
		if name == "a1-sim" {
			users := authtest.UsersFile(t)
			for _, variant := range [][2]string{{"a1-sim", "OSC_2.1.0"}, {"a1-sim", "STD_1.1.3"}, {"a1-sim", "STD_2.0.0"}, {"a1-sim callout"}, {"a1-sim dispatcher"}} {
				daemons = append(daemons, harness.StartDaemon(t, variant[0], daemontest.Env{"A1_VERSION": variant[1], "AUTH_USERS_FILE": users}).Client)
			}
		}
		wantGuarded(t, name, append(routes, "GET /metrics", "PUT /admin/log"), daemons...)

		viewer := daemons[0].WithHeader("Authorization", "Basic "+login("viewer"))
		for _, route := range routes {
			if method, path, _ := strings.Cut(route, " "); method != http.MethodGet && name != "a1-sim" {
				viewer.Do(method, path, "").Want(http.StatusForbidden)
			}
		}
	}
	wantGuarded(t, "threshold-xapp", []string{"GET /thresholds", "GET /config", "PUT /config", "GET /ric/v1/config", "GET /ric/v1/symptomdata"}, anonymous("threshold-xapp"))
	wantGuarded(t, "message-router", []string{"POST /events/x/", "GET /topics/"}, anonymous("message-router"))
	wantGuarded(t, "gateway", []string{"GET /api/ics/status", "GET /a1-policy/v2/rics", "PUT /api/rapp-catalogue/services/x"}, anonymous("gateway"))
	anonymous("gateway").WithHeader("Authorization", "Basic "+login("viewer")).Get("/api/message-router/events/x/y/z").Want(http.StatusForbidden)

	for _, path := range []string{"/xappconfiguration/metadata/steering-xapp", "/xappconfiguration/readme/steering-xapp"} {
		anonymous("gateway").WithHeader("Authorization", "Basic "+login("viewer")).Await(path, http.StatusOK)
	}

	// The daemons reach each other, and the command line reaches them.
	cli(as("admin"), "policy", "delete", "admission-busy-hour").Want(0) // or the demo would skip its own such policy
	cli(as("admin"), "demo").Want(0, "Every step worked in 6 of 7 scenes")
	cli(nil, "policy", "list").Want(1, "401", "RICSTACK_USER")
	cli(as("viewer"), "policy", "list").Want(0, "ric1")
	cli(as("viewer"), "job", "delete", "any").Want(1, "viewer lacks the write role")
	harness.Run(t, "policy", "list", "--data", dir).Want(0, "ric1")
	harness.Run(t, "policy", "list", "--gateway", components["gateway"].URL).Want(1, "TLS_CA_FILE")

	logs := harness.Run(t, "logs", "--data", dir, "-n", "1000000", "-o", "json").Want(0, `"user":"admin"`, `"user":"daemon"`).Stdout
	if strings.Contains(strings.ToLower(logs), "http request to an https server") {
		t.Errorf("a daemon has called another by plain HTTP:\n%s", regexp.MustCompile(`(?i).*http request to an https server.*`).FindString(logs))
	}
	for _, user := range []string{"admin", "viewer", "daemon"} {
		if strings.Contains(logs, harness.ReadFile(t, secret(user+".password"))) || strings.Contains(logs, login(user)) {
			t.Errorf("the logs have the password of %s", user)
		}
	}
}

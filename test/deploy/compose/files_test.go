// Package compose loads the compose files as Docker Compose does, checks them, and runs them without Docker.
package compose

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/compose-spec/compose-go/v2/cli"
	"github.com/compose-spec/compose-go/v2/types"

	manifest "github.com/ricstack/ricstack/deploy"
	"github.com/ricstack/ricstack/test/deploy"
	"github.com/ricstack/ricstack/test/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

// A setup is a command line of docs/deployment.md.
type setup struct{ files, profiles, env string }

const (
	mainFile  = "docker-compose.yaml"
	tlsFiles  = mainFile + " docker-compose.tls.yaml"
	smallFile = "docker-compose.a1.yaml"
)

var setups = map[string]setup{
	"default":     {mainFile, "", ""},
	"default TLS": {tlsFiles, "", ""},
	"simulators":  {mainFile, "simulators monitoring cli", "SIMULATORS=on"},
	"all TLS":     {tlsFiles, "simulators s3 monitoring cli", "SIMULATORS=on S3_ENDPOINT=http://s3:7070"},
	"small":       {smallFile, "", ""},
}

func (s setup) load(t *testing.T) *types.Project {
	t.Helper()
	var files []string
	for _, name := range strings.Fields(s.files) {
		files = append(files, deploy.Path(name))
	}
	options, err := cli.NewProjectOptions(files, cli.WithEnv(strings.Fields(s.env)), cli.WithProfiles(strings.Fields(s.profiles)))
	if err != nil {
		t.Fatal(err)
	}
	project, err := options.LoadProject(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return project
}

func eachSetup(t *testing.T, check func(*testing.T, *types.Project)) {
	for name, s := range setups {
		t.Run(name, func(t *testing.T) { check(t, s.load(t)) })
	}
}

func env(s types.ServiceConfig) types.Mapping { return s.Environment.ToMapping() }

// program returns which of our programs a service's image has, or "" for another's image.
func program(s types.ServiceConfig) string {
	if name, ours := strings.CutPrefix(s.Image, "localhost/ricstack/"); ours {
		return strings.TrimSuffix(name, ":devel")
	}
	return ""
}

func isDaemon(s types.ServiceConfig) bool { return program(s) != "" && program(s) != "ricstack" }

func TestServicesKeepReleasedPorts(t *testing.T) {
	project := setups["simulators"].load(t)
	for _, daemon := range deploy.Manifest(t, manifest.Compose).Names() {
		if program(project.Services[daemon]) != daemon {
			t.Errorf("no container runs %s", daemon)
		}
	}
	// These ports are released, so a change in the manifest must fail here. A new daemon needs no row.
	for daemon, want := range map[string]string{
		"a1-mediator": "10000 4562", "xapp-manager": "8080 4561", "admission-xapp": "8090 4560", "e2-sim": "8088 38000",
		"policy-agent": "8081", "ics": "8083", "dmaap-mediator-producer": "8085", "pm-collector": "8087", "pm-producer": "8084",
		"message-router": "3904", "ves-collector": "8443", "a1-sim": "8086", "a1-pe-sim": "9998", "control-loop": "9696",
		"clamp-runtime": "6969", "clamp-participant-http": "6971", "clamp-participant-k8s": "6972", "clamp-participant-policy": "6973",
		"clamp-participant-sim": "6974", "rapp-catalogue": "8680", "gateway": "9090",
	} {
		s := project.Services[daemon]
		var published, targets []string
		for _, p := range s.Ports {
			published, targets = append(published, p.Published), append(targets, fmt.Sprint(p.Target))
		}
		listens := strings.Trim(env(s)["LISTEN_ADDR"]+" "+env(s)["RMR_PORT"], ": ")
		if strings.Join(published, " ") != want || !slices.Equal(published, targets) || listens != want {
			t.Errorf("%s listens on %s, and publishes %v as %v; want %s", daemon, listens, targets, published, want)
		}
	}
	if got := setups["small"].load(t).ServiceNames(); !slices.Equal(got, []string{"a1-mediator", "policy-agent", "xapp-manager"}) {
		t.Errorf("the small file has %v", got)
	}
}

func TestPortsAreOnLoopbackAndDistinct(t *testing.T) {
	eachSetup(t, func(t *testing.T, project *types.Project) {
		owners := map[string]string{}
		for name, s := range project.Services {
			for _, p := range s.Ports {
				port := p.Published + "/" + p.Protocol
				if p.HostIP != "127.0.0.1" || owners[port] != "" {
					t.Errorf("%s publishes %s:%s, which %q has too", name, p.HostIP, port, owners[port])
				}
				owners[port] = name
			}
		}
	})
}

func TestHealthChecksOrderTheStart(t *testing.T) {
	eachSetup(t, func(t *testing.T, project *types.Project) {
		for name, s := range project.Services {
			if program(s) != "ricstack" && (s.HealthCheck == nil || s.Restart != types.RestartPolicyUnlessStopped) {
				t.Errorf("%s lacks a health check, or stays down", name)
			}
			want := map[string]string{}
			for variable, server := range map[string]string{"DATABASE_URL": "postgres", "KAFKA_BROKERS": "kafka", "DBAAS_SERVICE_HOST": "redis", "NATS_URL": "nats"} {
				if env(s)[variable] != "" {
					want[server] = types.ServiceConditionHealthy
				}
			}
			if name != "secrets" && slices.ContainsFunc(s.Volumes, func(v types.ServiceVolumeConfig) bool { return v.Source == "secrets" }) {
				want["secrets"] = types.ServiceConditionCompletedSuccessfully
			}
			for other, condition := range want {
				if s.DependsOn[other].Condition != condition {
					t.Errorf("%s does not wait for %s", name, other)
				}
			}
		}
	})
}

func TestDaemonConfinementAndSettings(t *testing.T) {
	eachSetup(t, func(t *testing.T, project *types.Project) {
		for name, s := range project.Services {
			for variable, value := range env(s) {
				if value != "" && regexp.MustCompile(`PASSWORD$|SECRET(_KEY)?$`).MatchString(variable) || regexp.MustCompile(`://\w*:\w+@`).MatchString(value) {
					t.Errorf("%s has a secret in %s", name, variable)
				}
				// Go reads the first, and participant.yaml the second.
				if isDaemon(s) && variable != "TMPDIR" && variable != "USE_HTTPS" && !deploy.HasSetting(t, program(s), variable) {
					t.Errorf("%s has no setting %s", name, variable)
				}
			}
			if !isDaemon(s) {
				continue
			}
			if !s.ReadOnly || !slices.Contains(s.CapDrop, "ALL") || s.User != "" {
				t.Errorf("%s is not confined", name)
			}
			if s.Build.Args.ToMapping()["PROGRAM"] != name || program(s) != name || filepath.Join(s.Build.Context, s.Build.Dockerfile) != deploy.Path("Dockerfile") {
				t.Errorf("%s has the image %s, from %+v", name, s.Image, s.Build)
			}
			if src := env(s)["RMR_SRC_ID"]; env(s)["RMR_PORT"] != "" && src != name {
				t.Errorf("%s tells its RMR peers to answer %q", name, src)
			}
		}
	})
}

// A daemon that is told of one whose profile is off would show it as down for ever.
func TestPeerListsMatchProfiles(t *testing.T) {
	eachSetup(t, func(t *testing.T, project *types.Project) {
		var want []string
		for name, s := range project.Services {
			if isDaemon(s) && name != "gateway" {
				scheme := "http"
				if env(s)["TLS_CERT_FILE"] != "" {
					scheme = "https"
				}
				want = append(want, fmt.Sprintf("%[1]s=%[2]s://%[1]s%[3]s", name, scheme, env(s)["LISTEN_ADDR"]))
			}
		}
		slices.Sort(want)
		if gateway, ok := project.Services["gateway"]; ok {
			if got := slices.Sorted(strings.SplitSeq(env(gateway)["DAEMON_URLS"], ",")); !slices.Equal(got, want) {
				t.Errorf("the gateway has %v, want %v", got, want)
			}
		}
		rics := harness.ReadFile(t, deploy.Path("config/policy-agent"), filepath.Base(env(project.Services["policy-agent"])["CONFIG_FILE"]))
		for _, entry := range want {
			name, url, _ := strings.Cut(entry, "=")
			if d, _ := deploy.Manifest(t, manifest.Compose).Find(name); d.RIC != nil {
				if !strings.Contains(rics, `"`+url+`"`) {
					t.Errorf("the agent does not have the RIC %s", url)
				}
				rics = strings.Replace(rics, url, "", 1)
			}
		}
		if strings.Contains(rics, "://") {
			t.Errorf("the agent has a RIC that does not run: %s", rics)
		}
	})
}

func TestStateIsKept(t *testing.T) {
	project := setups["all TLS"].load(t)
	for name, folder := range map[string]string{
		"postgres": "/var/lib/postgresql/data", "kafka": env(project.Services["kafka"])["KAFKA_LOG_DIRS"], "redis": "/data",
		"s3": "/data", "pm-collector": "/data", "message-router": "/data", "prometheus": "/prometheus", "grafana": "/var/lib/grafana",
	} {
		if !slices.ContainsFunc(project.Services[name].Volumes, func(v types.ServiceVolumeConfig) bool { return v.Type == "volume" && v.Target == folder }) {
			t.Errorf("%s has no volume at %s", name, folder)
		}
	}
	if command := strings.Join(project.Services["redis"].Command, " "); !strings.Contains(command, "--appendonly yes --appendfsync always") {
		t.Errorf("Redis answers before it has written: %s", command)
	}
	var need, limit int
	for _, s := range project.Services {
		if env(s)["DATABASE_URL"] != "" {
			need += 13
		}
	}
	if _, err := fmt.Sscanf(strings.Join(project.Services["postgres"].Command, " "), "postgres -c max_connections=%d", &limit); err != nil || limit < need {
		t.Errorf("PostgreSQL takes %d connections, and the daemons may need %d: %v", limit, need, err)
	}
}

func servesHTTP(t *testing.T, service string, published types.ServicePortConfig) bool {
	d, isDaemon := deploy.Manifest(t, manifest.Compose).Find(service)
	return isDaemon && published.Protocol == "tcp" && slices.ContainsFunc(d.Ports(manifest.Compose), func(p manifest.Port) bool {
		return p.Protocol == manifest.HTTP && p.Number == int(published.Target)
	})
}

func TestTLSOverlayLeavesNoOpenPort(t *testing.T) {
	for name, s := range setups["all TLS"].load(t).Services {
		e := env(s)
		if isDaemon(s) && (e["TLS_CERT_FILE"] == "" || e["AUTH_USERS_FILE"] == "") {
			t.Errorf("%s lacks TLS or authentication", name)
		}
		for _, p := range s.Ports {
			if !servesHTTP(t, name, p) && (e["GF_SERVER_PROTOCOL"] != "https" || e["GF_AUTH_ANONYMOUS_ENABLED"] != "false") {
				t.Errorf("%s publishes port %d", name, p.Target)
			}
		}
		for variable, value := range e {
			if strings.Contains(value, "http://") && variable != "S3_ENDPOINT" {
				t.Errorf("%s has %s=%s", name, variable, value)
			}
		}
	}
}

func TestImagesArePinnedAndCanBeReplaced(t *testing.T) {
	all := setups["all TLS"]
	for name, s := range all.load(t).Services {
		if program(s) == "" {
			all.env += " " + strings.ToUpper(name) + "_IMAGE=mirror.example/" + name
			if !deploy.Pinned(s.Image) {
				t.Errorf("%s is not pinned", s.Image)
			}
		}
	}
	dockerfile := harness.ReadFile(t, deploy.Path("Dockerfile"))
	stages := regexp.MustCompile(`(?m)^FROM (\S+)`).FindAllStringSubmatch(dockerfile, -1)
	var bases []string
	for _, from := range stages {
		base := strings.Trim(from[1], "${}")
		if image := regexp.MustCompile(`(?m)^ARG ` + base + `=(\S+)`).FindStringSubmatch(dockerfile); image == nil || !deploy.Pinned(image[1]) {
			t.Errorf("%s is not a pinned argument", from[0])
		}
		bases, all.env = append(bases, base), all.env+" "+base+"=mirror.example/base"
	}
	if len(stages) < 2 || !strings.Contains(dockerfile[strings.LastIndex(dockerfile, "\nFROM "):], "\nUSER 65532:65532\n") {
		t.Error("the Dockerfile has one stage, or ends as root")
	}
	for _, source := range regexp.MustCompile(`(?m)^COPY ([^-].*) \S+$`).FindAllStringSubmatch(dockerfile, -1) {
		for _, file := range strings.Fields(source[1]) {
			if _, err := os.Stat(filepath.Join(harness.Root(), file)); err != nil {
				t.Errorf("%s: %v", source[0], err)
			}
		}
	}

	all.env += " RICSTACK_IMAGES=mirror.example/ric"
	for _, s := range all.load(t).Services {
		if !strings.HasPrefix(s.Image, "mirror.example/") {
			t.Errorf("no variable replaces %s", s.Image)
		}
		for _, base := range bases {
			if s.Build != nil && s.Build.Args.ToMapping()[base] != "mirror.example/base" {
				t.Errorf("%s is built without %s", s.Name, base)
			}
		}
	}
}

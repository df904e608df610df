package compose

import (
	"context"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/compose-spec/compose-go/v2/types"

	manifest "github.com/ricstack/ricstack/deploy"
	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/test/deploy"
	"github.com/ricstack/ricstack/test/harness"
)

// A host stands in for the Docker engine. It runs each service as a plain process, from the service's own command,
// environment, mounts and health check. In those, each service's name becomes a loopback address of its own, each
// port a free one, and each mount point a temporary folder. So a wrong name, port or path fails here too.
type host struct {
	t         *testing.T
	project   *types.Project
	dir       string
	ips       map[string]string            // by service
	ports     map[string]string            // by the number in the files
	mounts    map[string]map[string]string // by service, then by mount point
	processes map[string]*child.Process
}

// serverPorts are those that the manifest does not have.
var serverPorts = []string{"5432", "6379", "4222", "8222", "9092", "19092", "19093", "7070"}

func newHost(t *testing.T, project *types.Project) *host {
	h := &host{
		t: t, project: project, dir: t.TempDir(),
		ips: map[string]string{}, ports: map[string]string{}, mounts: map[string]map[string]string{}, processes: map[string]*child.Process{},
	}
	ports := slices.Clone(serverPorts)
	for i, name := range project.ServiceNames() {
		h.ips[name] = fmt.Sprint("127.0.2.", i+1)
	}
	for _, d := range deploy.Manifest(t, manifest.Compose) {
		for _, port := range d.Ports(manifest.Compose) {
			ports = append(ports, strconv.Itoa(port.Number))
		}
	}
	for _, port := range ports {
		h.ports[port] = strconv.Itoa(realtest.FreePort(t))
	}
	return h
}

var (
	// A name is a host if a port follows it, or if it is what "--host", "vesHost=" or "hostname:" is given.
	hostBeforePort = regexp.MustCompile(`()([a-z0-9.-]+)(:\d+\b)`)
	hostAsValue    = regexp.MustCompile(`(?i)((?:host|hostname|src_id)(?:=|: |\x00))([a-z0-9-]+)()`)
	allInterfaces  = regexp.MustCompile(`(=|://)(:\d+\b)`)
	number         = regexp.MustCompile(`\b\d{4,5}\b`)
	folder         = regexp.MustCompile(`(^|[ =\x00])(/secrets|/config|/data|/var/lib/kafka/data)\b`)
)

// translate turns a text as a service's container would have it into one for this machine.
func (h *host) translate(service, text string) string {
	text = strings.ReplaceAll(text, "127.0.0.1", h.ips[service])
	text = allInterfaces.ReplaceAllString(text, "${1}"+h.ips[service]+"${2}")
	for _, pattern := range []*regexp.Regexp{hostBeforePort, hostAsValue} {
		text = pattern.ReplaceAllStringFunc(text, func(match string) string {
			m := pattern.FindStringSubmatch(match)
			if ip, ok := h.ips[m[2]]; ok {
				return m[1] + ip + m[3]
			}
			return match
		})
	}
	text = number.ReplaceAllStringFunc(text, func(n string) string {
		if port, ok := h.ports[n]; ok {
			return port
		}
		return n
	})
	return folder.ReplaceAllStringFunc(text, func(match string) string {
		m := folder.FindStringSubmatch(match)
		return m[1] + h.mounted(service, m[2])
	})
}

// mounted returns the folder that stands for a mount point. If nothing is mounted there, it is an empty one
// below "roots", which is read-only in a container.
func (h *host) mounted(service, target string) string {
	if dir, ok := h.mounts[service][target]; ok {
		return dir
	}
	dir, source := filepath.Join(h.dir, "roots", service, target), ""
	for _, v := range h.project.Services[service].Volumes {
		if v.Target == target && v.Type == types.VolumeTypeBind {
			dir, source = filepath.Join(h.dir, "binds", service, target), v.Source
		} else if v.Target == target {
			dir = filepath.Join(h.dir, "volumes", v.Source)
		}
	}
	h.must(os.MkdirAll(dir, 0o750))
	if h.mounts[service] == nil {
		h.mounts[service] = map[string]string{}
	}
	h.mounts[service][target] = dir
	if source != "" {
		files, err := os.ReadDir(source)
		h.must(err)
		for _, f := range files {
			if f.Name() != "kubeconfig" { // which would be the user's, for a real cluster
				h.must(os.WriteFile(filepath.Join(dir, f.Name()), []byte(h.translate(service, harness.ReadFile(h.t, source, f.Name()))), 0o400))
			}
		}
	}
	return dir
}

func (h *host) must(err error) {
	h.t.Helper()
	if err != nil {
		h.t.Fatal(err)
	}
}

func (h *host) args(service string, args []string) []string {
	return strings.Split(h.translate(service, strings.Join(args, "\x00")), "\x00")
}

func (h *host) environ(s types.ServiceConfig) []string {
	e := types.Mapping{}
	if program(s) != "" { // the first is the Dockerfile's, and the second stands for the container's own network
		e = types.Mapping{"DATA_DIR": "/data", "RMR_BIND_IF": "127.0.0.1"}
	}
	maps.Copy(e, env(s))
	return append(h.args(s.Name, e.Values()), "PATH="+os.Getenv("PATH"))
}

// command is "docker compose exec". One of our images has its own program, and no other.
func (h *host) command(s types.ServiceConfig, args ...string) *exec.Cmd {
	args = h.args(s.Name, args)
	if name := program(s); name != "" {
		if args[0] != name && args[0] != "daemon" {
			h.t.Fatalf("the image of %s has no program %s", s.Name, args[0])
		}
		args[0] = deploy.Program(h.t, name)
	}
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Env, cmd.Dir = h.environ(s), h.mounted(s.Name, "/")
	return cmd
}

// launch runs a service's process until the test ends.
func (h *host) launch(service string, cmd *exec.Cmd) {
	log, err := os.Create(filepath.Join(h.dir, service+".log"))
	h.must(err)
	defer log.Close()
	cmd.Stdout, cmd.Stderr = log, log
	process, err := child.Start(cmd)
	h.must(err)
	h.processes[service] = process
	h.t.Cleanup(func() {
		process.Kill()
		if h.t.Failed() {
			text := harness.ReadFile(h.t, log.Name())
			h.t.Logf("the log of %s ends:\n%s", service, text[max(0, len(text)-1500):])
		}
	})
}

// up is "docker compose up --wait", without the services that are named.
func (h *host) up(without ...string) {
	pending := slices.DeleteFunc(h.project.ServiceNames(), func(name string) bool { return slices.Contains(without, name) })
	h.placeServers()
	for len(pending) > 0 {
		wave := slices.DeleteFunc(slices.Clone(pending), func(name string) bool {
			return slices.ContainsFunc(pending, func(other string) bool { return h.project.Services[name].DependsOn[other].Required })
		})
		for _, name := range wave {
			s := h.project.Services[name]
			if !h.startServer(s) {
				h.launch(name, h.command(s, slices.Concat(s.Entrypoint, s.Command)...))
			}
		}
		for _, name := range wave {
			h.awaitHealthy(h.project.Services[name])
		}
		pending = slices.DeleteFunc(pending, func(name string) bool { return slices.Contains(wave, name) })
	}
}

// awaitHealthy gives a service its own start period. One without a health check must end well.
func (h *host) awaitHealthy(s types.ServiceConfig) {
	process := h.processes[s.Name]
	if s.HealthCheck == nil {
		h.must(process.Wait())
		return
	}
	check := s.HealthCheck.Test[1:]
	if s.HealthCheck.Test[0] == "CMD-SHELL" {
		check = []string{"sh", "-c", check[0]}
	}
	ctx, cancel := context.WithTimeout(h.t.Context(), time.Duration(*s.HealthCheck.StartPeriod))
	defer cancel()
	if process != nil {
		go func() {
			<-process.Done()
			cancel()
		}()
	}
	h.must(retry.Do(ctx, retry.Backoff{Min: 50 * time.Millisecond, Max: 500 * time.Millisecond}, func() error {
		if out, err := h.command(s, check...).CombinedOutput(); err != nil {
			return fmt.Errorf("%s is not healthy: %w: %s", s.Name, err, out)
		}
		return nil
	}))
}

// stop is "docker compose stop" for the daemons. None may have written outside its volumes.
func (h *host) stop() {
	daemons := slices.DeleteFunc(h.project.ServiceNames(), func(name string) bool { return !isDaemon(h.project.Services[name]) })
	for _, name := range daemons {
		h.processes[name].Signal(syscall.SIGTERM)
	}
	for _, name := range daemons {
		if err := h.processes[name].Stop(syscall.Signal(0), await.Timeout); err != nil {
			h.t.Errorf("%s did not stop well: %v", name, err)
		}
		for _, pattern := range []string{"*", "*/*"} {
			written, _ := filepath.Glob(filepath.Join(h.mounted(name, "/"), pattern))
			for _, path := range written {
				if !slices.Contains(slices.Collect(maps.Values(h.mounts[name])), path) {
					h.t.Errorf("%s wrote %s, where its container is read-only", name, path)
				}
			}
		}
	}
}

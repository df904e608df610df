//go:build linux

package badinput

import (
	"bytes"
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/ricstack/ricstack/deploy"
	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/test/harness"
)

// pythonVariable names the interpreter, for the run inside the network namespace.
const pythonVariable = "RICSTACK_TEST_PYTHON"

// A target is one daemon, set up so that generated requests get past its first checks.
type target struct {
	command string
	// paths is a regular expression for the routes that this command serves, if not all of its file.
	paths string
	env   func(t *testing.T, server string) env
	// seeds, always and often are described in testdata/hooks.py.
	seeds         []string
	always, often map[string]any
}

// allTargets adds a plain one for each daemon of the manifest that has an OpenAPI file and no entry in targets.
func allTargets(t *testing.T) []target {
	manifest, err := deploy.Load()
	if err != nil {
		t.Fatal(err)
	}
	all := slices.Clone(targets)
	for _, d := range manifest {
		plain := target{command: d.Name}
		if d.UsesService(deploy.Kafka) {
			plain.env = onKafka
		}
		_, err := os.Stat(plain.file())
		if err == nil && !slices.ContainsFunc(targets, func(g target) bool { return g.file() == plain.file() }) {
			all = append(all, plain)
		}
	}
	return all
}

func TestOpenAPIFilesHaveTargets(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(harness.Root(), "api", "openapi", "*.yaml"))
	for _, file := range files {
		if !slices.ContainsFunc(allTargets(t), func(g target) bool { return g.file() == file }) {
			t.Errorf("no target has %s", filepath.Base(file))
		}
	}
}

func (g target) file() string {
	return filepath.Join(harness.Root(), "api", "openapi", strings.Fields(g.command)[0]+".yaml")
}

func TestGeneratedRequests(t *testing.T) {
	python := os.Getenv(pythonVariable)
	if python == "" {
		rerunWithoutNetwork(t, harness.Python(t, "schemathesis==4.32.5"))
		return
	}
	useLoopbackAlone(t)
	runner := startRunner(t, python)
	for _, g := range allTargets(t) {
		t.Run(g.command, func(t *testing.T) {
			t.Parallel()
			g.run(t, runner)
		})
	}
}

// rerunWithoutNetwork runs the test again in a network namespace of its own, on the embedded stores.
func rerunWithoutNetwork(t *testing.T, python string) {
	harness.Program(t, "ricstack") // building may need the network
	cmd := exec.Command(os.Args[0], "-test.v", "-test.run", subtests(t), "-test.timeout", flag.Lookup("test.timeout").Value.String())
	cmd.Env = append(os.Environ(), pythonVariable+"="+python, "RICSTACK_TEST_REAL=", "KAFKA_BROKERS=")
	cmd.SysProcAttr = &syscall.SysProcAttr{Cloneflags: unix.CLONE_NEWNET, Pdeathsig: syscall.SIGKILL}
	if os.Geteuid() != 0 {
		cmd.SysProcAttr.Cloneflags |= unix.CLONE_NEWUSER
		cmd.SysProcAttr.UidMappings = []syscall.SysProcIDMap{{HostID: os.Geteuid(), Size: 1}}
		cmd.SysProcAttr.GidMappings = []syscall.SysProcIDMap{{HostID: os.Getegid(), Size: 1}}
	}
	cmd.Stdout, cmd.Stderr = t.Output(), t.Output()
	if err := cmd.Start(); err != nil {
		t.Fatalf("a network namespace takes root, or unprivileged user namespaces: %v", err)
	}
	check(t, cmd.Wait())
}

// subtests keeps what -run says of this test's subtests.
func subtests(t *testing.T) string {
	_, rest, _ := strings.Cut(flag.Lookup("test.run").Value.String(), "/")
	return "^" + t.Name() + "$/" + rest
}

func useLoopbackAlone(t *testing.T) {
	interfaces, err := net.Interfaces()
	check(t, err)
	if slices.ContainsFunc(interfaces, func(i net.Interface) bool { return i.Flags&net.FlagUp != 0 }) {
		t.Fatal("this is not a new network namespace")
	}
	socket, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM, 0)
	check(t, err)
	defer unix.Close(socket)
	request, err := unix.NewIfreq("lo")
	check(t, err)
	request.SetUint16(unix.IFF_UP)
	check(t, unix.IoctlIfreq(socket, unix.SIOCSIFFLAGS, request))
}

func script(name string) string {
	return filepath.Join(harness.Root(), "test", "badinput", "testdata", name)
}

// startRunner returns the socket of testdata/runner.py.
func startRunner(t *testing.T, python string) (socket string) {
	socket = filepath.Join(t.TempDir(), "socket")
	cmd := exec.Command(python, script("runner.py"), socket)
	cmd.Dir, cmd.Stderr, cmd.Env = t.TempDir(), os.Stderr, []string{"PYTHONHASHSEED=0", "PYTHONDONTWRITEBYTECODE=1"}
	process, err := child.Start(cmd)
	check(t, err)
	t.Cleanup(process.Kill)
	for {
		select {
		case <-process.Done():
			t.Fatalf("the runner ended: %v", process.Wait())
		case <-time.After(50 * time.Millisecond): // with no limit but the suite's, since a busy machine can take minutes
			if _, err := os.Stat(socket); err == nil {
				return socket
			}
		}
	}
}

// agreeable is the server for all callbacks. Its answer also passes for a Helm repository's index.
func agreeable(w http.ResponseWriter, _ *http.Request) {
	_, _ = fmt.Fprint(w, `{"apiVersion": "v1", "entries": {}}`)
}

func (g target) run(t *testing.T, runner string) {
	server := daemontest.Serve(t, agreeable)
	settings := env{}
	if g.env != nil {
		settings = g.env(t, server)
	}
	settings["ALLOWED_URLS"] += "," + server
	d := harness.StartDaemon(t, g.command, settings)
	seeds := make([]string, len(g.seeds))
	for i, seed := range g.seeds {
		seeds[i] = strings.ReplaceAll(seed, "SERVER", strings.TrimPrefix(server, "http://"))
		parts := append(strings.SplitN(seeds[i], " ", 3), "")
		await.NoError(t, func() error {
			if r := d.Do(parts[0], parts[1], parts[2]); r.Status/100 != 2 {
				return fmt.Errorf("%s: got %d, %s", seed, r.Status, r.Body)
			}
			return nil
		})
	}
	port, _ := strconv.Atoi(server[strings.LastIndex(server, ":")+1:])
	description, err := json.Marshal(map[string]any{"url": d.URL, "port": port, "seeds": seeds, "always": g.always, "often": g.often})
	check(t, err)

	phases, examples := "fuzzing", "4"
	if long {
		phases, examples = "examples,coverage,fuzzing", "50"
	}
	statuses := harness.WriteFile(t, "statuses", "")
	conn, err := net.Dial("unix", runner)
	check(t, err)
	defer conn.Close()
	check(t, json.NewEncoder(conn).Encode(map[string]any{
		"env": env{"SCHEMATHESIS_HOOKS": script("hooks.py"), "TARGET": string(description), "STATUSES": statuses},
		"args": []string{
			"run", g.file(), "--url", d.URL, "--include-path-regex", "^/" + g.paths, "--checks", "not_a_server_error",
			"--phases", phases, "--max-examples", examples, "--seed", cmp.Or(os.Getenv("RICSTACK_TEST_SEED"), "1"), "--no-shrink",
			"--generation-database", "none", "--suppress-health-check", "all", "--warnings", "off", "--request-timeout", "60", "--no-color",
		},
	}))
	if output, _ := io.ReadAll(conn); !bytes.HasSuffix(output, []byte("exit status 0\n")) {
		t.Errorf("%s", output)
	}
	got := map[string]int{}
	for status := range strings.Lines(harness.ReadFile(t, statuses)) {
		got[status[:1]+"xx"]++
	}
	t.Logf("%s answered %v", g.command, got)
	if len(got) == 0 || got["5xx"] > 0 {
		t.Error("want some requests, and no 5xx")
	}
	d.AwaitReady()
}

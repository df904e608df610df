// Package originals runs our daemons beside the programs that they replace: it compares their answers,
// mixes the two, and measures both. docs/originals.md says how an original is given; one that is not is skipped.
package originals

import (
	"fmt"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
	"github.com/ricstack/ricstack/test/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

// A side is one of the two implementations of a daemon.
type side string

const (
	original side = "original"
	ours     side = "ours"
)

// startTimeout allows for a JVM on a busy machine.
const startTimeout = 10 * time.Minute

func variable(daemon string) string {
	return "ORIGINAL_" + strings.ToUpper(strings.ReplaceAll(daemon, "-", "_"))
}

func given(daemon string) bool { return os.Getenv(variable(daemon)) != "" }

// running returns the URL of an original that was given by its address, or else "".
func running(daemon string) string {
	if value := os.Getenv(variable(daemon)); strings.HasPrefix(value, "http://") {
		return strings.TrimSuffix(value, "/")
	}
	return ""
}

// need skips the test unless these originals are given. A test wants a new process each time.
func need(t testing.TB, daemons ...string) {
	t.Helper()
	for _, daemon := range daemons {
		if !given(daemon) {
			t.Skipf("%s is not set", variable(daemon))
		}
		if _, measuring := t.(*testing.B); !measuring && running(daemon) != "" {
			t.Skipf("%s is an address, and only benchmarks take one", variable(daemon))
		}
	}
}

// A rig is one side's daemon, with the peers that it needs to itself.
type rig struct {
	*harness.Daemon
	t    testing.TB
	side side
	// names has the values of a script's $NAME.
	names map[string]string
	sink  *daemontest.Sink
	// borrowed is set for an original that was running already, and so has no process of ours.
	borrowed bool
	// startup is the time from the launch until it could do its work.
	startup time.Duration

	xapp   *rmrtest.Node       // of a mediator
	ics    *harness.Daemon     // of a mediator or a producer
	kafka  *kafkatest.Client   // of a producer, as are the rest
	input  string              // the topic of its type
	output <-chan kafka.Record // the topic $OUT
}

func newRig(t testing.TB, s side, daemon string, env daemontest.Env) *rig {
	t.Helper()
	program := daemon
	if s == original {
		need(t, daemon)
		if address := running(daemon); address != "" {
			return borrow(t, daemon, address)
		}
		program = os.Getenv(variable(daemon))
		if !filepath.IsAbs(program) {
			t.Fatalf("%s must be an absolute path or an http:// address, not %q", variable(daemon), program)
		}
	}
	harness.Program(t, program) // so that building it is not timed
	r := &rig{Daemon: harness.NewDaemon(t, program, env), t: t, side: s, sink: daemontest.NewSink(t)}
	r.names = map[string]string{"SELF": r.URL, "SINK": r.sink.URL}
	return r
}

// borrow is for the two originals that need to be told of no peer when they start.
func borrow(t testing.TB, daemon, address string) *rig {
	t.Helper()
	if daemon != "a1-sim" && daemon != "ics" {
		t.Fatalf("%s must be a path, since that original is started with the addresses of its peers", variable(daemon))
	}
	if u, err := url.Parse(address); err != nil || !net.ParseIP(u.Hostname()).IsLoopback() {
		t.Fatalf("%s must be on loopback, as in http://127.0.0.1:8083, not %q", variable(daemon), address)
	}
	return &rig{Daemon: &harness.Daemon{Client: daemontest.NewClient(t, address)}, t: t, side: original, borrowed: true}
}

// A sign of readiness is a URL that answers 200 with some text.
type sign struct{ url, text string }

// launch starts the daemon and waits for the signs. Ours must pass its /readyz as well.
func (r *rig) launch(signs ...sign) *rig {
	r.t.Helper()
	if r.borrowed {
		return r
	}
	if r.side == ours {
		signs = append(signs, sign{r.URL + "/readyz", ""})
	}
	client, began := daemontest.NewClient(r.t, ""), time.Now()
	r.Launch()
	for _, s := range signs {
		for reply := client.Get(s.url); reply.Status != 200 || !strings.Contains(reply.Body, s.text); reply = client.Get(s.url) {
			waited := time.Since(began)
			if waited > startTimeout || syscall.Kill(r.PID(), 0) != nil {
				r.t.Fatalf("%s: the daemon has ended or is stuck, and %s answers %d %s", r.side, s.url, reply.Status, reply.Body)
			}
			time.Sleep(time.Millisecond + waited/100) // exact to 1%, and no load on a slow starter
		}
	}
	r.startup = time.Since(began)
	return r
}

func (r *rig) useICS(ics *harness.Daemon) {
	r.ics, r.Env["ICS_URL"], r.names["ICS"] = ics, ics.URL, ics.URL
}

// startMediator routes policies and job data to the rig's xApp. The original gets a Redis that keeps
// nothing on disk, and ours its embedded file.
func startMediator(t testing.TB, s side) *rig {
	r := newRig(t, s, "a1-mediator", daemontest.Env{"INSTANCE_DELETE_NO_RESP_TTL": "3", "INSTANCE_DELETE_RESP_TTL": "3"})
	r.useICS(harness.StartDaemon(t, "ics", nil))
	r.xapp = rmrtest.Listen(t, rmr.Config{})
	r.Env["RMR_SEED_RT"] = rmrtest.RouteFile(t, "mse|20010|20008|"+r.xapp.Addr(), "rte|20017|"+r.xapp.Addr())
	if s == original {
		t.Setenv("RICSTACK_TEST_REAL", "1")
		redis := realtest.Redis(t, "--appendonly", "no")
		r.Env["DBAAS_SERVICE_HOST"], r.Env["DBAAS_SERVICE_PORT"] = "127.0.0.1", strconv.Itoa(redis.Port)
	}
	return r.launch(sign{r.URL + "/a1-p/healthcheck", ""})
}

func startSim(t testing.TB, s side, version string) *rig {
	r := newRig(t, s, "a1-sim", daemontest.Env{"A1_VERSION": version, "DUPLICATE_CHECK": "1"})
	return r.launch(sign{r.URL + "/", "OK"})
}

func startICS(t testing.TB, s side) *rig {
	r := newRig(t, s, "ics", nil)
	return r.launch(sign{r.URL + "/status", "success"})
}

// startAgent calls the RICs ric1, ric2 and so on, and waits until they are available.
func startAgent(t testing.TB, s side, rics ...*rig) *rig {
	r := newRig(t, s, "policy-agent", nil)
	var entries []string
	var signs []sign
	for i, ric := range rics {
		n := strconv.Itoa(i + 1)
		r.names["RIC"+n] = ric.URL
		entries = append(entries, fmt.Sprintf(`{"name": "ric%s", "baseUrl": %q, "managedElementIds": ["gnb%[1]s"]%[3]s}`, n, ric.URL, ric.names["ADAPTER"]))
		signs = append(signs, sign{r.URL + "/a1-policy/v2/rics/ric?ric_id=ric" + n, `"AVAILABLE"`})
	}
	r.Env["CONFIG_FILE"] = harness.WriteFile(t, "config.json", `{"config": {"ric": [`+strings.Join(entries, ",")+`]}}`)
	return r.launch(signs...)
}

// startProducer starts pm-producer or dmaap-mediator-producer with the Kafka type "Data", and waits
// until the ICS offers it. The broker is the rig's own, since the originals' groups have fixed names.
func startProducer(t testing.TB, s side, daemon string, ics *harness.Daemon) *rig {
	r := newRig(t, s, daemon, nil)
	r.useICS(ics)
	broker := kafkatest.NewServer(t).Addr
	r.kafka = kafkatest.NewClient(t, broker)
	r.input, r.names["OUT"] = r.kafka.NewTopic(1), r.kafka.NewTopic(1)
	r.names["IN"], r.output = r.input, r.kafka.Read(r.names["OUT"])
	r.Env["KAFKA_BROKERS"], r.Env["DMAAP_MR_ADDR"], r.Env["PM_FILES_PATH"] = broker, r.sink.URL, t.TempDir()
	r.Env["CONFIG_FILE"] = harness.WriteFile(t, "types.json", fmt.Sprintf(`{"types": [{"id": "Data", "kafkaInputTopic": %q}]}`, r.input))
	return r.launch(sign{ics.URL + "/data-consumer/v1/info-types/Data", `"ENABLED"`})
}

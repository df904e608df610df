package faults

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/test/harness"
)

// patience is how long one condition may take. It is for twenty processes on a busy machine.
const patience = 2 * time.Minute

type env = daemontest.Env

// A process is a daemon with its disk.
type process struct {
	*harness.Daemon
	name string
	disk *disk
}

// A rig is the daemons, their stores, the links between them, and the clients.
type rig struct {
	t         *testing.T
	servers   bool
	processes []*process
	faults    []fault
	load      *load

	database, sdl, brokers env
	kafka                  *kafkatest.Client
	embeddedBroker         *process
	// sink takes any callback.
	sink string
	// setup is what the clients do once, when all is ready.
	setup []func()
}

// startRig returns once the clients are writing.
func startRig(t *testing.T, servers bool, pace time.Duration) *rig {
	t.Helper()
	harness.BuildAll(t)
	r := &rig{t: t, servers: servers, sink: daemontest.Serve(t, func(http.ResponseWriter, *http.Request) {})}
	r.load = &load{rig: r, pace: pace}
	if servers {
		r.startServers()
	} else {
		r.addEmbeddedBroker()
	}
	r.kafka = kafkatest.NewClient(t, r.brokers["KAFKA_BROKERS"])
	r.addNearRT()
	agent := r.addPolicyAgent()
	r.addCatalogue()
	router := r.addData()
	r.addCLAMP(r.addControlLoop(agent, router))
	t.Cleanup(r.keepLogs)

	r.launch()
	r.awaitReady()
	for _, step := range r.setup {
		step()
	}
	r.load.start()
	return r
}

func (r *rig) addEmbeddedBroker() {
	addr := freeAddr(r.t)
	r.brokers = env{"KAFKA_BROKERS": r.link("Kafka", addr).addr, "KAFKA_PARTITIONS": "2"}
	r.embeddedBroker = r.add("infra", fmt.Sprintf("ricstack infra --nats= --kafka %s --kafka-advertise %s", addr, r.brokers["KAFKA_BROKERS"]))
	r.fillable(r.embeddedBroker)
}

// add describes a daemon, which may be killed and frozen.
func (r *rig) add(name, command string, settings ...env) *process {
	p := &process{name: name, disk: newDisk(r.t)}
	all := env{"DATA_DIR": p.disk.dir}
	for _, s := range settings {
		maps.Copy(all, s)
	}
	p.Daemon = harness.NewDaemon(r.t, command, all)
	r.processes = append(r.processes, p)
	r.faults = append(r.faults, fault{kill, name, func() func() {
		if p != r.embeddedBroker && p.hasEnded() {
			r.t.Fatalf("%s has ended by itself", name)
		}
		p.Kill()
		return p.Launch
	}}, fault{freeze, name, func() func() {
		p.Freeze()
		return p.Thaw
	}})
	return p
}

// addStateful is add for a daemon whose state is on its own disk unless the rig has servers.
func (r *rig) addStateful(command string, settings ...env) *process {
	p := r.add(command, command, settings...)
	if !r.servers {
		r.fillable(p)
	}
	return p
}

func (r *rig) fillable(p *process) {
	r.faults = append(r.faults, fault{fullDisk, p.name, func() func() { return p.disk.fill(p.PID()) }})
}

// addReplicated is addStateful for a daemon of which two replicas share PostgreSQL.
func (r *rig) addReplicated(command string, settings ...env) replicas {
	all := replicas{r.addStateful(command, settings...)}
	if r.servers {
		all = append(all, r.add(command+"-2", command, settings...))
	}
	return all
}

// replicas take a client's requests at random, as behind a load balancer.
type replicas []*process

func (all replicas) Do(method, path, body string) daemontest.Reply {
	return all[rand.IntN(len(all))].Do(method, path, body)
}

// link puts a proxy before target, with the faults that any link can have.
func (r *rig) link(name, target string) *proxy {
	p := newProxy(r.t, target)
	r.addLinkFault(p, name, cutLink, cut)
	r.addLinkFault(p, name, slowLink, slow)
	r.addLinkFault(p, name, muteLink, mute)
	return p
}

func (r *rig) addLinkFault(p *proxy, name, kind string, c condition) {
	r.faults = append(r.faults, fault{kind, "the link to " + name, func() func() {
		p.set(c)
		return func() { p.set(sound) }
	}})
}

// httpLink returns the URL of a proxy to an HTTP server, which may also answer as a busy one does.
func (r *rig) httpLink(name, url string) string {
	p := r.link(name, strings.TrimPrefix(url, "http://"))
	r.addLinkFault(p, name, answers429, overloaded)
	r.addLinkFault(p, name, answers503, unavailable)
	return "http://" + p.addr
}

func (r *rig) linkTo(p *process) string { return r.httpLink(p.name, p.URL) }

func (r *rig) file(name, format string, args ...any) string {
	return harness.WriteFile(r.t, name, fmt.Sprintf(format, args...))
}

func (r *rig) client(ledger interface{ workload() *workload }) *workload {
	w := ledger.workload()
	r.load.workloads = append(r.load.workloads, w)
	return w
}

// topic is the outlet of the records that a topic holds and that contain the text. Each reading starts
// at the oldest, so it also finds a broker that has lost what it once served.
func (r *rig) topic(name, text string) outlet {
	return outlet{"the topic " + name, func() (map[int]bool, error) {
		in := newInbox()
		err := r.kafka.Scan(r.t.Context(), name, nil, func(record kafka.Record) bool {
			if value := string(record.Value); strings.Contains(value, text) {
				in.add(value)
			}
			return true
		})
		if errors.Is(err, kafka.ErrNoTopic) {
			err = nil
		}
		return in.marks, err
	}}
}

func (r *rig) launch() {
	for _, p := range r.processes {
		p.Launch()
	}
}

func (p *process) hasEnded() bool { return syscall.Kill(p.PID(), 0) != nil }

// revive is the one help that anything gets. Like Apache Kafka, the embedded broker ends when it cannot
// write, and counts on being started again.
func (r *rig) revive() {
	if p := r.embeddedBroker; p != nil && p.hasEnded() {
		p.Launch()
	}
}

// eventually waits until check returns nil. A loss ends the test at once.
func (r *rig) eventually(what string, check func() error) {
	r.t.Helper()
	deadline := time.Now().Add(patience)
	pause := retry.Backoff{Min: 20 * time.Millisecond, Max: 500 * time.Millisecond}
	for ; !r.t.Failed(); pause.Wait(r.t.Context(), nil) {
		r.revive()
		err := check()
		if err == nil {
			return
		}
		if errors.Is(err, errLost) || errors.Is(err, errOutOfOrder) || time.Now().After(deadline) {
			r.t.Errorf("waiting for %s: %v", what, err)
		}
	}
	r.t.Fatalf("the seed was %d", *seed)
}

func (r *rig) awaitReady() {
	r.t.Helper()
	for _, p := range r.processes {
		r.eventually(p.name+" to be ready", func() error { return refusal(p.Get("/readyz")) })
	}
}

// audit stops the clients, and waits until all daemons are ready and every ledger's checks hold. It
// returns how long that took.
func (r *rig) audit() time.Duration {
	r.t.Helper()
	start := time.Now()
	defer r.load.pause()()
	r.awaitReady()
	for _, w := range r.load.workloads {
		for _, check := range w.checks {
			r.eventually(w.name, check)
		}
		if w.audited != nil {
			w.audited()
		}
	}
	return time.Since(start)
}

// keepLogs saves the whole logs of a failed run, if "go test" was given -artifacts.
func (r *rig) keepLogs() {
	for i := 0; i < len(r.processes) && r.t.Failed(); i++ {
		if err := os.WriteFile(filepath.Join(r.t.ArtifactDir(), r.processes[i].name+".log"), []byte(r.processes[i].Log()), 0o600); err != nil {
			r.t.Error(err)
		}
	}
}

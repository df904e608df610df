package e2e

import (
	"fmt"
	"maps"
	"net/http"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/pm/pmgen"
	"github.com/ricstack/ricstack/test/harness"
)

// A pmNetwork announces one file for each of ever more nodes, and notes whose report has not come.
type pmNetwork struct {
	t        *testing.T
	pipeline *harness.PMPipeline
	url      string
	reports  <-chan kafka.Record
	nodes    int
	missing  map[string]bool
}

func newPMNetwork(t *testing.T, serve func(r *http.Request)) *pmNetwork {
	p := harness.StartPMPipeline(t)
	url := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		serve(r)
		_ = pmgen.Node{Name: "gNB", Start: time.Unix(0, 0), Size: 50e3}.Write(w)
	})
	return &pmNetwork{t, p, url, p.Subscribe(`{"measTypeSpecs": [{"measuredObjClass": "EP_F1U"}]}`), 0, map[string]bool{}}
}

func (n *pmNetwork) announce(files int) {
	var events []kafka.Record
	for range files {
		n.nodes++
		source := fmt.Sprint("gNB-", n.nodes)
		n.missing[source] = true
		events = append(events, n.pipeline.FileReady(source, n.url+"/a.xml"))
	}
	if err := n.pipeline.Kafka.Publish(n.t.Context(), events...); err != nil {
		n.t.Fatal(err)
	}
}

// receive reads reports until at most so many are missing.
func (n *pmNetwork) receive(missing int) {
	n.t.Helper()
	for len(n.missing) > missing {
		delete(n.missing, await.Receive(n.t, n.reports).Header("source-name"))
	}
}

func TestPMPipelineLosesNothingAtKill9(t *testing.T) {
	t.Parallel()
	// Every tenth fetch hangs until the crash, so that later events are done while earlier ones are open.
	var calls atomic.Int64
	var crashed atomic.Bool
	n := newPMNetwork(t, func(r *http.Request) {
		if calls.Add(1)%10 == 0 && !crashed.Load() {
			<-r.Context().Done()
		}
	})
	n.announce(200)
	n.receive(120)
	n.pipeline.Producer.Kill()
	n.pipeline.Collector.Kill()
	crashed.Store(true)
	n.announce(20)
	n.pipeline.Collector.Start()
	n.pipeline.Producer.Start()
	n.receive(0)
	n.pipeline.Collector.Get("/dead-letters").WantJSON(200, "[]")
}

func TestPMProducersShareThePartitions(t *testing.T) {
	t.Parallel()
	n := newPMNetwork(t, func(*http.Request) {})
	env := maps.Clone(n.pipeline.Producer.Env)
	delete(env, "LISTEN_ADDR")
	delete(env, "DATA_DIR")
	replicas := []*harness.Daemon{n.pipeline.Producer, harness.StartDaemon(t, "pm-producer", env)}
	received := func(d *harness.Daemon) int {
		var s struct {
			JobStatistics []struct{ NoOfReceivedObjects int }
		}
		d.Get("/statistics").Want(200).Decode(&s)
		return s.JobStatistics[0].NoOfReceivedObjects
	}
	await.True(t, "a round of files that the replicas divide between them", func() bool {
		before := [2]int{received(replicas[0]), received(replicas[1])}
		n.announce(16)
		n.receive(0)
		first, second := received(replicas[0])-before[0], received(replicas[1])-before[1]
		return first > 0 && second > 0 && first+second == 16
	})
	replicas[0].Stop()
	n.announce(16)
	n.receive(0)
}

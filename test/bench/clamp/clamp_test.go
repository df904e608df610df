// Package clamp measures the CLAMP runtime with two participants, all as real processes: on SQLite
// and the embedded broker, or under RICSTACK_TEST_REAL on PostgreSQL and Apache Kafka.
package clamp

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/test/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

// The loop has two simulated elements, and in a later phase one that makes a request.
const template = `
topology_template:
  node_templates:
    a: &simulated
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.ControlLoopElement
      properties: {participantType: "org.onap.PM_CDS_Blueprint:1.0.0"}
    b: *simulated
    c:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.HttpControlLoopElement
      properties:
        participantType: org.onap.k8s.controlloop.HttpControlLoopParticipant:2.3.4
        startPhase: 1
        baseUrl: %s
        configurationEntities: [{restSequence: [{httpMethod: PUT, path: setting, body: "{}", expectedResponse: 200}]}]
    loop:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.ControlLoop
      properties: {elements: [a, b, c]}`

func start(b *testing.B) (*harness.CLAMP, *atomic.Int64) {
	requests := new(atomic.Int64)
	server := daemontest.Serve(b, func(http.ResponseWriter, *http.Request) { requests.Add(1) })
	runtime := harness.StartCLAMP(b)
	runtime.Participant("sim", "{}")
	runtime.Participant("http", "{}")
	runtime.Post(harness.CLAMPBase+"/commission", fmt.Sprintf(template, server)).Want(200)
	return runtime, requests
}

// BenchmarkThousandInstances times UNINITIALISED to PASSIVE to RUNNING.
func BenchmarkThousandInstances(b *testing.B) {
	runtime, requests := start(b)
	names := make([]string, 1000)
	for i := range names {
		names[i] = fmt.Sprint("l", i)
	}
	runtime.Instantiate("loop:1.0.0", names...)
	moveAll := func(state clamp.State) {
		runtime.Order(state, names...)
		runtime.AwaitState(state, names[len(names)-1]) // cheaper than asking for all of them meanwhile
		arrived := fmt.Sprintf(`"state":%[1]q,"orderedState":%[1]q,"primed"`, state)
		await.Equal(b, len(names), func() int { return strings.Count(runtime.Get(harness.CLAMPBase+"/instantiation").Body, arrived) })
	}
	for b.Loop() {
		moveAll(clamp.Passive)
		moveAll(clamp.Running)
		b.StopTimer()
		if n := requests.Swap(0); n != int64(len(names)) {
			b.Fatalf("%d requests were made", n)
		}
		moveAll(clamp.Passive)
		moveAll(clamp.Uninitialised)
		b.StartTimer()
	}
	b.ReportMetric(b.Elapsed().Seconds()/float64(b.N), "s/1000")
	b.ReportMetric(runtime.PeakMiB(), "runtime-MiB")
}

// BenchmarkOneStateChange times from the command until the API shows the new state, over all four
// moves.
func BenchmarkOneStateChange(b *testing.B) {
	runtime, _ := start(b)
	runtime.Instantiate("loop:1.0.0", "l")
	var took []time.Duration
	for b.Loop() {
		for _, state := range slices.Repeat([]clamp.State{clamp.Passive, clamp.Running, clamp.Passive, clamp.Uninitialised}, 10) {
			began := time.Now()
			runtime.Move(state, "l")
			took = append(took, time.Since(began))
		}
	}
	slices.Sort(took)
	b.ReportMetric(took[len(took)/2].Seconds()*1000, "median-ms")
	b.ReportMetric(took[len(took)*99/100].Seconds()*1000, "p99-ms")
}

// Package loop measures the control loop daemon as a real process, on SQLite and the embedded broker,
// or on PostgreSQL and Apache Kafka under RICSTACK_TEST_REAL.
package loop

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/test/harness"
	"github.com/ricstack/ricstack/test/looptest"
)

func TestMain(m *testing.M) { harness.Main(m) }

const (
	inFlight = 10_000
	probes   = 200
)

// BenchmarkLoopsInFlight starts 10,000 runs, times further ONSETs one by one while those wait for
// their answers, and then finishes them all. One pass is the measurement, whatever b.N is.
func BenchmarkLoopsInFlight(b *testing.B) {
	rig := looptest.New(b, harness.ReadFile(b, harness.Root(), "examples/loops/restart.yaml"))
	d := rig.Start()
	onset := func(i int) string {
		return looptest.Onset("ControlLoop-Restart", fmt.Sprint("request-", i), fmt.Sprint("vnf-", i))
	}
	var events, answers []string
	for i := range inFlight {
		events = append(events, onset(i))
	}
	began := time.Now()
	rig.Send("events", events...)
	for range inFlight {
		answers = append(answers, rig.Request("lcm").LCMAnswer(400))
	}
	b.ReportMetric(inFlight/time.Since(began).Seconds(), "starts/s")
	if n := d.Metric("ricstack_loop_running"); n != inFlight {
		b.Fatalf("%v loops are in flight", n)
	}
	for range 2 * inFlight {
		rig.Next("notifications")
	}

	var ms []float64
	for i := range probes {
		began := time.Now()
		rig.Send("events", onset(inFlight+i))
		q := rig.Request("lcm")
		ms, answers = append(ms, time.Since(began).Seconds()*1000), append(answers, q.LCMAnswer(400))
	}
	slices.Sort(ms)

	began = time.Now()
	rig.Send("lcm-answers", answers...)
	for range answers {
		if n := rig.Final(); looptest.Summary(n) != "FINAL: SUCCESS, Restart Success" {
			b.Fatalf("%s: %s", n.RequestID, looptest.Summary(n))
		}
	}
	b.ReportMetric(float64(len(answers))/time.Since(began).Seconds(), "finishes/s")
	await.Equal(b, 0, func() float64 { return d.Metric("ricstack_loop_running") })

	b.ReportMetric(ms[probes/2], "median-ms")
	b.ReportMetric(ms[probes*99/100], "p99-ms")
	b.ReportMetric(d.PeakMiB(), "peak-MiB")
	b.ReportMetric(0, "ns/op")
}

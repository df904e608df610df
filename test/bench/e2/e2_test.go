// Package e2 measures the loop from indication to control answer, between e2-sim and admission-xapp as
// real processes, and bare RMR between two processes beside it.
package e2

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"testing"

	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
	"github.com/ricstack/ricstack/test/harness"
)

const (
	// echoTo turns the test's binary into the far end of the echo.
	echoTo = "RICSTACK_BENCH_ECHO_TO"
	// These are about the sizes of an indication and of its answer.
	requestSize, answerSize = 190, 100

	flood = 500_000
)

func TestMain(m *testing.M) {
	if addr := os.Getenv(echoTo); addr != "" {
		fmt.Fprintln(os.Stderr, echo(addr))
		os.Exit(1)
	}
	harness.Main(m)
}

// echo makes itself known with a message, and then answers every one that it gets.
func echo(addr string) error {
	ctx := context.Background()
	node, err := rmr.Listen(rmr.Config{Addr: "127.0.0.1:0"})
	if err != nil {
		return err
	}
	hole, err := node.Wormhole(ctx, addr)
	if err == nil {
		err = hole.Send(ctx, rmr.NewMessage(rmr.TypeHealthCheckRequest, nil))
	}
	m := new(rmr.Message)
	for err == nil {
		if err = node.Receive(ctx, m); err == nil {
			err = node.Reply(ctx, m, rmr.TypeControlRequest, m.Payload[:answerSize])
		}
	}
	return err
}

// BenchmarkBareEcho sends 500,000 messages in each iteration, as fast as their answers come back.
func BenchmarkBareEcho(b *testing.B) {
	node := rmrtest.Listen(b, rmr.Config{})
	cmd := exec.Command(os.Args[0])
	cmd.Env, cmd.Stderr = []string{echoTo + "=" + node.Addr()}, os.Stderr
	process, err := child.Start(cmd)
	if err != nil {
		b.Fatal(err)
	}
	defer process.Kill()
	hole, err := node.Wormhole(b.Context(), node.Next().Src)
	if err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		ctx := rmrtest.Context(b)
		go func() {
			m := rmr.NewMessage(rmr.TypeIndication, make([]byte, requestSize))
			for n := 0; n < flood && hole.Send(ctx, m) == nil; n++ { // a failure shows as a missing answer
			}
		}()
		var m rmr.Message
		for range flood {
			if err := node.Receive(ctx, &m); err != nil {
				b.Fatal(err)
			}
		}
	}
	b.ReportMetric(float64(b.N*flood)/b.Elapsed().Seconds(), "echoes/s")
}

// BenchmarkDecisions runs under a policy that rejects half, and fails if any indication goes unanswered.
// "flood" asks faster than the xApp answers, so its latency is that of full queues. The latencies are
// the worst of the iterations.
func BenchmarkDecisions(b *testing.B) {
	ric := rmrtest.Listen(b, rmr.Config{})
	sim := harness.StartDaemon(b, "e2-sim", daemontest.Env{"INDICATION_RATE": "0"})
	xapp := harness.NewAdmissionXApp(b, sim, daemontest.Env{"RMR_SEED_RT": rmrtest.RouteFile(b, "mse|20012|-1|"+ric.Addr())})
	xapp.Start()
	ric.SendTo(xapp.RMR, rmr.NewMessage(rmr.TypeA1PolicyRequest, []byte(`{"operation": "CREATE", "policy_type_id": 21000,
		"policy_instance_id": "half", "payload": {"enforce": true, "trigger_threshold": 1, "blocking_rate": 50}}`)))
	xapp.Await("/status", 200, `"subscribed":true`, `"policy":"half"`)

	for _, load := range []struct {
		name        string
		rate, count int
	}{{"flood", 10_000_000, flood}, {"100000-a-second", 100_000, 200_000}, {"50000-a-second", 50_000, 100_000}} {
		b.Run(load.name, func(b *testing.B) {
			var p50, p99 float64
			var late int
			for b.Loop() {
				stats := harness.Burst(b, sim, load.rate, load.count, load.count)
				p50, p99, late = max(p50, stats.Latency.P50), max(p99, stats.Latency.P99), late+stats.Late
			}
			b.ReportMetric(float64(b.N*load.count)/b.Elapsed().Seconds(), "decisions/s")
			b.ReportMetric(p50, "p50-ms")
			b.ReportMetric(p99, "p99-ms")
			b.ReportMetric(100*float64(late)/float64(b.N*load.count), "%late")
			b.ReportMetric(xapp.PeakMiB(), "xapp-peak-MiB")
		})
	}
}

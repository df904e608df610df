package interop

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
)

func TestMain(m *testing.M) {
	if os.Getenv(actAsPeer) != "" {
		runGoPeer()
		return
	}
	m.Run()
}

// programs returns the peers to measure: ours, and the C library's if RMR_LIB_DIR is set.
func programs(b *testing.B) map[string]string {
	self, err := os.Executable()
	if err != nil {
		b.Fatal(err)
	}
	if os.Getenv("RMR_LIB_DIR") == "" {
		return map[string]string{"go": self}
	}
	return map[string]string{"go": self, "c": buildCPeer(b)}
}

// twoProcesses starts a receiver, and a sender that routes to it.
func twoProcesses(b *testing.B, program string) (sender, receiver *peer, stop func()) {
	receiver = startPeer(b, program, "RMR_SEED_RT="+rmrtest.RouteFile(b, "rte|2|127.0.0.1:1")).awaitRoutes()
	sender = startPeer(b, program, "RMR_SEED_RT="+rmrtest.RouteFile(b, "rte|1|"+receiver.addr)).awaitRoutes()
	return sender, receiver, func() { sender.process.Kill(); receiver.process.Kill() }
}

func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}

// BenchmarkOneWay floods one process from another. In each iteration the implementations take turns,
// so that they meet the same conditions. It reports the median rate at the receiver.
func BenchmarkOneWay(b *testing.B) {
	const count = 1_000_000
	for _, size := range []int{100, 1500} {
		b.Run(fmt.Sprint(size, "B"), func(b *testing.B) {
			peers, rates, losses := programs(b), map[string][]float64{}, map[string][]float64{}
			for b.Loop() {
				for name, program := range peers {
					sender, receiver, stop := twoProcesses(b, program)
					receiver.tell("drain %d", count)
					sender.tell("flood %d %d", count, size)
					sender.want("%d", count)
					var got, nanoseconds float64
					if _, err := fmt.Sscan(receiver.answer(), &got, &nanoseconds); err != nil || name == "go" && got != count {
						b.Fatalf("%s: %v of %d arrived (%v)", name, got, count, err)
					}
					stop()
					rates[name] = append(rates[name], got/nanoseconds*1e9)
					losses[name] = append(losses[name], 100*(count-got)/count)
				}
			}
			report(b, "msg/s", rates)
			for name, lost := range losses {
				b.ReportMetric(median(lost), name+"-lost-%")
			}
		})
	}
}

// BenchmarkRoundTrip sends 100 bytes and waits for the echo, one at a time. The C library runs with
// Nagle's algorithm off.
func BenchmarkRoundTrip(b *testing.B) {
	const count = 20_000
	peers, micros := programs(b), map[string][]float64{}
	for b.Loop() {
		for name, program := range peers {
			sender, receiver, stop := twoProcesses(b, program)
			sender.ask("nodelay")
			receiver.ask("nodelay")
			receiver.tell("echo %d", count)
			for field := range strings.FieldsSeq(sender.ask("ping %d 100", count)) {
				nanoseconds, _ := strconv.ParseFloat(field, 64)
				micros[name] = append(micros[name], nanoseconds/1e3)
			}
			receiver.want("%d", count)
			stop()
		}
	}
	report(b, "p50-µs", micros)
	for name, sorted := range micros {
		b.ReportMetric(sorted[len(sorted)*99/100], name+"-p99-µs")
	}
}

func report(b *testing.B, unit string, samples map[string][]float64) {
	b.ReportMetric(0, "ns/op") // an iteration includes starting processes
	for name, values := range samples {
		b.ReportMetric(median(values), name+"-"+unit)
	}
	if c := samples["c"]; c != nil {
		b.ReportMetric(median(samples["go"])/median(c), "go/c")
	}
}

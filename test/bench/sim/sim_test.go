// Package sim measures the A1 simulator as a real process.
package sim

import (
	"fmt"
	"sync"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/test/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

// BenchmarkPuts adds 20,000 policies in each iteration, from 16 clients, with a schema and the duplicate
// check. The memory is the simulator's highest resident size, before the first policy and after the last.
func BenchmarkPuts(b *testing.B) {
	const clients, each = 16, 1250
	sim := harness.StartDaemon(b, "a1-sim", daemontest.Env{"DUPLICATE_CHECK": "1"})
	sim.Put("/policytype?id=QoS", `{"policySchema": {"type": "object", "required": ["scope", "qosObjectives"]}}`).Want(201)
	empty, policies := sim.PeakMiB(), 0
	for b.Loop() {
		var writers sync.WaitGroup
		for range clients {
			first := policies
			policies += each
			writers.Go(func() {
				for n := first; n < first+each && !b.Failed(); n++ {
					body := fmt.Sprintf(`{"scope": {"ueId": "ue%d", "qosId": "qos%[1]d"}, "qosObjectives": {"priorityLevel": %[1]d}}`, n)
					if reply := sim.Put(fmt.Sprint("/A1-P/v2/policytypes/QoS/policies/policy-", n), body); reply.Status != 201 {
						b.Errorf("policy %d: %d %s", n, reply.Status, reply.Body)
					}
				}
			})
		}
		writers.Wait()
	}
	sim.Get("/counter/num_instances").WantText(200, fmt.Sprint(policies))
	b.ReportMetric(float64(policies)/b.Elapsed().Seconds(), "puts/s")
	b.ReportMetric(empty, "peak-MiB-empty")
	b.ReportMetric(sim.PeakMiB(), "peak-MiB-filled")
}

// Package agent measures the policy agent with a fleet of simulated RICs, all as real processes.
package agent

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/test/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

const (
	policyType = `{"policySchema": {"type": "object", "required": ["scope", "qosObjectives"]}, "statusSchema": {}}`
	clients    = 32
)

// A fleet is an agent on SQLite, or on PostgreSQL under RICSTACK_TEST_REAL, with its RICs.
type fleet struct {
	b     *testing.B
	agent *harness.Daemon
	rics  []*harness.Daemon
}

func startFleet(b *testing.B, size int, interval string) fleet {
	f := fleet{b: b}
	var entries []string
	for i := range size {
		ric := harness.StartDaemon(b, "a1-sim", daemontest.Env{"A1_VERSION": "STD_2.0.0"})
		ric.Put("/policytype?id=QoS_1.0.0", policyType).Want(201)
		f.rics, entries = append(f.rics, ric), append(entries, fmt.Sprintf(`{"name": "ric%d", "baseUrl": %q}`, i, ric.URL))
	}
	f.agent = harness.StartDaemon(b, "policy-agent", daemontest.Env{
		"DATABASE_URL": realtest.DatabaseURL(b), "RIC_SUPERVISION_INTERVAL": interval,
		"CONFIG_FILE": harness.WriteFile(b, "config.json", `{"config": {"ric": [`+strings.Join(entries, ",")+`]}}`),
	})
	f.awaitAvailable()
	return f
}

func (f fleet) awaitAvailable() {
	for i := range f.rics {
		f.agent.Await(fmt.Sprint("/a1-policy-management/v1/rics/ric", i), 200, `"AVAILABLE"`)
	}
}

// fill creates the policies numbered from..to-1, spread over the RICs. The first hundred belong to
// the service "few". It returns the rate.
func (f fleet) fill(from, to int) float64 {
	var next atomic.Int64
	next.Store(int64(from))
	var wg sync.WaitGroup
	began := time.Now()
	for range clients {
		wg.Go(func() {
			for n := int(next.Add(1) - 1); n < to && !f.b.Failed(); n = int(next.Add(1) - 1) {
				service := "many"
				if n < 100 {
					service = "few"
				}
				reply := f.agent.Put("/a1-policy/v2/policies", fmt.Sprintf(`{"policy_id": "policy-%d", "ric_id": "ric%d", "policytype_id": "QoS_1.0.0", "service_id": %q,
					"policy_data": {"scope": {"ueId": "ue%[1]d", "qosId": "qos%[1]d"}, "qosObjectives": {"priorityLevel": %[1]d}}}`, n, n%len(f.rics), service))
				if reply.Status != 201 {
					f.b.Errorf("policy %d: %d %s", n, reply.Status, reply.Body)
				}
			}
		})
	}
	wg.Wait()
	return float64(to-from) / time.Since(began).Seconds()
}

// listFew returns the median milliseconds of a list that has 100 policies.
func (f fleet) listFew() float64 {
	var took []float64
	for range 201 {
		began := time.Now()
		reply := f.agent.Get("/a1-policy/v2/policy-instances?service_id=few&policytype_id=QoS_1.0.0").Want(200)
		took = append(took, time.Since(began).Seconds()*1000)
		if strings.Count(reply.Body, "policy_id") != 100 {
			f.b.Fatalf("got %.200s", reply.Body)
		}
	}
	slices.Sort(took)
	return took[len(took)/2]
}

// BenchmarkFleet fills 60 RICs with 100,000 policies, once. Each iteration then lists all of them.
// The memory is the agent's highest resident size over all of that, with a check of every RIC each 10 s.
func BenchmarkFleet(b *testing.B) {
	const policies = 100_000
	f := startFleet(b, 60, "10s")
	f.fill(0, 1000)
	amongThousand := f.listFew()
	rate := f.fill(1000, policies)
	amongAll := f.listFew()
	filled := f.agent.PeakMiB()
	for b.Loop() {
		if n := strings.Count(f.agent.Get("/a1-policy/v2/policy-instances").Want(200).Body, "policy_id"); n != policies {
			b.Fatalf("the list has %d policies", n)
		}
	}
	b.ReportMetric(rate, "writes/s")
	b.ReportMetric(filled, "peak-MiB-filled")
	b.ReportMetric(f.agent.PeakMiB(), "peak-MiB-listing-all")
	b.ReportMetric(amongThousand, "ms-100-of-1k")
	b.ReportMetric(amongAll, "ms-100-of-100k")
}

// BenchmarkRestore wipes a RIC with 10,000 policies, and times until it has them all again. That
// includes waiting for the next check, which comes each second.
func BenchmarkRestore(b *testing.B) {
	const policies = 10_000
	f := startFleet(b, 1, "1s")
	f.fill(0, policies)
	for b.Loop() {
		f.rics[0].Post("/deleteinstances", "").Want(200)
		f.rics[0].Await("/counter/num_instances", 200, fmt.Sprint(policies))
		f.awaitAvailable()
	}
	b.ReportMetric(b.Elapsed().Seconds()/float64(b.N), "s/restore")
}

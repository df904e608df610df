package harness

import (
	"fmt"
	"maps"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

// SimulatedGNB is the node that e2-sim has unless it is told otherwise.
const SimulatedGNB = "gnb_001_001_b5c67788"

// E2Stats are e2-sim's figures.
type E2Stats struct {
	Indications, Accepted, Rejected, Late, Unanswered, Invalid, Pending int

	Latency struct{ P50, P99, Max float64 } `json:"latency_ms"`
}

// NewAdmissionXApp is [NewDaemon] for admission-xapp in its mode CONTROL, subscribing at sim.
func NewAdmissionXApp(t testing.TB, sim *Daemon, env daemontest.Env) *Daemon {
	t.Helper()
	all := daemontest.Env{"OPERATING_MODE": "CONTROL", "GNODEB": SimulatedGNB, "SUBSCRIPTION_MANAGER_URL": sim.URL}
	maps.Copy(all, env)
	return NewDaemon(t, "admission-xapp", all)
}

// Burst has each subscription of an idle e2-sim make count requests, and waits for the given number of answers.
func Burst(t testing.TB, sim *Daemon, rate, count, answers int) (stats E2Stats) {
	t.Helper()
	sim.Delete("/sim/stats").Want(200)
	sim.Put("/sim/traffic", fmt.Sprintf(`{"rate": %d, "count": %d}`, rate, count)).Want(200)
	await.NoError(t, func() error {
		sim.Get("/sim/stats").Want(200).Decode(&stats)
		if stats.Accepted+stats.Rejected != answers || stats.Indications != answers {
			return fmt.Errorf("e2-sim has %+v, want %d indications and answers", stats, answers)
		}
		return nil
	})
	if stats.Unanswered+stats.Invalid+stats.Pending > 0 {
		t.Fatalf("e2-sim has %+v", stats)
	}
	sim.Put("/sim/traffic", `{"rate": 0}`).Want(200) // or a later subscription would have its burst too
	return stats
}

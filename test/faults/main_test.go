// Package faults runs the stateful daemons as real processes, writes to all of them, and breaks what
// they stand on. A ledger of what was acknowledged is then held against what they have.
// docs/faults.md describes the suite.
package faults

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/test/harness"
)

var (
	faultCount  = flag.Int("faults", 0, "how many faults to cause; 0 is the short form")
	seed        = flag.Uint64("seed", 1, "chooses the faults, their timing and the clients' writes")
	brokerCount = flag.Int("brokers", 1, "1, or 3 for an Apache Kafka cluster among the servers")
	soakTime    = flag.Duration("soak", 0, "how long TestSoak runs")
)

func TestMain(m *testing.M) {
	isolateMounts()
	harness.Main(m)
}

// onBothStores runs a test on the embedded stores and on the servers, side by side.
func onBothStores(t *testing.T, test func(t *testing.T, servers bool)) {
	for _, name := range []string{"embedded", "servers"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, name == "servers")
		})
	}
}

func TestFaults(t *testing.T) {
	realtest.Require(t)
	onBothStores(t, func(t *testing.T, servers bool) {
		r := startRig(t, servers, usualPace)
		random := rand.New(rand.NewPCG(*seed, 0))
		rounds := plan(random, r.faults, *faultCount)
		caused := map[string]int{}
		var slowest time.Duration
		for i, round := range rounds {
			r.load.awaitProgress(1)
			for _, v := range round {
				t.Log(v)
				v.run(r)
				for _, f := range v.faults {
					caused[f.kind]++
				}
			}
			took := r.audit()
			slowest = max(slowest, took)
			t.Logf("round %d of %d: nothing is lost, and all agreed after %.1f s", i+1, len(rounds), took.Seconds())
		}
		r.load.awaitProgress(1)
		r.audit()
		for _, kind := range slices.Sorted(maps.Keys(caused)) {
			t.Logf("%4d × %s", caused[kind], kind)
		}
		t.Logf("seed %d; the slowest recovery took %.1f s\n%s", *seed, slowest.Seconds(), r.load)
	})
}

func TestLedgersNoticeWipedStores(t *testing.T) {
	if realtest.Enabled() {
		t.Skip("runs on the embedded stores: make test")
	}
	r := startRig(t, false, usualPace)
	r.load.hurry(time.Minute)
	r.load.awaitProgress(12)
	r.load.stop()
	r.audit()
	for _, p := range r.processes {
		p.Kill()
		p.disk.wipe()
	}
	r.launch()
	for _, w := range r.load.workloads {
		r.eventually(w.name+" to report a loss", func() error {
			if err := w.checks[0](); !errors.Is(err, errLost) && !errors.Is(err, errMissing) {
				return fmt.Errorf("got %q", fmt.Sprint(err))
			}
			return nil
		})
	}
}

package faults

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

// soakSamples is how often each daemon is measured.
const soakSamples = 90

// A resource is something that a daemon must not keep taking more of. A burst is given back and a leak
// is not, so what counts is the floor. Between the run's second third and its last, that may rise by
// the slack or by a twentieth. The first third is for warming up.
type resource struct {
	name, metric string
	unit, slack  float64
}

var resources = []resource{
	{"resident MiB", "process_resident_memory_bytes", 1 << 20, 3},
	{"heap goal MiB", "go_memstats_next_gc_bytes", 1 << 20, 1},
	{"goroutines", "go_goroutines", 1, 4},
	{"descriptors", "process_open_fds", 1, 3},
}

func (r resource) judge(samples []float64) (before, after float64, flat bool) {
	third := len(samples) / 3
	before, after = slices.Min(samples[third:2*third]), slices.Min(samples[2*third:])
	return before, after, after-before <= max(r.slack, before/20)
}

func (r resource) in(metrics string) (float64, error) {
	_, rest, _ := strings.Cut(metrics, "\n"+r.metric+" ")
	text, _, _ := strings.Cut(rest, "\n")
	value, err := strconv.ParseFloat(text, 64)
	return value / r.unit, err
}

func TestSoak(t *testing.T) {
	if *soakTime == 0 {
		t.Skip("takes long: make test-soak")
	}
	onBothStores(t, func(t *testing.T, servers bool) {
		r := startRig(t, servers)
		type series struct{ process, resource string }
		samples := map[series][]float64{}
		tick := time.Tick(*soakTime / soakSamples)
		for range soakSamples {
			<-tick
			for _, p := range r.processes {
				metrics := p.Get("/metrics").Want(200).Body
				for _, res := range resources {
					value, err := res.in(metrics)
					if err != nil {
						t.Fatalf("%s of %s: %v", res.metric, p.name, err)
					}
					samples[series{p.name, res.name}] = append(samples[series{p.name, res.name}], value)
				}
			}
		}
		r.load.awaitProgress(1)
		r.audit()

		table := fmt.Sprintf("%-26s", "floors")
		for _, res := range resources {
			table += fmt.Sprintf("%16s", res.name)
		}
		for _, p := range r.processes {
			table += fmt.Sprintf("\n%-26s", p.name)
			for _, res := range resources {
				all := samples[series{p.name, res.name}]
				before, after, flat := res.judge(all)
				if table += fmt.Sprintf("%16s", fmt.Sprintf("%.3g → %.3g", before, after)); !flat {
					t.Errorf("%s grows in %s: %.1f", p.name, res.name, all)
				}
			}
		}
		t.Logf("after %v\n%s\n\n%s", *soakTime, table, r.load)
	})
}

func TestTheSoakTellsALeakFromNoise(t *testing.T) {
	goroutines := resources[2]
	for name, c := range map[string]struct {
		at   func(sample int) int
		flat bool
	}{
		"steady":                             {func(int) int { return 30 }, true},
		"warming up":                         {func(i int) int { return 30 + min(i, 20) }, true},
		"bursts":                             {func(i int) int { return 30 + 100*(i%5/4) }, true},
		"a pool that stays full for minutes": {func(i int) int { return 30 + 100*(i/65-i/85) }, true},
		"one more a minute":                  {func(i int) int { return 30 + i/6 }, false},
	} {
		samples := make([]float64, soakSamples)
		for i := range samples {
			samples[i] = float64(c.at(i))
		}
		if before, after, flat := goroutines.judge(samples); flat != c.flat {
			t.Errorf("%s: from %v to %v, flat is %v", name, before, after, flat)
		}
	}
}

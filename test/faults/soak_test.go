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
	// perRecord is what the embedded broker needs for each record that it keeps, in the metric's own unit.
	perRecord float64
}

// indexEntry is the most heap that kfake's index takes for a record: 72 bytes, in a slice that grows by up
// to a half. The heap's goal is twice what is in use.
const indexEntry = 2 * 108

var published = resource{metric: "ricstack_kafka_published_total", unit: 1}

var resources = []resource{
	{"resident MiB", "process_resident_memory_bytes", 1 << 20, 3, indexEntry},
	{"heap goal MiB", "go_memstats_next_gc_bytes", 1 << 20, 1, indexEntry},
	{"goroutines", "go_goroutines", 1, 4, 0},
	{"descriptors", "process_open_fds", 1, 3, 0},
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
			scraped, records := map[*process]string{}, 0.0
			for _, p := range r.processes {
				// A compressor would come and go in the daemon's pool, and move its heap by a megabyte.
				scraped[p] = p.WithHeader("Accept-Encoding", "identity").Get("/metrics").Want(200).Body
				n, _ := published.in(scraped[p]) // a daemon without Kafka has none
				records += n
			}
			for p, metrics := range scraped {
				for _, res := range resources {
					value, err := res.in(metrics)
					if err != nil {
						t.Fatalf("%s of %s: %v", res.metric, p.name, err)
					}
					if p == r.embeddedBroker {
						value -= records * res.perRecord / res.unit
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
				table += fmt.Sprintf("%16s", fmt.Sprintf("%.3g → %.3g", before, after))
				if !flat {
					t.Errorf("%s grows in %s: %.1f", p.name, res.name, all)
				}
			}
		}
		t.Logf("after %v\n%s\n\n%s", *soakTime, table, r.load)
	})
}

func TestSoakTellsLeakFromNoise(t *testing.T) {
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

package faults

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

const (
	// soakSamples is how often each daemon is measured. A fault comes after every samplesPerFault of them.
	soakSamples     = 90
	samplesPerFault = 3
	// soakPace gives each client some 6,000 writes in a third of 15 minutes. A leak for each write then stands
	// out from the noise.
	soakPace = 50 * time.Millisecond
)

// A resource is something that a daemon must not keep taking more of. A burst is given back and a leak is not,
// so what counts is the floor. Between the run's second third and its last, that may rise by perWrite for each
// write that one client has made meanwhile. The first third is for warming up.
type resource struct {
	name, metric string
	unit         float64 // of the table
	perWrite     float64
	// perRecord is what the embedded broker needs for each record that it keeps.
	perRecord float64
}

// indexEntry is the most heap that kfake's index takes for a record: 72 bytes, in a slice that grows by up to
// a half. The collector lets the heap grow to twice what is live.
const indexEntry = 108

var (
	liveHeap   = resource{"live heap KiB", "go_gc_heap_live_bytes", 1 << 10, 32, indexEntry}
	goroutines = resource{"goroutines", "go_goroutines", 1, 1.0 / 1500, 0}
	resources  = []resource{
		liveHeap, goroutines,
		{"descriptors", "process_open_fds", 1, 1.0 / 2000, 0},
		{"resident MiB", "process_resident_memory_bytes", 1 << 20, 512, 2 * indexEntry}, // for leaks in C, which has no finer gauge
	}
)

// judge takes the number of writes that one client made in a third of the run.
func (r resource) judge(samples []float64, writes float64) (before, after float64, flat bool) {
	third := len(samples) / 3
	before, after = slices.Min(samples[third:2*third]), slices.Min(samples[2*third:])
	return before, after, after-before <= r.perWrite*writes
}

func metricIn(metrics, name string) (float64, error) {
	_, rest, _ := strings.Cut(metrics, "\n"+name+" ")
	text, _, _ := strings.Cut(rest, "\n")
	return strconv.ParseFloat(text, 64)
}

type series struct {
	process  *process
	resource resource
}

// sample adds a reading of each daemon's resources.
func (r *rig) sample(samples map[series][]float64) {
	scraped := map[*process]string{}
	records := 0.0
	for _, p := range r.processes {
		// A compressor would come and go in the daemon's pool, and move its heap by a megabyte.
		scraped[p] = p.WithHeader("Accept-Encoding", "identity").Get("/metrics").Want(200).Body
		published, _ := metricIn(scraped[p], "ricstack_kafka_published_total") // a daemon without Kafka has none
		records += published
	}
	for p, metrics := range scraped {
		for _, res := range resources {
			value, err := metricIn(metrics, res.metric)
			if err != nil {
				r.t.Fatalf("%s of %s: %v", res.metric, p.name, err)
			}
			if p == r.embeddedBroker {
				value -= records * res.perRecord
			}
			samples[series{p, res}] = append(samples[series{p, res}], value)
		}
	}
}

// soakFaults are those that end no daemon, since a new process would hide what the old one had leaked.
func (r *rig) soakFaults() []faultGroup {
	faults := slices.DeleteFunc(slices.Clone(r.faults), func(f fault) bool { return f.ends() || f.kind == fullDisk })
	random := rand.New(rand.NewPCG(*seed, 0))
	random.Shuffle(len(faults), func(i, j int) { faults[i], faults[j] = faults[j], faults[i] })
	return deal(random, faults, 1)
}

func TestSoak(t *testing.T) {
	if *soakTime == 0 {
		t.Skip("takes long: make test-soak")
	}
	onBothStores(t, func(t *testing.T, servers bool) {
		r := startRig(t, servers, soakPace)
		faults := r.soakFaults()
		samples := map[series][]float64{}
		tick := time.Tick(*soakTime / soakSamples)
		for i := range soakSamples {
			<-tick
			r.sample(samples)
			if i%samplesPerFault == 0 {
				faults[i/samplesPerFault%len(faults)].run(r)
			}
		}
		writes := float64(r.load.acknowledged()) / float64(len(r.load.workloads)) / 3
		r.load.awaitProgress(1)
		r.audit()

		table := fmt.Sprintf("%-26s", "floors")
		for _, res := range resources {
			table += fmt.Sprintf("%18s", res.name)
		}
		for _, p := range r.processes {
			table += fmt.Sprintf("\n%-26s", p.name)
			for _, res := range resources {
				all := samples[series{p, res}]
				before, after, flat := res.judge(all, writes)
				table += fmt.Sprintf("%18s", fmt.Sprintf("%.0f → %.0f", before/res.unit, after/res.unit))
				if !flat {
					t.Errorf("%s grows by %.3g in %s for each write: %.0f", p.name, (after-before)/writes, res.metric, all)
				}
			}
		}
		t.Logf("after %v, with %.0f writes of a client in each third\n%s\n\n%s", *soakTime, writes, table, r.load)
	})
}

func TestSoakTellsLeakFromNoise(t *testing.T) {
	const writesPerSample = 200
	for name, c := range map[string]struct {
		resource resource
		at       func(sample int) int
		flat     bool
	}{
		"steady":                             {goroutines, func(int) int { return 30 }, true},
		"warming up":                         {goroutines, func(i int) int { return 30 + min(i, 20) }, true},
		"bursts":                             {goroutines, func(i int) int { return 30 + 100*(i%5/4) }, true},
		"a pool that stays full for minutes": {goroutines, func(i int) int { return 30 + 100*(i/65-i/85) }, true},
		"one more a minute":                  {goroutines, func(i int) int { return 30 + i/6 }, false},
		"a heap that wavers":                 {liveHeap, func(i int) int { return 2<<20 + i%7*100_000 }, true},
		"40 bytes for each write":            {liveHeap, func(i int) int { return 200<<20 + i*writesPerSample*40 }, false},
	} {
		samples := make([]float64, soakSamples)
		for i := range samples {
			samples[i] = float64(c.at(i))
		}
		if before, after, flat := c.resource.judge(samples, writesPerSample*soakSamples/3); flat != c.flat {
			t.Errorf("%s: from %v to %v, flat is %v", name, before, after, flat)
		}
	}
}

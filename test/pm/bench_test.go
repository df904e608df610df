package pm

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/pkg/pm/pmgen"
	"github.com/ricstack/ricstack/test/harness"
)

var noon = time.Date(2024, 5, 15, 12, 0, 0, 0, time.UTC)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func generate(n pmgen.Node) []byte {
	var text bytes.Buffer
	n.Name, n.Start = "gNB-1", noon
	must(0, n.Write(&text))
	return text.Bytes()
}

// compare runs both in turn on one core, each rounds times per iteration, and returns their times.
func compare(b *testing.B, rounds int, first, second func()) (took [2]time.Duration) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	for b.Loop() {
		for i, work := range []func(){first, second} {
			runtime.GC() // so that neither pays for the other's garbage
			began := time.Now()
			for range rounds {
				work()
			}
			took[i] += time.Since(began)
		}
	}
	b.ReportMetric(0, "ns/op")
	return took
}

func reportSpeedup(b *testing.B, size int, ours, baseline func()) {
	rounds := max(1, 8<<20/size)
	took := compare(b, rounds, ours, baseline)
	megabytes, speedup := float64(size*rounds*b.N)/1e6, took[1].Seconds()/took[0].Seconds()
	b.ReportMetric(megabytes/took[0].Seconds(), "MB/s")
	b.ReportMetric(megabytes/took[1].Seconds(), "baseline-MB/s")
	b.ReportMetric(speedup, "times-baseline")
}

func BenchmarkConvert(b *testing.B) {
	for _, node := range []pmgen.Node{{Size: 200e3}, {Size: 20e6}, {Size: 200e3, Lists: true}, {Size: 5e6, Lists: true}} {
		b.Run(fmt.Sprintf("kB=%d/lists=%v", node.Size/1000, node.Lists), func(b *testing.B) {
			text := generate(node)
			reportSpeedup(b, len(text), func() {
				file := must(pm.Convert(bytes.NewReader(text), pm.Origin{}))
				must(io.Copy(io.Discard, file.JSON(0)))
				file.Close()
			}, func() { must(plainConvert(text)) })
		})
	}
}

func BenchmarkConvertMemory(b *testing.B) {
	path := filepath.Join(b.TempDir(), "large.xml")
	file := must(os.Create(path))
	must(0, pmgen.Node{Name: "gNB-1", Start: noon, Size: 500e6}.Write(file))
	must(0, file.Close())
	program, peak := harness.Program(b, "ricstack"), 0.0
	b.SetBytes(500e6)
	for b.Loop() {
		cmd := exec.Command(program, "pm", "convert", path)
		out := must(cmd.StdoutPipe())
		must(0, cmd.Start())
		// The peak that wait4 reports would include this process's, from before the exec.
		for err := error(nil); err == nil; _, err = io.CopyN(io.Discard, out, 1<<20) {
			var kib float64
			_, rest, _ := strings.Cut(harness.ReadFile(b, fmt.Sprintf("/proc/%d/status", cmd.Process.Pid)), "VmHWM:")
			_, _ = fmt.Sscan(rest, &kib) // a process that has ended has none
			peak = max(peak, kib/1024)
		}
		must(0, cmd.Wait())
	}
	b.ReportMetric(peak, "peak-MiB")
	if peak == 0 {
		b.Error("the memory could not be read")
	}
}

// fewCounters returns the filter of job i, which wants three counters of every cell.
func fewCounters(i int) *pm.Filter {
	class, names := "NRCellDU", []string{"RRU.PrbUsedDl", "DRB.UEThpDl", "TB.TotNbrDl"}
	if i%2 == 1 {
		class, names = "NRCellCU", []string{"RRC.ConnMean", "DRB.EstabAtt", "QF.EstabAttNbr"}
	}
	for k := range names {
		names[k] += fmt.Sprintf(".%d", 1+i>>k%7)
	}
	return &pm.Filter{MeasTypeSpecs: []pm.TypeSpec{{Class: class, MeasTypes: names}}}
}

// serve is what pm-producer does for jobs that each have a topic of their own.
func serve(text []byte, jobs ...*pm.Filter) {
	report := must(pm.ParseReport(text))
	for _, job := range jobs {
		if _, matched := report.Select(nil, job); !matched {
			panic("a job selected nothing")
		}
	}
}

func BenchmarkFilter(b *testing.B) {
	for _, size := range []int64{200e3, 10e6} {
		text := must(plainConvert(generate(pmgen.Node{Size: size})))[0]
		for i, filter := range []*pm.Filter{fewCounters(0), {}} {
			b.Run(fmt.Sprintf("kB=%d/everything=%v", len(text)/1000, i == 1), func(b *testing.B) {
				reportSpeedup(b, len(text), func() { serve(text, filter) }, func() { must(plainFilter(text, filter)) })
			})
		}
	}
}

func BenchmarkHundredJobs(b *testing.B) {
	var jobs []*pm.Filter
	for i := range 100 {
		jobs = append(jobs, fewCounters(i))
	}
	for _, size := range []int64{200e3, 10e6} {
		text := must(plainConvert(generate(pmgen.Node{Size: size})))[0]
		b.Run(fmt.Sprintf("kB=%d", len(text)/1000), func(b *testing.B) {
			took := compare(b, max(1, 16<<20/len(text)), func() { serve(text, jobs[0]) }, func() { serve(text, jobs...) })
			b.ReportMetric(took[1].Seconds()/took[0].Seconds(), "times-one-job")
		})
	}
}

// BenchmarkPipeline takes gzipped files of 200 kB from the event to a job's topic, through real daemons.
func BenchmarkPipeline(b *testing.B) {
	const files = 2000
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	must(w.Write(generate(pmgen.Node{Size: 200e3})))
	must(0, w.Close())
	node := daemontest.Serve(b, func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(zipped.Bytes()) })
	p := harness.StartPMPipeline(b)
	reports, round := p.Subscribe(string(must(json.Marshal(fewCounters(0))))), 0
	for b.Loop() {
		var events []kafka.Record
		for i := range files {
			events = append(events, p.FileReady(fmt.Sprint("gNB-", i), fmt.Sprintf("%s/%d.xml.gz", node, round)))
		}
		must(0, p.Kafka.Publish(b.Context(), events...))
		for range files {
			await.Receive(b, reports)
		}
		round++
	}
	b.ReportMetric(float64(files*round)/b.Elapsed().Seconds(), "files/s")
	b.ReportMetric(p.Collector.PeakMiB(), "collector-MiB")
	b.ReportMetric(p.Producer.PeakMiB(), "producer-MiB")
}

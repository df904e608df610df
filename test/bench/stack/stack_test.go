//go:build linux

// Package stack measures the whole local stack, as "ricstack up" starts it.
package stack

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/ricstack/ricstack/test/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

const idleTime = 5 * time.Second

// BenchmarkUp starts the usual components in a new folder, and leaves them idle. The memory is the sum
// over them and their supervisor. All figures are medians.
func BenchmarkUp(b *testing.B) {
	programs := filepath.Dir(harness.Program(b, "ricstack"))
	b.Run("built", func(b *testing.B) { measure(b, func() {}) })
	b.Run("cold", func(b *testing.B) { measure(b, func() { evict(b, programs) }) })
}

// evict takes a folder's files out of the page cache, so that they are as after a boot.
func evict(b *testing.B, dir string) {
	names, _ := filepath.Glob(filepath.Join(dir, "*"))
	for _, name := range names {
		file, err := os.Open(name)
		if err == nil {
			err = errors.Join(file.Sync(), unix.Fadvise(int(file.Fd()), 0, 0, unix.FADV_DONTNEED), file.Close())
		}
		if err != nil {
			b.Fatal(err)
		}
	}
}

func measure(b *testing.B, prepare func()) {
	samples := map[string][]float64{}
	for b.Loop() {
		prepare()
		dir := b.TempDir()
		b.Cleanup(func() { harness.Run(b, "down", "--data", dir) }) // in case of a failure
		began := time.Now()
		harness.Run(b, "up", "-d", "--free-ports", "--data", dir).Want(0)
		sample := map[string]float64{"ready-s": time.Since(began).Seconds()}
		harness.Run(b, "status", "--data", dir).Want(0)

		time.Sleep(idleTime)
		type process struct{ PID int }
		var state struct {
			process
			Components []process
		}
		if err := json.Unmarshal([]byte(harness.ReadFile(b, dir, "stack.json")), &state); err != nil {
			b.Fatal(err)
		}
		for _, p := range append(state.Components, state.process) {
			sample["processes"]++
			sample["RSS-MiB"] += harness.MiB(b, p.PID, "smaps_rollup", "Rss")
			sample["PSS-MiB"] += harness.MiB(b, p.PID, "smaps_rollup", "Pss")
			sample["anonymous-MiB"] += harness.MiB(b, p.PID, "smaps_rollup", "Anonymous")
		}
		harness.Run(b, "down", "--data", dir).Want(0)
		for unit, value := range sample {
			samples[unit] = append(samples[unit], value)
		}
	}
	b.ReportMetric(0, "ns/op")
	for unit, values := range samples {
		slices.Sort(values)
		b.ReportMetric(values[len(values)/2], unit)
	}
}

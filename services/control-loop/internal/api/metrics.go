package api

import (
	"context"
	"math"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/services/control-loop/internal/catalog"
	"github.com/ricstack/ricstack/services/control-loop/internal/store"
)

// Metrics adds the daemon's own metrics, and returns the function that counts a finished run.
func Metrics(d *daemon.Daemon, st *store.Store, folder *catalog.Folder) (finished func(result string)) {
	d.Gauge("ricstack_loop_refused_files", "Files in POLICY_DIR that have an error.", folder.Refused)
	d.Gauge("ricstack_loop_running", "Unfinished runs, of all replicas.", func() float64 {
		ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
		defer cancel()
		n, err := st.Running(ctx)
		if err != nil {
			return math.NaN()
		}
		return float64(n)
	})
	results := promauto.With(d.Metrics).NewCounterVec(prometheus.CounterOpts{
		Name: "ricstack_loop_finished_total", Help: "Runs that this replica has finished, by their final result.",
	}, []string{"result"})
	return func(result string) { results.WithLabelValues(result).Inc() }
}

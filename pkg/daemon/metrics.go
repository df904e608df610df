package daemon

import (
	"regexp"

	"github.com/gin-gonic/gin"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/ricstack/ricstack/pkg/version"
)

func (d *Daemon) addMetrics() {
	d.Metrics = prometheus.NewRegistry()
	// Of the heap's gauges, only this one shows a leak without the collector's slack.
	liveHeap := collectors.WithGoCollectorRuntimeMetrics(collectors.GoRuntimeMetricsRule{Matcher: regexp.MustCompile(`^/gc/heap/live:bytes$`)})
	d.Metrics.MustRegister(collectors.NewGoCollector(liveHeap), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	promauto.With(d.Metrics).NewGauge(prometheus.GaugeOpts{
		Name:        "ricstack_build_info",
		Help:        "Always 1; the labels tell what is running.",
		ConstLabels: prometheus.Labels{"daemon": d.Name, "version": version.String()},
	}).Set(1)
	d.drops = promauto.With(d.Metrics).NewCounterVec(prometheus.CounterOpts{
		Name: "ricstack_dropped_total",
		Help: "Messages that were given up on, by the part that dropped them and the reason.",
	}, []string{"part", "reason"})
}

// Drops returns the function with which one part of the daemon counts the messages it drops.
func (d *Daemon) Drops(part string) func(reason string, n int) {
	return func(reason string, n int) { d.drops.WithLabelValues(part, reason).Add(float64(n)) }
}

// Gauge exports a value that is read at each scrape.
func (d *Daemon) Gauge(name, help string, read func() float64) {
	promauto.With(d.Metrics).NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, read)
}

// Counter exports a count that is read at each scrape.
func (d *Daemon) Counter(name, help string, read func() float64) {
	promauto.With(d.Metrics).NewCounterFunc(prometheus.CounterOpts{Name: name, Help: help}, read)
}

// ServeMetrics is the handler of /metrics, for an API that has the same under another path.
func (d *Daemon) ServeMetrics(c *gin.Context) error {
	promhttp.HandlerFor(d.Metrics, promhttp.HandlerOpts{}).ServeHTTP(c.Writer, c.Request)
	return nil
}

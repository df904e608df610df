package upstream

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	dto "github.com/prometheus/client_model/go"
	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"

	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/gateway"
	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/services/gateway/internal/routes"
)

// surveyTimeout is twice what a daemon allows its own checks of readiness.
const surveyTimeout = 4 * time.Second

// Survey asks all the daemons at once how they are.
func (c Client) Survey(ctx context.Context) []gateway.Daemon {
	ctx, cancel := stall.WithTimeout(ctx, surveyTimeout)
	defer cancel()
	daemons := make([]gateway.Daemon, len(c.Daemons))
	var wg sync.WaitGroup
	for i, m := range c.Daemons {
		wg.Go(func() { daemons[i] = c.survey(ctx, m) })
	}
	wg.Wait()
	return daemons
}

func (c Client) survey(ctx context.Context, m routes.Daemon) gateway.Daemon {
	d := gateway.Daemon{
		Name: m.Name, URL: m.URL.String(), State: gateway.DaemonReady,
		WaitingFor: map[string]string{}, Counters: map[string]int64{}, Drops: []gateway.Drop{},
	}
	var readiness daemon.Readiness
	switch answer, err := c.Get(ctx, m.Name, "/readyz"); {
	case err == nil:
	case answer.Status == http.StatusServiceUnavailable && json.Unmarshal(answer.Body, &readiness) == nil:
		d.State = gateway.DaemonWaiting
		maps.Copy(d.WaitingFor, readiness.WaitingFor)
	case answer.Status == http.StatusNotFound: // as an original does
		d.Error = m.Name + " answers, but has no /readyz that would say more"
		return d
	default:
		d.State = gateway.DaemonDown
		d.Error = err.Error()
		return d
	}
	answer, err := c.Get(ctx, m.Name, "/metrics")
	if err == nil {
		err = readMetrics(&d, answer.Body)
	}
	if err != nil {
		d.Error = fmt.Sprint("read /metrics: ", err)
	}
	return d
}

// monitoringRoutes are those of health checks and scrapes, which do not count as a daemon's traffic.
var monitoringRoutes = []string{"GET /healthz", "GET /readyz", "GET /metrics", "GET /gateway/v1/daemons"}

func readMetrics(d *gateway.Daemon, text []byte) error {
	parser := expfmt.NewTextParser(model.UTF8Validation)
	families, err := parser.TextToMetricFamilies(bytes.NewReader(text))
	if err != nil {
		return err
	}
	for name, family := range families {
		for _, m := range family.GetMetric() {
			count := int64(m.GetCounter().GetValue())
			switch counter, ours := strings.CutPrefix(name, "ricstack_"); {
			case name == "process_start_time_seconds":
				d.Started = time.Unix(int64(m.GetGauge().GetValue()), 0).UTC()
			case name == "process_resident_memory_bytes":
				d.Memory = int64(m.GetGauge().GetValue())
			case name == "ricstack_build_info":
				d.Version = label(m, "version")
			case name == "ricstack_http_request_duration_seconds":
				if !slices.Contains(monitoringRoutes, label(m, "route")) {
					count = int64(m.GetHistogram().GetSampleCount())
				}
				d.Counters["http_requests"] += count
			case name == "ricstack_dropped_total":
				if count > 0 {
					d.Drops = append(d.Drops, gateway.Drop{Part: label(m, "part"), Reason: label(m, "reason"), Count: count})
				}
			case ours && family.GetType() == dto.MetricType_COUNTER:
				d.Counters[strings.TrimSuffix(counter, "_total")] += count
			}
		}
	}
	slices.SortFunc(d.Drops, func(a, b gateway.Drop) int {
		return cmp.Or(cmp.Compare(a.Part, b.Part), cmp.Compare(a.Reason, b.Reason))
	})
	return nil
}

func label(m *dto.Metric, name string) string {
	for _, pair := range m.GetLabel() {
		if pair.GetName() == name {
			return pair.GetValue()
		}
	}
	return ""
}

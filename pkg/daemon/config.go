package daemon

import (
	"context"
	"sync"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/ricstack/ricstack/pkg/textfile"
)

// WatchConfig applies the configuration file at the start and whenever it changes. The daemon is
// not ready until one version has been applied. After that a bad file leaves the last good one
// running, and sets the gauge ricstack_config_reload_ok to 0. An empty path does nothing.
//
// The returned function reloads at once, for a daemon that has just written the file itself.
func (d *Daemon) WatchConfig(path string, apply func(ctx context.Context, text []byte) error) (reload func(context.Context) error) {
	if path == "" {
		return func(context.Context) error { return nil }
	}
	reloadOK := promauto.With(d.Metrics).NewGauge(prometheus.GaugeOpts{
		Name: "ricstack_config_reload_ok",
		Help: "1 if the configuration file as it is now is in force.",
	})
	var (
		mu      sync.Mutex
		applied bool
		lastErr error
	)
	watcher := &textfile.Watcher{Path: path, Apply: apply, Report: func(err error) {
		mu.Lock()
		defer mu.Unlock()
		lastErr = err
		if err != nil {
			reloadOK.Set(0)
			d.Log.WithError(err).Error("configuration refused")
			return
		}
		applied = true
		reloadOK.Set(1)
		d.Log.WithField("file", path).Info("configuration loaded")
	}}
	d.Prepare("configuration", func(ctx context.Context) error {
		_ = watcher.Load(ctx) // the check below reports a failure, while stored state stays readable
		return nil
	})
	d.Check("configuration", func(context.Context) error {
		mu.Lock()
		defer mu.Unlock()
		if applied {
			return nil
		}
		return lastErr
	})
	d.Go("configuration", watcher.Run)
	return watcher.Load
}

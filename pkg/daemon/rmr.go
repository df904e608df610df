package daemon

import (
	"context"
	"fmt"

	"github.com/ricstack/ricstack/pkg/rmr"
)

// ListenRMR starts an RMR node that logs, counts and stops with the daemon. If a route file or a
// route manager is configured, the daemon is not ready until a table has come from it.
func (d *Daemon) ListenRMR(env rmr.Env) (*rmr.Node, error) {
	cfg, err := env.Config()
	if err != nil {
		return nil, err
	}
	cfg.Log, cfg.Dropped = d.Log, d.Drops("rmr")
	node, err := rmr.Listen(cfg)
	if err != nil {
		return nil, fmt.Errorf("RMR (RMR_PORT, RMR_CTL_PORT): %w", err)
	}
	d.Log.WithField("rmr_addr", node.Addr()).Info("RMR is listening")
	d.Defer("RMR", func(ctx context.Context) error {
		if err := node.Drain(ctx); err != nil { // a peer's fault, and already counted
			d.Log.WithError(err).Warn("RMR closed before every peer had read its messages")
		}
		return nil
	})
	if cfg.RouteFile != "" || cfg.Manager != "" {
		d.Check("RMR routes", func(context.Context) error { return node.Ready() })
	}
	if cfg.RouteFile != "" {
		d.Gauge("ricstack_rmr_route_file_ok", "1 unless the route file as it is now was refused.", func() float64 {
			if node.RouteFileError() != nil {
				return 0
			}
			return 1
		})
	}
	d.Counter("ricstack_rmr_sent_total", "RMR messages written.", func() float64 { return float64(node.Stats().Sent) })
	d.Counter("ricstack_rmr_received_total", "RMR messages read.", func() float64 { return float64(node.Stats().Received) })
	d.Gauge("ricstack_rmr_connections", "Open RMR connections.", func() float64 { return float64(node.Stats().Connections) })
	return node, nil
}

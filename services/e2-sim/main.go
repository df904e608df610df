// The E2 simulator stands in for an E2 termination with its gNBs, for the subscription manager in front
// of them, and for a dRAX CU.
package main

import (
	"context"
	"time"

	"github.com/ricstack/ricstack/api/openapi"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rnib"
	"github.com/ricstack/ricstack/pkg/sdl/sdld"
	"github.com/ricstack/ricstack/services/e2-sim/internal/api"
	"github.com/ricstack/ricstack/services/e2-sim/internal/bus"
	"github.com/ricstack/ricstack/services/e2-sim/internal/platform"
	"github.com/ricstack/ricstack/services/e2-sim/internal/ran"
	"github.com/ricstack/ricstack/services/e2-sim/internal/termination"
)

var service = daemon.Service[config]{
	Name: "e2-sim", Port: 8088, OpenAPI: openapi.E2Sim, Setup: setup,
	Summary: "The E2 simulator has gNBs that send SgNB Addition Requests to the xApps that subscribe, and measures the answers.",
	Config: config{
		GNBs: "1", Function: 1, Rate: 10, Profiles: "0", SubscriberTimeout: time.Minute,
		CU: bus.Settings{Name: "cucp-1", Stay: 30 * time.Second}, RMR: rmr.Env{Port: 38000, RouteService: "-1"},
	},
}

func main() { daemon.Main(service) }

func setup(d *daemon.Daemon, cfg config) error {
	opts, err := cfg.options()
	if err != nil {
		return err
	}
	db, err := sdld.Open(d, cfg.SDL)
	if err != nil {
		return err
	}
	node, err := d.ListenRMR(cfg.RMR)
	if err != nil {
		return err
	}
	opts.Log = d.Log
	opts.Dropped = d.Drops("e2")
	r := ran.New(opts)
	platform.Record(d, rnib.New(db), r, node.Addr())
	d.Defer("gNBs", func(context.Context) error {
		r.Close()
		return nil
	})
	t := termination.New(node, r, d.Log, opts.Dropped)
	d.Go("E2AP", t.Run)
	cu, err := bus.Connect(d, cfg.CU)
	if err != nil {
		return err
	}
	api.Register(d, r, t, cu)
	if cfg.ManagerURL == "" {
		return nil
	}
	return platform.Announce(d, cfg.ManagerURL, r.GNBs, node.Addr())
}

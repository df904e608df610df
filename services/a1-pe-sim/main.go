// The A1 policy enforcement simulator plays cells and UEs that report by VES and obey A1 policies.
package main

import (
	"context"
	"strings"
	"time"

	"github.com/ricstack/ricstack/api/openapi"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/services/a1-pe-sim/internal/api"
	"github.com/ricstack/ricstack/services/a1-pe-sim/internal/export"
	"github.com/ricstack/ricstack/services/a1-pe-sim/internal/files"
	"github.com/ricstack/ricstack/services/a1-pe-sim/internal/live"
	"github.com/ricstack/ricstack/services/a1-pe-sim/internal/ran"
	"github.com/ricstack/ricstack/services/a1-pe-sim/internal/report"
)

var service = daemon.Service[config]{
	Name: "a1-pe-sim", Port: 9998, OpenAPI: openapi.A1PESim, Config: defaults, Setup: setup,
	Summary: "The A1 policy enforcement simulator plays cells and UEs that report by VES and obey A1 policies. It forgets everything when it stops.",
}

func main() { daemon.Main(service) }

func setup(d *daemon.Daemon, cfg config) error {
	normal, failure, err := cfg.templates()
	if err != nil {
		return err
	}
	out, err := export.New(cfg.Exporter, d.Calls, d.DataDir)
	if err != nil {
		return err
	}
	d.Defer("export", out.Close)
	hub := live.NewHub(strings.Fields(strings.ReplaceAll(cfg.Origins, ",", " ")), d.Drops("topics"))
	hub.Register(d.HTTP)
	d.Defer("topics", hub.Close)
	network := ran.New(float64(cfg.Range), hub.Publish)
	if err := cfg.putType(network); err != nil {
		return err
	}
	reporter := report.New(report.Options{
		Network: network, Exporter: out, Normal: normal, Failure: failure,
		Interval: cfg.Interval, SleepDelay: cfg.SleepDelay, Log: d.Log, Drop: d.Drops("reports"),
	})
	d.Go("reports", reporter.Run)

	set := &files.Set{Log: d.Log}
	set.Add(cfg.VNFFile, reporter.LoadNode)
	set.Add(cfg.CellFile, network.LoadCells)
	set.Add(cfg.UEFile, func(text []byte) error {
		err := network.LoadUEs(text)
		if missing := network.MissingCells(); err == nil && len(missing) > 0 {
			d.Log.Warnf("%s has UEs on cells that are not in %s: %+q", cfg.UEFile, cfg.CellFile, missing)
		}
		return err
	})
	watchFiles(d, set, time.Duration(cfg.RefreshMS)*time.Millisecond)

	(&api.Simulator{Network: network, Reporter: reporter, Refresh: set.Refresh, Folder: out.Folder()}).Register(d.HTTP, cfg.Version)
	return nil
}

func watchFiles(d *daemon.Daemon, set *files.Set, interval time.Duration) {
	_ = set.Refresh() // the check reports a failure, while the API stays open for the next refresh
	d.Go("configuration", func(ctx context.Context) { set.Run(ctx, interval) })
	d.Check("configuration", func(context.Context) error {
		_, neverLoaded := set.Problems()
		return neverLoaded
	})
	d.Gauge("ricstack_config_reload_ok", "1 if the files as they were last read are in force.", func() float64 {
		if refused, _ := set.Problems(); refused != nil {
			return 0
		}
		return 1
	})
}

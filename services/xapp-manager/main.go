// The xApp manager keeps track of the xApps that run, and gives every RMR process the routes that
// follow from their descriptors.
package main

import (
	"fmt"
	"time"

	"github.com/ricstack/ricstack/api/openapi"
	"github.com/ricstack/ricstack/pkg/callback"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/sdl"
	"github.com/ricstack/ricstack/pkg/sdl/sdld"
	"github.com/ricstack/ricstack/services/xapp-manager/internal/api"
	"github.com/ricstack/ricstack/services/xapp-manager/internal/descriptors"
	"github.com/ricstack/ricstack/services/xapp-manager/internal/push"
	"github.com/ricstack/ricstack/services/xapp-manager/internal/registry"
	"github.com/ricstack/ricstack/services/xapp-manager/internal/store"
	"github.com/ricstack/ricstack/services/xapp-manager/internal/xapps"
)

type config struct {
	Registry registry.Settings
	SDL      sdl.Settings
	RMR      rmr.Env
}

func (c config) Validate() error {
	if err := rmr.CheckAddr(c.Registry.A1Mediator); err != nil {
		return fmt.Errorf("A1_MEDIATOR_RMR_ADDR: %w", err)
	}
	return nil
}

var service = daemon.Service[config]{
	Name: "xapp-manager", Port: 8080, OpenAPI: openapi.XAppManager, Setup: setup,
	Summary: "The xApp manager registers xApps, and gives every RMR process the routes that follow from their descriptors.",
	Config: config{
		Registry: registry.Settings{A1Mediator: "127.0.0.1:4562", ProbeInterval: 2 * time.Second, ForgetAfter: time.Hour},
		RMR:      rmr.Env{Port: 4561},
	},
}

func main() { daemon.Main(service) }

func setup(d *daemon.Daemon, cfg config) error {
	db, err := sdld.Open(d, cfg.SDL)
	if err != nil {
		return err
	}
	cfg.RMR.RouteService = "-1" // this is the route manager, whatever a shared environment tells the others
	node, err := d.ListenRMR(cfg.RMR)
	if err != nil {
		return err
	}
	pusher := push.New(node, d.Log, d.Drops("routes"))
	client := xapps.NewClient(d.Calls)
	var relay *callback.Relay
	dropped := d.Drops("callback")
	state := store.New(db, store.Options{Body: api.NotificationBody, Queued: func() { relay.Wake() }, Dropped: dropped})
	relay = callback.NewRelay(callback.RelayOptions{Store: state, Calls: d.Calls, Log: d.Log, Dropped: dropped})
	r := registry.New(registry.Options{
		Settings: cfg.Registry, Store: state, Pusher: pusher, XApps: client,
		ParseDescriptor: descriptors.Parse, Log: d.Log,
	})
	d.Prepare("SDL", r.Recover)
	d.Go("routes", pusher.Serve(r))
	d.Go("probes", r.Run)
	d.Go("webhooks", relay.Run)
	d.Gauge("ricstack_xapp_instances_failed", "Registered xApp processes that do not answer.", r.CountFailed)
	d.Gauge("ricstack_route_tables_behind", "RMR processes that lack the current route table.", pusher.CountBehind)
	api.Register(d, r, client, db)
	return nil
}

// The A1 mediator is the Near-RT RIC's end of A1: it takes policies over HTTP and hands them to
// xApps over RMR.
package main

import (
	"time"

	"github.com/ricstack/ricstack/api/openapi"
	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/sdl"
	"github.com/ricstack/ricstack/pkg/sdl/sdld"
	"github.com/ricstack/ricstack/services/a1-mediator/internal/api"
	"github.com/ricstack/ricstack/services/a1-mediator/internal/ics"
	"github.com/ricstack/ricstack/services/a1-mediator/internal/notify"
	"github.com/ricstack/ricstack/services/a1-mediator/internal/policy"
	"github.com/ricstack/ricstack/services/a1-mediator/internal/store"
	"github.com/ricstack/ricstack/services/a1-mediator/internal/xapps"
)

type config struct {
	Policy policy.Settings
	XApps  xapps.Settings
	ICS    ics.Settings
	SDL    sdl.Settings
	RMR    rmr.Env
}

var service = daemon.Service[config]{
	Name: "a1-mediator", Port: 10000, OpenAPI: openapi.A1Mediator, Setup: setup,
	Summary: "The A1 mediator takes policies over HTTP and hands them to xApps over RMR.",
	Config: config{
		Policy: policy.Settings{LingerUnanswered: 5, LingerAnswered: 5, ForgetAfter: 24 * time.Hour},
		XApps:  xapps.Settings{Format: a1.FormatSchema, QueueMessages: 100_000, QueueMiB: 64},
		RMR:    rmr.Env{Port: 4562},
	},
}

func main() { daemon.Main(service) }

func setup(d *daemon.Daemon, cfg config) error {
	db, err := sdld.Open(d, cfg.SDL)
	if err != nil {
		return err
	}
	node, err := d.ListenRMR(cfg.RMR)
	if err != nil {
		return err
	}
	link := xapps.NewLink(d, node, cfg.XApps)
	mediator := policy.NewMediator(policy.Options{
		Settings: cfg.Policy, Store: store.New(db), Sender: link, Log: d.Log, NotificationsDropped: d.Drops("callback"),
	})
	d.Prepare("SDL", mediator.Recover)
	d.Go("policies", mediator.Run)
	notify.Start(d, mediator)
	link.Serve(mediator, ics.New(cfg.ICS, d.Calls))
	api.Register(d, mediator, link)
	return nil
}

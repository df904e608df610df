// The admission control xApp limits the rate at which gNBs take on UEs for dual connectivity: it
// accepts or rejects each SgNB Addition Request, as A1 policies say.
package main

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/ricstack/ricstack/api/openapi"
	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/xapp"
	"github.com/ricstack/ricstack/services/admission-xapp/internal/admission"
	"github.com/ricstack/ricstack/services/admission-xapp/internal/api"
	"github.com/ricstack/ricstack/services/admission-xapp/internal/e2"
	"github.com/ricstack/ricstack/services/admission-xapp/internal/report"
)

const name = "admission-xapp"

func main() {
	daemon.MainFunc(name, func(ctx context.Context, p daemon.Process) error {
		app, err := xapp.New(newSpec(), translate(p))
		if err != nil {
			return err
		}
		return app.Run(ctx)
	})
}

func newSpec() xapp.Spec {
	cfg := &config{Mode: e2.Report, Function: 1, PolicyType: 21000, Interval: 10, Threads: 1}
	return xapp.Spec{
		Name: name, Port: 8090, OpenAPI: openapi.AdmissionXApp, Settings: cfg,
		Summary: "The admission control xApp accepts or rejects SgNB Addition Requests, as A1 policies say.",
		Setup:   func(app *xapp.App) error { return setup(app, *cfg) },
	}
}

func setup(app *xapp.App, cfg config) error {
	parser, err := cfg.parser()
	if err != nil {
		return err
	}
	controller := admission.NewController(time.Now, rand.Float64)
	policyType := a1.TypeID(cfg.PolicyType)
	api.HandlePolicies(app, policyType, parser, controller)
	subscriber, err := e2.Subscribe(app, cfg.Mode, uint16(cfg.Function), cfg.gnbs())
	if err != nil {
		return err
	}
	api.Register(app, api.Parts{Mode: cfg.Mode, PolicyType: policyType, Controller: controller, Handler: e2.Handle(app, cfg.Mode, controller), Subscriber: subscriber})

	opts, err := cfg.reporting()
	if err != nil || cfg.Collector == "" {
		return err
	}
	opts.Name = cfg.Name
	if opts.Name == "" {
		opts.Name = app.ID()
	}
	opts.Controller = controller
	opts.Log = app.Log
	opts.Dropped = app.Drops("ves")
	opts.Calls = app.Calls
	reporter, err := report.New(opts)
	if err != nil {
		return err
	}
	app.Go("VES", func(ctx context.Context) { reporter.Run(ctx, time.Duration(cfg.Interval)*time.Second) })
	app.Defer("VES", reporter.Close)
	return nil
}

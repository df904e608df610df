package main

import (
	"github.com/ricstack/ricstack/api/openapi"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/services/a1-sim/internal/api"
)

var callout = daemon.Service[serving]{
	Name: "a1-sim-callout", Port: 9095, OpenAPI: openapi.A1Sim, Config: defaultServing,
	TLS:     func(d *daemon.Daemon, s serving, t *daemon.TLS) error { return s.selfSignedHTTPS(d, t) },
	Summary: "The callout server takes a simulator's policies, and can be made to refuse or delay them.",
	Setup: func(d *daemon.Daemon, s serving) error {
		api.RegisterCallout(s.options(d))
		return nil
	},
}

package main

import (
	"sync"

	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/services/a1-sim/internal/api"
	"github.com/ricstack/ricstack/services/a1-sim/internal/https"
)

// serving holds the settings that the simulator shares with its subcommands.
type serving struct {
	PayloadLogging bool `env:"PAYLOAD_LOGGING" help:"log headers and bodies from the start, as after POST /payload_logging/on"`
	HTTPS          https.Settings
}

var defaultServing = serving{HTTPS: https.Settings{AllowHTTP: true}}

func (s serving) serve(d *daemon.Daemon, register func(api.Options)) error {
	opts := api.Options{HTTP: d.HTTP, Log: d.Log, PayloadLogging: s.PayloadLogging, Stopping: d.Stopping()}
	if !s.HTTPS.AllowHTTP {
		dropped := d.Drops("http")
		warn := sync.OnceFunc(func() { d.Log.Warn("closing connections that use plain HTTP, since ALLOW_HTTP is false") })
		opts.RefusePlain = func() {
			warn()
			dropped("plain_http", 1)
		}
	}
	register(opts)
	return https.Serve(d, s.HTTPS)
}

// present is a switch that any value turns on, as the original's are.
type present bool

func (p *present) UnmarshalText([]byte) error {
	*p = true
	return nil
}

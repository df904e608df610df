package main

import (
	"sync"

	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/services/a1-sim/internal/api"
)

// serving holds the settings that the simulator shares with its subcommands.
type serving struct {
	PayloadLogging bool `env:"PAYLOAD_LOGGING" help:"log headers and bodies from the start, as after POST /payload_logging/on"`
	AllowHTTP      bool `env:"ALLOW_HTTP" help:"if false, the API is served over HTTPS only; without a certificate, with a self-signed one on the HTTP port + 100"`
}

var defaultServing = serving{AllowHTTP: true}

func (s serving) options(d *daemon.Daemon) api.Options {
	opts := api.Options{HTTP: d.HTTP, Log: d.Log, PayloadLogging: s.PayloadLogging, Stopping: d.Stopping()}
	if !s.AllowHTTP {
		dropped := d.Drops("http")
		warn := sync.OnceFunc(func() { d.Log.Warn("closing connections that use plain HTTP, since ALLOW_HTTP is false") })
		opts.RefusePlain = func() {
			warn()
			dropped("plain_http", 1)
		}
	}
	return opts
}

// present is a switch that any value turns on, as the original's are.
type present bool

func (p *present) UnmarshalText([]byte) error {
	*p = true
	return nil
}

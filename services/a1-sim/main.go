// The A1 simulator stands in for a Near-RT RIC in any of A1's three dialects, and misbehaves on
// request. Its subcommands are the servers that it can ask before it carries out an operation.
package main

import (
	"github.com/ricstack/ricstack/api/openapi"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/services/a1-sim/internal/api"
	"github.com/ricstack/ricstack/services/a1-sim/internal/peers"
	"github.com/ricstack/ricstack/services/a1-sim/internal/ric"
)

type config struct {
	Version        ric.Version `env:"A1_VERSION" help:"the dialect: OSC_2.1.0, STD_1.1.3 or STD_2.0.0"`
	DuplicateCheck bool        `env:"DUPLICATE_CHECK" help:"refuse a policy whose body equals that of another of its type"`
	RemoteHosts    present     `env:"REMOTE_HOSTS_LOGGING" help:"if set, collect the A1 callers' names for /counter/remote_hosts"`
	Peers          peers.Settings
	Serving        serving
}

var simulator = daemon.Service[config]{
	Name: "a1-sim", Port: 8085, OpenAPI: openapi.A1Sim, Setup: setup,
	TLS:     func(d *daemon.Daemon, cfg config, t *daemon.TLS) error { return cfg.Serving.selfSignedHTTPS(d, t) },
	Summary: "The A1 simulator stands in for a Near-RT RIC, and misbehaves on request. It forgets everything when it stops.",
	Config:  config{Version: ric.STD2, Serving: defaultServing},
}

func main() { daemon.Main(simulator, callout.As("callout"), dispatcher.As("dispatcher")) }

func setup(d *daemon.Daemon, cfg config) error {
	client := peers.New(cfg.Peers, d.Calls)
	d.Defer("peers", client.Close)
	rules := ric.Options{Version: cfg.Version, DuplicateCheck: cfg.DuplicateCheck, Log: d.Log}
	if cfg.Peers != (peers.Settings{}) {
		if cfg.Version == ric.STD2 {
			rules.Approve = client.Approve
		} else {
			d.Log.Warnf("EXT_SRV_URL and KAFKA_DISPATCHER_URL have no effect in %s", cfg.Version)
		}
	}
	api.RegisterSimulator(cfg.Serving.options(d), ric.New(rules), client, bool(cfg.RemoteHosts))
	return nil
}

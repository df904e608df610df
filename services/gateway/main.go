// The gateway is one front door to every daemon's API, and serves the console. It also tells how the daemons are, and what
// became of a policy.
package main

import (
	"context"
	"fmt"
	"os"
	"time"

	"github.com/ricstack/ricstack/api/openapi"
	"github.com/ricstack/ricstack/deploy"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/services/gateway/internal/api"
	"github.com/ricstack/ricstack/services/gateway/internal/console"
	"github.com/ricstack/ricstack/services/gateway/internal/proxy"
	"github.com/ricstack/ricstack/services/gateway/internal/routes"
)

// queryTimeout is how long a daemon gets for one of the questions behind the gateway's own routes.
const queryTimeout = 10 * time.Second

type config struct {
	Daemons string `env:"DAEMON_URLS" help:"the daemons, as name=url,name=url"`
	File    string `env:"CONFIG_FILE" help:"more routes, as in Spring Cloud Gateway's application.yaml; reloaded when it changes"`
	Proxy   proxy.Settings
	Console console.Settings
}

var service = daemon.Service[config]{
	Name: "gateway", Port: 9090, OpenAPI: openapi.Gateway, Setup: setup,
	Summary: "The gateway serves every daemon's API, and the web console, at one address.",
	Config:  config{Console: console.Defaults, Proxy: proxy.Settings{Timeout: 90 * time.Second}}, // longer than the message router's longest poll
}

func main() { daemon.Main(service) }

func setup(d *daemon.Daemon, cfg config) error {
	daemons, err := routes.ParseDaemons(cfg.Daemons)
	if err != nil {
		return fmt.Errorf("DAEMON_URLS: %w (%w)", err, daemon.ErrUsage)
	}
	if len(daemons) == 0 && cfg.File == "" {
		d.Log.Warn("there are no routes: set DAEMON_URLS or CONFIG_FILE")
	}
	manifest, err := deploy.Load()
	if err != nil {
		return err
	}
	table := routes.NewTable(daemons, manifest)
	d.WatchConfig(cfg.File, func(_ context.Context, text []byte) error {
		file, err := routes.Parse(text, os.LookupEnv)
		if err != nil {
			return err
		}
		for _, note := range file.Ignored {
			d.Log.Warn(note)
		}
		table.Use(file.Routes)
		return nil
	})
	calls := d.Calls.ForOthers()
	p := proxy.New(proxy.Options{
		Settings: cfg.Proxy, Routes: table, Transport: calls.Transport(), CheckOrigin: d.HTTP.CheckOrigin,
		Dropped: d.Drops("proxy"), Stopping: d.Stopping(),
	})
	d.Defer("proxy", p.Close)
	d.HTTP.Otherwise(p.Serve)
	client := calls.New(queryTimeout).WithoutRedirects()
	d.Defer("connections", func(context.Context) error {
		client.Close()
		return nil
	})
	api.Register(d.HTTP, daemons, client)
	basic, issuer := d.AuthMethods()
	if err := console.Register(d.HTTP, console.Options{Settings: cfg.Console, Basic: basic, Issuer: issuer, Manifest: manifest}); err != nil {
		return fmt.Errorf("%w (%w)", err, daemon.ErrUsage)
	}
	return nil
}

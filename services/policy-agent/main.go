// The policy agent is the A1 Policy Management Service: it keeps the policies of rApps, puts them
// into the Near-RT RICs, and puts them back when a RIC has lost them.
package main

import (
	"context"
	"time"

	"github.com/ricstack/ricstack/api/openapi"
	"github.com/ricstack/ricstack/pkg/callback"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/leader"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/pkg/sqldb/sqldbd"
	"github.com/ricstack/ricstack/services/policy-agent/internal/agent"
	"github.com/ricstack/ricstack/services/policy-agent/internal/api"
	"github.com/ricstack/ricstack/services/policy-agent/internal/appconfig"
	"github.com/ricstack/ricstack/services/policy-agent/internal/authz"
	"github.com/ricstack/ricstack/services/policy-agent/internal/bridge"
	"github.com/ricstack/ricstack/services/policy-agent/internal/callbacks"
	"github.com/ricstack/ricstack/services/policy-agent/internal/legacy"
	"github.com/ricstack/ricstack/services/policy-agent/internal/southbound"
	"github.com/ricstack/ricstack/services/policy-agent/internal/store"
)

type config struct {
	File      string `env:"CONFIG_FILE,APP_FILEPATH" help:"JSON file that lists the RICs, reloaded when it changes"`
	TokenFile string `env:"APP_AUTH_TOKEN_FILE" help:"file with a bearer token for calls to RICs, the router and the authorization provider"`
	Agent     agent.Settings
	Authz     authz.Settings
	Database  sqldb.Settings
}

var service = daemon.Service[config]{
	Name: "policy-agent", Port: 8081, OpenAPI: openapi.PolicyAgent, Setup: setup,
	Summary: "The policy agent keeps A1 policies, puts them into Near-RT RICs, and restores those a RIC has lost.",
	Config:  config{Agent: agent.Settings{Interval: time.Minute, Grace: 10 * time.Minute, Validation: agent.ValidateNone}},
}

func main() { daemon.Main(service, legacy.Import.As("import")) }

func setup(d *daemon.Daemon, cfg config) error {
	db, err := sqldbd.Open(d, cfg.Database, store.Schema)
	if err != nil {
		return err
	}
	stored := store.New(db)
	relay := callback.NewRelay(callback.RelayOptions{Store: callbacks.Pending{Store: stored}, Calls: d.Calls, Log: d.Log, Dropped: d.Drops("callback")})
	d.Go("callbacks", func(ctx context.Context) {
		leader.Run(ctx, leader.Options{Locks: db, Name: "callbacks", Lead: relay.Run, Log: d.Log})
	})
	a := agent.New(agent.Options{
		Settings: cfg.Agent, Store: stored, Locks: db, Authorize: authz.New(cfg.Authz, d.Calls, cfg.TokenFile, d.Log),
		Dial: southbound.Dialer(d.Calls, cfg.TokenFile, d.Log), CallbacksStored: relay.Wake, Log: d.Log, Dropped: d.Drops("policies"),
	})
	d.Prepare("services", a.ResetKeepAlives)
	d.Go("supervision", a.Run)

	file := &appconfig.File{Path: cfg.File, Locks: db}
	api.Register(d.HTTP, a, file)
	dmaap := bridge.New(api.InProcess(d, a, file), d.Calls, cfg.TokenFile, d.Log, d.Drops("dmaap"))
	d.Go("DMaaP", dmaap.Run)
	file.Reload = d.WatchConfig(cfg.File, appconfig.Apply(func(ctx context.Context, c appconfig.Config) error {
		dmaap.SetTopics(c.Requests, c.Responses)
		return a.Configure(ctx, c.RICs)
	}))
	return nil
}

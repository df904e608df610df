// Package xapp is the SDK for writing an xApp. It does what O-RAN SC's frameworks and dRAX's do, and
// speaks their protocols. Describe the xApp in a [Spec], and pass that to [Main]:
//
//	xapp.Main(xapp.Spec{Name: "echo", Setup: func(app *xapp.App) error {
//		app.Handle(30000, func(ctx context.Context, m *rmr.Message) error {
//			return app.RMR.Reply(ctx, m, 30001, m.Payload)
//		})
//		return nil
//	}})
//
// Callbacks of every kind (messages, policies, timers, routes, changes of configuration) run one at
// a time, so the state that only they touch needs no lock. An error or a panic in one is logged and
// counted, and the xApp goes on. Other goroutines reach that state through [App.Do].
//
// NATS is in package natsbus, Kafka in kafkabus, and dRAX's admission and handover calls in ran.
// Package xapptest runs an xApp in a test.
package xapp

import (
	"cmp"
	"context"
	"errors"
	"net"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/sdl"
	"github.com/ricstack/ricstack/pkg/stall"
)

const (
	// callTimeout bounds each HTTP call to the platform.
	callTimeout = 10 * time.Second
	// deregisterTimeout bounds deregistering and unsubscribing at the stop.
	deregisterTimeout = 2 * time.Second
)

// A Spec describes an xApp. Only Name and Setup are required.
type Spec struct {
	// Name is the program's name, and the xApp's unless its descriptor has one.
	Name string
	// Summary is one sentence, for --help.
	Summary string
	// Setup adds the handlers and the other parts. It must not wait for any peer.
	Setup func(*App) error

	// Descriptor is the text of O-RAN SC's config-file.json. The file in CONFIG_FILE replaces it.
	// The message types and policy types that Setup handles need not be listed in it.
	Descriptor string
	// Sends are message types that the xApp sends by route, besides those in the descriptor.
	Sends []rmr.Type
	// Metadata is the text of dRAX's xapp_metadata.json, which defines the [App.Options].
	Metadata string
	// Readme is served at /readme, and OpenAPI (in YAML) at /swagger.
	Readme, OpenAPI string

	// Port is the HTTP port to take outside Kubernetes, if it is free. Zero means any.
	Port int
	// Settings is nil, or points to a struct that is filled from flags and variables before Setup is
	// called. See package settings for its tags.
	Settings any
	// Concurrency is how many callbacks may run at once. Above 1, they need locks, and of the RMR
	// messages only policies keep their order.
	Concurrency int
}

// An App is an xApp that is set up. From its Daemon it has Log, Metrics and HTTP, and the methods
// that add workers (Go), conditions of readiness (Check) and steps of the stop (Defer).
//
// Methods whose names start with Handle or On, and those that say so, are for Setup only. The others
// may be called at any time and from any goroutine.
type App struct {
	*daemon.Daemon
	// RMR sends, replies and calls. Receiving is the App's job; see [App.Handle] and [App.Pull].
	RMR *rmr.Node
	// Options are dRAX's configuration options. There are none without Spec.Metadata.
	Options *Options

	spec       Spec
	env        environment
	process    daemon.Process
	deployment deployment
	client     *httpcall.Client
	api        *httpapi.API
	dropped    func(reason string, n int)
	setUp      atomic.Bool // Setup has returned
	unready    atomic.Bool

	callbacks     callbacks
	messages      messages
	policies      policies
	descriptors   descriptors
	registrar     registrar
	subscriptions subscriptions
	symptoms      symptoms
	store         store
	endpoints     map[string]string
}

// Main runs the xApp until SIGINT or SIGTERM. If that fails it exits with status 1, or with 2 for
// bad settings.
func Main(spec Spec) {
	sdl.QuietRedis()
	daemon.MainFunc(spec.Name, func(ctx context.Context, p daemon.Process) error {
		app, err := New(spec, p)
		if err != nil {
			return err
		}
		return app.Run(ctx)
	})
}

// New reads the settings, listens, and calls Setup. The caller must then call [App.Run]. After
// answering --help or --version it returns pflag.ErrHelp.
func New(spec Spec, p daemon.Process) (*App, error) {
	if spec.Name == "" || spec.Setup == nil {
		return nil, errors.New("xapp: a Spec needs a Name and a Setup")
	}
	if i := slices.Index(p.Args, "-f"); i >= 0 { // the flag of O-RAN SC's Go framework
		p.Args = slices.Replace(slices.Clone(p.Args), i, i+1, "--config-file")
	}
	a := &App{spec: spec, process: p}
	_, err := daemon.Service[environment]{
		Name:    spec.Name,
		Summary: cmp.Or(spec.Summary, spec.Name+" is an xApp."),
		OpenAPI: cmp.Or(spec.OpenAPI, standardAPI),
		Config:  defaultEnvironment(spec),
		Listen: func(env environment) (net.Listener, error) {
			if err := a.locate(env); err != nil {
				return nil, err
			}
			return a.listenHTTP()
		},
		Setup: func(d *daemon.Daemon, env environment) error {
			a.Daemon = d
			if err := a.locate(env); err != nil {
				return err
			}
			return a.assemble()
		},
	}.New(p)
	if err != nil {
		return nil, err
	}
	return a, nil
}

// assemble adds the parts that Setup may use, calls it, and adds those that depend on what it did.
func (a *App) assemble() error {
	a.Name = cmp.Or(a.Descriptor().Name, a.spec.Name)
	a.dropped = a.Drops("xapp")
	a.client = a.Calls.New(callTimeout)
	a.Defer("HTTP client", func(context.Context) error {
		a.client.Close()
		return nil
	})
	a.api = a.HTTP.API("", httpapi.Style{Write: httpapi.Problem})
	a.openCallbacks()
	for _, step := range []func() error{a.listenRMR, a.readEndpoints, a.openStore, a.openOptions, a.followLogLevel} {
		if err := step(); err != nil {
			return err
		}
	}
	a.addStandardRoutes()

	if err := a.spec.Setup(a); err != nil {
		return err
	}
	a.setUp.Store(true)

	if err := errors.Join(a.addMetricsRoute(), a.watchDescriptor(), a.Options.start()); err != nil {
		return err
	}
	a.Go("RMR messages", a.receive)
	a.startRegistrar()
	a.startPolicies()
	a.Go("symptom data", a.announceSymptoms)
	a.startCallbacks()
	return nil
}

// Run serves until ctx ends or a part fails. It then deregisters, ends its subscriptions, finishes
// the messages that it has received, and reports every failure. It may be called once.
func (a *App) Run(ctx context.Context) error {
	leave := sync.OnceFunc(func() {
		ctx, cancel := stall.WithTimeout(context.WithoutCancel(ctx), deregisterTimeout)
		defer cancel()
		var wg sync.WaitGroup
		wg.Go(func() { a.deregister(ctx) })
		wg.Go(func() { a.unsubscribeAll(ctx) })
		wg.Wait()
	})
	// The xApp keeps working until the platform knows that it is going.
	running, stop := context.WithCancel(context.WithoutCancel(ctx))
	defer stop()
	defer context.AfterFunc(ctx, func() {
		leave()
		stop()
	})()
	err := a.Daemon.Run(running)
	leave()
	return err
}

// ID returns what the xApp calls itself in its answers to policies: XAPP_ID, or else its name.
func (a *App) ID() string { return cmp.Or(a.env.ID, a.Name) }

// SetReady lets the xApp hold back its own readiness. It starts as true.
func (a *App) SetReady(ready bool) { a.unready.Store(!ready) }

func (a *App) inSetup(method string) {
	if a.setUp.Load() {
		panic("xapp: " + method + " may be called only during Setup")
	}
}

// given reports whether the user chose a setting, by its variable or its flag.
func (a *App) given(name string) bool {
	flag := "--" + strings.ToLower(strings.ReplaceAll(name, "_", "-"))
	return a.process.Getenv(name) != "" || slices.ContainsFunc(a.process.Args, func(arg string) bool {
		return arg == flag || strings.HasPrefix(arg, flag+"=")
	})
}

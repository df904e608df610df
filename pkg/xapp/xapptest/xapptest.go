// Package xapptest runs an xApp inside a test, on free loopback ports, against a RIC that the test
// plays: the xApp manager, the A1 mediator, the subscription manager, the alarm manager, and the peer
// of every RMR message. They speak the real protocols. Start with [Start]. For NATS, see package natstest.
package xapptest

import (
	"context"
	"io"
	"maps"
	"path/filepath"
	"sync"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
	"github.com/ricstack/ricstack/pkg/xapp"
)

// Env holds an xApp's environment variables.
type Env = daemontest.Env

// An XApp runs until Stop is called or the test ends. Its Client calls it over HTTP, and its RIC
// sends it policies and messages.
type XApp struct {
	*daemontest.Client
	*RIC
	App *xapp.App
	// Stop ends the xApp as SIGTERM would, and fails the test if that does not go well.
	Stop func()
}

// Start runs an xApp against a RIC of its own, and waits until it is ready. env may be nil.
func Start(t testing.TB, spec xapp.Spec, env Env) *XApp {
	t.Helper()
	return NewRIC(t).Start(spec, env)
}

// Start runs an xApp against this RIC, and waits until it is ready and has answered the policies
// that exist.
func (r *RIC) Start(spec xapp.Spec, env Env) *XApp {
	r.t.Helper()
	x := r.Launch(spec, env)
	x.AwaitReady()
	// A ready xApp has sent its queries, and a call from its node gets to the RIC after them.
	ctx := rmrtest.Context(r.t)
	ric, err := x.App.RMR.Wormhole(ctx, r.node.Addr())
	r.must(err)
	_, err = ric.Call(ctx, rmr.NewMessage(typeBarrier, nil))
	r.must(err)
	r.awaitAnswers(x.App.RMR.Addr())
	return x
}

// Launch is [RIC.Start] without the wait.
func (r *RIC) Launch(spec xapp.Spec, env Env) *XApp {
	r.t.Helper()
	all := r.Env()
	maps.Copy(all, env)
	app, err := xapp.New(spec, daemon.Process{Getenv: func(name string) string { return all[name] }, Stdout: io.Discard, Stderr: r.t.Output()})
	if err != nil {
		r.t.Fatalf("start %s: %v", spec.Name, err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error, 1)
	go func() { done <- app.Run(ctx) }()
	stop := sync.OnceFunc(func() {
		cancel()
		if err := <-done; err != nil {
			r.t.Errorf("stop %s: %v", spec.Name, err)
		}
	})
	r.t.Cleanup(stop)
	return &XApp{Client: daemontest.NewClient(r.t, "http://"+app.Addr()), RIC: r, App: app, Stop: stop}
}

// Env returns the variables with which an xApp joins this RIC and dials nothing else. The xApps of
// one RIC share its store, so one that is started again finds what it kept.
func (r *RIC) Env() Env {
	return Env{
		"LISTEN_ADDR": "127.0.0.1:0", "RMR_PORT": "0", "DATA_DIR": r.dir,
		"XAPP_MANAGER_URL": r.url, "RMR_RTG_SVC": r.node.Addr(), "SUBSCRIPTION_MANAGER_URL": r.url, "ALARM_MANAGER_URL": r.url,
		"XAPP_CONFIG_FILE": filepath.Join(r.dir, "xapp_config.json"), "XAPP_ENDPOINTS_FILE": filepath.Join(r.dir, endpointsFile),
	}
}

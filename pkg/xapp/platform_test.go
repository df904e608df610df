package xapp_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os/exec"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/xapp"
	"github.com/ricstack/ricstack/pkg/xapp/descriptor"
	"github.com/ricstack/ricstack/pkg/xapp/xapptest"
)

func registered(t *testing.T, x *xapptest.XApp) *descriptor.Descriptor {
	t.Helper()
	list := x.Registrations()
	if len(list) != 1 {
		t.Fatalf("got the registrations %+v, want one", list)
	}
	d, err := descriptor.Parse([]byte(list[0].Config))
	must(t, err)
	return d
}

func TestRegistrationDeclaresWhatSetupHandles(t *testing.T) {
	spec := specOf(func(app *xapp.App) {
		app.Handle(rmr.TypeIndication, echo(app))
		app.Handle(ping, echo(app))
		app.Handle(30000, echo(app))
		xapp.HandlePolicies(app, 7, func(context.Context, xapp.Policy[any]) error { return nil })
	})
	spec.Sends = []rmr.Type{rmr.TypeControlRequest}
	spec.Descriptor = `{"xapp_name": "named", "version": "2", "rmr": {"rxMessages": ["RIC_INDICATION"], "mtypes": [{"name": "PING", "id": 40000}]}}`
	x := xapptest.Start(t, spec, nil)
	d, r := registered(t, x), x.Registrations()[0]
	got := fmt.Sprint(d.Receives, d.Sends, d.Policies)
	if want := "[RIC_INDICATION A1_POLICY_REQ TS_UE_LIST PING] [RIC_CONTROL_REQ A1_POLICY_RESP A1_POLICY_QUERY] [7]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if r.AppInstanceName != "named" || r.AppVersion != "2" || r.HTTPEndpoint != x.App.Addr() || r.RMREndpoint != x.App.RMR.Addr() {
		t.Errorf("registered as %+v", r)
	}
	var served []descriptor.Config
	x.Get("/ric/v1/config").Want(200, `"config":"{`).Decode(&served)
	if want := []descriptor.Config{{Metadata: descriptor.ConfigMetadata{XAppName: "named", ConfigType: "json"}, Config: r.Config}}; !cmp.Equal(served, want) {
		t.Errorf("serves %+v", served)
	}
	x.Stop()
	if list := x.Registrations(); len(list) > 0 {
		t.Errorf("still registered after the stop: %+v", list)
	}
}

func TestRegistrationIsRenewed(t *testing.T) {
	t.Parallel()
	x := start(t, nil)
	r := x.Registrations()[0]
	daemontest.NewClient(t, x.Env()["XAPP_MANAGER_URL"]).Post(descriptor.DeregisterPath, fmt.Sprintf(`{"appName": %q, "appInstanceName": "probe"}`, r.AppName)).Want(204)
	await.Equal(t, []descriptor.Registration{r}, x.Registrations)
}

func TestReadinessShowsTheManagersRefusal(t *testing.T) {
	manager := daemontest.Serve(t, func(w http.ResponseWriter, _ *http.Request) { http.Error(w, "that type is the platform's", 400) })
	x := xapptest.NewRIC(t).Launch(specOf(nil), xapptest.Env{"XAPP_MANAGER_URL": manager + "/ric/v1/"})
	x.Await("/health/ready", 503, "xApp manager", "that type is the platform's")
}

func TestKubernetesNames(t *testing.T) {
	x := xapptest.NewRIC(t).Launch(specOf(nil), xapptest.Env{
		"HOSTNAME": "hw-go", "APP_NAMESPACE": "my-apps", "RMR_BIND_IF": "127.0.0.1", "RMR_CTL_PORT": "0",
		"SERVICE_MY_APPS_HW_GO_HTTP_PORT": "tcp://127.0.0.1:1", "SERVICE_MY_APPS_HW_GO_RMR_PORT": "tcp://127.0.0.1:2",
	})
	await.True(t, "the registration", func() bool { return len(x.Registrations()) == 1 })
	if r := x.Registrations()[0]; r.AppName != "hw-go" || r.HTTPEndpoint != "127.0.0.1:1" || r.RMREndpoint != "127.0.0.1:2" {
		t.Errorf("registered as %+v", r)
	}
}

func TestBusyPortsAreAvoided(t *testing.T) {
	ric, spec := xapptest.NewRIC(t), specOf(nil)
	dataPort := realtest.FreePort(t)
	spec.Port, spec.Descriptor = realtest.FreePort(t), fmt.Sprintf(`{"rmr": {"protPort": "tcp:%d"}}`, dataPort)
	unset := xapptest.Env{"LISTEN_ADDR": "", "RMR_PORT": ""}
	first, second := ric.Start(spec, unset), ric.Start(spec, unset)
	if got, want := first.App.Addr()+" "+first.App.RMR.Addr(), fmt.Sprintf("127.0.0.1:%d 127.0.0.1:%d", spec.Port, dataPort); got != want {
		t.Errorf("the first took %s, want %s", got, want)
	}
	if n := len(ric.Registrations()); n != 2 || !strings.HasPrefix(second.App.Addr(), "127.0.0.1:") || !strings.HasPrefix(second.App.RMR.Addr(), "127.0.0.1:") {
		t.Errorf("%d registrations; the second took %s and %s", n, second.App.Addr(), second.App.RMR.Addr())
	}
}

func TestDescriptorIsWatched(t *testing.T) {
	path := newFile(t, `{"name": "n", "controls": {"limit": 1, "logger": {"level": 2}}}`)
	limits := make(chan int, 10)
	x := xapptest.Start(t, specOf(func(app *xapp.App) {
		xapp.OnControls(app, func(_ context.Context, controls struct{ Limit int }) error {
			limits <- controls.Limit
			return nil
		})
	}), xapptest.Env{"CFG_FILE": path})
	if len(limits) != 1 || <-limits != 1 || x.App.Log.GetLevel() != logrus.WarnLevel {
		t.Fatalf("the descriptor was not applied at the start; the log level is %v", x.App.Log.GetLevel())
	}
	reloadOK := func() float64 { return x.Metric("ricstack_config_reload_ok") }
	for i, bad := range []string{`{`, `{"name": "n", "controls": {"limit": "x"}}`, `{"name": "other"}`, `{"name": "n", "rmr": {"txMessages": ["TYPO"]}}`} {
		rewrite(t, path, bad)
		await.Equal(t, 0, reloadOK)
		x.Get("/ric/v1/config").Want(200, fmt.Sprintf(`limit\": %d`, i+1))
		rewrite(t, path, fmt.Sprintf(`{"name": "n", "version": "%d", "controls": {"limit": %[1]d}}`, i+2))
		if got := await.Receive(t, limits); got != i+2 {
			t.Fatalf("after %s the limit is %d", bad, got)
		}
		await.Equal(t, 1, reloadOK)
	}
	await.Equal(t, "5", func() string { return registered(t, x).Version })
}

// newXApp is for an xApp that must fail to start, and so never dials.
func newXApp(t *testing.T, spec xapp.Spec, env xapptest.Env, stdout io.Writer, args ...string) error {
	all := xapptest.NewRIC(t).Env()
	for name, value := range env {
		all[name] = value
	}
	_, err := xapp.New(spec, daemon.Process{Args: args, Getenv: func(name string) string { return all[name] }, Stdout: stdout, Stderr: t.Output()})
	return err
}

func TestBadSetupStopsTheStart(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer taken.Close()
	_, takenPort, _ := net.SplitHostPort(taken.Addr().String())
	withOptions := specOf(nil)
	withOptions.Metadata = metadata
	for want, c := range map[string]struct {
		spec xapp.Spec
		env  xapptest.Env
		args []string
	}{
		"needs a Name":        {spec: xapp.Spec{}},
		"on purpose":          {spec: xapp.Spec{Name: "n", Setup: func(*xapp.App) error { return errors.New("on purpose") }}},
		"XAPP_MANAGER_URL":    {spec: specOf(nil), env: xapptest.Env{"XAPP_MANAGER_URL": "127.0.0.1:1"}},
		"RMR_PORT":            {spec: specOf(nil), env: xapptest.Env{"RMR_PORT": takenPort}},
		"LISTEN_ADDR":         {spec: specOf(nil), args: []string{"--listen-addr", taken.Addr().String()}},
		"no such file":        {spec: specOf(nil), args: []string{"-f", t.TempDir() + "/absent"}},
		`"RIC_TYPO" is not`:   {spec: specOf(nil), env: xapptest.Env{"CONFIG_FILE": newFile(t, `{"rmr": {"rxMessages": ["RIC_TYPO"]}}`)}},
		"/metrics/url":        {spec: specOf(nil), env: xapptest.Env{"CONFIG_FILE": newFile(t, `{"metrics": {"url": "/config"}}`)}},
		"XAPP_ENDPOINTS_FILE": {spec: specOf(nil), env: xapptest.Env{"XAPP_ENDPOINTS_FILE": t.TempDir() + "/absent"}},
		"REDIS_URL: want":     {spec: specOf(nil), env: xapptest.Env{"REDIS_URL": "redis://:secret@127.0.0.1:1"}},
		"/slider: maximum":    {spec: withOptions, env: xapptest.Env{"XAPP_CONFIG_FILE": newFile(t, `{"slider": 51}`)}},
		"/config_options/0/default": {spec: specOf(nil), env: xapptest.Env{
			"XAPP_METADATA_FILE": newFile(t, `{"config_options": [{"name": "a", "default": 1, "jsonSchemaOptions": {"type": "string"}}]}`),
		}},
		`OnOption("typo")`: {spec: specOf(func(app *xapp.App) { xapp.OnOption(app, "typo", func(context.Context, int) error { return nil }) })},
	} {
		if err := newXApp(t, c.spec, c.env, io.Discard, c.args...); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestOwnSettings(t *testing.T) {
	var own struct {
		Cells int `env:"CELLS" help:"how many cells"`
	}
	spec := specOf(nil)
	spec.Settings = &own
	var help strings.Builder
	_ = newXApp(t, spec, nil, &help, "--help")
	if !strings.Contains(help.String(), "--cells int") {
		t.Errorf("the help is:\n%s", &help)
	}
	xapptest.Start(t, spec, xapptest.Env{"CELLS": "3"})
	if own.Cells != 3 {
		t.Errorf("CELLS=3 gave %d", own.Cells)
	}
}

func TestImportsNeedNoCgoOrBroker(t *testing.T) {
	list := exec.Command("go", "list", "-deps", "-f", "{{.ImportPath}} {{.Standard}} {{len .CgoFiles}}", ".", "./xapptest")
	list.Env = append(list.Environ(), "CGO_ENABLED=1")
	out, err := list.CombinedOutput()
	if err != nil || !strings.Contains(string(out), "/pkg/rmr false 0") {
		t.Fatalf("go list: %v\n%s", err, out)
	}
	for line := range strings.Lines(string(out)) {
		// The standard library has a pure Go variant of everything that it does in C.
		path, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		if rest != "false 0" && !strings.HasPrefix(rest, "true") || strings.Contains(path, "kafka") || strings.Contains(path, "nats-io") {
			t.Errorf("every xApp would have to build %s; it belongs in a sub-package", path)
		}
	}
}

package daemon_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/gin-gonic/gin"
	"github.com/spf13/pflag"
	"go.uber.org/goleak"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/textfile"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type config struct {
	Count int `env:"COUNT" help:"how many"`
}

func service(setup func(*daemon.Daemon) error) daemon.Service[config] {
	return daemon.Service[config]{
		Name: "sample", Summary: "A sample.", Config: config{Count: 7},
		Setup: func(d *daemon.Daemon, _ config) error { return setup(d) },
	}
}

func process(out io.Writer, args ...string) daemon.Process {
	return daemon.Process{Args: args, Getenv: func(string) string { return "" }, Stdout: out, Stderr: out}
}

func TestCommandLine(t *testing.T) {
	for _, tc := range []struct {
		arg, want string
		err       error
	}{
		{"--help", "how many [$COUNT] (default 7)", pflag.ErrHelp},
		{"--version", "sample devel", pflag.ErrHelp},
		{"--count=x", "want a whole number", daemon.ErrUsage},
		{"--nonsense", "unknown flag", daemon.ErrUsage},
		{"stray", `unexpected argument "stray"`, daemon.ErrUsage},
	} {
		var out bytes.Buffer
		_, err := service(nil).New(process(&out, tc.arg))
		if !errors.Is(err, tc.err) || !strings.Contains(out.String()+err.Error(), tc.want) {
			t.Errorf("%s: got %v and %q", tc.arg, err, &out)
		}
	}
}

func TestReadinessNamesMissingDependencies(t *testing.T) {
	var databaseUp, peerUp atomic.Bool
	needs := func(up *atomic.Bool) func(context.Context) error {
		return func(context.Context) error {
			if !up.Load() {
				return errors.New("connection refused")
			}
			return nil
		}
	}
	d := daemontest.Launch(t, service(func(d *daemon.Daemon) error {
		d.Prepare("database", needs(&databaseUp))
		d.Check("peer", needs(&peerUp))
		d.HTTP.API("", httpapi.Style{Write: httpapi.Text}).GET("/thing", func(*gin.Context) error { return nil })
		return nil
	}), nil)

	d.Get("/healthz").Want(200)
	d.Await("/readyz", 503, `"database":"connection refused"`)
	d.Get("/thing").Want(503, "waiting for database")
	databaseUp.Store(true)
	d.Await("/readyz", 503, `"peer":"connection refused"`)
	d.Get("/thing").Want(200)
	peerUp.Store(true)
	d.Get("/readyz").WantJSON(200, `{"ready":true}`)
}

func TestStopOrder(t *testing.T) {
	events, release := make(chan string, 10), make(chan struct{})
	d := daemontest.Start(t, service(func(d *daemon.Daemon) error {
		for _, name := range []string{"first", "second"} {
			d.Defer(name, func(context.Context) error { events <- name; return nil })
		}
		d.Go("worker", func(ctx context.Context) { <-ctx.Done(); events <- "worker" })
		d.HTTP.Handle("GET", "/slow", func(*gin.Context) error { events <- "entered"; <-release; events <- "request"; return nil })
		return nil
	}), nil)
	reply := make(chan daemontest.Reply)
	go func() { reply <- d.Get("/slow") }()
	await.Receive(t, events)
	go d.Stop()
	await.True(t, "new requests to be refused", func() bool { return d.Get("/healthz").Status == 0 })
	close(release)
	await.Receive(t, reply).Want(200)
	for _, want := range []string{"request", "worker", "second", "first"} {
		if got := await.Receive(t, events); got != want {
			t.Fatalf("got %s, want %s", got, want)
		}
	}
}

func TestFailuresAreReportedTogether(t *testing.T) {
	var log bytes.Buffer
	d, err := service(func(d *daemon.Daemon) error {
		d.Go("quitter", func(context.Context) {})
		d.Defer("store", func(context.Context) error { return errors.New("disk gone") })
		return nil
	}).New(process(&log))
	if err != nil {
		t.Fatal(err)
	}
	if err := d.Run(t.Context()); err == nil || err.Error() != "quitter: ended unexpectedly\nstop store: disk gone" {
		t.Errorf("got %v", err)
	}
	var line struct{ Msg, Addr string }
	if err := json.NewDecoder(&log).Decode(&line); err != nil || line.Addr != d.Addr() {
		t.Errorf("the first log line is %+v, %v", line, err)
	}
}

func TestFailedSetupIsUndone(t *testing.T) {
	var undone []string
	failure := errors.New("no")
	_, err := service(func(d *daemon.Daemon) error {
		d.Defer("store", func(context.Context) error { undone = append(undone, "store"); return nil })
		return failure
	}).New(process(io.Discard))
	if !errors.Is(err, failure) || !slices.Equal(undone, []string{"store"}) {
		t.Errorf("got %v, undid %v", err, undone)
	}
}

func TestAdminRoutes(t *testing.T) {
	d := daemontest.Start(t, service(func(d *daemon.Daemon) error { d.Drops("queue")("full", 3); return nil }), nil)
	d.Put("/admin/log?level=debug", "").Want(200)
	d.Get("/admin/log").WantText(200, "debug")
	d.Put("/admin/log?level=loud", "").Want(400, `"loud"`)
	d.AwaitDropped("queue", "full", 3)
	d.Get("/metrics").Want(200, `ricstack_http_request_duration_seconds_count{route="PUT /admin/log",status="400"} 1`)

	if _, err := service(nil).New(process(io.Discard, "--listen-addr", d.Daemon.Addr())); err == nil || !strings.Contains(err.Error(), "LISTEN_ADDR") {
		t.Errorf("a taken port gave %v", err)
	}
}

func TestBadConfigurationLeavesTheLastGoodOne(t *testing.T) {
	path := filepath.Join(t.TempDir(), "config")
	d := daemontest.Launch(t, service(func(d *daemon.Daemon) error {
		d.WatchConfig(path, func(_ context.Context, text []byte) error { return json.Unmarshal(text, new(any)) })
		return nil
	}), nil)
	d.Await("/readyz", 503, "configuration", "no such file")
	for _, step := range []struct {
		text  string
		gauge float64
	}{{"{}", 1}, {"{", 0}, {"[]", 1}} {
		if err := textfile.Write(path, []byte(step.text), 0o644); err != nil {
			t.Fatal(err)
		}
		await.Equal(t, step.gauge, func() float64 { return d.Metric("ricstack_config_reload_ok") })
		d.Get("/readyz").Want(200)
	}
}

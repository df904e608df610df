// Package daemontest runs a daemon inside a test's process, on a free loopback port, and calls it
// over HTTP. Start with [Start].
package daemontest

import (
	"context"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/httpcall"
)

// Env holds a daemon's environment variables.
type Env map[string]string

// An Instance is a daemon that runs until Stop is called or the test ends.
type Instance struct {
	*Client
	Daemon *daemon.Daemon
	// Stop drains the daemon, and fails the test if that does not go well.
	Stop func()
}

// Start runs the service with the given environment and waits until it is ready. Unless env says
// otherwise, the daemon listens on loopback only and has a new DATA_DIR.
func Start[C any](t testing.TB, service daemon.Service[C], env Env) *Instance {
	t.Helper()
	instance := Launch(t, service, env)
	instance.AwaitReady()
	return instance
}

// Launch is [Start] without the wait.
func Launch[C any](t testing.TB, service daemon.Service[C], env Env) *Instance {
	t.Helper()
	all := Env{
		"LISTEN_ADDR": "127.0.0.1:0", "DATA_DIR": t.TempDir(),
		"RMR_PORT": "0", "RMR_BIND_IF": "127.0.0.1", "RMR_SRC_ID": "127.0.0.1", "RMR_RTG_SVC": "-1",
	}
	maps.Copy(all, env)
	d, err := service.New(daemon.Process{Getenv: func(name string) string { return all[name] }, Stdout: io.Discard, Stderr: t.Output()})
	if err != nil {
		t.Fatalf("start %s: %v", service.Name, err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error, 1)
	go func() { done <- d.Run(ctx) }()
	stop := sync.OnceFunc(func() {
		cancel()
		if err := <-done; err != nil {
			t.Errorf("stop %s: %v", service.Name, err)
		}
	})
	t.Cleanup(stop)
	client := NewClient(t, d.URL())
	if strings.HasPrefix(d.URL(), "https:") { // its own certificates are the ones that reach it
		client = client.WithTLS(httpcall.TLS{CAFile: all["TLS_CA_FILE"], CertFile: all["TLS_CERT_FILE"], KeyFile: all["TLS_KEY_FILE"]})
	}
	return &Instance{Client: client, Daemon: d, Stop: stop}
}

// CheckOpenAPI fails the test unless the daemon's API routes are exactly those of the OpenAPI
// document that it serves.
func (i *Instance) CheckOpenAPI() {
	i.t.Helper()
	var doc struct{ Paths map[string]map[string]any }
	i.Get("/swagger/doc.json").Want(http.StatusOK).Decode(&doc)
	var documented []string
	for path, operations := range doc.Paths {
		for method := range operations {
			documented = append(documented, strings.ToUpper(method)+" "+path)
		}
	}
	served := i.Daemon.HTTP.Routes()
	slices.Sort(documented)
	slices.Sort(served)
	if diff := cmp.Diff(documented, served); diff != "" {
		i.t.Errorf("routes differ from the OpenAPI file; annotate the handler and run make openapi (-documented +served):\n%s", diff)
	}
}

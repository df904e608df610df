package main

import (
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/textfile"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// serve runs a server behind the gateway, and returns its URL.
func serve(t *testing.T, handler http.HandlerFunc) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

// An arrival is a request as the server behind the gateway got it.
type arrival struct {
	Server, Method, Target, Host, Body string
	Header                             http.Header
}

// mirror runs a server that answers with the arrival.
func mirror(t *testing.T, name string) string {
	return serve(t, func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		_ = json.NewEncoder(w).Encode(arrival{name, r.Method, r.RequestURI, r.Host, string(body), r.Header})
	})
}

func arrived(t *testing.T, reply daemontest.Reply) (a arrival) {
	t.Helper()
	reply.Want(200).Decode(&a)
	return a
}

func start(t *testing.T, daemons string, more ...daemontest.Env) *daemontest.Instance {
	env := daemontest.Env{"DAEMON_URLS": daemons}
	for _, m := range more {
		maps.Copy(env, m)
	}
	return daemontest.Start(t, service, env)
}

// routeFile returns the setting that names a file with these routes.
func routeFile(t *testing.T, routes string) daemontest.Env {
	env := daemontest.Env{"CONFIG_FILE": filepath.Join(t.TempDir(), "application.yaml")}
	writeRoutes(t, env, routes)
	return env
}

func writeRoutes(t *testing.T, env daemontest.Env, routes string) {
	check(t, textfile.Write(env["CONFIG_FILE"], []byte("spring.cloud.gateway.routes:\n"+routes), 0o600))
}

package main

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/sirupsen/logrus/hooks/test"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
)

// TestRoutesMatchOpenAPITags stands in for CheckOpenAPI, since five servers share one document.
func TestRoutesMatchOpenAPITags(t *testing.T) {
	servers := map[string]*daemontest.Instance{"callout": daemontest.Start(t, callout, nil), "dispatcher": daemontest.Start(t, dispatcher, nil)}
	for _, d := range []dialect{osc, std1, std2} {
		servers[d.version] = start(t, d, nil).Instance
	}
	served, documented := map[string][]string{}, map[string][]string{}
	for tag, server := range servers {
		served[tag] = slices.Sorted(slices.Values(server.Daemon.HTTP.Routes()))
	}
	var doc struct {
		Paths map[string]map[string]struct{ Tags []string }
	}
	servers["callout"].Get("/swagger/doc.json").Want(200).Decode(&doc)
	for path, operations := range doc.Paths {
		for method, operation := range operations {
			if len(operation.Tags) == 0 {
				t.Errorf("%s %s has no tag", method, path)
			}
			for _, tag := range operation.Tags {
				documented[tag] = append(documented[tag], strings.ToUpper(method)+" "+path)
				slices.Sort(documented[tag])
			}
		}
	}
	if diff := cmp.Diff(documented, served); diff != "" {
		t.Errorf("routes differ from the OpenAPI file; annotate the handler and run make openapi (-documented +served):\n%s", diff)
	}
}

func TestBadSettingsAreNamed(t *testing.T) {
	for name, value := range map[string]string{
		"A1_VERSION": "STD_3", "EXT_SRV_URL": "localhost:9095", "KAFKA_DISPATCHER_URL": "/", "TLS_KEY_FILE": "alone.key", "TIME_OUT": "0",
	} {
		process := daemon.Process{Getenv: func(n string) string { return map[string]string{name: value, "LISTEN_ADDR": "127.0.0.1:0"}[n] }, Stderr: io.Discard}
		create := simulator.New
		if name == "TIME_OUT" {
			create = dispatcher.New
		}
		if _, err := create(process); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("%s=%s: got %v", name, value, err)
		}
	}
}

func TestPayloadLogging(t *testing.T) {
	f := start(t, std2, nil)
	log := test.NewLocal(f.Daemon.Log)
	logged := func() (text string) {
		for _, e := range log.AllEntries() {
			text += fmt.Sprintln(e.Message, e.Data)
		}
		return text
	}
	f.put("before", "{}").Want(201)
	f.Post("/payload_logging/loud", "").WantText(400, "Unknown state: loud - use 'on' or 'off'")
	f.Post("/payload_logging/on", "").Want(200)
	f.WithHeader("Authorization", "Bearer hunter2").WithHeader("X-Trace", "seen").
		Put(f.policy("during?notificationDestination=http://user:hunter2@localhost/"), `{"limit": "high"}`).Want(400)
	await.True(t, "the answer to be logged", func() bool { return strings.Contains(logged(), "want number") })
	f.Put("/payload_logging/off", "").WantText(200, "Payload and header logging set to: off")
	f.put("after", "{}").Want(201)
	for part, want := range map[string]bool{`{"limit": "high"}`: true, "X-Trace:seen": true, "status:400": true, "hunter2": false, "before": false, "after": false} {
		if strings.Contains(logged(), part) != want {
			t.Errorf("%q should be in the log: %v\n%s", part, want, logged())
		}
	}
}

func dial(t *testing.T, addr string) net.Conn {
	t.Helper()
	conn, err := net.Dial("tcp", addr)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	return conn
}

// wantOKOverTLS verifies the server's certificate against the one in the file.
func wantOKOverTLS(t *testing.T, addr, certFile string) {
	t.Helper()
	certificate, _ := os.ReadFile(certFile)
	roots := x509.NewCertPool()
	if !roots.AppendCertsFromPEM(certificate) {
		t.Fatalf("%s holds no certificate", certFile)
	}
	conn := tls.Client(dial(t, addr), &tls.Config{RootCAs: roots, ServerName: "localhost"})
	fmt.Fprint(conn, "GET / HTTP/1.0\r\n\r\n")
	if answer, err := io.ReadAll(conn); !strings.HasSuffix(string(answer), "\r\n\r\nOK") {
		t.Fatalf("got %q, %v", answer, err)
	}
}

func TestHTTPSOnlyPort(t *testing.T) {
	var port int
	await.NoError(t, func() error {
		port = realtest.FreePort(t)
		return child.CheckPort(port + 100)
	})
	dir := t.TempDir()
	sim := daemontest.Start(t, simulator, daemontest.Env{"ALLOW_HTTP": "false", "DATA_DIR": dir, "LISTEN_ADDR": child.Loopback(port)})
	wantOKOverTLS(t, child.Loopback(port+100), filepath.Join(dir, "tls.crt"))
	sim.Post("/deleteall", "").Want(0)
	sim.AwaitDropped("http", "plain_http", 1)
}

func TestHTTPSBesideHTTPWithAGivenCertificate(t *testing.T) {
	dir, addr := t.TempDir(), child.Loopback(realtest.FreePort(t))
	certFile, keyFile := filepath.Join(dir, "tls.crt"), filepath.Join(dir, "tls.key")
	daemontest.Start(t, callout, daemontest.Env{"HTTPS_ADDR": addr, "DATA_DIR": dir}).Stop()
	server := daemontest.Start(t, callout, daemontest.Env{"HTTPS_ADDR": addr, "TLS_CERT_FILE": certFile, "TLS_KEY_FILE": keyFile})
	wantOKOverTLS(t, addr, certFile)
	server.Get("/").WantText(200, "OK")
}

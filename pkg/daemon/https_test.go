package daemon_test

import (
	"crypto/tls"
	"net/http"
	"testing"

	"github.com/ricstack/ricstack/pkg/certtest"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
)

func TestListenTLS(t *testing.T) {
	ca, port := certtest.NewCA(t), realtest.FreePort(t)
	d := daemontest.Start(t, daemon.Service[struct{}]{Name: "secure", Setup: func(d *daemon.Daemon, _ struct{}) error {
		return d.ListenTLS(child.Loopback(port), &tls.Config{Certificates: []tls.Certificate{ca.Issue("server").Certificate}})
	}}, nil)
	client := &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: ca.Pool()}, DisableKeepAlives: true}}
	reply, err := client.Get("https://" + child.Loopback(port) + "/readyz")
	if err != nil {
		t.Fatal(err)
	}
	if reply.Body.Close(); reply.StatusCode != http.StatusOK {
		t.Errorf("got status %d", reply.StatusCode)
	}
	d.Stop()
	if err := child.CheckPort(port); err != nil {
		t.Errorf("after the stop: %v", err)
	}
}

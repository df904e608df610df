package recovery

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/test/harness"
)

func gatewayBefore(t *testing.T, handler http.HandlerFunc, env daemontest.Env) *harness.Daemon {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	env["DAEMON_URLS"] = "d=" + server.URL
	return harness.StartDaemon(t, "gateway", env)
}

func TestGatewayStallIsNoTimeout(t *testing.T) {
	t.Parallel()
	arrived := make(chan bool, 2)
	thawed := make(chan struct{})
	gateway := gatewayBefore(t, func(_ http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/metrics" {
			arrived <- true
			<-thawed
		}
	}, daemontest.Env{"RESPONSE_TIMEOUT": "4s"})
	proxied := make(chan daemontest.Reply, 1)
	survey := make(chan daemontest.Reply, 1)
	go func() { proxied <- gateway.Get("/api/d/slow") }()
	go func() { survey <- gateway.Get("/gateway/v1/daemons") }()
	await.Receive(t, arrived)
	await.Receive(t, arrived)

	gateway.FreezeFor(5 * time.Second)
	gateway.Get("/healthz").Want(200) // by now, timers that counted the stall have fired
	close(thawed)
	await.Receive(t, proxied).Want(200)
	await.Receive(t, survey).Want(200, `"state":"ready"`)
}

func TestGatewayDropsClientThatNeverReads(t *testing.T) {
	t.Parallel()
	requests := []string{"", "Connection: Upgrade\r\nUpgrade: websocket\r\n"}
	released := make(chan bool, len(requests))
	gateway := gatewayBefore(t, func(w http.ResponseWriter, r *http.Request) {
		defer func() { released <- true }()
		var out io.Writer = w
		if r.Header.Get("Upgrade") != "" {
			conn, _, err := http.NewResponseController(w).Hijack()
			if err != nil {
				t.Error(err)
				return
			}
			defer conn.Close()
			fmt.Fprint(conn, "HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n")
			out = conn
		}
		chunk := make([]byte, 64<<10)
		for {
			if _, err := out.Write(chunk); err != nil {
				return
			}
		}
	}, daemontest.Env{})
	for _, headers := range requests {
		client, err := net.Dial("tcp", strings.TrimPrefix(gateway.URL, "http://"))
		if err != nil {
			t.Fatal(err)
		}
		defer client.Close()
		fmt.Fprintf(client, "GET /api/d/endless HTTP/1.1\r\nHost: localhost\r\n%s\r\n", headers)
	}

	deadline := time.After(75 * time.Second) // a client gets 30 s to take some of an answer
	for range requests {
		select {
		case <-released:
		case <-deadline:
			t.Fatal("the gateway still holds the daemon's connection for a client that reads nothing")
		}
	}
	gateway.AwaitDropped("http", "slow_client", 2)
}

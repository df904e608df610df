package recovery

import (
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/test/harness"
)

// holdConnection sends text on a connection that then stays open and unread until the test ends.
func holdConnection(t *testing.T, d *harness.Daemon, text string) net.Conn {
	t.Helper()
	conn, err := net.DialTimeout("tcp", d.Env["LISTEN_ADDR"], await.Timeout)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	_, _ = io.WriteString(conn, text) // the daemon may have closed it to make room
	return conn
}

// awaitNewClient repeats a request, each time on a new connection, until it gets the status. Held connections
// time out after 10 s or more, which must not be what lets the request in.
func awaitNewClient(t *testing.T, d *harness.Daemon, method, path, body string, status int) {
	t.Helper()
	client := daemontest.NewClient(t, d.URL).WithHeader("Connection", "close")
	await.NoError(t, func() error {
		if reply := client.Do(method, path, body); reply.Status != status {
			return fmt.Errorf("%s %s: got %d %.200s", method, path, reply.Status, reply.Body)
		}
		return nil
	})
}

func TestHTTPAnswersAmongHeldConnections(t *testing.T) {
	for name, c := range map[string]struct{ text, reason string }{
		"idle":        {"GET /healthz HTTP/1.1\r\nHost: h\r\n\r\n", "idle_connection"},
		"silent":      {"", "idle_connection"},
		"slow header": {"GET /services HTTP/1.1\r\n", "idle_connection"},
		"slow body":   {"PUT /services/slow HTTP/1.1\r\nHost: h\r\nContent-Length: 100\r\n\r\n{", "slow_client"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := harness.NewDaemon(t, "rapp-catalogue", daemontest.Env{"AUDIT_LOG": "false"})
			d.MaxFiles = 1024
			d.Start()
			for range 1100 {
				holdConnection(t, d, c.text)
			}
			daemontest.NewClient(t, d.URL).Get("/healthz").Want(200)
			awaitNewClient(t, d, "PUT", "/services/new", `{"version": "1"}`, 201)
			if d.Metric(fmt.Sprintf(`ricstack_dropped_total{part="http",reason=%q}`, c.reason)) == 0 {
				t.Errorf("no connection was counted as %s", c.reason)
			}
			if log := d.Log(); strings.Contains(log, "too many open files") {
				t.Error("the daemon ran out of descriptors")
			}
		})
	}
}

func TestUnreadAnswersHoldUpNoOtherBody(t *testing.T) {
	t.Parallel()
	d := harness.StartDaemon(t, "a1-sim", daemontest.Env{"A1_VERSION": "STD_1.1.3"})
	policy := func(id string, size int) string { return fmt.Sprintf(`{%q: %q}`, id, strings.Repeat("x", size)) }
	// Together they fill the budget for large bodies. The answer repeats the body, and is more than sockets hold.
	for _, id := range []string{"first", "second"} {
		body := policy(id, 3<<20-100)
		request := fmt.Sprintf("PUT /A1-P/v1/policies/%s HTTP/1.1\r\nHost: h\r\nContent-Length: %d\r\n\r\n%s", id, len(body), body)
		conn := holdConnection(t, d, "")
		if err := conn.(*net.TCPConn).SetReadBuffer(4096); err != nil {
			t.Fatal(err)
		}
		_ = conn.SetWriteDeadline(time.Now().Add(await.Timeout))
		if _, err := io.WriteString(conn, request); err != nil {
			t.Fatal(err)
		}
		d.Await("/A1-P/v1/policies", 200, id)
	}
	d.Put("/A1-P/v1/policies/third", policy("third", 20_000)).Want(201)
	if cut := d.Metric(`ricstack_dropped_total{part="http",reason="slow_client"}`); cut != 0 {
		t.Errorf("it was served only once %v others had timed out", cut)
	}
}

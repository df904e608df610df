package recovery

import (
	"fmt"
	"io"
	"net"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/test/harness"
)

// holdConnection sends text on a connection that then stays open until the test ends.
func holdConnection(t *testing.T, d *harness.Daemon, text string) {
	t.Helper()
	conn, err := net.DialTimeout("tcp", d.Env["LISTEN_ADDR"], await.Timeout)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	_, _ = io.WriteString(conn, text) // the daemon may have closed it to make room
}

// awaitNewClient repeats a request, each time on a new connection, until it gets the status.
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

// Package s3test gives tests an S3 server on loopback. Start with [Start].
//
// Under "make test" it is gofakes3, inside the test's process. Under "make test-real" it is the Versity
// S3 Gateway, which also checks signatures; the program versitygw must then be on PATH.
package s3test

import (
	"fmt"
	"net"
	"net/http/httptest"
	"os/exec"
	"testing"

	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/realtest"
)

// Start runs a server without buckets for as long as the test lasts, and returns the variables that
// point a daemon at it.
func Start(t testing.TB) map[string]string {
	t.Helper()
	const access, secret = "tester", "not-a-secret"
	env := map[string]string{"S3_ACCESS_KEY": access, "S3_SECRET_KEY": secret}
	if !realtest.Enabled() {
		server := httptest.NewServer(gofakes3.New(s3mem.New()).Server())
		t.Cleanup(server.Close)
		env["S3_ENDPOINT"] = server.URL
		return env
	}
	addr := child.Loopback(realtest.FreePort(t))
	process, err := child.Start(exec.Command("versitygw", "--port", addr, "--access", access, "--secret", secret, "--quiet", "posix", t.TempDir()))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(process.Kill)
	await.NoError(t, func() error {
		conn, err := net.Dial("tcp", addr)
		if err != nil {
			return fmt.Errorf("versitygw does not answer: %w", err)
		}
		return conn.Close()
	})
	env["S3_ENDPOINT"] = "http://" + addr
	return env
}

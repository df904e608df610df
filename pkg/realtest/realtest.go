// Package realtest lets one test suite run on the embedded stores and on real servers.
//
// Under "make test" its functions select the embedded stores. Under "make test-real", which sets
// RICSTACK_TEST_REAL, they start real servers on free loopback ports and stop them afterwards; a
// server that is not installed then fails the test. Start with [DatabaseURL].
package realtest

import (
	"fmt"
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
)

// Enabled reports whether tests use real servers.
func Enabled() bool { return os.Getenv("RICSTACK_TEST_REAL") != "" }

// Require skips a test that makes sense only on real servers, unless they are in use.
func Require(t testing.TB) {
	t.Helper()
	if !Enabled() {
		t.Skip("needs real servers: make test-real")
	}
}

// Main runs a package's tests, then stops the servers that they shared. A package that uses
// [DatabaseURL] calls it from TestMain.
func Main(m *testing.M) {
	m.Run()
	sharedPostgres.stop()
}

// FreePort is [child.FreePort] for a test.
func FreePort(t testing.TB) int {
	t.Helper()
	port, err := child.FreePort()
	if err != nil {
		t.Fatal(err)
	}
	return port
}

// A Server is a real server's process, which a test may take down and bring back.
type Server struct {
	Port int

	t       testing.TB
	command func() *exec.Cmd
	ping    func() error
	quit    os.Signal
	log     string
	process *child.Process
}

// Start runs the server, on the same port and files as before, and waits until it answers.
func (s *Server) Start() {
	s.t.Helper()
	s.start(s.t)
}

func (s *Server) start(t testing.TB) {
	t.Helper()
	log, err := os.Create(s.log)
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	cmd := s.command()
	cmd.Stdout, cmd.Stderr = log, log
	if s.process, err = child.Start(cmd); err != nil {
		t.Fatalf("start %s: %v", cmd.Path, err)
	}
	await.NoError(t, func() error {
		select {
		case <-s.process.Done():
			output, _ := os.ReadFile(s.log)
			t.Fatalf("%s ended: %v\n%s", cmd.Path, s.process.Wait(), output)
		default:
		}
		if err := s.ping(); err != nil {
			return fmt.Errorf("%s does not answer: %w", cmd.Path, err)
		}
		return nil
	})
}

// Stop ends the server as a crash would, and waits until it is gone.
func (s *Server) Stop() {
	if s.process != nil {
		_ = s.process.Stop(s.quit, 10*time.Second)
	}
}

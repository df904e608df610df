package realtest

import (
	"bufio"
	"errors"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/child"
)

// SDLEnv returns the variables that give a daemon a Redis of its own, or, without real servers, an
// empty map, which selects the embedded file.
func SDLEnv(t testing.TB) map[string]string {
	t.Helper()
	if !Enabled() {
		return map[string]string{}
	}
	return Redis(t).Env()
}

// A RedisServer is a stock Redis that writes every change to disk before it answers.
type RedisServer struct{ *Server }

// Redis starts a server for this test alone.
func Redis(t testing.TB) RedisServer {
	t.Helper()
	Require(t)
	dir := t.TempDir()
	s := &Server{Port: FreePort(t), t: t, quit: os.Kill, log: filepath.Join(dir, "log")}
	s.command = func() *exec.Cmd {
		return exec.Command("redis-server", "--bind", "127.0.0.1", "--port", strconv.Itoa(s.Port),
			"--dir", dir, "--save", "", "--appendonly", "yes", "--appendfsync", "always")
	}
	s.ping = func() error { return pingRedis(s.Port) }
	t.Cleanup(s.Stop)
	s.Start()
	return RedisServer{s}
}

// Env returns the variables that point a daemon at the server.
func (s RedisServer) Env() map[string]string {
	return map[string]string{"DBAAS_SERVICE_HOST": "127.0.0.1", "DBAAS_SERVICE_PORT": strconv.Itoa(s.Port)}
}

// CLI runs redis-cli against the server, so that a test sees the data as another client does.
func (s RedisServer) CLI(args ...string) string {
	s.t.Helper()
	out, err := exec.Command("redis-cli", append([]string{"-h", "127.0.0.1", "-p", strconv.Itoa(s.Port)}, args...)...).CombinedOutput()
	if err != nil {
		s.t.Fatalf("redis-cli %q: %v\n%s", args, err, out)
	}
	return strings.TrimSuffix(string(out), "\n")
}

func pingRedis(port int) error {
	conn, err := net.Dial("tcp", child.Loopback(port))
	if err != nil {
		return err
	}
	defer conn.Close()
	if _, err := io.WriteString(conn, "PING\r\n"); err != nil {
		return err
	}
	answer, err := bufio.NewReader(conn).ReadString('\n')
	if err == nil && answer != "+PONG\r\n" {
		err = errors.New(answer)
	}
	return err
}

package realtest

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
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

// Redis starts a server for this test alone. The options are redis-server's, and win over ours.
func Redis(t testing.TB, options ...string) RedisServer {
	t.Helper()
	return startRedis(t, "save \"\"\nappendonly yes\nappendfsync always\n", options...)
}

// startRedis gives the server a configuration file, which a Sentinel needs in order to rewrite it.
func startRedis(t testing.TB, config string, options ...string) RedisServer {
	t.Helper()
	Require(t)
	dir := t.TempDir()
	file := filepath.Join(dir, "redis.conf")
	if err := os.WriteFile(file, []byte(config), 0o600); err != nil {
		t.Fatal(err)
	}
	s := &Server{Port: FreePort(t), t: t, quit: os.Kill, log: filepath.Join(dir, "log")}
	s.command = func() *exec.Cmd {
		args := []string{file, "--bind", "127.0.0.1", "--port", strconv.Itoa(s.Port), "--dir", dir}
		return exec.Command("redis-server", append(args, options...)...)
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

// A RedisFailover is a master and its replica, watched by a Sentinel.
type RedisFailover struct {
	Master, Replica, Sentinel RedisServer
}

const sentinelMaster = "dbaasmaster"

// RedisWithSentinel starts the three servers for this test alone, and waits until the Sentinel could
// promote the replica.
func RedisWithSentinel(t testing.TB) RedisFailover {
	t.Helper()
	var f RedisFailover
	f.Master = Redis(t, "--repl-diskless-sync-delay", "0")
	master := strconv.Itoa(f.Master.Port)
	f.Replica = startRedis(t, "replicaof 127.0.0.1 "+master+"\n")
	await.True(t, "the replica to catch up", func() bool {
		return strings.Contains(f.Replica.CLI("INFO", "replication"), "master_link_status:up")
	})
	f.Sentinel = startRedis(t, fmt.Sprintf("sentinel monitor %[1]s 127.0.0.1 %[2]s 1\n"+
		"sentinel down-after-milliseconds %[1]s 2000\nsentinel failover-timeout %[1]s 5000\n", sentinelMaster, master), "--sentinel")
	await.True(t, "the Sentinel to find the replica", func() bool {
		return strings.Contains(f.Sentinel.CLI("SENTINEL", "REPLICAS", sentinelMaster), "master-link-status\nok")
	})
	return f
}

// Env returns the variables that point a daemon at the Sentinel.
func (f RedisFailover) Env() map[string]string {
	return map[string]string{
		"DBAAS_SERVICE_HOST":          "127.0.0.1",
		"DBAAS_SERVICE_SENTINEL_PORT": strconv.Itoa(f.Sentinel.Port),
		"DBAAS_MASTER_NAME":           sentinelMaster,
	}
}

// RedisShardsEnv returns the variables that divide a daemon's namespaces among the servers.
func RedisShardsEnv(shards ...RedisServer) map[string]string {
	var hosts, ports []string
	for _, s := range shards {
		hosts, ports = append(hosts, "127.0.0.1"), append(ports, strconv.Itoa(s.Port))
	}
	return map[string]string{"DBAAS_CLUSTER_ADDR_LIST": strings.Join(hosts, ","), "DBAAS_SERVICE_PORT": strings.Join(ports, ",")}
}

package realtest

import (
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/ricstack/ricstack/pkg/await"
)

// DatabaseURL returns the URL of a new, empty PostgreSQL database, or, without real servers, "",
// which selects SQLite. The tests of a package share one server; see [Main].
func DatabaseURL(t testing.TB) string {
	t.Helper()
	if !Enabled() {
		return ""
	}
	return sharedPostgres.get(t).newDatabase(t)
}

// A PostgresServer is a PostgreSQL cluster in a temporary folder.
type PostgresServer struct {
	*Server
	dir string
}

// Postgres starts a server for this test alone.
func Postgres(t testing.TB) *PostgresServer {
	t.Helper()
	Require(t)
	s := initPostgres(t)
	t.Cleanup(s.remove)
	s.Start()
	return s
}

// Standby starts a server that replicates this one and takes no writes, until it is promoted. From then on
// a commit on this one waits until the standby has it, so a failover loses nothing.
func (s *PostgresServer) Standby(t testing.TB) *PostgresServer {
	t.Helper()
	standby := newPostgres(t, "pg_basebackup", "--dbname="+s.URL(), "--write-recovery-conf", "--checkpoint=fast", "--no-sync")
	t.Cleanup(standby.remove)
	standby.Start()
	for _, statement := range []string{"ALTER SYSTEM SET synchronous_standby_names = '*'", "SELECT pg_reload_conf()"} {
		if err := s.exec(statement); err != nil {
			t.Fatal(err)
		}
	}
	await.NoError(t, func() error { // the division fails until then
		return s.exec("SELECT 1 / count(*) FROM pg_stat_replication WHERE sync_state = 'sync'")
	})
	return standby
}

// Promote makes a standby take writes.
func (s *PostgresServer) Promote() {
	s.t.Helper()
	if err := s.exec("SELECT pg_promote()"); err != nil {
		s.t.Fatal(err)
	}
}

// URL returns the address of the server's default database.
func (s *PostgresServer) URL() string { return s.url("postgres") }

func (s *PostgresServer) url(database string) string {
	return fmt.Sprintf("postgres://test@127.0.0.1:%d/%s?sslmode=disable", s.Port, database)
}

func (s *PostgresServer) exec(statement string) error {
	ctx := context.Background()
	conn, err := pgx.Connect(ctx, s.URL())
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	_, err = conn.Exec(ctx, statement)
	return err
}

func (s *PostgresServer) newDatabase(t testing.TB) string {
	t.Helper()
	name := "test_" + strings.ToLower(rand.Text())
	if err := s.exec("CREATE DATABASE " + name); err != nil {
		t.Fatal(err)
	}
	return s.url(name)
}

func (s *PostgresServer) remove() {
	s.Stop()
	_ = os.RemoveAll(s.dir)
}

func initPostgres(t testing.TB) *PostgresServer {
	t.Helper()
	return newPostgres(t, "initdb", "--username=test", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync")
}

// newPostgres returns a stopped server, whose folder has been filled by one of PostgreSQL's programs.
func newPostgres(t testing.TB, program string, args ...string) *PostgresServer {
	t.Helper()
	bin := postgresBin(t)
	dir, err := os.MkdirTemp("", "ricstack-postgres-") // not t.TempDir, which only its owner may enter
	if err != nil {
		t.Fatal(err)
	}
	owner := postgresOwner(t, dir)
	command := func(name string, args ...string) *exec.Cmd {
		cmd := exec.Command(filepath.Join(bin, name), append([]string{"-D", filepath.Join(dir, "data")}, args...)...)
		cmd.Dir, cmd.SysProcAttr = dir, &syscall.SysProcAttr{Credential: owner}
		return cmd
	}
	if out, err := command(program, args...).CombinedOutput(); err != nil {
		_ = os.RemoveAll(dir)
		t.Fatalf("%s: %v\n%s", program, err, out)
	}
	s := &PostgresServer{dir: dir, Server: &Server{Port: FreePort(t), t: t, quit: syscall.SIGQUIT, log: filepath.Join(dir, "log")}}
	s.command = func() *exec.Cmd { return command("postgres", "-h", "127.0.0.1", "-p", strconv.Itoa(s.Port), "-k", "") }
	s.ping = func() error { return s.exec("SELECT 1") }
	return s
}

// postgresBin finds the server's programs, which Debian keeps off the PATH.
func postgresBin(t testing.TB) string {
	t.Helper()
	if found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb"); len(found) > 0 {
		return filepath.Dir(found[len(found)-1])
	}
	path, err := exec.LookPath("initdb")
	if err != nil {
		t.Fatalf("the PostgreSQL server is not installed: %v", err)
	}
	return filepath.Dir(path)
}

// postgresOwner hands dir to the user "nobody" when the tests run as root, which PostgreSQL refuses
// to be. Otherwise it returns nil.
func postgresOwner(t testing.TB, dir string) *syscall.Credential {
	t.Helper()
	if os.Geteuid() != 0 {
		return nil
	}
	nobody, err := user.Lookup("nobody")
	if err != nil {
		t.Fatal(err)
	}
	uid, _ := strconv.Atoi(nobody.Uid)
	gid, _ := strconv.Atoi(nobody.Gid)
	if err := os.Chown(dir, uid, gid); err != nil {
		t.Fatal(err)
	}
	return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
}

var sharedPostgres lazyPostgres

type lazyPostgres struct {
	mu     sync.Mutex
	server *PostgresServer
}

func (l *lazyPostgres) get(t testing.TB) *PostgresServer {
	t.Helper()
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.server == nil {
		l.server = initPostgres(t)
		l.server.start(t)
	}
	return l.server
}

func (l *lazyPostgres) stop() {
	if l.server != nil {
		l.server.remove()
	}
}

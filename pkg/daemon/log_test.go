package daemon_test

import (
	"context"
	"strings"
	"sync"
	"testing"

	"github.com/ricstack/ricstack/pkg/auth/authtest"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

type lines struct {
	mu   sync.Mutex
	text strings.Builder
}

func (l *lines) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

// logOf runs the daemon while use does, and returns what it logged.
func logOf(t *testing.T, env daemontest.Env, use func(*daemontest.Client)) string {
	t.Helper()
	var log lines
	env["LISTEN_ADDR"] = "127.0.0.1:0"
	d, err := locked.New(daemon.Process{Getenv: func(name string) string { return env[name] }, Stderr: &log})
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	done := make(chan error)
	go func() { done <- d.Run(ctx) }()
	use(daemontest.NewClient(t, d.URL()))
	stop()
	if err := <-done; err != nil {
		t.Fatal(err)
	}
	return log.text.String()
}

func TestWritesAreAudited(t *testing.T) {
	t.Parallel()
	log := logOf(t, daemontest.Env{"AUTH_USERS_FILE": authtest.UsersFile(t), "LOG_LEVEL": "error"}, func(c *daemontest.Client) {
		as(c, "writer").Get("/who").Want(200)
		as(c, "writer").WithHeader("X-Request-ID", "r1").Put("/who?id=p1&to=http%3A%2F%2Fu%3Ahunter2%40h%2F", `{"key": "hunter2"}`).Want(200)
		as(c, "reader").Put("/who", "").Want(403)
		c.Get("/take").Want(401)
	})
	got := strings.Split(strings.TrimSpace(log), "\n")
	for i, parts := range [][]string{
		{`"audit":true`, `"from":"127.0.0.1:`, `"method":"PUT"`, `"path":"/who?id=p1&to=http://u:xxxxx@h/"`, `"request_id":"r1"`, `"status":200`, `"user":"writer"`},
		{`"status":403`, `"user":"reader"`},
		{`"status":401`, `"path":"/take"`},
	} {
		for _, part := range parts {
			if len(got) != 3 || !strings.Contains(got[i], part) || strings.Contains(log, "hunter2") {
				t.Fatalf("line %d should have %s:\n%s", i+1, part, log)
			}
		}
	}
	if log := logOf(t, daemontest.Env{"AUDIT_LOG": "false", "LOG_LEVEL": "error"}, func(c *daemontest.Client) { c.Put("/who", "").Want(200) }); log != "" {
		t.Errorf("with AUDIT_LOG=false: %s", log)
	}
}

func TestSecretsAreRedacted(t *testing.T) {
	t.Parallel()
	log := logOf(t, daemontest.Env{"AUTH_USERS_FILE": authtest.UsersFile(t), "SECRET": "correct-horse", "BROKEN": "true"}, func(c *daemontest.Client) {
		as(c, "reader").Get("/slip").Want(502, "the server refused xxxxx")
		as(c, "reader").Await("/readyz", 503, "db.internal refused xxxxx")
		c.Get("/readyz").WantJSON(503, `{"ready": false, "waiting_for": {"store": "the reason needs credentials"}}`)
	})
	if strings.Contains(log, "correct-horse") || !strings.Contains(log, "the server refused xxxxx") {
		t.Error(log)
	}
}

func TestReadersDoNotSeeStoredPasswords(t *testing.T) {
	t.Parallel()
	d := daemontest.Start(t, locked, daemontest.Env{"AUTH_USERS_FILE": authtest.UsersFile(t)})
	whole := as(d.Client, "writer").Get("/stored").Want(200, "hunter2").Body
	as(d.Client, "reader").Get("/stored").WantText(200, strings.ReplaceAll(whole, "hunter2", "xxxxx"))
}

package daemon_test

import (
	"context"
	"errors"
	"io"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gin-gonic/gin"
	"github.com/spf13/pflag"

	"github.com/ricstack/ricstack/pkg/auth/authtest"
	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/certtest"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/textfile"
)

type lockedConfig struct {
	Secret string `env:"SECRET" secret:"true"`
	Broken bool   `env:"BROKEN"`
}

// locked answers with the caller's name, and at /call with what it gets from another URL.
var locked = daemon.Service[lockedConfig]{Name: "locked", OpenAPI: "swagger: '2.0'", Setup: func(d *daemon.Daemon, cfg lockedConfig) error {
	api, client := d.HTTP.API("", httpapi.Style{Write: httpapi.Problem}), d.Calls.New(await.Timeout)
	d.Defer("client", func(context.Context) error { client.Close(); return nil })
	who := func(c *gin.Context) error { return httpapi.WriteText(c, http.StatusOK, httpapi.Caller(c).Name) }
	api.GET("/who", who)
	api.PUT("/who", who)
	api.WritingGET("/take", who)
	api.GET("/moved", func(c *gin.Context) error { c.Redirect(http.StatusFound, c.Query("to")); return nil })
	api.GET("/call", func(c *gin.Context) error {
		answer, err := client.Do(c.Request.Context(), http.MethodGet, c.Query("url"), nil)
		if err != nil {
			return httpapi.Errorf(http.StatusBadGateway, "%v", err)
		}
		return httpapi.WriteText(c, http.StatusOK, string(answer.Body))
	})
	api.GET("/stored", func(c *gin.Context) error {
		return httpapi.StreamList(c, "", make([]int, 2000), func(int) map[string]string {
			return map[string]string{"password": "hunter2", "url": "http://u:hunter2@h"}
		})
	})
	api.GET("/slip", func(*gin.Context) error {
		return httpapi.Errorf(http.StatusBadGateway, "the server refused %s", cfg.Secret)
	})
	if cfg.Broken {
		d.Check("store", func(context.Context) error { return errors.New("db.internal refused " + cfg.Secret) })
	}
	return nil
}}

func as(c *daemontest.Client, user string) *daemontest.Client {
	return c.WithHeader("Authorization", authtest.Basic(user))
}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := textfile.Write(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestPasswords(t *testing.T) {
	t.Parallel()
	users := authtest.UsersFile(t)
	d := daemontest.Start(t, locked, daemontest.Env{"AUTH_USERS_FILE": users})
	for _, path := range []string{"/who", "/metrics", "/admin/log"} {
		if got := d.Get(path).Want(401, "a user and a password are needed").Header.Get("WWW-Authenticate"); !strings.HasPrefix(got, "Basic ") {
			t.Errorf("%s challenges with %q", path, got)
		}
	}
	d.Get("/healthz").Want(200)
	d.Get("/swagger/doc.json").Want(200, `"BasicAuth":{"type":"basic"}`)
	reader, writer := as(d.Client, "reader"), as(d.Client, "writer")
	reader.Get("/who").WantText(200, "reader")
	reader.Put("/who", "").Want(403, "reader lacks the write role")
	reader.Get("/take").Want(403)
	reader.Put("/admin/log?level=error", "").Want(403)
	writer.Put("/who", "").WantText(200, "writer")
	as(d.Client, "nobody").Get("/who").Want(401, "wrong")
	// The password of the last user, whose hash stands in for those of unknown ones.
	d.WithHeader("Authorization", "Basic bm9ib2R5OnBhc3N3b3JkLW9mLXdyaXRlcg==").Get("/who").Want(401, "wrong")

	write(t, users, "\ufeff# promoted\r\n\r\n"+authtest.UserLine("reader", "write"))
	writer.Await("/who", 401)
	reader.Put("/who", "").Want(200)
}

func TestTokens(t *testing.T) {
	t.Parallel()
	provider := authtest.NewProvider(t)
	provider.Down.Store(true)
	d := daemontest.Launch(t, locked, daemontest.Env{
		"AUTH_OIDC_ISSUER": provider.URL, "AUTH_OIDC_AUDIENCE": authtest.Audience, "AUTH_OIDC_ROLES_CLAIM": "realm_access.roles", "AUTH_WRITE_ROLE": "ric-admin",
	})
	with := func(p *authtest.Provider, role, claim string, value any) *daemontest.Client {
		return d.WithHeader("Authorization", "Bearer "+p.Token(map[string]any{"iss": provider.URL, "realm_access": map[string]any{"roles": []string{role}}, claim: value}))
	}
	admin := with(provider, "ric-admin", "preferred_username", "operator")
	d.Await("/readyz", 503, "token issuer")
	admin.Get("/who").Want(503, "out of reach")
	provider.Down.Store(false)
	d.AwaitReady()

	admin.Put("/who", "").WantText(200, "operator")
	with(provider, "read", "x", 0).Get("/who").WantText(200, "tester")
	with(provider, "read", "x", 0).Put("/who", "").Want(403)
	with(provider, "write", "x", 0).Get("/who").Want(403, "lacks the read role")
	with(provider, "ric-admin", "exp", time.Now().Add(-time.Hour).Unix()).Get("/who").Want(401, "expired")
	with(provider, "ric-admin", "aud", "another").Get("/who").Want(401, "audience")
	with(provider, "ric-admin", "iss", "http://127.0.0.1:1").Get("/who").Want(401, "different provider")
	with(authtest.NewProvider(t), "ric-admin", "x", 0).Get("/who").Want(401, "signature")
	d.WithHeader("Authorization", "Bearer eyJhbGciOiJub25lIn0.e30.").Get("/who").Want(401)
	as(d.Client, "writer").Get("/who").Want(401, "a bearer token is needed")
}

func TestCredentialsGoToPeersAlone(t *testing.T) {
	t.Parallel()
	provider := authtest.NewProvider(t)
	guarded := daemontest.Env{"AUTH_USERS_FILE": authtest.UsersFile(t), "AUTH_OIDC_ISSUER": provider.URL, "AUTH_OIDC_AUDIENCE": authtest.Audience}
	peer, stranger, open := daemontest.Start(t, locked, guarded), daemontest.Start(t, locked, guarded), daemontest.Start(t, locked, nil)
	token, password := filepath.Join(t.TempDir(), "token"), filepath.Join(t.TempDir(), "password")
	write(t, token, provider.Token(map[string]any{"sub": "from-file", "roles": "read"})+"\n")
	write(t, password, authtest.Password("reader")+"\r\n")
	for name, env := range map[string]daemontest.Env{
		"reader":    {"PEER_USER": "reader", "PEER_PASSWORD_FILE": password},
		"from-file": {"PEER_TOKEN_FILE": token},
		"client":    {"PEER_USER": "client", "PEER_PASSWORD": authtest.Password("client"), "PEER_TOKEN_URL": provider.TokenURL, "PEER_TOKEN_SCOPE": "read"},
	} {
		env["PEER_URLS"] = peer.URL
		d := daemontest.Start(t, locked, env)
		d.Get("/call?url="+peer.URL+"/who").WantText(200, name)
		d.Get("/call?url="+peer.URL+"/moved?to=/who").WantText(200, name)
		for _, url := range []string{stranger.URL + "/who", peer.URL + "/moved?to=" + stranger.URL + "/who", open.URL + "/moved?to=" + peer.URL + "/who"} {
			d.Get("/call?url="+url).Want(502, "401", "are needed")
		}
	}
	if n := provider.Granted.Load(); n != 1 {
		t.Errorf("%d tokens were fetched", n)
	}
}

func TestRedirectsObeyTheAllowList(t *testing.T) {
	t.Parallel()
	listed, other := daemontest.Start(t, locked, nil), daemontest.NewSink(t)
	d := daemontest.Start(t, locked, daemontest.Env{"ALLOWED_URLS": listed.URL})
	d.Get("/call?url=" + listed.URL + "/moved?to=/who").Want(200)
	d.Get("/call?url="+other.URL).Want(502, "not in ALLOWED_URLS")
	d.Get("/call?url="+listed.URL+"/moved?to="+other.URL).Want(502, "not in ALLOWED_URLS")
}

func TestOtherSitesCannotWrite(t *testing.T) {
	t.Parallel()
	d := daemontest.Start(t, locked, daemontest.Env{"BROWSER_ORIGINS": "https://Friend.example/, http://named.example"})
	from := func(origin, site string) *daemontest.Client {
		return d.WithHeader("Origin", origin).WithHeader("Sec-Fetch-Site", site)
	}
	from(d.URL, "same-origin").Put("/who", "").Want(200)
	from(d.URL, "").Put("/who", "").Want(200)
	from("https://friend.example", "cross-site").Put("/who", "").Want(200)
	from("https://other.example", "cross-site").Get("/who").Want(200)
	for _, c := range []*daemontest.Client{from("https://other.example", "cross-site"), from("http://127.0.0.1:1", "same-site"), from("null", ""), from("", "cross-site")} {
		c.Put("/who", "").Want(403, "BROWSER_ORIGINS")
		c.Put("/admin/log?level=debug", "").Want(403)
		c.Get("/take").Want(403)
	}
	// A name that its owner has pointed at this address.
	for host, refused := range map[string]bool{"rebound.example:80": true, "named.example": false, "localhost:80": false, "[::1]:80": false} {
		r := &http.Request{Method: http.MethodPut, Host: host, Header: http.Header{"Origin": {"http://" + host}}}
		if err := d.Daemon.HTTP.CheckOrigin(r); (err != nil) != refused {
			t.Errorf("%s: %v", host, err)
		}
	}
}

func TestProbe(t *testing.T) {
	t.Parallel()
	own := certtest.NewCA(t).Issue("server")
	probe := func(env daemontest.Env) error {
		_, err := locked.New(daemon.Process{Args: []string{"probe"}, Getenv: func(name string) string { return env[name] }, Stdout: io.Discard})
		return err
	}
	env := daemontest.Env{"TLS_CERT_FILE": own.CertFile, "TLS_KEY_FILE": own.KeyFile, "TLS_CLIENT_CA_FILE": own.CertFile, "TLS_CA_FILE": own.CertFile}
	d := daemontest.Start(t, locked, env)
	env["LISTEN_ADDR"] = strings.TrimPrefix(d.Daemon.Addr(), "127.0.0.1")
	if err := probe(env); !errors.Is(err, pflag.ErrHelp) {
		t.Errorf("when ready: %v", err)
	}
	broken := daemontest.Launch(t, locked, daemontest.Env{"BROKEN": "true"})
	broken.Await("/readyz", 503, "store")
	if err := probe(daemontest.Env{"LISTEN_ADDR": broken.Daemon.Addr()}); err == nil || !strings.HasPrefix(err.Error(), "waiting for store") {
		t.Errorf("when not ready: %v", err)
	}
}

func TestBadSecuritySettings(t *testing.T) {
	t.Parallel()
	own := certtest.NewCA(t).Issue("server")
	file := func(text string) string {
		path := filepath.Join(t.TempDir(), "file")
		write(t, path, text)
		return path
	}
	for want, env := range map[string]daemontest.Env{
		"needs both TLS_CERT_FILE":      {"TLS_CLIENT_CA_FILE": own.CertFile},
		"rather than a key":             {"TLS_CERT_FILE": own.CertFile, "TLS_KEY_FILE": own.CertFile},
		"no PEM certificate":            {"TLS_CA_FILE": own.KeyFile},
		"line 2: the hash is not":       {"AUTH_USERS_FILE": file("\nme:hunter2\n")},
		"line 1: want name:bcrypt-hash": {"AUTH_USERS_FILE": file(authtest.UserLine("me", "admin"))},
		"AUTH_OIDC_AUDIENCE":            {"AUTH_OIDC_ISSUER": "http://127.0.0.1:1"},
		"PEER_URLS must say":            {"PEER_USER": "me", "PEER_PASSWORD": "hunter2"},
		"PEER_PASSWORD_FILE: ":          {"PEER_PASSWORD_FILE": file("\n")},
		"want scheme://host":            {"BROWSER_ORIGINS": "*"},
	} {
		env["LISTEN_ADDR"] = "127.0.0.1:0"
		_, err := locked.New(daemon.Process{Getenv: func(name string) string { return env[name] }, Stderr: io.Discard})
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%v: got %v, want %q", env, err, want)
		}
	}
}

package auth_test

import (
	"net/http"
	"testing"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/auth/authtest"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/httpapi"
)

var guarded = daemon.Service[struct{}]{Name: "guarded", Setup: func(d *daemon.Daemon, _ struct{}) error {
	d.HTTP.API("", httpapi.Style{Write: httpapi.Text}).GET("/x", func(c *gin.Context) error {
		c.Status(http.StatusOK)
		return nil
	})
	return nil
}}

// startGuarded returns a provider, and a function that gives a client with a token of the provider's present key.
func startGuarded(t *testing.T, env daemontest.Env) (*authtest.Provider, func() *daemontest.Client) {
	t.Parallel()
	provider := authtest.NewProvider(t)
	env["AUTH_OIDC_ISSUER"] = provider.URL
	env["AUTH_OIDC_AUDIENCE"] = authtest.Audience
	d := daemontest.Start(t, guarded, env)
	return provider, func() *daemontest.Client {
		return d.WithHeader("Authorization", "Bearer "+provider.Token(map[string]any{"roles": "read"}))
	}
}

func TestIssuerDownAtFirstToken(t *testing.T) {
	provider, signIn := startGuarded(t, daemontest.Env{})
	provider.Down.Store(true)
	signIn().Get("/x").Want(503)
	provider.Down.Store(false)
	signIn().Get("/x").Want(200)
}

func TestIssuerDownAtNewKey(t *testing.T) {
	provider, signIn := startGuarded(t, daemontest.Env{})
	old := signIn()
	old.Get("/x").Want(200)
	provider.ReplaceKey(t)
	provider.Down.Store(true)
	signIn().Get("/x").Want(503)
	old.Get("/x").Want(200)
	old.WithHeader("Authorization", "Bearer not-a-token").Get("/x").Want(401)

	provider.Down.Store(false)
	signIn().Get("/x").Want(200)
	old.Get("/x").Want(401)
}

func TestIssuerWithdrawsKey(t *testing.T) {
	provider, signIn := startGuarded(t, daemontest.Env{"AUTH_OIDC_KEY_REFRESH": "100ms"})
	old := signIn()
	old.Get("/x").Want(200)
	provider.ReplaceKey(t)
	old.Await("/x", 401) // although no token of the new key has come
}

func TestIssuerOutageEndsTrustInKeys(t *testing.T) {
	provider, signIn := startGuarded(t, daemontest.Env{"AUTH_OIDC_KEY_REFRESH": "100ms", "AUTH_OIDC_KEY_MAX_AGE": "1s"})
	client := signIn()
	client.Get("/x").Want(200)
	provider.Down.Store(true)
	client.Await("/x", 503)
	provider.Down.Store(false)
	client.Await("/x", 200)
}

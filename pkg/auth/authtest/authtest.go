// Package authtest has users and a small OpenID Connect provider for tests. Start with [UsersFile] or
// [NewProvider].
package authtest

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/coreos/go-oidc/v3/oidc/oidctest"
	"golang.org/x/crypto/bcrypt"
)

// Audience is that of a [Provider]'s tokens.
const Audience = "ricstack"

// Password returns the password of a user, or the secret of an OAuth client.
func Password(name string) string { return "password-of-" + name }

// Basic returns the Authorization header of a user.
func Basic(name string) string {
	return "Basic " + base64.StdEncoding.EncodeToString([]byte(name+":"+Password(name)))
}

// UserLine returns a user's line in AUTH_USERS_FILE.
func UserLine(name, role string) string {
	hash, _ := bcrypt.GenerateFromPassword([]byte(Password(name)), bcrypt.MinCost) // fails only for a long name, and the file is then refused
	return fmt.Sprintf("%s:%s:%s\n", name, hash, role)
}

// UsersFile returns a file with the users "reader" and "writer".
func UsersFile(t testing.TB) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "users")
	if err := os.WriteFile(path, []byte(UserLine("reader", "read")+UserLine("writer", "write")), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// A Provider serves discovery, its keys, and the client credentials grant, on loopback. A client gets
// the roles that it names as its scope.
type Provider struct {
	URL, TokenURL string
	// Down makes it answer 503.
	Down atomic.Bool
	// Granted counts the tokens that TokenURL has given.
	Granted atomic.Int32

	signer atomic.Pointer[signer]
}

// A signer is the provider's one key, and the handler that publishes it.
type signer struct {
	key       *ecdsa.PrivateKey
	id        string
	discovery *oidctest.Server
}

// NewProvider starts one that lasts as long as the test.
func NewProvider(t testing.TB) *Provider {
	t.Helper()
	p := new(Provider)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case p.Down.Load():
			w.WriteHeader(http.StatusServiceUnavailable)
		case r.URL.Path == "/token":
			p.grant(w, r)
		default:
			p.signer.Load().discovery.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(server.Close)
	p.URL = server.URL
	p.TokenURL = server.URL + "/token"
	p.ReplaceKey(t)
	return p
}

// ReplaceKey withdraws the provider's key, and signs with a new one from now on.
func (p *Provider) ReplaceKey(t testing.TB) {
	t.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		t.Fatal(err)
	}
	id := rand.Text()
	discovery := &oidctest.Server{PublicKeys: []oidctest.PublicKey{{PublicKey: key.Public(), KeyID: id, Algorithm: oidc.ES256}}, Algorithms: []string{oidc.ES256}}
	discovery.SetIssuer(p.URL)
	p.signer.Store(&signer{key, id, discovery})
}

func (p *Provider) grant(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	client, secret, _ := r.BasicAuth()
	if secret != Password(client) || r.PostFormValue("grant_type") != "client_credentials" {
		w.WriteHeader(http.StatusUnauthorized)
		fmt.Fprint(w, `{"error": "invalid_client"}`)
		return
	}
	p.Granted.Add(1)
	fmt.Fprintf(w, `{"token_type": "Bearer", "expires_in": 3600, "access_token": %q}`, p.Token(map[string]any{"sub": client, "roles": r.PostFormValue("scope")}))
}

// Token returns one that is good for an hour, unless the claims say otherwise.
func (p *Provider) Token(claims map[string]any) string {
	all := map[string]any{"iss": p.URL, "aud": Audience, "sub": "tester", "exp": time.Now().Add(time.Hour).Unix()}
	maps.Copy(all, claims)
	text, err := json.Marshal(all)
	if err != nil {
		panic(err)
	}
	s := p.signer.Load()
	return oidctest.SignIDToken(s.key, s.id, oidc.ES256, string(text))
}

package auth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/httpcall"
)

const (
	issuerTimeout = 5 * time.Second
	// discoveryPause keeps callers from hammering an issuer that is down.
	discoveryPause = 500 * time.Millisecond
)

// OIDC describes the provider whose bearer tokens are accepted.
type OIDC struct {
	Issuer     string `env:"AUTH_OIDC_ISSUER" help:"accept bearer tokens from this OpenID Connect provider"`
	Audience   string `env:"AUTH_OIDC_AUDIENCE" help:"what their aud claim must hold"`
	RolesClaim string `env:"AUTH_OIDC_ROLES_CLAIM" help:"the claim that lists roles, as in realm_access.roles or scope; unset means roles"`
	ReadRole   string `env:"AUTH_READ_ROLE" help:"the role that may read; unset means read, and * any valid token"`
	WriteRole  string `env:"AUTH_WRITE_ROLE" help:"the role that may also write; unset means write, and * any valid token"`
}

// Validate insists on an audience, without which a token that was meant for any other service would do.
func (o OIDC) Validate() error {
	if o == (OIDC{}) {
		return nil
	}
	if o.Issuer == "" || o.Audience == "" {
		return errors.New("bearer tokens need both AUTH_OIDC_ISSUER and AUTH_OIDC_AUDIENCE")
	}
	if err := httpcall.CheckURL(o.Issuer); err != nil {
		return fmt.Errorf("AUTH_OIDC_ISSUER: %w", err)
	}
	return nil
}

// issuer finds the provider when it is first needed, so that the daemon can start before it.
type issuer struct {
	OIDC
	client *httpcall.Client

	mu       sync.Mutex
	verifier *oidc.IDTokenVerifier
	failure  error
	failed   time.Time
}

func (i *issuer) discover() (*oidc.IDTokenVerifier, error) {
	i.mu.Lock()
	defer i.mu.Unlock()
	if i.verifier != nil || time.Since(i.failed) < discoveryPause {
		return i.verifier, i.failure
	}
	// Not a request's context: the provider keeps it, to fetch keys that it has not seen.
	provider, err := oidc.NewProvider(oidc.ClientContext(context.Background(), i.client.Standard()), i.Issuer)
	if err != nil {
		i.failure, i.failed = fmt.Errorf("AUTH_OIDC_ISSUER: %.500s", err.Error()), time.Now()
		return nil, i.failure
	}
	i.verifier, i.failure = provider.Verifier(&oidc.Config{ClientID: i.Audience}), nil
	return i.verifier, nil
}

func (i *issuer) identify(ctx context.Context, raw string) (Caller, error) {
	verifier, err := i.discover()
	if err != nil {
		return Caller{}, ErrNoIssuer
	}
	var claims map[string]any
	token, err := verifier.Verify(ctx, raw)
	if err == nil {
		err = token.Claims(&claims)
	}
	if err != nil {
		return Caller{}, fault.New(ErrUnknown, "the bearer token is refused: %.300s", err.Error())
	}
	name, _ := claims["preferred_username"].(string)
	caller := Caller{Name: cmp.Or(name, token.Subject), SignedIn: true}
	roles := append(words(claim(claims, cmp.Or(i.RolesClaim, "roles"))), "*")
	switch {
	case slices.Contains(roles, cmp.Or(i.WriteRole, "write")):
		caller.Role = Write
	case slices.Contains(roles, cmp.Or(i.ReadRole, "read")):
		caller.Role = Read
	}
	return caller, nil
}

// claim follows a dotted path. A name may have dots of its own, as those that are URLs do.
func claim(claims map[string]any, path string) any {
	if value, ok := claims[path]; ok {
		return value
	}
	for name, value := range claims {
		inner, _ := value.(map[string]any)
		if rest, ok := strings.CutPrefix(path, name+"."); ok && inner != nil {
			return claim(inner, rest)
		}
	}
	return nil
}

// words reads a list of strings, or one string with spaces as the scope claim has.
func words(value any) (list []string) {
	switch value := value.(type) {
	case string:
		return strings.Fields(value)
	case []any:
		for _, item := range value {
			if word, ok := item.(string); ok {
				list = append(list, word)
			}
		}
	}
	return list
}

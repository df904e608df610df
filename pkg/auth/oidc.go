package auth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/go-jose/go-jose/v4"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/retry"
)

const (
	issuerTimeout     = 5 * time.Second
	defaultKeyRefresh = 30 * time.Second
	defaultKeyMaxAge  = time.Hour
)

// OIDC describes the provider whose bearer tokens are accepted.
type OIDC struct {
	Issuer     string `env:"AUTH_OIDC_ISSUER" help:"accept bearer tokens from this OpenID Connect provider"`
	Audience   string `env:"AUTH_OIDC_AUDIENCE" help:"what their aud claim must hold"`
	RolesClaim string `env:"AUTH_OIDC_ROLES_CLAIM" help:"the claim that lists roles, as in realm_access.roles or scope; unset means roles"`
	ReadRole   string `env:"AUTH_READ_ROLE" help:"the role that may read; unset means read, and * any valid token"`
	WriteRole  string `env:"AUTH_WRITE_ROLE" help:"the role that may also write; unset means write, and * any valid token"`

	KeyRefresh time.Duration `env:"AUTH_OIDC_KEY_REFRESH" help:"the longest that a key still works once the provider has withdrawn it; unset means 30s"`
	KeyMaxAge  time.Duration `env:"AUTH_OIDC_KEY_MAX_AGE" help:"how long its keys are used while the provider cannot be reached; unset means 1h"`
}

// Validate insists on an audience, without which a token that was meant for any other service would do.
func (o OIDC) Validate() error {
	if o == (OIDC{}) {
		return nil
	}
	if o.Issuer == "" || o.Audience == "" {
		return errors.New("bearer tokens need both AUTH_OIDC_ISSUER and AUTH_OIDC_AUDIENCE")
	}
	if o.KeyRefresh < 0 || o.KeyMaxAge < 0 {
		return errors.New("AUTH_OIDC_KEY_REFRESH and AUTH_OIDC_KEY_MAX_AGE must not be negative")
	}
	if err := httpcall.CheckURL(o.Issuer); err != nil {
		return fmt.Errorf("AUTH_OIDC_ISSUER: %w", err)
	}
	return nil
}

// An issuer verifies one provider's tokens.
type issuer struct {
	OIDC
	client *httpcall.Client
	keys   *keyCache

	report      func(error) // may be nil
	keyFailures retry.Streak

	metadata atomic.Pointer[metadata]
	// discovering is held while the first metadata is asked for, and guards the last failure of that.
	discovering     sync.Mutex
	discoveryErr    error
	discoveryFailed time.Time
}

func newIssuer(opts Options) *issuer {
	i := &issuer{OIDC: opts.OIDC, client: opts.Calls.Strict().New(issuerTimeout), report: opts.ReportIssuer}
	i.keys = &keyCache{fetch: i.fetchKeys, refresh: cmp.Or(i.KeyRefresh, defaultKeyRefresh), maxAge: cmp.Or(i.KeyMaxAge, defaultKeyMaxAge)}
	return i
}

// A verifiedPayload is the [oidc.KeySet] of one token whose signature has been checked already. That is done
// first because go-oidc reduces a key set's error to its text.
type verifiedPayload []byte

func (p verifiedPayload) VerifySignature(context.Context, string) ([]byte, error) { return p, nil }

// verify checks a token's signature, issuer, audience and times.
func (i *issuer) verify(ctx context.Context, raw string) (*oidc.IDToken, error) {
	if _, err := i.discover(); err != nil {
		return nil, ErrNoIssuer
	}
	signed, err := jose.ParseSignedCompact(raw, signingAlgorithms)
	if err != nil {
		return nil, fmt.Errorf("it is not a signed JWT: %w", err)
	}
	payload, err := i.keys.verify(ctx, signed)
	if err != nil {
		return nil, err
	}
	config := &oidc.Config{ClientID: i.Audience, SupportedSigningAlgs: i.metadata.Load().Algorithms}
	return oidc.NewVerifier(i.Issuer, verifiedPayload(payload), config).Verify(ctx, raw)
}

func (i *issuer) identify(ctx context.Context, raw string) (Caller, error) {
	token, err := i.verify(ctx, raw)
	if errors.Is(err, ErrNoIssuer) {
		return Caller{}, ErrNoIssuer // without the cause, which is not for the caller's eyes
	}
	if err != nil {
		return Caller{}, fault.New(ErrUnknown, "the bearer token is refused: %.300s", err.Error())
	}
	var claims map[string]any
	if err := token.Claims(&claims); err != nil {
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

// Package auth finds out who made a request, from a client certificate, a password or an OpenID Connect
// bearer token, and whether they may read or also write. Start with [New].
package auth

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/ricstack/ricstack/pkg/authz"
	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/textfile"
)

var (
	// ErrUnknown means that the credentials are missing or wrong.
	ErrUnknown = errors.New("auth: unknown caller")
	// ErrNoIssuer means that a token cannot be judged now.
	ErrNoIssuer = errors.New("auth: the issuer of tokens is out of reach")
)

// A Role includes the lesser ones.
type Role int

// The roles.
const (
	None Role = iota
	Read
	Write
)

func (r Role) String() string { return [...]string{"none", "read", "write"}[r] }

// A Caller made a request.
type Caller struct {
	// Name is that of the user, or else the subject of the certificate. It is empty where nobody is asked.
	Name string
	Role Role
	// SignedIn says that a password or a token was checked.
	SignedIn bool
}

// Settings say who the users are. With none, nobody is asked to sign in.
type Settings struct {
	UsersFile string `env:"AUTH_USERS_FILE" help:"accept Basic authentication by this file of name:bcrypt-hash:read|write lines, reloaded when it changes"`
	OIDC      OIDC
}

// Options configure a [Guard].
type Options struct {
	Settings
	// NeedCertificate demands one that the TLS handshake has verified, besides any password or token.
	NeedCertificate bool
	// Calls reaches the issuer. It may be nil without one.
	Calls *httpcall.Policy
	// Report, if set, hears of each version of the users' file that is refused.
	Report func(error)
	// ReportIssuer, if set, hears once of each outage in which the issuer's keys cannot be fetched.
	ReportIssuer func(error)
}

// A Guard is safe for concurrent use. The zero Guard lets everyone write.
type Guard struct {
	needCertificate bool
	users           *textfile.Cached[users]
	issuer          *issuer
}

// New reads the users' file. It does not wait for the issuer.
func New(opts Options) (_ *Guard, err error) {
	g := &Guard{needCertificate: opts.NeedCertificate}
	if opts.UsersFile != "" {
		if g.users, err = textfile.Cache(parseUsers, opts.Report, opts.UsersFile); err != nil {
			return nil, fmt.Errorf("AUTH_USERS_FILE: %w", err)
		}
	}
	if opts.OIDC.Issuer != "" {
		g.issuer = newIssuer(opts)
	}
	return g, nil
}

// IsOpen reports whether the guard lets everyone in.
func (g *Guard) IsOpen() bool { return *g == Guard{} }

// Methods says whether passwords are accepted, and whose tokens are, if anyone's.
func (g *Guard) Methods() (basic bool, issuer string) {
	if g.issuer != nil {
		issuer = g.issuer.Issuer
	}
	return g.users != nil, issuer
}

// Ready returns an error until the issuer, if there is one, has been found.
func (g *Guard) Ready(context.Context) (err error) {
	if g.issuer != nil {
		_, err = g.issuer.discover()
	}
	return err
}

// Challenges returns the WWW-Authenticate headers that go with a 401.
func (g *Guard) Challenges() (list []string) {
	if g.users != nil {
		list = append(list, `Basic realm="ricstack", charset="UTF-8"`)
	}
	if g.issuer != nil {
		list = append(list, `Bearer realm="ricstack"`)
	}
	return list
}

// Identify returns the caller. Its error is [ErrUnknown] or [ErrNoIssuer], and is fit for the caller's eyes.
func (g *Guard) Identify(r *http.Request) (Caller, error) {
	caller := Caller{Role: Write}
	if g.needCertificate {
		if r.TLS == nil || len(r.TLS.VerifiedChains) == 0 {
			return Caller{}, fault.New(ErrUnknown, "a client certificate is needed")
		}
		caller.Name = r.TLS.VerifiedChains[0][0].Subject.String()
	}
	if g.users == nil && g.issuer == nil {
		return caller, nil
	}
	if name, password, given := r.BasicAuth(); given && g.users != nil {
		if known := g.users.Get(); known.passwords.Match(r.Context(), name, password) {
			return Caller{Name: name, Role: known.roles[name], SignedIn: true}, nil
		}
		return Caller{}, fault.New(ErrUnknown, "the user or the password is wrong")
	}
	if token := authz.BearerToken(r.Header.Get("Authorization")); token != "" && g.issuer != nil {
		return g.issuer.identify(r.Context(), token)
	}
	switch {
	case g.issuer == nil:
		return Caller{}, fault.New(ErrUnknown, "a user and a password are needed")
	case g.users == nil:
		return Caller{}, fault.New(ErrUnknown, "a bearer token is needed")
	}
	return Caller{}, fault.New(ErrUnknown, "a user and a password, or a bearer token, are needed")
}

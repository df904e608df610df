// Package console serves the web console, which "make build" puts into dist/app from the sources in
// web/. Start with [Register].
package console

import (
	"embed"
	"encoding/json"
	"fmt"
	"io/fs"
	"net/http"
	"net/url"
	"regexp"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/deploy"
	"github.com/ricstack/ricstack/pkg/httpapi"
)

//go:embed dist
var dist embed.FS

const base = "/console/"

// Settings say how the console signs users in at an OpenID provider.
type Settings struct {
	ClientID string `env:"CONSOLE_OIDC_CLIENT_ID" help:"the console's public client at AUTH_OIDC_ISSUER"`
	Scope    string `env:"CONSOLE_OIDC_SCOPE" help:"the scopes that the console asks for"`
	Origins  string `env:"CONSOLE_OIDC_ORIGINS" help:"where the provider's token endpoint is, if not at the issuer's host; comma-separated"`
}

// Defaults are the settings unless the environment says otherwise.
var Defaults = Settings{ClientID: "ricstack-console", Scope: "openid profile"}

// Options configure the console.
type Options struct {
	Settings
	// Basic and Issuer are the ways in which the gateway lets users sign in, if any.
	Basic  bool
	Issuer string
	// Manifest has each daemon's place in the overview's diagram.
	Manifest deploy.Manifest
}

// Register serves the console at /console/, and leads there from /. It fails only on bad settings.
func Register(s *httpapi.Server, opts Options) error { return register(s, opts, dist) }

func register(s *httpapi.Server, opts Options, embedded fs.FS) error {
	policy, err := opts.policy()
	if err != nil {
		return err
	}
	files := index(embedded)
	files["config.json"] = newFile("config.json", opts.config)
	files["diagram.json"] = newFile("diagram.json", opts.diagram)

	serve := func(c *gin.Context) error {
		name := strings.TrimPrefix(c.Param("path"), "/")
		f := files[name]
		switch {
		case f == nil && strings.ContainsAny(name, "./"):
			// Such as a script of the previous version, for which a page would be no answer.
			return httpapi.Errorf(http.StatusNotFound, "the console has no such file")
		case f == nil:
			f = files["index.html"]
		}
		c.Header("Content-Security-Policy", policy)
		c.Header("Cross-Origin-Opener-Policy", "same-origin")
		c.Header("Referrer-Policy", "same-origin")
		return f.serve(c.Writer, c.Request)
	}
	redirect := func(c *gin.Context) error {
		c.Redirect(http.StatusFound, base)
		return nil
	}
	for _, method := range []string{http.MethodGet, http.MethodHead} {
		s.Public(method, "/", redirect)
		s.Public(method, "/console", redirect)
		s.Public(method, base+"*path", serve)
	}
	return nil
}

// plainOrigin keeps out whatever has a meaning of its own in a policy.
var plainOrigin = regexp.MustCompile(`^https?://[\w.:\[\]-]+$`)

// policy lets the console load only its own files, and call only the gateway and the provider. No
// script may be made from text, and no other page may frame it.
func (o Options) policy() (string, error) {
	connect := "'self'"
	if o.Issuer != "" {
		for _, address := range append([]string{o.Issuer}, strings.Fields(strings.ReplaceAll(o.Origins, ",", " "))...) {
			u, err := url.Parse(address)
			if err != nil || !plainOrigin.MatchString(u.Scheme+"://"+u.Host) {
				return "", fmt.Errorf("AUTH_OIDC_ISSUER or CONSOLE_OIDC_ORIGINS has %q; want an http or https URL", address)
			}
			connect += " " + u.Scheme + "://" + u.Host
		}
	}
	return "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; font-src 'self'; connect-src " + connect +
		"; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'", nil
}

func (o Options) config() ([]byte, error) {
	var oidc map[string]string
	if o.Issuer != "" {
		oidc = map[string]string{"issuer": o.Issuer, "client_id": o.ClientID, "scope": o.Scope}
	}
	return json.Marshal(map[string]any{"auth": map[string]any{"basic": o.Basic, "oidc": oidc}})
}

// diagram is the same for every stack, so it tells an anonymous caller nothing about this one.
func (o Options) diagram() ([]byte, error) {
	type entry struct {
		Name  string `json:"name"`
		Kafka bool   `json:"kafka"`
		deploy.Diagram
	}
	entries := make([]entry, len(o.Manifest))
	for i, d := range o.Manifest {
		entries[i] = entry{Name: d.Name, Kafka: d.UsesService(deploy.Kafka), Diagram: d.Diagram}
	}
	return json.Marshal(entries)
}

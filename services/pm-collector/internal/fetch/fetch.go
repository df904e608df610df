// Package fetch gets a node's file by HTTP, HTTPS, SFTP or FTPES. None of its errors holds the user or
// the password of a location.
package fetch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/allow"
	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/services/pm-collector/internal/collect"
)

// maxDuration ends a transfer that trickles.
const maxDuration = 15 * time.Minute

// Settings say whom to trust, and how to identify to them.
type Settings struct {
	Timeout    time.Duration `env:"FETCH_TIMEOUT" help:"how long a node may be silent"`
	CAFile     string        `env:"FETCH_CA_FILE" help:"PEM certificates to trust for HTTPS and FTPES, besides the system's"`
	CertFile   string        `env:"FETCH_CERT_FILE" help:"the PEM client certificate for HTTPS and FTPES"`
	KeyFile    string        `env:"FETCH_KEY_FILE" help:"that certificate's PEM key"`
	KnownHosts string        `env:"SFTP_KNOWN_HOSTS,KNOWN_HOSTS_FILE_PATH" help:"an OpenSSH known_hosts file; unset means that a node's first key is remembered"`
	SSHKeyFile string        `env:"SFTP_KEY_FILE" help:"a private key to log in with, besides a location's password"`
	Insecure   bool          `env:"FETCH_INSECURE" help:"check neither certificates nor host keys"`
}

// Validate implements settings.Validator.
func (s Settings) Validate() error {
	if s.Timeout <= 0 {
		return errors.New("FETCH_TIMEOUT: must be positive")
	}
	return nil
}

// A Fetcher is safe for concurrent use.
type Fetcher struct {
	timeout time.Duration
	calls   *httpcall.Policy
	ssh     *sshIdentity
}

// New reads the keys and certificates. Host keys are remembered under dataDir.
func New(s Settings, calls *httpcall.Policy, dataDir string) (_ *Fetcher, err error) {
	f := &Fetcher{timeout: s.Timeout}
	if f.calls, err = calls.WithTLS(httpcall.TLS{CAFile: s.CAFile, CertFile: s.CertFile, KeyFile: s.KeyFile, Insecure: s.Insecure}); err != nil {
		return nil, fmt.Errorf("FETCH_CA_FILE, FETCH_CERT_FILE or FETCH_KEY_FILE: %w", err)
	}
	if f.ssh, err = newSSHIdentity(s, dataDir); err != nil {
		return nil, err
	}
	return f, nil
}

// client has the certificates as they are now. A node is called once in a period, so no connection is kept.
func (f *Fetcher) client() *http.Client {
	return &http.Client{Transport: f.calls.Guard(&http.Transport{
		Proxy: http.ProxyFromEnvironment, TLSClientConfig: f.calls.TLSConfig(),
		DialContext:        func(ctx context.Context, _, addr string) (net.Conn, error) { return f.dial(ctx, addr) },
		DisableKeepAlives:  true,
		DisableCompression: true, // a file is stored as the node has it
	})}
}

// Fetch writes the file at a location.
func (f *Fetcher) Fetch(ctx context.Context, location string, to io.Writer) error {
	u, err := url.Parse(location)
	if err != nil || u.Hostname() == "" { // the parser's error would quote the password
		return fault.New(collect.ErrPermanent, "the location is not a URL with a host; in a password, write / ? # and %% as %%2F %%3F %%23 and %%25")
	}
	get := map[string]func(context.Context, *url.URL, io.Writer) error{
		"http": f.getHTTP, "https": f.getHTTP, "sftp": f.getSFTP, "ftpes": f.getFTPES,
	}[u.Scheme]
	if get == nil {
		return fault.New(collect.ErrPermanent, "the location's scheme is %.20q, and not http, https, sftp or ftpes", u.Scheme)
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	stopTimer := stall.AfterFunc(maxDuration, func() { cancel(fmt.Errorf("the transfer took more than %v", maxDuration)) })
	defer stopTimer()
	if err = f.calls.Rule().CheckURL(u); err == nil {
		err = httpcall.ExplainTLS(get(ctx, u, &limited{to, pm.MaxFile}))
	}
	switch {
	case err == nil:
		return nil
	case errors.Is(err, allow.ErrRefused):
		err = fault.New(collect.ErrPermanent, "%v", err)
	case ctx.Err() != nil:
		err = context.Cause(ctx)
	}
	if u.User == nil && strings.Contains(location, "@") && strings.Contains(u.Host, ":") {
		// In sftp://user:12/34@host/, what passes for the host and the path is the login.
		return fault.New(err, "the fetch failed; if the location has a password, write / ? and # in it as %%2F %%3F and %%23")
	}
	// A query may hold a token.
	public := url.URL{Scheme: u.Scheme, Host: u.Host, Path: u.Path}
	return fmt.Errorf("fetch %.500s: %w", &public, withoutUser(err, u.User))
}

// withoutUser masks a user or a password that a server has quoted in its refusal.
func withoutUser(err error, user *url.Userinfo) error {
	password, _ := user.Password()
	text := err.Error()
	for _, secret := range []string{password, user.Username()} {
		if len(secret) > 2 { // a shorter one would mask parts of words
			text = strings.ReplaceAll(text, secret, "***")
		}
	}
	return fault.New(err, "%s", text)
}

type limited struct {
	io.Writer
	left int64
}

func (l *limited) Write(p []byte) (int, error) {
	l.left -= int64(len(p))
	if l.left < 0 {
		return 0, fault.New(collect.ErrPermanent, "the file is larger than the limit of %d MiB", pm.MaxFile>>20)
	}
	return l.Writer.Write(p)
}

func hostPort(u *url.URL, defaultPort string) string {
	if u.Port() != "" {
		return u.Host
	}
	return net.JoinHostPort(u.Hostname(), defaultPort)
}

func (f *Fetcher) getHTTP(ctx context.Context, u *url.URL, to io.Writer) error {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, u.String(), nil)
	var resp *http.Response
	if err == nil {
		resp, err = f.client().Do(req)
	}
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err
	}
	if err != nil {
		return err
	}
	defer resp.Body.Close()
	if resp.StatusCode != http.StatusOK {
		return fmt.Errorf("the server answered %d %s", resp.StatusCode, http.StatusText(resp.StatusCode))
	}
	_, err = io.Copy(to, resp.Body)
	return err
}

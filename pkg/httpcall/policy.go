package httpcall

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"syscall"
	"time"

	"github.com/ricstack/ricstack/pkg/allow"
	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/pkg/textfile"
)

// Settings describe a [Policy].
type Settings struct {
	TLS         TLS
	Rule        allow.Rule
	Credentials Credentials
}

// Validate refuses credentials that nobody would get.
func (s Settings) Validate() error {
	if s.Credentials != (Credentials{}) && s.Rule.Peers.IsEmpty() {
		return errors.New("PEER_URLS must say who gets the PEER_ credentials")
	}
	return nil
}

// A Policy governs outgoing calls. The zero Policy trusts the system's certificates, has no credentials,
// and refuses only link-local addresses. A Policy is safe for concurrent use.
type Policy struct {
	rule          allow.Rule
	authorization func() (string, error) // may be nil

	caFiles  []string
	roots    *textfile.Cached[*x509.CertPool]
	own      *textfile.Cached[*tls.Certificate]
	insecure bool
	report   func(error)
}

// NewPolicy reads the files that the settings name. report, which may be nil, hears of each later
// version of them that is refused.
func NewPolicy(s Settings, report func(error)) (*Policy, error) {
	p, err := (&Policy{rule: s.Rule, report: report}).WithTLS(s.TLS)
	if err != nil {
		return nil, err
	}
	p.authorization = s.Credentials.authorization(p)
	return p, nil
}

// Check returns an error unless text is an absolute http or https URL that may be called. It is for
// telling a client at once that its callback will not work.
func (p *Policy) Check(text string) error {
	if err := CheckURL(text); err != nil {
		return err
	}
	u, _ := url.Parse(text) // CheckURL has parsed it
	return p.rule.CheckURL(u)
}

// ForOthers returns a policy for calls on someone else's behalf, to servers that the operator has named. It
// has p's TLS settings, and no allow-list and no credentials.
func (p *Policy) ForOthers() *Policy {
	plain := *p
	plain.rule, plain.authorization = allow.Rule{}, nil
	return &plain
}

// Rule returns where calls may go, for those that are not made over HTTP.
func (p *Policy) Rule() allow.Rule { return p.rule }

// BaseURL returns the URL of a server that is known only as host:port, as xApps are. Its scheme is
// https if PEER_URLS has it so.
func (p *Policy) BaseURL(endpoint string) string {
	if p.rule.Peers.Matches(&url.URL{Scheme: "https", Host: endpoint}) && !p.rule.Peers.Matches(&url.URL{Scheme: "http", Host: endpoint}) {
		return "https://" + endpoint
	}
	return "http://" + endpoint
}

// Dialer returns one that checks each address that a name leads to, just before it connects.
func (p *Policy) Dialer(timeout time.Duration) *net.Dialer {
	return &net.Dialer{Timeout: timeout, Control: func(_, address string, _ syscall.RawConn) error {
		addr, err := netip.ParseAddrPort(address)
		if err != nil {
			return err
		}
		return p.rule.CheckAddr(addr.Addr())
	}}
}

func (p *Policy) dial(ctx context.Context, network, addr string) (net.Conn, error) {
	ctx, cancel := stall.WithTimeout(ctx, connectTimeout)
	defer cancel()
	return p.Dialer(0).DialContext(ctx, network, addr)
}

// Transport returns a new one with the policy's certificates, for servers that the operator has named.
// [Policy.Guard] adds the allow-list and the credentials.
func (p *Policy) Transport() *http.Transport {
	return &http.Transport{
		Proxy:               http.ProxyFromEnvironment,
		DialContext:         p.dial,
		DialTLSContext:      p.dialTLS,
		TLSClientConfig:     p.TLSConfig(), // for connections through a proxy
		TLSHandshakeTimeout: connectTimeout,
		MaxConnsPerHost:     maxConnsPerHost,
		MaxIdleConnsPerHost: maxConnsPerHost,
		IdleConnTimeout:     90 * time.Second,
	}
}

// Guard returns a transport that passes each request through [Policy.Prepare], redirected ones too.
func (p *Policy) Guard(next *http.Transport) http.RoundTripper { return guarded{next, p} }

// Prepare refuses a request that may not be made. It returns one that is bound for a peer with the
// credentials added, unless it has its own.
func (p *Policy) Prepare(req *http.Request) (*http.Request, error) {
	if err := p.rule.CheckURL(req.URL); err != nil {
		return nil, err
	}
	if p.authorization == nil || req.Header.Get("Authorization") != "" || !p.rule.Peers.Matches(req.URL) {
		return req, nil
	}
	for from := req.Response; from != nil; from = from.Request.Response {
		if !p.rule.Peers.Matches(from.Request.URL) { // a stranger must not steer the daemon's credentials
			return req, nil
		}
	}
	header, err := p.authorization()
	if err != nil {
		return nil, err
	}
	req = req.Clone(req.Context())
	req.Header.Set("Authorization", header)
	return req, nil
}

// guarded embeds the transport for its CloseIdleConnections.
type guarded struct {
	*http.Transport
	policy *Policy
}

func (g guarded) RoundTrip(req *http.Request) (*http.Response, error) {
	prepared, err := g.policy.Prepare(req)
	if err != nil {
		if req.Body != nil {
			_ = req.Body.Close() // as a RoundTripper must
		}
		return nil, err
	}
	return g.Transport.RoundTrip(prepared)
}

package httpcall

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"slices"

	"github.com/ricstack/ricstack/pkg/certs"
	"github.com/ricstack/ricstack/pkg/stall"
)

// TLS says which servers are trusted, and what is shown to them. The files are followed when they change.
type TLS struct {
	CAFile   string `env:"TLS_CA_FILE" help:"PEM certificates to trust in outgoing calls, beside the system's"`
	CertFile string `env:"TLS_CLIENT_CERT_FILE" help:"PEM certificate for servers that ask for one; unset means TLS_CERT_FILE"`
	KeyFile  string `env:"TLS_CLIENT_KEY_FILE" help:"that certificate's PEM key"`
	Insecure bool   `env:"TLS_INSECURE_SKIP_VERIFY" help:"do not check servers' certificates, so that anyone on the path can read and change calls"`
}

// WithTLS returns a policy like p that also trusts t's certificates, and presents t's in place of p's.
func (p *Policy) WithTLS(t TLS) (_ *Policy, err error) {
	with := *p
	with.insecure = p.insecure || t.Insecure
	if t.CAFile != "" {
		with.caFiles = append(slices.Clone(p.caFiles), t.CAFile)
		if with.roots, err = certs.Pool(certs.System, p.report, with.caFiles...); err != nil {
			return nil, fmt.Errorf("the certificates to trust: %w", err)
		}
	}
	if (t.CertFile == "") != (t.KeyFile == "") {
		return nil, errors.New("the client certificate needs both its file and its key's")
	}
	if t.CertFile != "" {
		if with.own, err = certs.Pair(t.CertFile, t.KeyFile, p.report); err != nil {
			return nil, fmt.Errorf("the client certificate: %w", err)
		}
	}
	return &with, nil
}

// Strict returns a policy for the server that vouches for users. It has p's certificates, always checks
// the server's, and has no allow-list and no credentials.
func (p *Policy) Strict() *Policy { return &Policy{roots: p.roots, own: p.own} }

// TLSConfig returns the settings for a new connection.
func (p *Policy) TLSConfig() *tls.Config {
	config := &tls.Config{InsecureSkipVerify: p.insecure}
	if p.roots != nil {
		config.RootCAs = p.roots.Get()
	}
	if p.own != nil {
		config.GetClientCertificate = func(request *tls.CertificateRequestInfo) (*tls.Certificate, error) {
			// One that the server did not ask for would end a handshake that works without any.
			if own := p.own.Get(); request.SupportsCertificate(own) == nil {
				return own, nil
			}
			return &tls.Certificate{}, nil
		}
	}
	return config
}

// dialTLS takes the trusted certificates as they are now, where a transport would keep those of its start.
func (p *Policy) dialTLS(ctx context.Context, network, addr string) (net.Conn, error) {
	ctx, cancel := stall.WithTimeout(ctx, connectTimeout)
	defer cancel()
	conn, err := (&tls.Dialer{NetDialer: p.Dialer(0), Config: p.TLSConfig()}).DialContext(ctx, network, addr)
	return conn, ExplainTLS(err)
}

// ExplainTLS adds the settings that would help to an error about a server's certificate.
func ExplainTLS(err error) error {
	if _, unverified := errors.AsType[*tls.CertificateVerificationError](err); unverified {
		return fmt.Errorf("%w (TLS_CA_FILE names certificates to trust; TLS_INSECURE_SKIP_VERIFY=true checks none)", err)
	}
	return err
}

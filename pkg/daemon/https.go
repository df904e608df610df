package daemon

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"

	"github.com/ricstack/ricstack/pkg/certs"
)

// TLS says how a daemon serves HTTPS. The files are followed when they change.
type TLS struct {
	CertFile     string `env:"TLS_CERT_FILE" help:"serve HTTPS with this PEM certificate, reloaded when it changes"`
	KeyFile      string `env:"TLS_KEY_FILE" help:"that certificate's PEM key"`
	ClientCAFile string `env:"TLS_CLIENT_CA_FILE" help:"demand a client certificate that one of these PEM certificates has signed"`
	Addr         string `env:"HTTPS_ADDR" help:"a second host:port for HTTPS, which leaves plain HTTP on LISTEN_ADDR"`
}

func (d *Daemon) serveTLS(t TLS) error {
	if t == (TLS{}) {
		return nil
	}
	if t.CertFile == "" || t.KeyFile == "" {
		return fmt.Errorf("HTTPS needs both TLS_CERT_FILE and TLS_KEY_FILE (%w)", ErrUsage)
	}
	config, err := t.config(d.logRefusedFile)
	if err != nil {
		return err
	}
	d.https = t.Addr == ""
	if d.https {
		d.listeners[0] = tls.NewListener(d.listeners[0], config)
		return nil
	}
	listener, err := net.Listen("tcp", t.Addr)
	if err != nil {
		return fmt.Errorf("HTTPS (HTTPS_ADDR): %w", err)
	}
	d.listeners = append(d.listeners, tls.NewListener(d.conns.Listener(listener), config))
	d.Log.WithField("https", listener.Addr().String()).Info("serving HTTPS")
	return nil
}

func (t TLS) config(report func(error)) (*tls.Config, error) {
	own, err := certs.Pair(t.CertFile, t.KeyFile, report)
	if err != nil {
		return nil, fmt.Errorf("the certificate for HTTPS: %w", err)
	}
	config := &tls.Config{GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return own.Get(), nil }}
	if t.ClientCAFile == "" {
		return config, nil
	}
	issuers, err := certs.Pool(x509.NewCertPool, report, t.ClientCAFile)
	if err != nil {
		return nil, fmt.Errorf("TLS_CLIENT_CA_FILE: %w", err)
	}
	// Health probes have no certificate, so the demand for one is made of each request instead. A resumed
	// session would keep a client in whose issuer has been taken out of the file.
	config.ClientAuth, config.SessionTicketsDisabled = tls.VerifyClientCertIfGiven, true
	return &tls.Config{GetConfigForClient: func(*tls.ClientHelloInfo) (*tls.Config, error) {
		now := config.Clone()
		now.ClientCAs = issuers.Get()
		return now, nil
	}}, nil
}

// URL returns the base of the daemon's API at [Daemon.Addr]: http://host:port or https://host:port.
func (d *Daemon) URL() string {
	if d.https {
		return "https://" + d.Addr()
	}
	return "http://" + d.Addr()
}

// HasHTTPS reports whether the daemon serves HTTPS, on LISTEN_ADDR or beside it.
func (d *Daemon) HasHTTPS() bool { return d.https || len(d.listeners) > 1 }

func closeAll(listeners []net.Listener) (err error) {
	for _, listener := range listeners {
		err = errors.Join(err, listener.Close())
	}
	return err
}

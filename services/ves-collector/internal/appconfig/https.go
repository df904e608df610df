package appconfig

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"

	"github.com/ricstack/ricstack/pkg/textfile"
)

// HTTPS describes the collector's second port. Without an address there is none.
type HTTPS struct {
	Addr     string `env:"HTTPS_ADDR" help:"host:port for HTTPS, beside LISTEN_ADDR"`
	CertFile string `env:"TLS_CERT_FILE" help:"PEM certificate for HTTPS"`
	KeyFile  string `env:"TLS_KEY_FILE" help:"PEM key of that certificate"`
	CAFile   string `env:"TLS_CLIENT_CA_FILE" help:"PEM certificates of those who issue the senders' certificates"`
}

// Validate checks that nothing is missing.
func (h HTTPS) Validate() error {
	if h != (HTTPS{}) && (h.Addr == "" || h.CertFile == "" || h.KeyFile == "") {
		return errors.New("HTTPS needs all of HTTPS_ADDR, TLS_CERT_FILE and TLS_KEY_FILE")
	}
	return nil
}

// Load reads the files.
func (h HTTPS) Load() (*tls.Config, error) {
	cert, certErr := textfile.Read(h.CertFile)
	key, keyErr := textfile.Read(h.KeyFile)
	if err := errors.Join(certErr, keyErr); err != nil {
		return nil, err
	}
	pair, err := tls.X509KeyPair(cert, key)
	if err != nil {
		return nil, fmt.Errorf("%s and %s: %w", h.CertFile, h.KeyFile, err)
	}
	config := &tls.Config{Certificates: []tls.Certificate{pair}}
	if h.CAFile == "" {
		return config, nil
	}
	issuers, err := textfile.Read(h.CAFile)
	if err != nil {
		return nil, err
	}
	// A sender without a certificate may still have a password.
	config.ClientAuth, config.ClientCAs = tls.VerifyClientCertIfGiven, x509.NewCertPool()
	if !config.ClientCAs.AppendCertsFromPEM(issuers) {
		return nil, fmt.Errorf("%s holds no PEM certificate", h.CAFile)
	}
	return config, nil
}

// Package https serves a daemon's routes over TLS too, on a second port, as the original's nginx does.
// Start with [Serve].
package https

import (
	"crypto/tls"
	"errors"
	"net"
	"strconv"

	"github.com/ricstack/ricstack/pkg/daemon"
)

// portOffset leads from the HTTP port to the original's HTTPS port, as from 8085 to 8185.
const portOffset = 100

// Settings say which of HTTP and HTTPS are served.
type Settings struct {
	AllowHTTP bool   `env:"ALLOW_HTTP" help:"if false, the API is served over HTTPS only"`
	Addr      string `env:"HTTPS_ADDR" help:"host:port for HTTPS; with a certificate or without ALLOW_HTTP, the default is the HTTP port + 100"`
	CertFile  string `env:"TLS_CERT_FILE" help:"PEM certificate for HTTPS; unset means a self-signed one, kept in DATA_DIR"`
	KeyFile   string `env:"TLS_KEY_FILE" help:"PEM key of that certificate"`
}

// Validate checks that a certificate comes with its key.
func (s *Settings) Validate() error {
	if (s.CertFile == "") != (s.KeyFile == "") {
		return errors.New("TLS_CERT_FILE and TLS_KEY_FILE must be set together")
	}
	return nil
}

// Serve adds the HTTPS port to a daemon, unless no setting asks for it.
func Serve(d *daemon.Daemon, s Settings) error {
	if s == (Settings{AllowHTTP: true}) {
		return nil
	}
	certificate, err := s.certificate(d.DataDir)
	if err != nil {
		return err
	}
	if s.Addr == "" {
		host, port, _ := net.SplitHostPort(d.Addr()) // a listener's own address is well formed
		number, _ := strconv.Atoi(port)
		s.Addr = net.JoinHostPort(host, strconv.Itoa(number+portOffset))
	}
	return d.ListenTLS(s.Addr, &tls.Config{Certificates: []tls.Certificate{certificate}})
}

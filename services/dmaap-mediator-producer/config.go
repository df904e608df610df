package main

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"strconv"
	"strings"

	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/ics"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/services/dmaap-mediator-producer/internal/relay"
	"github.com/ricstack/ricstack/services/dmaap-mediator-producer/internal/storage"
)

const (
	defaultPort = 8085
	// Where the original looks for its files.
	originalFile, originalCert, originalKey = "configs/type_config.json", "security/producer.crt", "security/producer.key"
)

type config struct {
	File      string `env:"CONFIG_FILE,APP_CONFIGURATION_FILEPATH" help:"JSON file that lists the types, reloaded when it changes; unset means configs/type_config.json, if it exists"`
	ID        string `env:"PRODUCER_ID" help:"the producer's id in ICS, and the start of its Kafka groups' names; replicas share it"`
	RouterURL string `env:"DMAAP_MR_ADDR,APP_DMAAP_BASE_URL" help:"the Message Router, for the types with a dmaapTopicUrl"`
	ICS       ics.Settings
	Host      string `env:"INFO_PRODUCER_HOST" help:"scheme and host at which ICS calls this producer, if PUBLIC_URL is unset; with https, only HTTPS is served"`
	Port      int    `env:"INFO_PRODUCER_PORT" help:"the port that goes with it, and the one to listen on if LISTEN_ADDR is unset"`
	CertFile  string `env:"PRODUCER_CERT_PATH" help:"PEM certificate for serving HTTPS, and for servers that ask for one"`
	KeyFile   string `env:"PRODUCER_KEY_PATH" help:"that certificate's PEM key"`
	CAFile    string `env:"PRODUCER_CA_PATH" help:"PEM certificates to trust in ICS, the router and consumers, beside the system's"`
	Relay     relay.Settings
	Storage   storage.Settings
	Kafka     kafka.Config
}

// Validate implements settings.Validator.
func (c config) Validate() error {
	var errs []error
	if err := httpcall.CheckURL(c.RouterURL); err != nil {
		errs = append(errs, fmt.Errorf("DMAAP_MR_ADDR: %w", err))
	}
	if err := httpcall.CheckURL(c.Host); err != nil && c.Host != "" {
		errs = append(errs, fmt.Errorf("INFO_PRODUCER_HOST: %w", err))
	}
	if c.Port < 0 || c.Port > 65535 {
		errs = append(errs, errors.New("INFO_PRODUCER_PORT: want a port number"))
	}
	return errors.Join(errs...)
}

func (c config) file() string {
	if _, err := os.Stat(originalFile); err == nil {
		return cmp.Or(c.File, originalFile)
	}
	return c.File
}

// listen stands in for LISTEN_ADDR. A producer that is told its name on the network listens there,
// as the original does.
func (c config) listen() (net.Listener, error) {
	host := "127.0.0.1"
	if u, _ := url.Parse(c.Host); c.Host != "" && u.Hostname() != "localhost" && u.Hostname() != host {
		host = ""
	}
	listener, err := net.Listen("tcp", net.JoinHostPort(host, strconv.Itoa(cmp.Or(c.Port, defaultPort))))
	if err != nil {
		return nil, fmt.Errorf("HTTP (LISTEN_ADDR): %w", err)
	}
	return listener, nil
}

func (c config) icsSettings(listenAddr string) ics.Settings {
	s := c.ICS
	if s.PublicURL == "" && c.Host != "" {
		u, _ := url.Parse(c.Host) // Validate has parsed it
		_, port, _ := net.SplitHostPort(listenAddr)
		port = cmp.Or(u.Port(), port)
		if c.Port != 0 {
			port = strconv.Itoa(c.Port)
		}
		u.Host = net.JoinHostPort(u.Hostname(), port)
		s.PublicURL = u.String()
	}
	return s
}

// servesHTTPS is false for an https PUBLIC_URL without a certificate, which is that of a proxy.
func (c config) servesHTTPS() bool {
	isHTTPS := func(text string) bool { return strings.HasPrefix(strings.ToLower(text), "https:") }
	return isHTTPS(c.Host) || isHTTPS(c.ICS.PublicURL) && c.CertFile != ""
}

// serveTLS takes the original's certificate, if the producer should serve HTTPS and has no other.
func serveTLS(_ *daemon.Daemon, c config, t *daemon.TLS) error {
	if c.servesHTTPS() && t.CertFile == "" {
		t.CertFile, t.KeyFile = cmp.Or(c.CertFile, originalCert), cmp.Or(c.KeyFile, originalKey)
	}
	return nil
}

// clientTLS is what the original's settings add to the daemon's own calls.
func (c config) clientTLS() httpcall.TLS {
	t := httpcall.TLS{CAFile: c.CAFile}
	if c.CertFile != "" {
		t.CertFile, t.KeyFile = c.CertFile, cmp.Or(c.KeyFile, originalKey)
	}
	return t
}

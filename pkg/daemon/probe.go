package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"strconv"
	"time"

	"github.com/spf13/pflag"

	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
)

const (
	probeWord    = "probe"
	probeSummary = "Succeed if the daemon that runs here with the same settings is ready, as a container's health check."
)

// probe returns [pflag.ErrHelp] if the daemon is ready, which ends the program with status 0.
func probe(p Process, u usage, defaultPort int) error {
	var s struct {
		ListenAddr string `env:"LISTEN_ADDR" help:"the daemon's host:port"`
		TLS        TLS
	}
	if _, err := (usage{invocation: u.invocation + " " + probeWord, summary: probeSummary}).parse(p, &s); err != nil {
		return err
	}
	host, port, err := net.SplitHostPort(cmp.Or(s.ListenAddr, ":"+strconv.Itoa(defaultPort)))
	if err != nil {
		return fmt.Errorf("LISTEN_ADDR: %w", err)
	}
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	scheme := "http://"
	if s.TLS.CertFile != "" && s.TLS.Addr == "" {
		scheme = "https://"
	}
	// The certificate need not be good for this address, and nothing secret is sent.
	policy, _ := new(httpcall.Policy).WithTLS(httpcall.TLS{Insecure: true}) // it reads no file
	answer, err := policy.New(checkTimeout+time.Second).Do(context.Background(), http.MethodGet, scheme+net.JoinHostPort(host, port)+"/readyz", nil)
	var readiness Readiness
	if err != nil && jsondoc.Decode(answer.Body, &readiness) == nil {
		return errors.New(readiness.String())
	}
	if err != nil {
		return err
	}
	return pflag.ErrHelp
}

package main

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"strconv"

	"github.com/ricstack/ricstack/pkg/certs"
	"github.com/ricstack/ricstack/pkg/daemon"
)

// portOffset leads from the HTTP port to the original's HTTPS port, as from 8085 to 8185.
const portOffset = 100

// selfSignedHTTPS serves HTTPS on a second port when that is asked for and there is no certificate. The
// original ships one; the simulator signs its own, once.
func (s serving) selfSignedHTTPS(d *daemon.Daemon, t *daemon.TLS) error {
	if t.CertFile != "" || t.KeyFile != "" || s.AllowHTTP && t.Addr == "" {
		return nil
	}
	host, port, _ := net.SplitHostPort(d.Addr()) // a listener's own address is well formed
	number, _ := strconv.Atoi(port)
	if t.Addr == "" {
		t.Addr = net.JoinHostPort(host, strconv.Itoa(number+portOffset))
	}
	t.CertFile, t.KeyFile = filepath.Join(d.DataDir, "tls.crt"), filepath.Join(d.DataDir, "tls.key")
	if _, err := os.Stat(t.CertFile); !errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err := selfSign(t.CertFile, t.KeyFile); err != nil {
		return fmt.Errorf("make a certificate: %w", err)
	}
	return nil
}

func selfSign(certFile, keyFile string) error {
	hosts := []string{"localhost", "127.0.0.1", "::1"}
	if host, err := os.Hostname(); err == nil {
		hosts = append(hosts, host)
	}
	cert, err := certs.Issue(nil, "a1-sim", hosts...)
	if err == nil {
		err = os.MkdirAll(filepath.Dir(keyFile), 0o750)
	}
	if err != nil {
		return err
	}
	return certs.Save(cert, certFile, keyFile)
}

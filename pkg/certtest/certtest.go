// Package certtest makes certificates for tests of TLS. Start with [NewCA].
package certtest

import (
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"path/filepath"
	"testing"

	"github.com/ricstack/ricstack/pkg/certs"
)

// A Cert is a certificate with its key, in memory and as PEM files that last as long as the test.
type Cert struct {
	tls.Certificate
	CertFile, KeyFile string

	t testing.TB
}

// NewCA returns a new certificate authority.
func NewCA(t testing.TB) Cert {
	t.Helper()
	return Cert{t: t}.saved(certs.NewAuthority("test CA " + rand.Text()))
}

// Issue returns a certificate for "CN=name,O=ricstack", good for a client and for a server at 127.0.0.1.
func (c Cert) Issue(name string) Cert {
	c.t.Helper()
	return c.saved(certs.Issue(&c.Certificate, name, "127.0.0.1"))
}

// Pool returns a pool that trusts this certificate alone.
func (c Cert) Pool() *x509.CertPool {
	pool := x509.NewCertPool()
	pool.AddCert(c.Leaf)
	return pool
}

func (c Cert) saved(cert *tls.Certificate, err error) Cert {
	c.t.Helper()
	dir := c.t.TempDir()
	made := Cert{CertFile: filepath.Join(dir, "cert.pem"), KeyFile: filepath.Join(dir, "key.pem"), t: c.t}
	if err == nil {
		made.Certificate, err = *cert, certs.Save(cert, made.CertFile, made.KeyFile)
	}
	if err != nil {
		c.t.Fatal(err)
	}
	return made
}

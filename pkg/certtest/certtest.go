// Package certtest makes certificates for tests of TLS. Start with [NewCA].
package certtest

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"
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
	return Cert{t: t}.sign(&x509.Certificate{
		Subject: pkix.Name{CommonName: "test CA " + rand.Text()}, IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign,
	})
}

// Issue returns a certificate for "CN=name,O=ricstack", good for a client and for a server at 127.0.0.1.
func (c Cert) Issue(name string) Cert {
	c.t.Helper()
	return c.sign(&x509.Certificate{
		Subject: pkix.Name{CommonName: name, Organization: []string{"ricstack"}}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		KeyUsage: x509.KeyUsageDigitalSignature, ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth},
	})
}

// Pool returns a pool that trusts this certificate alone.
func (c Cert) Pool() *x509.CertPool {
	pool := x509.NewCertPool()
	pool.AddCert(c.Leaf)
	return pool
}

func (c Cert) sign(template *x509.Certificate) Cert {
	c.t.Helper()
	must := func(err error) {
		if err != nil {
			c.t.Fatal(err)
		}
	}
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(err)
	parent, signer := c.Leaf, c.PrivateKey
	if parent == nil {
		parent, signer = template, key
	}
	template.NotBefore, template.NotAfter = time.Now().Add(-time.Hour), time.Now().Add(24*time.Hour)
	public, err := x509.CreateCertificate(rand.Reader, template, parent, key.Public(), signer)
	must(err)
	private, err := x509.MarshalPKCS8PrivateKey(key)
	must(err)

	dir := c.t.TempDir()
	made := Cert{CertFile: filepath.Join(dir, "cert.pem"), KeyFile: filepath.Join(dir, "key.pem"), t: c.t}
	must(os.WriteFile(made.CertFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: public}), 0o600))
	must(os.WriteFile(made.KeyFile, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private}), 0o600))
	made.Certificate, err = tls.LoadX509KeyPair(made.CertFile, made.KeyFile)
	must(err)
	return made
}

// Package certs reads TLS certificates from PEM files, follows the files when they are renewed, and makes
// certificates for a deployment that has no authority of its own. Start with [Pair], [Pool] or [NewAuthority].
package certs

import (
	"crypto/tls"
	"crypto/x509"
	"errors"

	"github.com/ricstack/ricstack/pkg/textfile"
)

// Pair follows a certificate and its key. While they do not match, as between the two writes of a
// renewal, the last good pair stays, and report hears why.
func Pair(certFile, keyFile string, report func(error)) (*textfile.Cached[*tls.Certificate], error) {
	return textfile.Cache(func(texts [][]byte) (*tls.Certificate, error) {
		pair, err := tls.X509KeyPair(texts[0], texts[1])
		return &pair, err
	}, report, certFile, keyFile)
}

// Pool follows files of trusted certificates, which add to those that base returns.
func Pool(base func() *x509.CertPool, report func(error), files ...string) (*textfile.Cached[*x509.CertPool], error) {
	return textfile.Cache(func(texts [][]byte) (*x509.CertPool, error) {
		pool := base()
		for _, text := range texts {
			if !pool.AppendCertsFromPEM(text) {
				return nil, errors.New("no PEM certificate was found")
			}
		}
		return pool, nil
	}, report, files...)
}

// System returns the system's trusted certificates, or an empty pool on a system that has none.
func System() *x509.CertPool {
	if pool, err := x509.SystemCertPool(); err == nil {
		return pool
	}
	return x509.NewCertPool()
}

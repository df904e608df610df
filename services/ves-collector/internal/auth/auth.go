// Package auth decides who may send events: the holder of a certificate whose subject is listed, or a
// user with a password. Start with [New].
package auth

import (
	"context"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/asn1"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/ricstack/ricstack/pkg/auth"
)

// A Guard is safe for concurrent use.
type Guard struct {
	subjects []*regexp.Regexp
	users    *auth.Passwords
}

// New takes "user,bcrypt-hash" pairs joined by "|", and regular expressions for subjects, one a line.
func New(users, subjects string) (*Guard, error) {
	g := &Guard{users: auth.NewPasswords()}
	for i, pair := range strings.Split(users, "|") {
		if strings.TrimSpace(pair) == "" {
			continue
		}
		name, hash, _ := strings.Cut(pair, ",")
		name = strings.TrimSpace(name)
		if name == "" || g.users.Add(name, strings.TrimSpace(hash)) != nil {
			return nil, fmt.Errorf("item %d of the list of users is not user,bcrypt-hash", i+1)
		}
	}
	for i, line := range strings.Split(subjects, "\n") {
		line = strings.TrimSpace(line)
		if line == "" || line[0] == '#' {
			continue
		}
		pattern, err := regexp.Compile(line)
		if err != nil {
			return nil, fmt.Errorf("line %d of the certificate subjects: %w", i+1, err)
		}
		g.subjects = append(g.subjects, pattern)
	}
	if g.users.Len()+len(g.subjects) == 0 {
		return nil, errors.New("certBasicAuth would admit nobody: there are no users and no certificate subjects")
	}
	return g, nil
}

// AdmitsCertificate reports whether a pattern is found in the subject of a certificate, which must
// have been verified. Patterns may be written for "CN=a,O=b", or for Java's "CN=a, O=b".
func (g *Guard) AdmitsCertificate(cert *x509.Certificate) bool {
	var subject pkix.RDNSequence
	if _, err := asn1.Unmarshal(cert.RawSubject, &subject); err != nil {
		return false
	}
	var parts []string
	for _, part := range slices.Backward(subject) {
		parts = append(parts, pkix.RDNSequence{part}.String())
	}
	return slices.ContainsFunc(g.subjects, func(pattern *regexp.Regexp) bool {
		return pattern.MatchString(strings.Join(parts, ",")) || pattern.MatchString(strings.Join(parts, ", "))
	})
}

// AdmitsUser reports whether the password is the user's.
func (g *Guard) AdmitsUser(ctx context.Context, name, password string) bool {
	return g.users.Match(ctx, name, password)
}

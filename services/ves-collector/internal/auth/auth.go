// Package auth decides who may send events: the holder of a certificate whose subject is listed, or a
// user with a password. Start with [New].
package auth

import (
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/asn1"
	"errors"
	"fmt"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"

	"golang.org/x/crypto/bcrypt"
)

// A Guard is safe for concurrent use.
type Guard struct {
	subjects []*regexp.Regexp
	users    map[string]*user
	decoy    []byte // checked for an unknown user, so that the time taken does not tell
	salt     []byte
	// hashing leaves processors for known senders while wrong passwords are being checked.
	hashing chan struct{}
}

type user struct {
	hash []byte
	// proven is a fast digest of the password that last matched. bcrypt is slow by design, and would
	// hold a sender to some ten events a second.
	proven atomic.Pointer[[]byte]
}

// New takes "user,bcrypt-hash" pairs joined by "|", and regular expressions for subjects, one a line.
func New(users, subjects string) (*Guard, error) {
	g := &Guard{users: map[string]*user{}, salt: []byte(rand.Text()), hashing: make(chan struct{}, max(1, runtime.GOMAXPROCS(0)/2))}
	for i, pair := range strings.Split(users, "|") {
		if strings.TrimSpace(pair) == "" {
			continue
		}
		name, hash, _ := strings.Cut(pair, ",")
		g.decoy = []byte(strings.TrimSpace(hash))
		if _, err := bcrypt.Cost(g.decoy); err != nil || strings.TrimSpace(name) == "" {
			return nil, fmt.Errorf("item %d of the list of users is not user,bcrypt-hash", i+1)
		}
		g.users[strings.TrimSpace(name)] = &user{hash: g.decoy}
	}
	for i, line := range strings.Split(subjects, "\n") {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		pattern, err := regexp.Compile(line)
		if err != nil {
			return nil, fmt.Errorf("line %d of the certificate subjects: %w", i+1, err)
		}
		g.subjects = append(g.subjects, pattern)
	}
	if len(g.users)+len(g.subjects) == 0 {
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
	u, known := g.users[name]
	if !known {
		u = &user{hash: g.decoy}
	}
	mac := hmac.New(sha256.New, g.salt)
	mac.Write([]byte(password))
	digest := mac.Sum(nil)
	if u.isProven(digest) {
		return true
	}
	select {
	case g.hashing <- struct{}{}:
		defer func() { <-g.hashing }()
	case <-ctx.Done():
		return false
	}
	if !u.isProven(digest) && bcrypt.CompareHashAndPassword(u.hash, []byte(password)) != nil {
		return false
	}
	u.proven.Store(&digest)
	return known
}

func (u *user) isProven(digest []byte) bool {
	proven := u.proven.Load()
	return proven != nil && hmac.Equal(*proven, digest)
}

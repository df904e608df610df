package auth

import (
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"runtime"
	"sync/atomic"

	"golang.org/x/crypto/bcrypt"
)

// Passwords holds users' bcrypt hashes. Once they are added, it is safe for concurrent use.
type Passwords struct {
	users     map[string]*user
	dummyHash []byte // checked for an unknown user, so that the time taken does not tell
	salt      []byte
	// hashing leaves processors for known users while wrong passwords are being checked.
	hashing chan struct{}
}

type user struct {
	hash []byte
	// lastMatch is a fast digest of the password that last matched. bcrypt is slow by design, and would
	// hold a user to some ten requests a second.
	lastMatch atomic.Pointer[[]byte]
}

// NewPasswords returns a set without users.
func NewPasswords() *Passwords {
	return &Passwords{users: map[string]*user{}, salt: []byte(rand.Text()), hashing: make(chan struct{}, max(1, runtime.GOMAXPROCS(0)/2))}
}

// Add adds a user, or replaces one.
func (p *Passwords) Add(name, hash string) error {
	if _, err := bcrypt.Cost([]byte(hash)); err != nil {
		return errors.New(`the hash is not bcrypt's, as "htpasswd -nB" makes it`) // it may be a password, so it is not quoted
	}
	p.dummyHash = []byte(hash)
	p.users[name] = &user{hash: p.dummyHash}
	return nil
}

// Len returns the number of users.
func (p *Passwords) Len() int { return len(p.users) }

// Match reports whether the password is the user's.
func (p *Passwords) Match(ctx context.Context, name, password string) bool {
	u, known := p.users[name]
	if !known {
		u = &user{hash: p.dummyHash}
	}
	mac := hmac.New(sha256.New, p.salt)
	mac.Write([]byte(password))
	digest := mac.Sum(nil)
	if u.matchedBefore(digest) {
		return true
	}
	select {
	case p.hashing <- struct{}{}:
		defer func() { <-p.hashing }()
	case <-ctx.Done():
		return false
	}
	if !u.matchedBefore(digest) && bcrypt.CompareHashAndPassword(u.hash, []byte(password)) != nil {
		return false
	}
	u.lastMatch.Store(&digest)
	return known
}

func (u *user) matchedBefore(digest []byte) bool {
	lastMatch := u.lastMatch.Load()
	return lastMatch != nil && hmac.Equal(*lastMatch, digest)
}

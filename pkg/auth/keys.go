package auth

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/go-jose/go-jose/v4"
)

// fetchPause is the least time between two fetches, so that forged tokens cannot make us flood the issuer.
const fetchPause = 500 * time.Millisecond

// A keySet is the issuer's signing keys, as they were at one time.
type keySet struct {
	keys    []jose.JSONWebKey
	fetched time.Time
}

// age includes any time for which the machine slept, since the issuer may have withdrawn a key meanwhile.
func (s *keySet) age() time.Duration {
	return max(time.Since(s.fetched), time.Since(s.fetched.Round(0)))
}

func (s *keySet) hasKey(id string) bool {
	return id != "" && slices.ContainsFunc(s.keys, func(key jose.JSONWebKey) bool { return key.KeyID == id })
}

// verify returns the payload if one of the keys has signed the token.
func (s *keySet) verify(token *jose.JSONWebSignature) ([]byte, bool) {
	id := token.Signatures[0].Header.KeyID
	for _, key := range s.keys {
		if id != "" && key.KeyID != id {
			continue
		}
		if payload, err := token.Verify(key); err == nil {
			return payload, true
		}
	}
	return nil, false
}

var errBadSignature = errors.New("no key of the issuer has made this signature")

// A keyCache verifies signatures with the issuer's present keys. go-oidc's own keeps a withdrawn key for ever,
// and does not tell a bad signature from an issuer that is down.
type keyCache struct {
	fetch func() ([]jose.JSONWebKey, error)
	// Keys are fetched again once they are older than refresh. While that fails, they serve until maxAge.
	refresh, maxAge time.Duration

	mu        sync.Mutex
	current   *keySet // nil until the first fetch has worked
	failing   bool
	lastFetch time.Time
	pending   *pendingFetch
}

// A pendingFetch is shared by all the requests that need it. Its results are set when done is closed.
type pendingFetch struct {
	done chan struct{}
	set  *keySet
	err  error
}

// verify returns a token's payload. Its error is errBadSignature, or wraps [ErrNoIssuer].
func (c *keyCache) verify(ctx context.Context, token *jose.JSONWebSignature) ([]byte, error) {
	c.mu.Lock()
	cached := c.current
	failing := c.failing
	c.mu.Unlock()

	usable := cached != nil && cached.age() < c.maxAge
	var payload []byte
	var signed bool
	if usable {
		payload, signed = cached.verify(token)
	}
	if signed && cached.age() < c.refresh {
		return payload, nil
	}
	pending := c.startFetch()
	if signed && failing {
		return payload, nil // so that an issuer that hangs does not hold up every request
	}
	select {
	case <-pending.done:
	case <-ctx.Done():
		return nil, fmt.Errorf("%w: %w", ErrNoIssuer, ctx.Err())
	}

	switch {
	case pending.err == nil:
		if payload, signed := pending.set.verify(token); signed {
			return payload, nil
		}
		return nil, errBadSignature
	case signed:
		return payload, nil
	case usable && cached.hasKey(token.Signatures[0].Header.KeyID):
		return nil, errBadSignature
	default: // the token may be of a key that we have not seen yet
		return nil, fmt.Errorf("%w: %w", ErrNoIssuer, pending.err)
	}
}

// startFetch returns the fetch that is under way, or starts one.
func (c *keyCache) startFetch() *pendingFetch {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.pending == nil {
		pending := &pendingFetch{done: make(chan struct{})}
		c.pending = pending
		time.AfterFunc(fetchPause-time.Since(c.lastFetch), func() { c.complete(pending) })
	}
	return c.pending
}

func (c *keyCache) complete(pending *pendingFetch) {
	started := time.Now()
	keys, err := c.fetch()

	c.mu.Lock()
	defer c.mu.Unlock()
	if err == nil {
		c.current = &keySet{keys: keys, fetched: started}
	}
	c.failing = err != nil
	c.lastFetch = time.Now()
	c.pending = nil
	pending.set, pending.err = c.current, err
	close(pending.done)
}

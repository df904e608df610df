// Package conns keeps an HTTP server's clients from starving each other. It caps the connections, and makes
// room for a new client by closing the connection that has kept the server waiting longest. A quarter of the
// connections are kept out of handlers, so a health probe always gets in. Start with [New].
package conns

import (
	"context"
	"crypto/tls"
	"fmt"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// slowClient is the age from which a request that waits for its client may lose its place to another.
	slowClient = time.Second
	// From manyRequests on, very slow clients make room even with descriptors to spare, or they could fill
	// httpapi.MaxInFlight for minutes. Nobody is refused yet, so an upload on a slow link is given longer.
	manyRequests   = 3072
	verySlowClient = 10 * time.Second
)

// A Limiter governs the connections of one server, on any number of listeners.
type Limiter struct {
	maxConns, maxRequests int
	timeout               time.Duration
	dropped               func(reason string, n int)
	requests              atomic.Int64

	mu    sync.Mutex
	conns map[*conn]struct{}
}

// New returns a limiter that counts what it closes or refuses as "idle_connection", "slow_client" or
// "too_many_connections".
func New(maxConns int, dropped func(reason string, n int)) *Limiter {
	return &Limiter{
		maxConns: maxConns, maxRequests: max(maxConns*3/4, 1), timeout: progressTimeout,
		dropped: dropped, conns: map[*conn]struct{}{},
	}
}

// Listener returns one whose connections the limiter governs. TLS goes on top of it.
func (l *Limiter) Listener(inner net.Listener) net.Listener { return listener{inner, l} }

type listener struct {
	net.Listener
	limiter *Limiter
}

func (l listener) Accept() (net.Conn, error) {
	for {
		accepted, err := l.Listener.Accept()
		if err != nil {
			return nil, err
		}
		c := &conn{Conn: accepted, limiter: l.limiter, since: time.Now()}
		if l.limiter.admit(c) {
			return c, nil
		}
		l.limiter.dropped("too_many_connections", 1)
		c.abort()
	}
}

func (l *Limiter) admit(c *conn) bool {
	l.mu.Lock()
	full := len(l.conns) >= l.maxConns
	l.mu.Unlock()
	if full {
		oldest := l.takeOldest(idle, 0)
		if oldest == nil {
			return false
		}
		l.dropped("idle_connection", 1)
		_ = oldest.Close() // in order, since the end of its last answer may still be on the way
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.conns[c] = struct{}{}
	return true
}

func (l *Limiter) forget(c *conn) {
	l.mu.Lock()
	defer l.mu.Unlock()
	delete(l.conns, c)
}

// takeOldest forgets and returns the oldest connection in a state, or nil if none has the least age.
func (l *Limiter) takeOldest(wanted state, leastAge time.Duration) (oldest *conn) {
	l.mu.Lock()
	defer l.mu.Unlock()
	before := time.Now().Add(-leastAge)
	for c := range l.conns {
		if state, since := c.state(); state == wanted && !since.After(before) {
			oldest, before = c, since
		}
	}
	delete(l.conns, oldest)
	return oldest
}

type connKey struct{}

// Govern makes a server that serves the limiter's listeners report to it. Requests for which isProbe holds
// are served also when the server is full.
func (l *Limiter) Govern(server *http.Server, isProbe func(*http.Request) bool) {
	server.ConnContext = func(ctx context.Context, c net.Conn) context.Context {
		if secured, ok := c.(*tls.Conn); ok {
			c = secured.NetConn()
		}
		return context.WithValue(ctx, connKey{}, c)
	}
	next := server.Handler
	server.Handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		defer l.requests.Add(-1)
		if !l.admitRequest(isProbe(r)) {
			l.refuse(w)
			return
		}
		c := r.Context().Value(connKey{}).(*conn)
		c.setInHandler(true)
		defer c.setInHandler(false)
		if r.Body != http.NoBody {
			watched := *r // net/http looks at the type of the original's body when it answers
			watched.Body = body{r.Body, c}
			r = &watched
		}
		next.ServeHTTP(w, r)
	})
}

// admitRequest counts a request, and reports whether it may be served.
func (l *Limiter) admitRequest(isProbe bool) bool {
	requests := int(l.requests.Add(1))
	switch {
	case isProbe:
	case requests > l.maxRequests:
		return l.closeSlowest(slowClient)
	case requests > manyRequests:
		l.closeSlowest(verySlowClient)
	}
	return true
}

// closeSlowest reports whether it has made room for one more request.
func (l *Limiter) closeSlowest(leastAge time.Duration) bool {
	slowest := l.takeOldest(blocked, leastAge)
	if slowest == nil {
		return false
	}
	slowest.dropAsSlow()
	return true
}

func (l *Limiter) refuse(w http.ResponseWriter) {
	l.dropped("too_many_connections", 1)
	w.Header().Set("Connection", "close")
	w.Header().Set("Retry-After", "1")
	http.Error(w, fmt.Sprintf("more than %d requests are in progress", l.maxRequests), http.StatusTooManyRequests)
}

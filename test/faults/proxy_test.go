package faults

import (
	"io"
	"net"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/realtest"
)

// A condition is what a proxy does to its connections.
type condition int32

const (
	sound       condition = iota
	cut                   // every connection is reset, and so is each new one
	slow                  // each piece of data waits for delay
	mute                  // requests arrive, and their answers do not
	overloaded            // each HTTP request gets 429, and does not arrive
	unavailable           // the same with 503
)

const delay = 150 * time.Millisecond

var refusals = map[condition]string{
	overloaded:  "HTTP/1.1 429 Too Many Requests\r\nRetry-After: 1\r\nConnection: close\r\nContent-Length: 0\r\n\r\n",
	unavailable: "HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\nContent-Length: 0\r\n\r\n",
}

// A proxy forwards TCP connections on loopback.
type proxy struct {
	addr      string
	target    atomic.Pointer[string] // of new connections
	condition atomic.Int32
	// muteAt, if set, sees each piece of a request. Once it says yes, that connection's next answer resets it.
	muteAt atomic.Pointer[func(request []byte) bool]

	mu    sync.Mutex
	conns map[*net.TCPConn]bool
}

func newProxy(t testing.TB, target string) *proxy {
	t.Helper()
	p := &proxy{addr: freeAddr(t), conns: map[*net.TCPConn]bool{}}
	p.target.Store(&target)
	listener, err := net.Listen("tcp", p.addr)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		listener.Close()
		p.set(cut)
	})
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			go p.serve(client.(*net.TCPConn), *p.target.Load())
		}
	}()
	return p
}

func freeAddr(t testing.TB) string { return child.Loopback(realtest.FreePort(t)) }

func (p *proxy) is(c condition) bool { return condition(p.condition.Load()) == c }

// set changes the condition. Connections that have lost data end with it.
func (p *proxy) set(c condition) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if c == cut || p.is(mute) {
		for conn := range p.conns {
			reset(conn)
		}
	}
	p.condition.Store(int32(c))
}

func reset(conn *net.TCPConn) {
	_ = conn.SetLinger(0)
	conn.Close()
}

func (p *proxy) track(conn *net.TCPConn) (untrack func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.conns[conn] = true
	if p.is(cut) {
		reset(conn)
	}
	return func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		delete(p.conns, conn)
		conn.Close()
	}
}

func (p *proxy) serve(client *net.TCPConn, target string) {
	defer p.track(client)()
	server, err := net.Dial("tcp", target)
	if err != nil {
		return
	}
	defer p.track(server.(*net.TCPConn))()
	var doomed atomic.Bool
	refused := false
	go p.pipe(server, client, func(request []byte) bool {
		if refusal := refusals[condition(p.condition.Load())]; refusal != "" && !refused {
			refused = true
			_, _ = io.WriteString(client, refusal)
		}
		if refused { // the rest of the request goes nowhere, until the client closes
			return false
		}
		if muteAt := p.muteAt.Load(); muteAt != nil && (*muteAt)(request) {
			doomed.Store(true)
		}
		return true
	})
	p.pipe(client, server, func([]byte) bool {
		if doomed.Load() {
			reset(client)
		}
		return !p.is(mute)
	})
}

func (p *proxy) pipe(to, from net.Conn, pass func([]byte) bool) {
	defer to.Close()
	buffer := make([]byte, 32<<10)
	for {
		n, err := from.Read(buffer)
		if err != nil {
			return
		}
		if p.is(slow) {
			time.Sleep(delay)
		}
		if !pass(buffer[:n]) {
			continue
		}
		if _, err := to.Write(buffer[:n]); err != nil {
			return
		}
	}
}

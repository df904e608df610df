package conns

import (
	"errors"
	"io"
	"net"
	"os"
	"sync"
	"time"

	"github.com/ricstack/ricstack/pkg/stall"
)

const (
	// Within each progressTimeout, a client must send some of its body, or take a writeChunk of the answer.
	// That bounds one that has stopped, and sets no limit on the size or duration of an answer.
	progressTimeout = 30 * time.Second
	writeChunk      = 64 << 10
	// lateness is how long after a deadline its error must come to show that this process was stalled. The
	// read or write is then given that long again, since the client may well have done its part in time.
	lateness = time.Second
)

// A conn is a client's TCP connection, below any TLS. It knows since when the server has been waiting for
// the client.
type conn struct {
	net.Conn
	limiter *Limiter

	mu sync.Mutex
	// since is when the request in hand began, or else when the connection fell idle.
	since     time.Time
	inHandler bool
	// blockedCalls counts the reads of a body and the writes that are in progress.
	blockedCalls int
	// The deadlines are those that the connection's user has set.
	readDeadline, writeDeadline time.Time
}

func (c *conn) setInHandler(inHandler bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.inHandler, c.since = inHandler, time.Now()
}

func (c *conn) addBlockedCalls(n int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.blockedCalls += n
}

// A state says what the server does with a connection.
type state int

const (
	idle    state = iota // no request, or one whose headers are incomplete
	working              // a handler is at work
	blocked              // a handler waits for the client to send or to read
)

func (c *conn) state() (state, time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case !c.inHandler:
		return idle, c.since
	case c.blockedCalls > 0:
		return blocked, c.since
	}
	return working, c.since
}

func (c *conn) Read(p []byte) (int, error) {
	for {
		start := time.Now()
		n, err := c.Conn.Read(p)
		if n > 0 || !errors.Is(err, os.ErrDeadlineExceeded) || !c.extendReadAfterStall(start) {
			return n, err
		}
	}
}

func (c *conn) extendReadAfterStall(start time.Time) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	// net/http interrupts a read with a deadline in the past, which is no sign of a stall.
	if c.readDeadline.Before(start) || time.Since(c.readDeadline) < lateness {
		return false
	}
	c.readDeadline = time.Now().Add(lateness)
	return c.Conn.SetReadDeadline(c.readDeadline) == nil
}

func (c *conn) Write(p []byte) (written int, err error) {
	c.addBlockedCalls(1)
	defer c.addBlockedCalls(-1)
	for written < len(p) {
		deadline, isOurs := c.startChunk()
		n, err := c.Conn.Write(p[written:min(written+writeChunk, len(p))])
		written += n
		if isOurs && errors.Is(err, os.ErrDeadlineExceeded) {
			if time.Since(deadline) >= lateness {
				continue
			}
			c.dropAsSlow()
		}
		if err != nil {
			return written, err
		}
	}
	return written, nil
}

// startChunk sets a deadline for one write, unless the connection's user has its own, as a WebSocket has.
func (c *conn) startChunk() (deadline time.Time, isOurs bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.writeDeadline.IsZero() {
		return c.writeDeadline, false
	}
	deadline = time.Now().Add(c.limiter.timeout)
	_ = c.Conn.SetWriteDeadline(deadline) // it fails only once the connection is closed, and so will the write
	return deadline, true
}

func (c *conn) SetDeadline(t time.Time) error {
	return errors.Join(c.SetReadDeadline(t), c.SetWriteDeadline(t))
}

func (c *conn) SetReadDeadline(t time.Time) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.readDeadline = t
	return c.Conn.SetReadDeadline(t)
}

func (c *conn) SetWriteDeadline(t time.Time) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.writeDeadline = t
	return c.Conn.SetWriteDeadline(t)
}

// CloseWrite lets net/http finish an answer before it closes a connection that has unread input.
func (c *conn) CloseWrite() error {
	if tcp, ok := c.Conn.(*net.TCPConn); ok {
		return tcp.CloseWrite()
	}
	return nil
}

func (c *conn) Close() error {
	c.limiter.forget(c)
	return c.Conn.Close()
}

// abort closes with a reset, so that the kernel does not go on holding what the client has not read.
func (c *conn) abort() {
	if tcp, ok := c.Conn.(*net.TCPConn); ok {
		_ = tcp.SetLinger(0)
	}
	_ = c.Close()
}

func (c *conn) dropAsSlow() {
	c.limiter.dropped("slow_client", 1)
	c.abort()
}

// A body is a request's, and marks its connection while a handler waits for more of it.
type body struct {
	io.ReadCloser
	conn *conn
}

func (b body) Read(p []byte) (int, error) {
	b.conn.addBlockedCalls(1)
	defer b.conn.addBlockedCalls(-1)
	stopTimer := stall.AfterFunc(b.conn.limiter.timeout, b.conn.dropAsSlow)
	defer stopTimer()
	return b.ReadCloser.Read(p)
}

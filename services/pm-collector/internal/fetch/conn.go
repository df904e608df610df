package fetch

import (
	"context"
	"errors"
	"net"
	"os"
	"time"

	"github.com/ricstack/ricstack/pkg/stall"
)

func (f *Fetcher) dial(ctx context.Context, addr string) (net.Conn, error) {
	dialing, cancel := stall.WithTimeout(ctx, f.timeout)
	defer cancel()
	conn, err := f.calls.Dialer(0).DialContext(dialing, "tcp", addr)
	if err != nil {
		return nil, err
	}
	open, stopClock := context.WithCancel(context.Background())
	return idleConn{Conn: conn, timeout: f.timeout, clock: stall.NewClock(open), stopClock: stopClock}, nil
}

// dialFor returns a connection that is closed when ctx ends.
func (f *Fetcher) dialFor(ctx context.Context, addr string) (net.Conn, error) {
	conn, err := f.dial(ctx, addr)
	if err == nil {
		context.AfterFunc(ctx, func() { conn.Close() })
	}
	return conn, err
}

// An idleConn fails when the peer is silent for too long. A deadline that passes during a stall of this
// process does not count, since the peer's bytes may be waiting.
type idleConn struct {
	net.Conn
	timeout   time.Duration
	clock     *stall.Clock
	stopClock context.CancelFunc
}

func (c idleConn) Read(p []byte) (int, error) {
	for {
		began := c.renewDeadline()
		if n, err := c.Conn.Read(p); !c.expiredInStall(err, began) {
			return n, err
		}
	}
}

func (c idleConn) Write(p []byte) (written int, _ error) {
	for {
		began := c.renewDeadline()
		n, err := c.Conn.Write(p[written:])
		written += n
		if !c.expiredInStall(err, began) {
			return written, err
		}
	}
}

func (c idleConn) Close() error {
	defer c.stopClock()
	return c.Conn.Close()
}

func (c idleConn) renewDeadline() (now time.Time) {
	now = time.Now()
	_ = c.SetDeadline(now.Add(c.timeout)) // it fails only as the read or write then does
	return now
}

func (c idleConn) expiredInStall(err error, began time.Time) bool {
	return errors.Is(err, os.ErrDeadlineExceeded) && c.clock.LastStall().After(began)
}

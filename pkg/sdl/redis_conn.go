package sdl

import (
	"context"
	"errors"
	"net"
	"os"
	"time"

	"github.com/ricstack/ricstack/pkg/stall"
)

// afterStall is how long a read or write that timed out across a stall of this process is given anew.
const afterStall = 2 * time.Second

// redisDialer returns a function that connects to Redis, for time limits that leave out our own stalls.
func redisDialer(clock *stall.Clock) func(ctx context.Context, network, addr string) (net.Conn, error) {
	return func(ctx context.Context, network, addr string) (net.Conn, error) {
		ctx, cancel := stall.WithTimeout(ctx, redisTimeout)
		defer cancel()
		conn, err := new(net.Dialer).DialContext(ctx, network, addr)
		if err != nil {
			return nil, err
		}
		return &redisConn{TCPConn: conn.(*net.TCPConn), clock: clock}, nil
	}
}

// A redisConn extends a deadline that passed during a stall of this process or just after it. The answer
// is then probably waiting in the socket, and the write that it confirms must not be reported as failed.
type redisConn struct {
	*net.TCPConn // not net.Conn, since go-redis checks idle connections through SyscallConn
	clock        *stall.Clock
}

func (c *redisConn) Read(b []byte) (int, error) {
	for {
		n, err := c.TCPConn.Read(b)
		if err == nil || !c.extend(err, c.SetReadDeadline) {
			return n, err
		}
	}
}

func (c *redisConn) Write(b []byte) (written int, _ error) {
	for {
		n, err := c.TCPConn.Write(b[written:])
		written += n
		if err == nil || !c.extend(err, c.SetWriteDeadline) {
			return written, err
		}
	}
}

func (c *redisConn) extend(err error, setDeadline func(time.Time) error) bool {
	if !errors.Is(err, os.ErrDeadlineExceeded) {
		return false
	}
	deadline := c.clock.LastStall().Add(afterStall)
	return time.Now().Before(deadline) && setDeadline(deadline) == nil
}

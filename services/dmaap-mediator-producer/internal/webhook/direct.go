package webhook

import (
	"bufio"
	"context"
	"io"
	"net"
	"net/http"
	"sync"
	"time"
)

const (
	// maxIdle is less than the time after which firewalls forget a connection.
	maxIdle = time.Minute
	// maxDiscard is how much of an answer's body is read in order to keep its connection.
	maxDiscard = 64 << 10
	// maxAnswer bounds an answer with its headers.
	maxAnswer = 1 << 20
)

// direct makes plain HTTP/1.1 calls on the caller's goroutine. An [http.Transport] hands each call to
// two other goroutines and back, which on a nearby consumer takes a third of the time; and a job that
// keeps its order can go no faster than one call does.
type direct struct {
	timeout time.Duration
	dialer  *net.Dialer

	mu   sync.Mutex
	idle []*connection
}

type connection struct {
	net.Conn
	addr    string
	limited io.LimitedReader
	in      *bufio.Reader
	out     *bufio.Writer
	used    time.Time
}

// call returns the answer's status. The request must have a GetBody.
func (d *direct) call(req *http.Request) (status int, err error) {
	addr := req.URL.Host
	if req.URL.Port() == "" {
		addr = net.JoinHostPort(req.URL.Hostname(), "80")
	}
	deadline := time.Now().Add(d.timeout)
	if c := d.take(addr); c != nil {
		// The server may have closed it meanwhile, perhaps with a parting 408. That is no failure.
		if status, err = d.exchange(c, req, deadline); err == nil && status != http.StatusRequestTimeout || isTimeout(err) {
			return status, err
		}
		if req.Body, err = req.GetBody(); err != nil {
			return 0, err
		}
	}
	conn, err := d.dialer.DialContext(req.Context(), "tcp", addr)
	if err != nil {
		return 0, err
	}
	c := &connection{Conn: conn, addr: addr, limited: io.LimitedReader{R: conn}, out: bufio.NewWriter(conn)}
	c.in = bufio.NewReader(&c.limited)
	return d.exchange(c, req, deadline)
}

// exchange makes one call, and then keeps the connection or closes it.
func (d *direct) exchange(c *connection, req *http.Request, deadline time.Time) (status int, err error) {
	reusable := false
	stop := context.AfterFunc(req.Context(), func() { c.Close() })
	defer func() {
		if stop() && reusable {
			d.keep(c)
		} else {
			c.Close()
		}
	}()
	c.limited.N = maxAnswer
	_ = c.SetDeadline(deadline) // it fails only as the write does
	// A server that refuses a request may close before it has read it all, so its answer is read in any case.
	written := req.Write(c.out) == nil && c.out.Flush() == nil
	resp, err := http.ReadResponse(c.in, req)
	for err == nil && resp.StatusCode < http.StatusOK && resp.StatusCode != http.StatusSwitchingProtocols {
		resp, err = http.ReadResponse(c.in, req) // an interim answer has no body
	}
	if err != nil {
		return 0, err
	}
	if written && !resp.Close && resp.StatusCode >= http.StatusOK {
		_, err := io.CopyN(io.Discard, resp.Body, maxDiscard)
		reusable = err == io.EOF && resp.Body.Close() == nil && c.in.Buffered() == 0 //nolint:errorlint // CopyN returns it bare
	}
	return resp.StatusCode, nil
}

func (d *direct) take(addr string) *connection {
	d.mu.Lock()
	defer d.mu.Unlock()
	for len(d.idle) > 0 {
		c := d.idle[len(d.idle)-1]
		d.idle = d.idle[:len(d.idle)-1]
		if c.addr == addr && time.Since(c.used) < maxIdle {
			return c
		}
		c.Close()
	}
	return nil
}

func (d *direct) keep(c *connection) {
	d.mu.Lock()
	defer d.mu.Unlock()
	c.used = time.Now()
	d.idle = append(d.idle, c)
}

func (d *direct) close() { d.take("") }

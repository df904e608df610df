package rmr

import (
	"context"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/ricstack/ricstack/pkg/stall"
)

const (
	dialTimeout = 3 * time.Second
	// failureMemory is how long an endpoint that refused a dial is passed over when there is another
	// way. With no other way it is dialled again at once.
	failureMemory = 5 * time.Second
)

// A link is a dial in progress, or its result. Its fields are guarded by Node.mu.
type link struct {
	dialled chan struct{}
	conn    *conn
	err     error
}

// recentlyDown reports whether the last dial to addr failed a moment ago.
func (n *Node) recentlyDown(addr string) bool {
	n.mu.RLock()
	defer n.mu.RUnlock()
	l := n.links[addr]
	return l != nil && l.err != nil
}

// connect returns the connection to addr, and dials if there is none.
func (n *Node) connect(ctx context.Context, addr string) (*conn, error) {
	n.mu.RLock()
	l := n.links[addr]
	live := l != nil && l.conn != nil && !l.conn.closing.Load()
	n.mu.RUnlock()
	if live {
		return l.conn, nil
	}

	l, err := n.startDial(addr)
	if err != nil {
		return nil, err
	}
	select {
	case <-l.dialled:
		return l.conn, l.err
	case <-ctx.Done():
		return nil, fmt.Errorf("%w: %s has not answered: %w", ErrPeerDown, addr, ctx.Err())
	}
}

// startDial joins the dial in progress or starts one. A dial belongs to the node and not to the
// caller, whose context may end while others still wait for it.
func (n *Node) startDial(addr string) (*link, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.ctx.Err() != nil {
		return nil, ErrClosed
	}
	if l := n.links[addr]; l != nil && l.err == nil && (l.conn == nil || !l.conn.closing.Load()) {
		return l, nil
	}
	if len(n.conns)-len(n.accepted) >= n.cfg.MaxConnections {
		return nil, fmt.Errorf("%w: %s: %w", ErrPeerDown, addr, errTooManyConnections)
	}
	l := &link{dialled: make(chan struct{})}
	n.links[addr] = l
	n.wg.Go(func() { n.dial(addr, l) })
	return l, nil
}

func (n *Node) dial(addr string, l *link) {
	var socket net.Conn
	err := CheckAddr(addr) // addr may come from a frame, and an empty host would mean this machine
	if err == nil {
		ctx, cancel := stall.WithTimeout(n.ctx, dialTimeout)
		defer cancel()
		socket, err = new(net.Dialer).DialContext(ctx, "tcp", addr)
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	defer close(l.dialled)
	if err == nil {
		l.conn = n.adopt(socket, addr, false)
	}
	switch {
	case l.conn != nil:
	case n.ctx.Err() != nil:
		l.err = ErrClosed
	default:
		l.err = fmt.Errorf("%w: %s: %w", ErrPeerDown, addr, rootCause(err))
		time.AfterFunc(failureMemory, func() {
			n.mu.Lock()
			defer n.mu.Unlock()
			if n.links[addr] == l {
				delete(n.links, addr)
			}
		})
	}
}

// rootCause strips the addresses that package net repeats in its errors.
func rootCause(err error) error {
	if op, ok := errors.AsType[*net.OpError](err); ok {
		return op.Err
	}
	return err
}

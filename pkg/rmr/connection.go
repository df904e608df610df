package rmr

import "context"

// A Connection is one TCP connection to a peer. Unlike a [Wormhole] it never dials again, so it suits a
// sender that must know when messages may have been lost, or the peer may have restarted. It is the
// connection that the node uses for everything else to that address, and needs no closing.
type Connection struct {
	conn *conn
}

// Connect returns the current connection to addr, and dials if there is none.
func (n *Node) Connect(ctx context.Context, addr string) (*Connection, error) {
	c, err := n.connect(ctx, addr)
	if err != nil {
		return nil, err
	}
	return &Connection{c}, nil
}

// Deliver sends the message, and waits until the kernel has it.
func (c *Connection) Deliver(ctx context.Context, m *Message) error {
	node := c.conn.node
	if err := m.check(node.cfg.MaxFrame); err != nil {
		return err
	}
	number, err := c.conn.enqueue(ctx, m, node.id.envelope)
	if err != nil {
		return err
	}
	return c.conn.awaitWritten(ctx, number)
}

// Done returns a channel that is closed once nothing more can be sent on the connection.
func (c *Connection) Done() <-chan struct{} { return c.conn.written }

// RemoteAddr returns the "ip:port" that the dialled address led to.
func (c *Connection) RemoteAddr() string { return c.conn.socket.RemoteAddr().String() }

package rmr

import "context"

// A Wormhole sends to one "host:port", whatever the route table says. It shares the node's
// connection to that address, and dials again when that has dropped, so it needs no closing.
type Wormhole struct {
	node *Node
	addr string
}

// Wormhole dials addr. It fails with [ErrPeerDown] if nothing listens there.
func (n *Node) Wormhole(ctx context.Context, addr string) (*Wormhole, error) {
	if _, err := n.connect(ctx, addr); err != nil {
		return nil, err
	}
	return &Wormhole{n, addr}, nil
}

// Send is [Node.Send] through the wormhole.
func (w *Wormhole) Send(ctx context.Context, m *Message) error {
	return w.send(ctx, m, w.node.id.envelope)
}

// Call is [Node.Call] through the wormhole.
func (w *Wormhole) Call(ctx context.Context, m *Message) (*Message, error) {
	return w.node.call(ctx, m, w.send)
}

func (w *Wormhole) send(ctx context.Context, m *Message, env envelope) error {
	if err := m.check(w.node.cfg.MaxFrame); err != nil {
		return err
	}
	_, _, err := w.node.sendTo(ctx, w.addr, m, env)
	return err
}

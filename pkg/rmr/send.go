package rmr

import (
	"context"
	"errors"
	"fmt"
	"slices"
)

// Send routes the message by its type and subscription id, or by its meid if the route says so.
// Each group of the route gets a copy; a member that is down gives its turn to the next.
//
// It waits while a peer is too slow, until ctx ends. The errors to expect are [ErrNoRoute],
// [ErrUnknownMeid], [ErrPeerDown], [ErrBusy] and [ErrPartial].
func (n *Node) Send(ctx context.Context, m *Message) error { return n.route(ctx, m, n.id.envelope) }

// Groups returns the groups to which [Node.Send] would now send the message.
func (n *Node) Groups(m *Message) ([]Group, error) {
	groups, err := n.routes.router.Load().lookup(Key{m.Type, m.SubID}, m.Meid)
	return slices.Clone(groups), err
}

// Deliver sends one copy to one of the groups that [Node.Groups] returned, waits until the kernel
// has it, and returns the member that it went to. It is for a sender that keeps track of each
// destination, or that must not let a slow one hold up the others.
func (n *Node) Deliver(ctx context.Context, g Group, m *Message) (member string, err error) {
	if err := m.check(n.cfg.MaxFrame); err != nil {
		return "", err
	}
	c, number, err := n.sendGroup(ctx, g, m, n.id.envelope)
	if err != nil {
		return "", err
	}
	return c.peer, c.awaitWritten(ctx, number)
}

// Reply returns a message to the sender of request, whatever the route table says. It carries the
// request's subscription id, meid, transaction id and trace data, and completes the sender's call if
// it made one. The payload may have any size.
func (n *Node) Reply(ctx context.Context, request *Message, t Type, payload []byte) error {
	m := Message{Type: t, SubID: request.SubID, Meid: request.Meid, XID: request.XID, Trace: request.Trace, Payload: payload}
	if err := m.check(n.cfg.MaxFrame); err != nil {
		return err
	}
	env := n.id.envelope
	env.callID = request.CallID

	// The order is the C library's: the sender's name, the connection it used, its IP address.
	// Once the name has failed for a connection, replies stay on that one, and so stay in order.
	via := request.via
	usable := via != nil && !via.closing.Load()
	if !usable || !via.replyHere.Load() && !n.recentlyDown(request.Src) {
		_, _, err := n.sendTo(ctx, request.Src, &m, env)
		if !errors.Is(err, ErrPeerDown) || ctx.Err() != nil || !usable && !hasOtherIP(request) {
			return err
		}
	}
	if usable {
		via.replyHere.Store(true)
		if _, err := via.enqueue(ctx, &m, env); !errors.Is(err, ErrPeerDown) || !hasOtherIP(request) {
			return err
		}
	}
	_, _, err := n.sendTo(ctx, request.SrcIP, &m, env)
	return err
}

func hasOtherIP(m *Message) bool { return m.SrcIP != "" && m.SrcIP != m.Src }

func (n *Node) route(ctx context.Context, m *Message, env envelope) error {
	if err := m.check(n.cfg.MaxFrame); err != nil {
		return err
	}
	groups, err := n.routes.router.Load().lookup(Key{m.Type, m.SubID}, m.Meid)
	if err != nil {
		return err
	}
	var failures []error
	for _, g := range groups {
		if _, _, err := n.sendGroup(ctx, g, m, env); err != nil {
			failures = append(failures, err)
		}
	}
	if len(failures) > 0 && len(failures) < len(groups) {
		return fmt.Errorf("%w: %w", ErrPartial, joinOnOneLine(failures))
	}
	return joinOnOneLine(failures)
}

func (n *Node) sendGroup(ctx context.Context, g Group, m *Message, env envelope) (*conn, uint64, error) {
	switch len(g.members) {
	case 0:
		return nil, 0, fmt.Errorf("%w: the group is empty", ErrNoRoute)
	case 1:
		return n.sendTo(ctx, g.members[0], m, env)
	}
	// A member that is passed over uses up its turn, so that the rest share the load evenly.
	size := uint32(len(g.members))
	for range size {
		if member := g.members[(g.nextMember.Add(1)-1)%size]; !n.recentlyDown(member) {
			if c, number, err := n.sendTo(ctx, member, m, env); !errors.Is(err, ErrPeerDown) || ctx.Err() != nil {
				return c, number, err
			}
		}
	}
	// None seemed to be up. Ask each again, since one may be back.
	var failures []error
	for _, member := range g.members {
		c, number, err := n.sendTo(ctx, member, m, env)
		if !errors.Is(err, ErrPeerDown) {
			return c, number, err
		}
		failures = append(failures, err)
	}
	return nil, 0, joinOnOneLine(failures)
}

func (n *Node) sendTo(ctx context.Context, addr string, m *Message, env envelope) (*conn, uint64, error) {
	for redialled := false; ; redialled = true {
		c, err := n.connect(ctx, addr)
		if err != nil {
			return nil, 0, err
		}
		number, err := c.enqueue(ctx, m, env)
		if err == nil || redialled || !errors.Is(err, ErrPeerDown) {
			return c, number, err
		}
	}
}

// joinOnOneLine is [errors.Join] with a message of one line.
func joinOnOneLine(errs []error) (joined error) {
	for _, err := range errs {
		if joined != nil {
			err = fmt.Errorf("%w; %w", joined, err)
		}
		joined = err
	}
	return joined
}

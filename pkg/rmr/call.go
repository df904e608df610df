package rmr

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"sync"
)

// ourCallID marks a frame as part of a call. The C library finds the waiting thread by this number,
// which limits it to 254 calls at once; a node goes by the transaction id, so one number serves all.
const ourCallID = 2

// Call routes the message as [Node.Send] does, and waits for the first reply or for ctx to end, which
// for a deadline gives [ErrTimeout]. The reply is matched by transaction id, and one is generated if
// m has none. Any number of calls may be in progress.
func (n *Node) Call(ctx context.Context, m *Message) (*Message, error) {
	return n.call(ctx, m, n.route)
}

func (n *Node) call(ctx context.Context, m *Message, send func(context.Context, *Message, envelope) error) (*Message, error) {
	request := *m
	if len(request.XID) == 0 {
		request.XID = []byte(rand.Text())
	}
	var xid [idField]byte
	copy(xid[:], request.XID)
	reply, ok := n.calls.add(xid)
	if !ok {
		return nil, fmt.Errorf("%w: a call with the transaction id %q is in progress", ErrBadMessage, request.XID)
	}
	defer n.calls.pending.CompareAndDelete(xid, reply)

	env := n.id.envelope
	env.isCall, env.callID = true, ourCallID
	if err := send(ctx, &request, env); err != nil && !errors.Is(err, ErrPartial) {
		return nil, err
	}
	select {
	case answer := <-reply:
		return answer, nil
	case <-ctx.Done():
		return nil, ended(ctx, ErrTimeout)
	case <-n.inbox.closed:
		return nil, ErrClosed
	}
}

// calls are those that wait for a reply.
type calls struct {
	pending sync.Map // transaction id → chan *Message
}

func (c *calls) add(xid [idField]byte) (chan *Message, bool) {
	reply := make(chan *Message, 1)
	_, taken := c.pending.LoadOrStore(xid, reply)
	return reply, !taken
}

// answer reports whether a call was waiting for the frame.
func (c *calls) answer(f frame, via *conn) bool {
	reply, ok := c.pending.LoadAndDelete(f.xid())
	if ok {
		m := &Message{via: via}
		f.decode(m, nil)
		reply.(chan *Message) <- m
	}
	return ok
}

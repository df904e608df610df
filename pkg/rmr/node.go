package rmr

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ricstack/ricstack/pkg/retry"
)

// lingerTime is how long a closing connection may take to write what is queued.
const lingerTime = time.Second

// A Node is one RMR endpoint: a listener, a route table, and connections to peers. It is safe for
// concurrent use.
type Node struct {
	cfg      Config
	id       identity
	listener net.Listener
	control  *Node // the listener for route tables; may be nil
	inbox    *inbox
	calls    calls
	routes   routeState

	sent, received atomic.Uint64

	ctx    context.Context // ends when the node stops taking new work
	cancel context.CancelFunc
	wg     sync.WaitGroup

	mu        sync.RWMutex
	links     map[string]*link // by the address that was dialled
	conns     map[*conn]struct{}
	accepted  map[*conn]time.Time // those of conns that peers have opened, and when
	overflows retry.Streak
}

// Listen starts a node. It can receive, reply and use wormholes at once, and can route once it has
// a table; see [Node.Ready].
func Listen(cfg Config) (*Node, error) {
	cfg = cfg.withDefaults()
	if cfg.Manager != "" && cfg.ControlAddr == "" {
		return nil, errors.New("rmr: a route manager needs a ControlAddr to answer to")
	}
	if cfg.FrameTimeout < time.Millisecond || cfg.MaxConnections < 0 {
		return nil, errors.New("rmr: FrameTimeout must be at least 1ms, and MaxConnections positive")
	}
	listener, err := net.Listen("tcp", cfg.Addr)
	if err != nil {
		return nil, fmt.Errorf("rmr: %w", err)
	}
	id, err := identify(cfg, listener.Addr().(*net.TCPAddr))
	if err != nil {
		return nil, errors.Join(fmt.Errorf("rmr: %w", err), listener.Close())
	}
	n := &Node{
		cfg: cfg, id: id, listener: listener, inbox: newInbox(cfg.ReceiveQueue),
		links: map[string]*link{}, conns: map[*conn]struct{}{}, accepted: map[*conn]time.Time{},
	}
	n.ctx, n.cancel = context.WithCancel(context.Background())
	n.routes.router.Store(newRouter(nil, nil))
	n.watchRouteFile()
	if err := n.listenForTables(); err != nil {
		return nil, errors.Join(err, n.Close())
	}
	n.wg.Go(n.accept)
	n.wg.Go(n.watchFrames)
	return n, nil
}

// Addr returns the "name:port" that the node puts into its messages.
func (n *Node) Addr() string { return n.id.src }

// Stats are a node's counts since it started. Losses go to [Config].Dropped.
type Stats struct {
	Sent        uint64 // frames written to the kernel
	Received    uint64 // frames read, replies included
	Connections int
}

// Stats returns the current counts.
func (n *Node) Stats() Stats {
	n.mu.RLock()
	defer n.mu.RUnlock()
	return Stats{Sent: n.sent.Load(), Received: n.received.Load(), Connections: len(n.conns)}
}

// Receive waits for the next message and stores it in m. It reuses m's memory, so the slices of the
// previous message are overwritten; keep one with [Message.Clone].
//
// A message that is already waiting is returned even if ctx has ended or the node is closed. After
// that the error is [ErrTimeout] for a deadline, ctx's own for a cancellation, or [ErrClosed].
func (n *Node) Receive(ctx context.Context, m *Message) error { return n.inbox.pop(ctx, m) }

// Flush waits until the kernel has every message sent so far.
func (n *Node) Flush(ctx context.Context) error {
	var errs []error
	for _, c := range n.openConns() {
		errs = append(errs, c.flush(ctx))
	}
	return errors.Join(errs...)
}

// Drain closes the node in good order: it refuses new sends, writes what is queued, and waits until
// each peer has read it all and hung up, or until ctx ends.
func (n *Node) Drain(ctx context.Context) error {
	defer n.Close()
	for _, c := range n.stop() {
		select {
		case <-c.done:
			if c.lost > 0 {
				return c.failure()
			}
		case <-ctx.Done():
			return fmt.Errorf("%w: %s", ended(ctx, ErrBusy), c.peer)
		}
	}
	return nil
}

// Close gives queued messages a second to reach the kernel, and then releases everything. Closing
// again does nothing.
func (n *Node) Close() error {
	conns := n.stop()
	n.inbox.close()
	for _, c := range conns {
		stopLingering := c.linger()
		defer stopLingering()
	}
	for _, c := range conns {
		<-c.written
		c.abort(ErrClosed)
	}
	if n.control != nil {
		_ = n.control.Close()
	}
	n.wg.Wait()
	return nil
}

// stop refuses new connections and new sends, and returns the connections that are left.
func (n *Node) stop() []*conn {
	n.mu.Lock()
	n.cancel()
	n.mu.Unlock()
	_ = n.listener.Close()
	conns := n.openConns()
	for _, c := range conns {
		c.finish()
	}
	return conns
}

func (n *Node) openConns() []*conn {
	n.mu.RLock()
	defer n.mu.RUnlock()
	return slices.Collect(maps.Keys(n.conns))
}

func (n *Node) accept() {
	pause := retry.Backoff{Min: 5 * time.Millisecond, Max: time.Second}
	for {
		socket, err := n.listener.Accept()
		if err == nil {
			pause.Reset()
			n.admit(socket)
			continue
		}
		if n.ctx.Err() == nil { // usually out of descriptors, which passes
			n.cfg.Log.WithError(err).Warn("RMR cannot accept a connection; retrying")
		}
		if !pause.Wait(n.ctx, nil) {
			return
		}
	}
}

// adopt starts serving a socket, unless the node has stopped. The caller holds n.mu.
func (n *Node) adopt(socket net.Conn, peer string, accepted bool) *conn {
	if n.ctx.Err() != nil {
		_ = socket.Close()
		return nil
	}
	c := newConn(n, socket.(*net.TCPConn), peer)
	n.conns[c] = struct{}{}
	n.wg.Go(func() {
		c.serve(accepted)
		n.mu.Lock()
		defer n.mu.Unlock()
		delete(n.conns, c)
		delete(n.accepted, c)
		if l := n.links[peer]; l != nil && l.conn == c {
			delete(n.links, peer)
		}
	})
	return c
}

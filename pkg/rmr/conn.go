package rmr

import (
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/pkg/wake"
)

// sendQueue is how many bytes may wait to be written to one connection before senders wait too.
const sendQueue = 256 << 10

// A conn is one TCP connection, dialled or accepted; both kinds are read and written.
//
// Senders append frames to queue. The writer takes everything that has gathered and writes it in
// one call, so a lone message leaves at once, and under load the writes grow by themselves.
type conn struct {
	node   *Node
	socket *net.TCPConn
	peer   string

	watch frameWatch

	closing   atomic.Bool // takes no more frames; set under mu
	replyHere atomic.Bool // the peer's own address could not be dialled

	work     wake.Signal   // there is something for the writer
	hasSpace wake.Signal   // the queue has been emptied
	written  chan struct{} // closed when the writer has ended
	done     chan struct{} // closed when the reader has ended too

	mu       sync.Mutex
	queue    []byte
	idle     bool          // the writer waits for work
	queued   uint64        // frames ever queued
	flushed  uint64        // frames ever written
	progress chan struct{} // if someone waits for flushed, closed when it grows
	err      error         // why the connection ended
	lost     int           // frames never written; final once written is closed
}

var errHungUp = errors.New("it closed the connection")

func newConn(n *Node, socket *net.TCPConn, peer string) *conn {
	return &conn{
		node: n, socket: socket, peer: peer,
		work: wake.New(), hasSpace: wake.New(), written: make(chan struct{}), done: make(chan struct{}),
	}
}

// serve runs the connection until both directions have ended.
func (c *conn) serve(accepted bool) {
	go c.writeLoop()
	if err := c.readLoop(accepted); err != nil {
		c.abort(err)
	}
	stopLingering := c.linger()
	<-c.written
	stopLingering()
	c.abort(errHungUp)
	close(c.done)
}

// enqueue adds a frame, waiting for room if need be, and returns its number for awaitWritten.
func (c *conn) enqueue(ctx context.Context, m *Message, env envelope) (uint64, error) {
	c.mu.Lock()
	for len(c.queue) >= sendQueue && !c.closing.Load() {
		c.mu.Unlock()
		select {
		case <-c.hasSpace:
		case <-ctx.Done():
			return 0, fmt.Errorf("%w: %s", ended(ctx, ErrBusy), c.peer)
		}
		defer c.hasSpace.Raise() // for the next in line
		c.mu.Lock()
	}
	if c.closing.Load() {
		c.mu.Unlock()
		return 0, c.failure()
	}
	c.queue = appendFrame(c.queue, m, env)
	c.queued++
	number := c.queued
	writerWaits := c.idle
	c.idle = false
	c.mu.Unlock()
	if writerWaits {
		c.work.Raise()
	}
	return number, nil
}

func (c *conn) writeLoop() {
	defer close(c.written)
	var batch []byte
	for {
		var frames int
		batch, frames = c.take(batch)
		if frames == 0 {
			_ = c.socket.CloseWrite()
			return
		}
		n, err := c.socket.Write(batch)
		if err != nil {
			c.abort(err) // a frame cut short ruins the stream
			c.wrote(wholeFrames(batch[:n]))
			c.countLost()
			return
		}
		c.wrote(frames)
	}
}

// take waits for queued frames and swaps them for the spare buffer. It returns none once the
// connection is closing and the queue is empty.
func (c *conn) take(spare []byte) (batch []byte, frames int) {
	if cap(spare) > 4*sendQueue {
		spare = nil // grown for one large message
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	for len(c.queue) == 0 && !c.closing.Load() {
		c.idle = true
		c.mu.Unlock()
		<-c.work
		c.mu.Lock()
	}
	if len(c.queue) >= sendQueue {
		c.hasSpace.Raise()
	}
	batch, c.queue = c.queue, spare[:0]
	return batch, int(c.queued - c.flushed)
}

func (c *conn) wrote(frames int) {
	c.node.sent.Add(uint64(frames))
	c.mu.Lock()
	defer c.mu.Unlock()
	c.flushed += uint64(frames)
	if c.progress != nil {
		close(c.progress)
		c.progress = nil
	}
}

func (c *conn) countLost() {
	c.mu.Lock()
	c.lost = int(c.queued - c.flushed)
	c.queue = nil
	c.mu.Unlock()
	c.node.cfg.Dropped(DropConnectionLost, c.lost)
	c.node.cfg.Log.WithError(c.failure()).Warnf("an RMR connection broke; %d queued messages are lost", c.lost)
}

// wholeFrames counts the complete frames at the start of b.
func wholeFrames(b []byte) (frames int) {
	for len(b) >= lengthLen && len(b) >= int(le.Uint32(b)) {
		b = b[le.Uint32(b):]
		frames++
	}
	return frames
}

// awaitWritten waits until the kernel has the frame with that number.
func (c *conn) awaitWritten(ctx context.Context, number uint64) error {
	writerEnded := false
	for {
		c.mu.Lock()
		if c.flushed >= number {
			c.mu.Unlock()
			return nil
		}
		if c.progress == nil {
			c.progress = make(chan struct{})
		}
		progress := c.progress
		c.mu.Unlock()
		if writerEnded {
			return c.failure()
		}
		select {
		case <-progress:
		case <-c.written:
			writerEnded = true
		case <-ctx.Done():
			return fmt.Errorf("%w: %s", ended(ctx, ErrBusy), c.peer)
		}
	}
}

func (c *conn) flush(ctx context.Context) error {
	c.mu.Lock()
	last := c.queued
	c.mu.Unlock()
	return c.awaitWritten(ctx, last)
}

// finish takes no more frames. The writer ends when it has written those it has.
func (c *conn) finish() {
	c.mu.Lock()
	c.closing.Store(true)
	c.mu.Unlock()
	c.work.Raise()
	c.hasSpace.Raise()
}

// linger is finish with a time limit.
func (c *conn) linger() (stop func() bool) {
	c.finish()
	return stall.AfterFunc(lingerTime, func() { _ = c.socket.SetWriteDeadline(time.Now()) })
}

// abort ends both directions now.
func (c *conn) abort(cause error) {
	c.mu.Lock()
	if c.err == nil {
		c.err = rootCause(cause)
	}
	c.mu.Unlock()
	c.finish()
	_ = c.socket.Close()
}

// failure is the error for a frame that a closing connection did not take or did not write.
func (c *conn) failure() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case c.err != nil && !errors.Is(c.err, ErrClosed):
		return fmt.Errorf("%w: %s: %v", ErrPeerDown, c.peer, c.err) //nolint:errorlint // the cause may be another of our conditions
	case c.node.ctx.Err() != nil:
		return ErrClosed
	}
	return fmt.Errorf("%w: %s: %w", ErrPeerDown, c.peer, errHungUp)
}

package rmr

import (
	"errors"
	"net"
	"sync/atomic"
	"time"
)

const (
	// checksPerTimeout is how often the connections are checked in one FrameTimeout. Counting checks, and
	// not time, leaves out a stall of this process, during which the ticker drops its ticks.
	checksPerTimeout = 10
	// laterFrameTimeouts is how many FrameTimeouts a peer that has sent a frame may stop in mid-frame. It
	// may only be stalled, and closing the connection would lose what it has queued.
	laterFrameTimeouts = 3
	// progressBytes is how much of a long frame must arrive to count as progress, so that a trickle does not.
	progressBytes = 64 << 10
	// maxControlConnections is enough for route managers and their probes.
	maxControlConnections = 16
)

var (
	errFrameTimeout       = errors.New("it did not finish a frame in time")
	errTooManyConnections = errors.New("there are too many RMR connections")
)

// A frameWatch shows whether a connection's reader is waiting for the peer to finish a frame.
type frameWatch struct {
	hasSentFrame atomic.Bool
	// waitID is 0 while no frame is due, and takes a new value whenever the peer makes progress.
	waitID atomic.Uint64

	// These are guarded by Node.mu.
	checkedID uint64
	checks    int // that have found checkedID unchanged
}

// watchFrames closes the connections whose frame is overdue, until the node stops.
func (n *Node) watchFrames() {
	ticker := time.NewTicker(n.cfg.FrameTimeout / checksPerTimeout)
	defer ticker.Stop()
	for {
		select {
		case <-n.ctx.Done():
			return
		case <-ticker.C:
			n.checkFrames()
		}
	}
}

func (n *Node) checkFrames() {
	n.mu.Lock()
	defer n.mu.Unlock()
	for c := range n.conns {
		w := &c.watch
		id := w.waitID.Load()
		if id == 0 || id != w.checkedID {
			w.checkedID = id
			w.checks = 0
			continue
		}
		w.checks++
		limit := checksPerTimeout
		if w.hasSentFrame.Load() {
			limit *= laterFrameTimeouts
		}
		switch w.checks {
		case limit:
			// Only our side is closed at first. A peer that had opened a wormhole ahead of its first
			// message dials again when it sends, and a frame that crosses the close is still read.
			n.cfg.Dropped(DropFrameTimeout, 1)
			c.finish()
		case limit + 1:
			c.abort(errFrameTimeout)
		}
	}
}

// admit serves an accepted socket. At the limit it takes the place of a connection that has shown no sign
// of being a working peer, and is refused if there is none.
func (n *Node) admit(socket net.Conn) {
	n.mu.Lock()
	defer n.mu.Unlock()
	var overflow error
	if len(n.accepted) >= n.cfg.MaxConnections {
		overflow = errTooManyConnections
		n.cfg.Dropped(DropTooManyConnections, 1)
	}
	if n.overflows.Record(overflow) {
		n.cfg.Log.WithField("limit", n.cfg.MaxConnections).Warn("RMR has too many connections; closing silent ones, or else refusing new ones")
	}
	if overflow != nil {
		silent := n.oldestSilent()
		if silent == nil {
			_ = socket.Close()
			return
		}
		delete(n.accepted, silent)
		silent.abort(errTooManyConnections)
	}
	if c := n.adopt(socket, socket.RemoteAddr().String(), true); c != nil {
		n.accepted[c] = time.Now()
	}
}

// oldestSilent returns an accepted connection that has sent no frame or is stuck in one, or nil. It needs n.mu.
func (n *Node) oldestSilent() (oldest *conn) {
	for c, opened := range n.accepted {
		isSilent := !c.watch.hasSentFrame.Load() || c.watch.checks > 0
		if isSilent && (oldest == nil || opened.Before(n.accepted[oldest])) {
			oldest = c
		}
	}
	return oldest
}

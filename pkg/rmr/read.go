package rmr

import (
	"errors"
	"io"
)

// The read buffer starts small, since most connections are quiet, and grows while reads fill it.
const (
	minReadBuffer = 8 << 10
	maxReadBuffer = 256 << 10
)

// readLoop returns nil when the peer has closed its side between two frames.
func (c *conn) readLoop(accepted bool) error {
	buf := make([]byte, minReadBuffer)
	held := 0 // the start of a frame, left from the last read
	progress := uint64(1)
	firstFrameDue := accepted // whoever dials does so in order to send
	for {
		frameDue := firstFrameDue || held > 0
		if frameDue {
			c.watch.waitID.Store(progress)
		}
		n, readErr := c.socket.Read(buf[held:])
		data := buf[:held+n]
		if frameDue {
			// The watch rests while a whole frame is handed on, since a full inbox is not the peer's fault.
			hasFrame := len(data) >= lengthLen && len(data) >= int(le.Uint32(data))
			if hasFrame || held/progressBytes != len(data)/progressBytes {
				progress++
				c.watch.waitID.Store(0)
			}
			if hasFrame {
				firstFrameDue = false
				c.watch.hasSentFrame.Store(true)
			}
		}
		used, next, err := c.dispatch(data)
		if err != nil {
			return c.refuse(err)
		}
		rest := data[used:]
		if readErr != nil {
			if len(rest) > 0 {
				c.node.cfg.Dropped(DropConnectionLost, 1)
			} else if errors.Is(readErr, io.EOF) {
				return nil
			}
			return readErr
		}

		size := min(len(buf), maxReadBuffer)
		if len(data) == len(buf) {
			size = min(2*size, maxReadBuffer)
		}
		// A long frame gets its memory as it arrives, so that announcing one costs the receiver nothing.
		limit := len(buf)
		if len(rest) == limit {
			limit *= 8
		}
		size = max(size, min(next, limit))
		if size != len(buf) {
			buf = make([]byte, size)
		} else if used == 0 {
			held = len(rest) // already in place
			continue
		}
		held = copy(buf, rest)
	}
}

// dispatch hands on the whole frames at the start of data. It returns how many bytes they took,
// and the length of the unfinished frame behind them, if that is known.
func (c *conn) dispatch(data []byte) (used, next int, err error) {
	n := c.node
	start := 0 // of the run of frames that go to the inbox together
	for len(data)-used >= lengthLen {
		if next, err = declaredLen(data[used:], n.cfg.MaxFrame); err != nil || next > len(data)-used {
			break
		}
		f := frame(data[used : used+next])
		if err = f.check(); err != nil {
			break
		}
		if f.isReply() {
			if err := c.deliver(data[start:used]); err != nil {
				return 0, 0, err
			}
			start = used + next
			n.received.Add(1)
			if !n.calls.answer(f, c) {
				n.cfg.Dropped(DropUnexpectedReply, 1)
			}
		}
		used += next
		next = 0
	}
	// The good frames before a bad one still count.
	return used, next, errors.Join(c.deliver(data[start:used]), err)
}

func (c *conn) deliver(frames []byte) error {
	if len(frames) == 0 {
		return nil
	}
	count := wholeFrames(frames)
	c.node.received.Add(uint64(count))
	err := c.node.inbox.push(frames, c)
	if err != nil {
		c.node.cfg.Dropped(DropConnectionLost, count)
	}
	return err
}

// refuse counts a frame that ends its connection.
func (c *conn) refuse(err error) error {
	switch {
	case errors.Is(err, ErrTooLarge):
		c.node.cfg.Dropped(DropFrameTooLarge, 1)
	case errors.Is(err, ErrBadFrame):
		c.node.cfg.Dropped(DropBadFrame, 1)
	default:
		return err
	}
	c.node.cfg.Log.WithError(err).WithField("peer", c.peer).Warn("RMR received a bad frame; closing the connection")
	return err
}

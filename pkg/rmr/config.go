package rmr

import (
	"cmp"
	"io"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/fdlimit"
)

// Defaults of [Config].
const (
	DefaultPort         = 4560
	DefaultMaxFrame     = 16 << 20
	DefaultReceiveQueue = 2 << 20
)

// The reasons passed to [Config].Dropped.
const (
	DropBadFrame        = "bad_frame"        // and the connection was closed
	DropFrameTooLarge   = "frame_too_large"  // likewise
	DropConnectionLost  = "connection_lost"  // queued but not written, or only half received
	DropUnexpectedReply = "unexpected_reply" // nobody was waiting for it any more
	DropNotForControl   = "not_for_control"  // on the control port, and not a route table
	// These two count connections that were closed.
	DropTooManyConnections = "too_many_connections"
	DropFrameTimeout       = "frame_timeout"
)

// Config describes a [Node]. To take it from the C library's variables, see [Env].
type Config struct {
	// Addr is the "host:port" to listen on. The default is port 4560 on every interface; port 0
	// picks a free one.
	Addr string
	// Name is the host under which peers reply to this node and route tables refer to it. The
	// default is Addr's host if it names one, and otherwise the machine's short name.
	Name string
	// NameOnly keeps the node's IP address out of its messages.
	NameOnly bool

	// RouteFile is loaded at the start, and again whenever it changes, until a route manager has
	// sent a table.
	RouteFile string
	// ControlAddr is a second "host:port", on which a route manager can push tables.
	ControlAddr string
	// ControlOptional turns a busy ControlAddr from an error into a warning.
	ControlOptional bool
	// Manager is the route manager to ask for a table. It needs ControlAddr.
	Manager string
	// RequestInterval is the longest pause between requests to Manager. The default is 5 s.
	RequestInterval time.Duration
	// StashFile receives a copy of each table from the route manager.
	StashFile string

	// MaxFrame is the size of the largest frame that is sent or accepted.
	MaxFrame int
	// ReceiveQueue is how many bytes of frames may wait for [Node.Receive] before reading pauses.
	ReceiveQueue int
	// MaxConnections bounds the accepted connections, and apart from them the dialled ones. The default is
	// a quarter of the limit on open files, up to 16,384.
	MaxConnections int
	// FrameTimeout is how long an accepted connection may take to send its first frame. A peer that stops
	// in the middle of a later frame has three times as long, and one that is idle between frames has no
	// limit. The default is 30 s.
	FrameTimeout time.Duration

	// Log hears of route changes and of connections that end badly. It may be nil.
	Log logrus.FieldLogger
	// Dropped is told of lost messages. It may be nil, and must not block.
	Dropped func(reason string, n int)
}

func (c Config) withDefaults() Config {
	if c.Addr == "" {
		c.Addr = joinAddr("", DefaultPort)
	}
	c.RequestInterval = cmp.Or(c.RequestInterval, 5*time.Second)
	c.MaxFrame = cmp.Or(c.MaxFrame, DefaultMaxFrame)
	c.ReceiveQueue = cmp.Or(c.ReceiveQueue, DefaultReceiveQueue)
	c.FrameTimeout = cmp.Or(c.FrameTimeout, 30*time.Second)
	if c.MaxConnections == 0 {
		c.MaxConnections = min(fdlimit.Share(4), 16384)
	}
	if c.Log == nil {
		c.Log = &logrus.Logger{Out: io.Discard, Level: logrus.PanicLevel}
	}
	if c.Dropped == nil {
		c.Dropped = func(string, int) {}
	}
	return c
}

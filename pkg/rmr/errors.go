package rmr

import (
	"context"
	"errors"
	"strconv"
)

// A State is the number by which the C library reports an outcome. States are never on the wire.
type State int

// The C library's states.
const (
	StateOK State = iota
	StateBadArg
	StateNoEndpoint
	StateEmpty
	StateNoHeader
	StateSendFailed
	StateCallFailed
	StateNoWormholeOpen
	StateWormholeID
	StateOverflow
	StateRetry
	StateReceiveFailed
	StateTimeout
	StateUnset
	StateTruncated
	StateInitFailed
	StateNotSupported
)

var stateNames = []string{
	"OK", "BADARG", "NOENDPT", "EMPTY", "NOHDR", "SENDFAILED", "CALLFAILED", "NOWHOPEN", "WHID",
	"OVERFLOW", "RETRY", "RCVFAILED", "TIMEOUT", "UNSET", "TRUNC", "INITFAILED", "NOTSUPP",
}

func (s State) String() string {
	if s < 0 || int(s) >= len(stateNames) {
		return strconv.Itoa(int(s))
	}
	return stateNames[s]
}

// The conditions that a caller can act on. Test for them with [errors.Is].
var (
	// ErrNoRoute means that the route table has no entry for the type and subscription id, or that
	// no table has arrived yet.
	ErrNoRoute error = &condition{"no route", StateNoEndpoint}
	// ErrUnknownMeid means that the route goes by meid, and that nobody owns the message's.
	ErrUnknownMeid error = &condition{"unknown meid", StateNoEndpoint}
	// ErrPeerDown means that there is a destination, and that it cannot be reached.
	ErrPeerDown error = &condition{"peer is down", StateNoEndpoint}
	// ErrPartial means that some groups of the route got the message. It is joined with the error
	// of each group that did not. Sending again would give the others a second copy.
	ErrPartial error = &condition{"not every group was reached", StateOK}
	// ErrBusy means that the context's deadline passed while the peer was not reading.
	ErrBusy error = &condition{"peer is too slow", StateRetry}
	// ErrTimeout means that the context's deadline passed before a message or a reply came.
	ErrTimeout error = &condition{"timed out", StateTimeout}
	// ErrTooLarge means that the frame would be past [Config].MaxFrame.
	ErrTooLarge error = &condition{"message too large", StateOverflow}
	// ErrBadMessage means that a field of the message does not fit the frame.
	ErrBadMessage error = &condition{"bad message", StateBadArg}
	// ErrBadFrame means that bytes are not an RMR frame.
	ErrBadFrame error = &condition{"bad frame", StateNoHeader}
	// ErrClosed means that the node is closed or draining.
	ErrClosed error = &condition{"closed", StateSendFailed}
)

type condition struct {
	text  string
	state State
}

func (c *condition) Error() string { return "rmr: " + c.text }

// Is lets the two errors that stand for a passed deadline match the context's.
func (c *condition) Is(target error) bool {
	return target == context.DeadlineExceeded && (c.state == StateTimeout || c.state == StateRetry)
}

// StateOf returns the state that the C library would report in place of err.
func StateOf(err error) State {
	if err == nil {
		return StateOK
	}
	if c, ok := errors.AsType[*condition](err); ok {
		return c.state
	}
	return StateSendFailed
}

// ended returns onDeadline if ctx's deadline has passed, and otherwise ctx's own error.
func ended(ctx context.Context, onDeadline error) error {
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return onDeadline
	}
	return ctx.Err()
}

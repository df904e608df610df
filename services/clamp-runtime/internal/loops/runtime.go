package loops

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/wake"
	"github.com/ricstack/ricstack/services/clamp-runtime/internal/tosca"
)

// The kinds of refusal.
var (
	ErrInvalid       = errors.New("invalid")
	ErrUnknown       = errors.New("unknown")
	ErrNotAcceptable = errors.New("not acceptable")
	ErrBusy          = errors.New("busy")
)

// maxBacklog is how many messages may wait for the broker before changes are refused.
const maxBacklog = 100_000

// A Store keeps the runtime's state.
type Store interface {
	// Write runs fn in a transaction. Writes never overlap, not among replicas either.
	Write(ctx context.Context, fn func(Tx) error) error
	// Read gives a view of committed data, whose methods that write must not be called.
	Read(ctx context.Context) Tx
}

// A Tx is access to the state.
type Tx interface {
	Templates() Templates
	Instances() Table[Instance]
	Participants() Table[Participant]
	// Value stores the named value in v, which stays as it is if there is none.
	Value(name string, v any) error
	SetValue(name string, v any) error

	// Send stores a message, to be published after the commit.
	Send(clamp.Message) error
	Backlog() (int, error)

	AddStatistics([]clamp.ParticipantStatistics, []clamp.ElementStatistics) error
	ParticipantStatistics(Filter) ([]clamp.ParticipantStatistics, error)
	ElementStatistics(Filter) ([]clamp.ElementStatistics, error)
}

// Templates are stored by their ID.
type Templates interface {
	// Get returns nil if there is none.
	Get(id string) (*tosca.Template, error)
	// Commissioned leaves out the instances' copies, which All has too.
	Commissioned() (tosca.Catalog, error)
	All() (tosca.Catalog, error)
	Put(*tosca.Template) error
	Delete(id string) error
}

// A Table holds things by name and version.
type Table[T any] interface {
	// Get returns nil if there is none.
	Get(clamp.ID) (*T, error)
	// List returns those that match, in order.
	List(filter clamp.ID) ([]*T, error)
	Put(clamp.ID, *T) error
	Delete(clamp.ID) error
}

// A Filter selects statistics, newest first. What is zero does not restrict.
type Filter struct {
	Participant clamp.ID
	Element     string
	From, To    time.Time
	Limit       int
}

// The names of the single values.
const (
	instanceValue = "instance number"
	positionValue = "position"
)

// Timing is the pace of supervision.
type Timing struct {
	Heartbeat   time.Duration // between two rounds of supervision
	StatusWait  time.Duration // before an order is repeated, or a silent participant is asked
	PrimingWait time.Duration // before priming is repeated
	Retries     int
}

// ParseTiming reads the configuration file's text. An empty one gives the defaults.
func ParseTiming(text []byte) (Timing, error) {
	const at = "runtime.participantParameters."
	c := clamp.ParseConfig(text)
	t := Timing{
		Heartbeat:   c.Millis(at+"heartBeatMs", 20*time.Second),
		StatusWait:  c.Millis(at+"maxStatusWaitMs", 100*time.Second),
		PrimingWait: c.Millis(at+"updateParameters.maxWaitMs", c.Millis(at+"maxWaitMs", 20*time.Second)),
		Retries:     c.Int(at+"updateParameters.maxRetryCount", c.Int(at+"maxRetryCount", 4, 0), 0),
	}
	return t, c.Err()
}

// A Runtime is safe for concurrent use.
type Runtime struct {
	store   Store
	log     logrus.FieldLogger
	dropped func(reason string, n int)
	timing  atomic.Pointer[Timing]
	retimed wake.Signal
}

// New returns a runtime with the default timing.
func New(store Store, log logrus.FieldLogger, dropped func(reason string, n int)) *Runtime {
	r := &Runtime{store: store, log: log, dropped: dropped, retimed: wake.New()}
	defaults, _ := ParseTiming(nil)
	r.timing.Store(&defaults)
	return r
}

// Configure takes the timing from the configuration file's text.
func (r *Runtime) Configure(_ context.Context, text []byte) error {
	t, err := ParseTiming(text)
	if err != nil {
		return err
	}
	r.timing.Store(&t)
	r.retimed.Raise()
	return nil
}

// change is a write that a client asked for.
func (r *Runtime) change(ctx context.Context, fn func(Tx) error) error {
	return r.store.Write(ctx, func(tx Tx) error {
		backlog, err := tx.Backlog()
		if err != nil {
			return err
		}
		if backlog >= maxBacklog {
			return fault.New(ErrBusy, "%d messages are waiting for the broker", backlog)
		}
		return fn(tx)
	})
}

func invalid(format string, args ...any) error { return fault.New(ErrInvalid, format, args...) }

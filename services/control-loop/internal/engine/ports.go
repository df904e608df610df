package engine

import (
	"context"
	"time"

	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/services/control-loop/internal/catalog"
)

// An Actor performs operations.
type Actor interface {
	// Perform makes one attempt. It returns the outcome, or the zero Outcome if that will arrive as an
	// [Answer]. An error gives failure_exception. The context ends when the attempt times out. After a
	// crash, an attempt that may have been made already is made again, with the same SubRequestID.
	Perform(context.Context, Request) (Outcome, error)
}

// A Request is one attempt.
type Request struct {
	SubRequestID string
	Event        controlloop.Event
	Policy       controlloop.Policy
	Entity       string
}

// An Outcome is how an attempt ended.
type Outcome struct {
	// Result is Success, Failure or FailureException.
	Result  controlloop.Result
	Message string
	// Payload goes into the controlLoopResponse.
	Payload string
}

// An Answer is an outcome that came on a topic.
type Answer struct {
	Actor, SubRequestID string
	Outcome
}

// A Route says how one recipe is performed.
type Route struct {
	Name    string
	Actor   Actor
	Timeout time.Duration // for a policy that has none
	// Responds asks for a controlLoopResponse after each attempt.
	Responds bool
}

// Actors finds the actor for a policy.
type Actors interface {
	// Names lists every Name that a Route can have.
	Names() []string
	Route(actor, recipe string) (Route, bool)
}

// An Inventory knows the id of the VNF that an event names.
type Inventory interface {
	VNFID(context.Context, controlloop.Event) (string, error)
}

// A Message is a notification, or a controlLoopResponse, on its way out.
type Message struct {
	ID       int64
	Response bool
	Key      string
	Body     []byte
}

// A Publisher returns nil once the messages are safe with the broker.
type Publisher interface {
	Publish(context.Context, []Message) error
}

// A Position identifies the record that brought an event.
type Position struct {
	Topic     string
	Partition int32
	Offset    int64
	Time      time.Time
}

// A Store keeps the runs, and is shared by the replicas.
type Store interface {
	// Turn runs fn in a transaction, while no other turn runs on any replica. A run that is saved in
	// need of a caller becomes this replica's.
	Turn(ctx context.Context, replica string, fn func(Tx)) error
	// NextDue returns the earliest time at which [Tx.Due] will have a run, or the zero time.
	NextDue(ctx context.Context, changedSince time.Time) (time.Time, error)
	// Calls returns the oldest runs, up to limit, whose call a replica has to make in a lane, less those
	// whose call is busy.
	Calls(ctx context.Context, replica, lane string, limit int, busy map[string]bool) ([]*Run, error)
	// Callers lists the replicas that have calls to make.
	Callers(context.Context) ([]string, error)
	// Outbox returns the oldest messages, and Sent removes those up to an ID.
	Outbox(ctx context.Context, limit int) ([]Message, error)
	Sent(ctx context.Context, upTo int64) error
	// Prune forgets runs that ended, and attempts that began, before these times.
	Prune(ctx context.Context, runs, attempts time.Time) error
}

// A Tx is a turn's view of the store. After a failure its methods return zero values, and the turn
// is rolled back.
type Tx interface {
	// FirstSight notes a position, and reports whether no turn has seen it before.
	FirstSight(Position) bool
	Deployed() *catalog.Set
	// Save stores a run, and gives it an ID if it is new.
	Save(*Run)
	// These find unfinished runs.
	ByFingerprint(string) *Run
	ByLock(entity string) *Run
	ByCall(id string) *Run
	ByRequest(loop, requestID string) []*Run
	// Due returns runs whose [Run.Due] has come. Unless they are Pausing, they must have been saved
	// at or after changedSince.
	Due(now, changedSince time.Time, limit int) []*Run
	// TakeOver makes another replica's calls this one's.
	TakeOver(replica string)
	// NoteAttempt and CountAttempts serve the guards, for which the loop does not matter.
	NoteAttempt(controlloop.Operation, time.Time)
	CountAttempts(op controlloop.Operation, since time.Time) int
	Send(Message)
}

// Locks are shared by the replicas. One that dies loses its locks.
type Locks interface {
	Lock(ctx context.Context, name string) (held context.Context, unlock func(), err error)
	// TryLock returns a nil unlock if another replica has the lock.
	TryLock(ctx context.Context, name string) (held context.Context, unlock func(), err error)
}

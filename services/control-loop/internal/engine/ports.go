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
	// AnswersOnTopic means that outcomes arrive as an [Answer].
	AnswersOnTopic bool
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

// A Topic is one on which the engine reports. Its value is stored with each message.
type Topic string

// The topics.
const (
	Notifications Topic = "notifications"
	Responses     Topic = "responses" // for each controlLoopResponse
)

// A Position identifies the record that brought an event.
type Position struct {
	Topic     string
	Partition int32
	Offset    int64
	Time      time.Time
}

// A Store keeps the runs, and is shared by the replicas.
type Store interface {
	// Update runs fn in a transaction, while no other runs on any replica. A run that is saved in
	// need of a caller becomes this replica's.
	Update(ctx context.Context, replica string, fn func(Tx)) error
	// NextDue returns the earliest time at which [Tx.Due] will have a run, or the zero time.
	NextDue(ctx context.Context, phases []Phase) (time.Time, error)
	// Calls returns the oldest runs, up to limit, for which a replica has to call an actor, less those
	// whose call is in progress.
	Calls(ctx context.Context, replica, actor string, limit int, inProgress map[string]bool) ([]*Run, error)
	// Callers lists the replicas that have calls to make.
	Callers(context.Context) ([]string, error)
	// Prune forgets runs that ended, and attempts that began, before these times.
	Prune(ctx context.Context, runs, attempts time.Time) error
}

// A Tx is a transaction of the store. After a failure its methods return zero values, and it is
// rolled back.
type Tx interface {
	// Advance moves a partition to a position, and reports whether the record there is new.
	Advance(Position) (isNew bool)
	Deployed() *catalog.Set
	// Save stores a run, and gives it an ID if it is new.
	Save(*Run)
	// These find unfinished runs.
	ByFingerprint(string) *Run
	ByLock(entity string) *Run
	ByCall(id string) *Run
	ByRequest(loop, requestID string) []*Run
	// Due returns runs whose [Run.Due] has come. They are in one of the phases.
	Due(phases []Phase, by time.Time, limit int) []*Run
	// DueCalls is Due for the runs for which this replica has to call an actor.
	DueCalls(actor string, by time.Time, limit int) []*Run
	// TakeOver makes another replica's calls this one's.
	TakeOver(replica string)
	// NoteAttempt and CountAttempts serve the guards, for which the loop does not matter. An attempt
	// is kept for at least the window.
	NoteAttempt(op controlloop.Operation, at time.Time, window time.Duration)
	CountAttempts(op controlloop.Operation, since time.Time) int
	// Send stores a message, which is published after the commit.
	Send(topic Topic, key string, body []byte)
}

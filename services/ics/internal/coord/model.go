package coord

import (
	"encoding/json"
	"errors"
	"time"

	"github.com/ricstack/ricstack/pkg/typeversion"
)

// The kinds of refusal.
var (
	ErrInvalid   = errors.New("invalid")
	ErrDenied    = errors.New("not authorized")
	ErrNotFound  = errors.New("not found")
	ErrConflict  = errors.New("conflict")
	ErrNoVerdict = errors.New("the authorization provider is unavailable")
)

// A CallError is a call that a producer or a consumer refused, or did not answer.
type CallError struct {
	// Status is that of the answer, or 0 if there was none.
	Status int
	// Final is set if repeating the call will not help.
	Final bool
	// RetryAfter is how long the peer asked to be left alone, or 0.
	RetryAfter time.Duration
	Err        error
}

func (e *CallError) Error() string { return e.Err.Error() }

func (e *CallError) Unwrap() error { return e.Err }

// outcomeOf describes the error of a [Peers] method. It is the zero value for nil.
func outcomeOf(err error) CallError {
	if failure, ok := errors.AsType[*CallError](err); ok {
		return *failure
	}
	return CallError{Err: err}
}

// Type, Registration and Order have the fields of their namesakes in pkg/ics, which the rules do not
// import because it brings HTTP with it.

// A Type is a kind of data that can be ordered.
type Type struct {
	ID string
	// Schema is the JSON schema of a job's definition.
	Schema json.RawMessage
	// Information is whatever else the type's producers want to share.
	Information json.RawMessage
}

// A Registration says which types a producer supports, and where to call it.
type Registration struct {
	Types                  []string
	JobURL, SupervisionURL string
}

// An Order is a job as its consumer wrote it.
type Order struct {
	TypeID, Owner        string
	Definition           json.RawMessage
	ResultURI, StatusURI string
}

// A Job is a consumer's order, under the type that it resolved to.
type Job struct {
	ID string
	Order
	Updated time.Time
}

// A Producer is a registered source of data.
type Producer struct {
	ID string
	Registration
	// Epoch tells this registration from the producer's earlier and later ones, so that the outcome of
	// a call to one is never recorded for another.
	Epoch int64
	// Synced is set once the producer has been sent its jobs since it registered.
	Synced bool
	// Failures counts the supervision checks in a row that it has failed.
	Failures int
	// RetryAt is until when it has asked that failed calls are not repeated.
	RetryAt time.Time
	// RemovedAt is when supervision removed it, or zero. Clients no longer see such a producer. It is
	// remembered for a while because it may still be running jobs, which must stop when they are deleted.
	// It is reinstated if it passes a check; one that must not be has its SupervisionURL cleared.
	RemovedAt time.Time
}

func (p Producer) isRemoved() bool { return !p.RemovedAt.IsZero() }

// Enabled reports whether the producer passed its last check.
func (p Producer) Enabled() bool { return p.Failures == 0 }

// Supports reports whether the producer lists the type, or a version that serves it.
func (p Producer) Supports(typeID string) bool {
	_, found := typeversion.Resolve(typeID, p.Types)
	return found
}

// A Subscription asks to hear of every change to the types.
type Subscription struct {
	ID, Owner, URL string
}

// A Notice is news of a type that a subscription has yet to get.
type Notice struct {
	Subscription Subscription
	Seq          int64
	Type         Type
	Registered   bool
}

// A Report is what a job's status URI was last told, and what is true now.
type Report struct {
	URL               string
	Reported, Enabled bool
	// InDoubt is set after a report was postponed, since the consumer may have got it all the same.
	InDoubt bool
	// Due counts the occasions on which the two may have come apart.
	Due int64
}

// A DueReport names a job whose status URI may have to be told of a change.
type DueReport struct {
	JobID, URL string
}

// A Filter selects jobs. A nil field selects all.
type Filter struct {
	Type, Owner *string
}

// Counts are the sizes of the store.
type Counts struct {
	Types, Producers, Jobs int
}

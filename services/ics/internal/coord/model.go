package coord

import (
	"errors"
	"time"

	"github.com/ricstack/ricstack/pkg/ics"
)

// The kinds of refusal.
var (
	ErrInvalid  = errors.New("invalid")
	ErrDenied   = errors.New("not authorized")
	ErrNotFound = errors.New("not found")
	ErrConflict = errors.New("conflict")
)

// A Job is a consumer's order, under the type that it resolved to.
type Job struct {
	ID string
	ics.Order
	Updated time.Time
}

// ForProducer returns the job as its producers see it.
func (j Job) ForProducer() ics.Job {
	return ics.Job{
		ID: j.ID, TypeID: j.TypeID, Definition: j.Definition, TargetURI: j.ResultURI, Owner: j.Owner,
		LastUpdated: j.Updated.UTC().Format(time.RFC3339Nano),
	}
}

// A Producer is a registered source of data.
type Producer struct {
	ID string
	ics.Registration
	// Epoch tells this registration from the producer's earlier and later ones, so that the outcome of
	// a call to one is never booked to another.
	Epoch int64
	// Briefed is set once the producer has been sent its jobs since it registered.
	Briefed bool
	// Failures counts the supervision checks in a row that it has failed.
	Failures int
}

// Enabled reports whether the producer passed its last check.
func (p Producer) Enabled() bool { return p.Failures == 0 }

// Supports reports whether the producer lists the type, or a version that serves it.
func (p Producer) Supports(typeID string) bool {
	_, found := ics.Resolve(typeID, p.Types)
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
	Type         ics.Type
	Registered   bool
}

// A Report is what a job's status URI was last told, and what is true now.
type Report struct {
	URL               string
	Reported, Enabled bool
	// Due counts the occasions on which the two may have come apart.
	Due int64
}

// A Filter selects jobs. A nil field selects all.
type Filter struct {
	Type, Owner *string
}

// Counts are the sizes of the store.
type Counts struct {
	Types, Producers, Jobs int
}

// StatusOf names a state as the APIs do.
func StatusOf(enabled bool) ics.Status {
	if enabled {
		return ics.Enabled
	}
	return ics.Disabled
}

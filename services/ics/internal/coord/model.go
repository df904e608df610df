package coord

import (
	"encoding/json"
	"errors"
	"time"

	"github.com/ricstack/ricstack/pkg/typeversion"
)

// The kinds of refusal.
var (
	ErrInvalid  = errors.New("invalid")
	ErrDenied   = errors.New("not authorized")
	ErrNotFound = errors.New("not found")
	ErrConflict = errors.New("conflict")
)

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
}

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

package policy

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/jsondoc"
)

// The kinds of refusal. Test for them with [errors.Is]; the error's text has the particulars.
var (
	ErrNotFound = errors.New("not found")
	ErrInvalid  = errors.New("invalid")
)

// A Key identifies a policy.
type Key struct {
	Type a1.TypeID
	ID   string
}

func (k Key) String() string { return fmt.Sprintf("policy %q of type %v", k.ID, k.Type) }

// An Instance is a policy, or what is left of one just after its deletion.
type Instance struct {
	Key
	Body      []byte // nil once deleted
	NotifyURL string
	CreatedAt time.Time
	DeletedAt time.Time
	ForgetAt  time.Time // when a deleted instance's status turns 404
	// FirstCreatedAt is set if the id was used before, and an xApp may still hold that earlier policy.
	FirstCreatedAt time.Time
	// Notifications have yet to be posted to NotifyURL, oldest first.
	Notifications []Notification
	// Reports has each handler's latest answer, the most recent last.
	Reports []a1.Report
	Write   Write
}

// A Write is the last change to an instance, and what became of the message about it.
type Write struct {
	ID        string
	Operation a1.Operation
	At        time.Time
	RequestID string
	// Unsent is the operation to send if the mediator restarts, or "" once the message has left.
	// It is CREATE for an update whose creation has not left either.
	Unsent     a1.Operation
	Deliveries []a1.Delivery
}

// Deleted reports whether only the instance's status is left.
func (in Instance) Deleted() bool { return in.Body == nil }

// heldSince returns from when an xApp may have had a policy with this id.
func (in Instance) heldSince() time.Time {
	if in.FirstCreatedAt.IsZero() {
		return in.CreatedAt
	}
	return in.FirstCreatedAt
}

// InForce reports whether at least one handler's latest answer is OK.
func (in Instance) InForce() bool {
	return slices.ContainsFunc(in.Reports, func(r a1.Report) bool { return r.Status == a1.StatusOK })
}

func (in Instance) request(op a1.Operation) a1.PolicyRequest {
	return a1.PolicyRequest{Operation: op, TypeID: in.Type, InstanceID: jsondoc.ID(in.ID), Payload: in.Body}
}

// A Store keeps types and instances. Each write is atomic, and durable when it returns.
type Store interface {
	Ping(ctx context.Context) error
	// Recover makes the store ready for use, and shows visit every instance, and returns each type's receivers.
	Recover(ctx context.Context, visit func(Instance)) (map[a1.TypeID][]Receiver, error)

	TypeIDs(ctx context.Context) ([]a1.TypeID, error)
	// Type returns the type's JSON, or nil if there is no such type.
	Type(ctx context.Context, id a1.TypeID) ([]byte, error)
	PutType(ctx context.Context, id a1.TypeID, doc []byte) error
	RemoveType(ctx context.Context, id a1.TypeID) error

	// InstanceIDs and CountInstances leave out deleted instances.
	InstanceIDs(ctx context.Context, t a1.TypeID) ([]string, error)
	CountInstances(ctx context.Context, t a1.TypeID) (int, error)
	// Instances returns those of the keys that exist, deleted ones included.
	Instances(ctx context.Context, keys ...Key) ([]Instance, error)
	PutInstance(ctx context.Context, in Instance) error
	// PutProgress stores only an instance's Reports, Notifications and Write.
	PutProgress(ctx context.Context, in Instance) error
	RemoveInstance(ctx context.Context, key Key) error

	// PutReceivers replaces a type's receivers.
	PutReceivers(ctx context.Context, t a1.TypeID, receivers []Receiver) error
}

// A Sender takes requests to the xApps, in the order in which it is given them.
type Sender interface {
	// Send returns at once. The sender calls done when it has finished with the request; done must not use
	// the message.
	Send(r a1.PolicyRequest, writeID string, done func()) (Message, error)
	// Discard drops the waiting requests of a deleted type: all of them, or only those without a route.
	Discard(t a1.TypeID, all bool)
}

// A Message is a request that a [Sender] has been given.
type Message interface {
	// Deliveries tells how far it has got.
	Deliveries() []a1.Delivery
	// WithdrawIfUnrouted drops it if it is still waiting for a route, and reports whether it did.
	WithdrawIfUnrouted() bool
}

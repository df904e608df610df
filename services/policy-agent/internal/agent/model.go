package agent

import (
	"errors"
	"fmt"
	"time"
)

// The kinds of refusal. Test for them with [errors.Is]; the error's text has the particulars.
var (
	ErrUnknownRIC     = errors.New("unknown RIC")
	ErrUnknownType    = errors.New("unknown policy type")
	ErrUnknownPolicy  = errors.New("unknown policy")
	ErrUnknownService = errors.New("unknown service")
	ErrNotOffered     = errors.New("the RIC does not offer the type")
	ErrNotOperational = errors.New("the RIC is not operational")
	ErrBusy           = errors.New("too many writes wait for the RIC")
	ErrConflict       = errors.New("the id is taken")
	ErrInvalid        = errors.New("invalid")
	ErrDenied         = errors.New("not authorized")
	ErrNoVerdict      = errors.New("the authorization provider is unavailable")
)

// A RICError is a call that a RIC refused or did not answer.
type RICError struct {
	RIC    string
	Status int // the RIC's HTTP status, or 0 if there was no usable answer
	// RetryAfter is how long the RIC asked to be left alone, or 0.
	RetryAfter time.Duration
	Err        error
}

func (e *RICError) Error() string {
	if e.Status == 0 {
		return fmt.Sprintf("RIC %s gave no usable answer: %v", e.RIC, e.Err)
	}
	return fmt.Sprintf("RIC %s %v", e.RIC, e.Err)
}

func (e *RICError) Unwrap() error { return e.Err }

// The two statuses of a RIC that the rules act on.
const (
	statusRefused  = 400
	statusNotFound = 404
)

func ricStatus(err error) int {
	if refused, ok := errors.AsType[*RICError](err); ok {
		return refused.Status
	}
	return 0
}

func ricRetryAfter(err error) time.Duration {
	if refused, ok := errors.AsType[*RICError](err); ok {
		return refused.RetryAfter
	}
	return 0
}

// A Ref is a policy without its content: what a comparison with a RIC, or a list of ids, needs.
type Ref struct {
	ID, RIC string
	Type    string // "" is the one type of A1 1.1.3
	// Modified also tells one version of the policy from the next.
	Modified time.Time
	// Transient policies are never re-created: once the RIC has lost one, it leaves the store.
	Transient bool
	// InDoubt is set while the RIC may hold another body than the store, after an update whose
	// outcome is unknown.
	InDoubt bool
	// TypeMissing is since when the RIC has not offered the policy's type, or zero.
	TypeMissing time.Time
}

// A Policy is one A1 policy in one RIC.
type Policy struct {
	Ref
	Service   string
	Body      []byte // a JSON object, as it was written
	NotifyURL string // where the RIC is asked to post status changes
}

// A Filter selects policies. A nil field matches all.
type Filter struct {
	RIC, Service, Type *string
}

// A Service is an rApp that has registered.
type Service struct {
	Name        string
	CallbackURL string
	// KeepAlive is the number of idle seconds after which the service expires, or 0 for never.
	KeepAlive int64
	// CamelCase adds the v3 spelling to the members of its callbacks.
	CamelCase  bool
	LastActive time.Time
}

// A Replica is one process of the agent, as the others see it.
type Replica struct {
	ID string
	// Heartbeat is until when it has stored the keep-alives that it was sent.
	Heartbeat time.Time
	// Stalled is set if it still held its lock when its heartbeat was found to be late.
	Stalled bool
}

// An Offer is one RIC's support for one policy type.
type Offer struct {
	RIC, Type string
}

// A State is how a RIC is doing.
type State string

// A RIC goes UNAVAILABLE → SYNCHRONIZING → AVAILABLE ⇄ CONSISTENCY_CHECK. The last is never stored.
const (
	Unavailable      State = "UNAVAILABLE"
	Synchronizing    State = "SYNCHRONIZING"
	Available        State = "AVAILABLE"
	ConsistencyCheck State = "CONSISTENCY_CHECK"
)

// A Condition is what a RIC's supervisor last found, shared by all replicas.
type Condition struct {
	State   State
	Dialect string
	Problem string // why the last check failed
}

// RICConfig is one RIC of the configuration file.
type RICConfig struct {
	Name            string
	ManagedElements []string
	Access          Access
}

// Access is how a RIC is reached.
type Access struct {
	BaseURL      string
	AdapterClass string
	Controller   Controller // zero for direct calls
}

// A Controller is an SDNC A1 controller, which makes the calls to a RIC on the agent's behalf.
type Controller struct {
	BaseURL, User, Password string
}

// RICInfo describes a RIC to clients.
type RICInfo struct {
	Name            string
	ManagedElements []string
	Types           []string
	Condition
}

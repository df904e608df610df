package agent

import (
	"context"
	"time"
)

// A Store is shared by all replicas. Each write is atomic, and durable when it returns. Lists are
// sorted by id. Text that the store cannot hold is refused with [ErrInvalid] by the Check methods,
// and is simply not found by lookups.
type Store interface {
	CheckPolicy(Policy) error
	Policy(ctx context.Context, id string) (p Policy, found bool, err error)
	Policies(ctx context.Context, f Filter) ([]Policy, error)
	Refs(ctx context.Context, f Filter) ([]Ref, error)
	// Page leaves out the policies of the hidden types. Its ids are in the order of the database.
	Page(ctx context.Context, f Filter, hiddenTypes []string, r PageRequest) (Page, error)
	// Counts are sorted by RIC, type and service.
	Counts(ctx context.Context) ([]Count, error)
	PutPolicy(ctx context.Context, p Policy) error
	RemovePolicy(ctx context.Context, id string) error
	SetInDoubt(ctx context.Context, id string, inDoubt bool) error
	// SetTypeMissing sets TypeMissing on the RIC's policies of the type, or clears it for a zero time.
	SetTypeMissing(ctx context.Context, o Offer, since time.Time) error

	CheckService(Service) error
	Service(ctx context.Context, name string) (s Service, found bool, err error)
	Services(ctx context.Context) ([]Service, error)
	PutService(ctx context.Context, s Service) (created bool, err error)
	TouchService(ctx context.Context, name string, now time.Time) (found bool, err error)
	TouchAllServices(ctx context.Context, now time.Time) error
	ExpiredServices(ctx context.Context, now time.Time) ([]string, error)
	// RemoveService also removes the service's policies, and returns them. If expiredAt is not zero,
	// it removes the service only if it has expired by then.
	RemoveService(ctx context.Context, name string, expiredAt time.Time) (found bool, removed []Ref, err error)

	Replicas(ctx context.Context) ([]Replica, error)
	// PutReplica also clears [Replica.Stalled].
	PutReplica(ctx context.Context, id string, heartbeat time.Time) error
	// SetStalled does nothing if the replica has had another heartbeat.
	SetStalled(ctx context.Context, r Replica) error
	RemoveReplica(ctx context.Context, id string) error

	// Condition is UNAVAILABLE for a RIC that was never stored.
	Condition(ctx context.Context, ric string) (Condition, error)
	SetCondition(ctx context.Context, ric string, c Condition) error
	// SetConditionWithCallbacks also leaves a callback about the RIC for each service that has a URL.
	SetConditionWithCallbacks(ctx context.Context, ric string, c Condition) error
	// RemoveRIC also removes the RIC's types and policies, and returns the policies.
	RemoveRIC(ctx context.Context, ric string) ([]Ref, error)

	// Address returns the URL at which the RIC last took all its policies. It is found, but empty, for a RIC
	// that was supervised by a release which stored no URLs.
	Address(ctx context.Context, ric string) (url string, found bool, err error)
	SetAddress(ctx context.Context, ric, url string) error
	// RICsAt returns the names that have this address.
	RICsAt(ctx context.Context, url string) ([]string, error)
	// IsKnownAddress reports whether a RIC has ever been supervised at the URL, under any name.
	IsKnownAddress(ctx context.Context, url string) (bool, error)
	AddKnownAddress(ctx context.Context, url string, foreign []Key) error
	ForeignPolicies(ctx context.Context, url string) ([]Key, error)
	RemoveForeignPolicies(ctx context.Context, url string, keys []Key) error

	// Offers are sorted by type, then RIC. Only the filter's RIC and Type count.
	Offers(ctx context.Context, f Filter) ([]Offer, error)
	// Schema returns nil if the RIC does not offer the type.
	Schema(ctx context.Context, o Offer) ([]byte, error)
	// SetTypes replaces the RIC's types with these schemas, by type id.
	SetTypes(ctx context.Context, ric string, schemas map[string][]byte) error
}

// A Link leads to one RIC.
type Link interface {
	// Detect finds out which dialect of A1 the RIC speaks.
	Detect(ctx context.Context) (dialect string, err error)
	// Client returns the RIC's A1 interface in that dialect.
	Client(dialect string) A1
	Close()
}

// A1 is one RIC in one dialect. Every error is a [*RICError].
type A1 interface {
	TypeIDs(ctx context.Context) ([]string, error)
	// Schema returns the type's JSON schema, with the type id as its title.
	Schema(ctx context.Context, typeID string) ([]byte, error)
	PolicyIDs(ctx context.Context, typeID string) ([]string, error)
	Get(ctx context.Context, r Ref) ([]byte, error)
	Put(ctx context.Context, p Policy) error
	Delete(ctx context.Context, r Ref) error
	Status(ctx context.Context, r Ref) ([]byte, error)
}

// An Intent is what a caller wants to do with the policies of a type.
type Intent string

// The intents that authorization tells apart. A delete is a write.
const (
	Read  Intent = "READ"
	Write Intent = "WRITE"
)

// An Authorizer returns nil if the holder of the token may go ahead, and otherwise an [ErrDenied] or an
// [ErrNoVerdict].
type Authorizer func(ctx context.Context, token string, intent Intent, typeID string) error

type tokenKey struct{}

// WithToken returns a context that carries the caller's bearer token, for the [Authorizer].
func WithToken(ctx context.Context, token string) context.Context {
	return context.WithValue(ctx, tokenKey{}, token)
}

func (a *Agent) authorize(ctx context.Context, intent Intent, typeID string) error {
	if a.opts.Authorize == nil {
		return nil
	}
	token, _ := ctx.Value(tokenKey{}).(string)
	return a.opts.Authorize(ctx, token, intent, typeID)
}

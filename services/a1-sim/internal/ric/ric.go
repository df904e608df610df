package ric

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/keylock"
	"github.com/ricstack/ricstack/pkg/textfile"
)

// The kinds of refusal.
var (
	ErrUnknownType   = errors.New("ric: no such policy type")
	ErrUnknownPolicy = errors.New("ric: no such policy")
	ErrCorrupt       = errors.New("ric: not a JSON object")
	ErrIncomplete    = errors.New("ric: the policy type lacks a member")
	ErrTypeInUse     = errors.New("ric: the policy type has policies")
	ErrSchema        = errors.New("ric: the policy violates its schema")
	ErrIDTaken       = errors.New("ric: the policy id belongs to another type")
	ErrDuplicate     = errors.New("ric: another policy has the same body")
	ErrBusy          = errors.New("ric: an earlier write still waits for approval")
)

// An Action is an operation on a policy. The values are those that the dispatcher publishes.
type Action string

// The actions of an [Operation].
const (
	Create    Action = "CreatePolicy"
	Update    Action = "UpdatePolicy"
	Delete    Action = "DeletePolicy"
	GetStatus Action = "GetPolicyStatus"
)

// An Operation is what the RIC is about to do.
type Operation struct {
	Action     Action
	TypeID, ID string
	Body       []byte // nil unless the action is Create or Update
}

// Options configure a [RIC].
type Options struct {
	Version        Version
	DuplicateCheck bool
	// Approve, if set, is asked once an operation has passed every check. Its error stops the operation.
	Approve func(context.Context, Operation) error
	Log     logrus.FieldLogger
}

// A RIC is safe for concurrent use.
type RIC struct {
	opts Options
	// These are held while a write waits for approval, so that what was checked stays true without
	// holding up other policies. The id is locked first.
	byID   keylock.Map[string]
	byBody keylock.Map[fingerprint]

	mu       sync.RWMutex
	types    map[string]*policyType
	policies map[string]*policy // ids are unique across types
	serial   uint64             // orders types and policies by creation
}

// New returns a RIC without policies.
func New(opts Options) *RIC {
	r := &RIC{opts: opts}
	r.DeleteAll()
	return r
}

// Version returns the RIC's dialect.
func (r *RIC) Version() Version { return r.opts.Version }

// DeletePolicies forgets every policy, and keeps the types.
func (r *RIC) DeletePolicies() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.policies = map[string]*policy{}
	for _, t := range r.types {
		t.clearPolicies()
	}
}

// DeleteAll forgets every policy and type.
func (r *RIC) DeleteAll() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.types, r.policies = map[string]*policyType{}, map[string]*policy{}
	if r.opts.Version == STD1 {
		r.types[""] = &policyType{}
		r.types[""].clearPolicies()
	}
}

// Count returns how many types and policies there are.
func (r *RIC) Count() (types, policies int) {
	r.mu.RLock()
	defer r.mu.RUnlock()
	if r.opts.Version == STD1 {
		return 0, len(r.policies)
	}
	return len(r.types), len(r.policies)
}

// Object returns a body as UTF-8, or [ErrCorrupt] unless it is a JSON object.
func Object(body []byte) ([]byte, error) {
	body, err := textfile.ToUTF8(body)
	if err == nil {
		err = jsondoc.CheckObject(body)
	}
	if err != nil {
		return nil, fault.New(ErrCorrupt, "%w", err)
	}
	return body, nil
}

// oldestFirst returns the keys in the order of creation, in which the original lists them.
func oldestFirst[V any](items map[string]V, serial func(V) uint64) []string {
	type entry struct {
		serial uint64
		key    string
	}
	entries := make([]entry, 0, len(items))
	for key, item := range items {
		entries = append(entries, entry{serial(item), key})
	}
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.serial, b.serial) })
	keys := make([]string, len(entries))
	for i, e := range entries {
		keys[i] = e.key
	}
	return keys
}

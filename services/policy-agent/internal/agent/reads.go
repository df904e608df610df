package agent

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/ricstack/ricstack/pkg/fault"
)

func unknownPolicy(id string) error {
	return fault.New(ErrUnknownPolicy, "Could not find policy: %s", id)
}

// Policy returns a stored policy.
func (a *Agent) Policy(ctx context.Context, id string) (Policy, error) {
	p, found, err := a.store.Policy(ctx, id)
	if err == nil && !found {
		err = unknownPolicy(id)
	}
	if err == nil {
		err = a.authorize(ctx, Read, p.Type)
	}
	if err != nil {
		return Policy{}, err
	}
	return p, nil
}

// Status asks the policy's RIC for its status, and returns the RIC's JSON object. If mustOperate is
// set, a RIC that is not operational is not asked.
func (a *Agent) Status(ctx context.Context, p Policy, mustOperate bool) ([]byte, error) {
	r, err := a.ric(p.RIC)
	if err != nil {
		return nil, err
	}
	condition, err := a.store.Condition(ctx, p.RIC)
	if err == nil && (mustOperate || condition.Dialect == "") {
		err = condition.operational(p.RIC)
	}
	if err != nil {
		return nil, err
	}
	return r.link.Client(condition.Dialect).Status(ctx, p.Ref)
}

// A Query selects policies.
type Query struct {
	Filter
	// TypeName keeps the policies whose type has that name, in any version.
	TypeName string
}

// Policies returns those of the selected policies that the caller may read, sorted by id.
func (a *Agent) Policies(ctx context.Context, q Query) ([]Policy, error) {
	return list(ctx, a, q, a.store.Policies, func(p Policy) Ref { return p.Ref })
}

// Refs is [Agent.Policies] without the content.
func (a *Agent) Refs(ctx context.Context, q Query) ([]Ref, error) {
	return list(ctx, a, q, a.store.Refs, func(r Ref) Ref { return r })
}

func list[T any](ctx context.Context, a *Agent, q Query, read func(context.Context, Filter) ([]T, error), ref func(T) Ref) ([]T, error) {
	filters, err := a.expand(ctx, q)
	if err != nil {
		return nil, err
	}
	var all []T
	for _, f := range filters {
		some, err := read(ctx, f)
		if err != nil {
			return nil, err
		}
		all = append(some, all...) // usually there is one filter, and nothing is copied
	}
	// Stored policies are listed even while their RIC or their type is gone.
	if len(all) == 0 {
		return nil, a.checkNames(ctx, q.Filter)
	}
	if len(filters) > 1 {
		slices.SortFunc(all, func(x, y T) int { return cmp.Compare(ref(x).ID, ref(y).ID) })
	}
	return keepReadable(ctx, a, all, func(item T) string { return ref(item).Type })
}

// keepReadable leaves out the items whose type the caller may not read.
func keepReadable[T any](ctx context.Context, a *Agent, items []T, typeOf func(T) string) ([]T, error) {
	hidden, err := hiddenTypes(ctx, a, items, typeOf)
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(items, func(item T) bool { return slices.Contains(hidden, typeOf(item)) }), nil
}

// hiddenTypes returns those of the items' types that the caller may not read. It fails if the provider gives
// no verdict on one, since a shorter list would tell the caller that policies are gone.
func hiddenTypes[T any](ctx context.Context, a *Agent, items []T, typeOf func(T) string) (hidden []string, _ error) {
	if a.opts.Authorize == nil {
		return nil, nil
	}
	asked := set{}
	for _, item := range items {
		typeID := typeOf(item)
		if asked[typeID] {
			continue
		}
		asked[typeID] = true
		err := a.authorize(ctx, Read, typeID)
		if errors.Is(err, ErrDenied) {
			hidden = append(hidden, typeID)
		} else if err != nil {
			return nil, err
		}
	}
	return hidden, nil
}

// expand turns a type name into one filter for each of its versions, so that the store's indexes
// do all the selecting.
func (a *Agent) expand(ctx context.Context, q Query) (filters []Filter, _ error) {
	if q.TypeName == "" {
		return []Filter{q.Filter}, nil
	}
	offers, err := a.Offers(ctx, TypeQuery{Name: q.TypeName})
	for _, id := range TypeIDs(offers) {
		if q.Type == nil || *q.Type == id {
			filters = append(filters, Filter{RIC: q.RIC, Service: q.Service, Type: &id})
		}
	}
	return filters, err
}

func (a *Agent) checkNames(ctx context.Context, f Filter) (err error) {
	if f.Type != nil {
		_, err = a.offersOf(ctx, *f.Type)
	}
	if f.RIC != nil && err == nil {
		_, err = a.ric(*f.RIC)
	}
	return err
}

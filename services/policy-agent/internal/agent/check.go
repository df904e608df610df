package agent

import (
	"context"
	"maps"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"
)

// parallelCalls bounds the calls that supervision has in progress at one RIC.
const parallelCalls = 32

// A difference is how a RIC seemed to differ from the store. Writes go on meanwhile, so each entry is
// tentative until it has been confirmed under the policy's lock.
type difference struct {
	types        []string // that the RIC offers now, sorted
	typesChanged bool
	orphans      []Ref    // in the RIC and not in the store
	lost         []Ref    // in the store, and absent from the RIC or in doubt
	absent       set      // of the ids in lost, those that the RIC does not have at all
	waiting      []Ref    // in the store, of a type that the RIC does not offer
	returned     []string // types that are offered again, whose policies were waiting
	// newAddress is set until the RIC at the configured URL has taken all its policies.
	newAddress bool
	// moved is set if, besides, it had them at another URL. The new one may lead to the wrong RIC, so what
	// that lacks or refuses is not given up.
	moved bool
	// transientKept is set if transient policies that a moved RIC lacks have been taken out of lost.
	transientKept bool
}

type set map[string]bool

// check reports whether there is at least one real difference.
func (s *supervisor) check(ctx context.Context, a1 A1) (d difference, differs bool, err error) {
	s.ric.checking.Store(true)
	defer s.ric.checking.Store(false)
	// The store is read first. A policy that is in it then, is unchanged later, and was not in the RIC
	// in between, has really been lost.
	stored, err := s.store.Refs(ctx, Filter{RIC: &s.ric.name})
	if err != nil {
		return d, false, err
	}
	offers, err := s.store.Offers(ctx, Filter{RIC: &s.ric.name})
	if err != nil {
		return d, false, err
	}
	held, err := listPolicies(ctx, a1)
	if err != nil {
		return d, false, err
	}
	d = compare(s.ric.name, stored, held)
	if err := s.guardAgainstMistakes(ctx, &d); err != nil {
		return d, false, err
	}
	d.typesChanged = !slices.Equal(d.types, TypeIDs(offers))
	if d.typesChanged {
		return d, true, nil
	}
	differs, err = s.confirm(ctx, a1, d)
	return d, differs, err
}

// listPolicies returns the ids of the RIC's policies, by type.
func listPolicies(ctx context.Context, a1 A1) (map[string]set, error) {
	types, err := a1.TypeIDs(ctx)
	if err != nil {
		return nil, err
	}
	return perType(ctx, types, func(ctx context.Context, typeID string) (set, error) {
		ids, err := a1.PolicyIDs(ctx, typeID)
		held := make(set, len(ids))
		for _, id := range ids {
			held[id] = true
		}
		return held, err
	})
}

// perType asks the RIC about each type, and leaves out those that it has deleted meanwhile.
func perType[T any](ctx context.Context, types []string, ask func(context.Context, string) (T, error)) (map[string]T, error) {
	var mu sync.Mutex
	answers := map[string]T{}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(parallelCalls)
	for _, typeID := range types {
		group.Go(func() error {
			answer, err := ask(ctx, typeID)
			if ricStatus(err) == statusNotFound && typeID != "" { // the nameless type cannot be deleted
				return nil
			}
			if err != nil {
				return err
			}
			mu.Lock()
			defer mu.Unlock()
			answers[typeID] = answer
			return nil
		})
	}
	err := group.Wait()
	return answers, err
}

// compare returns the difference between the stored policies and those that the RIC holds. It removes
// the ids that it matches from held.
func compare(ric string, stored []Ref, held map[string]set) difference {
	d := difference{types: slices.Sorted(maps.Keys(held)), absent: set{}}
	for _, ref := range stored {
		ids, offered := held[ref.Type]
		switch {
		case !offered:
			d.waiting = append(d.waiting, ref)
			continue
		case !ids[ref.ID]:
			d.lost = append(d.lost, ref)
			d.absent[ref.ID] = true
		case ref.InDoubt:
			d.lost = append(d.lost, ref)
		}
		delete(ids, ref.ID)
		if !ref.TypeMissing.IsZero() && !slices.Contains(d.returned, ref.Type) {
			d.returned = append(d.returned, ref.Type)
		}
	}
	for typeID, ids := range held {
		for id := range ids {
			d.orphans = append(d.orphans, Ref{ID: id, RIC: ric, Type: typeID})
		}
	}
	return d
}

// confirm looks at the entries until one proves real, and writes nothing. Without it, a write that merely
// overlapped the check would start a synchronisation, which refuses other writes.
func (s *supervisor) confirm(ctx context.Context, a1 A1, d difference) (confirmed bool, err error) {
	for _, ref := range d.lost {
		err = s.ifStillLost(ctx, ref, d.absent[ref.ID], func(context.Context, Policy) error {
			confirmed = true
			return nil
		})
		if confirmed || err != nil {
			return confirmed, err
		}
	}
	for _, ref := range d.orphans {
		err = s.ifStillOrphan(ctx, ref, func(ctx context.Context, _ Policy, _ bool) error {
			_, err := a1.Get(ctx, ref) // it may have been created and deleted again since the store was read
			confirmed = ricStatus(err) != statusNotFound
			return nil
		})
		if confirmed || err != nil {
			return confirmed, err
		}
	}
	return false, nil
}

// ifUnchanged runs fn under the policy's lock, if no write has completed since ref was read.
func (a *Agent) ifUnchanged(ctx context.Context, ref Ref, fn func(context.Context, Policy) error) error {
	return a.withPolicy(ctx, ref.ID, func(ctx context.Context, p Policy, found bool) error {
		if !found || p.RIC != ref.RIC || !p.Modified.Equal(ref.Modified) {
			return nil
		}
		return fn(ctx, p)
	})
}

// ifStillLost is ifUnchanged for a policy that is absent from the RIC, or is still in doubt.
func (a *Agent) ifStillLost(ctx context.Context, ref Ref, absent bool, fn func(context.Context, Policy) error) error {
	return a.ifUnchanged(ctx, ref, func(ctx context.Context, p Policy) error {
		if !absent && !p.InDoubt { // the doubt was that of an update which has since been refused
			return nil
		}
		return fn(ctx, p)
	})
}

// ifStillOrphan runs fn under the policy's lock, if the store does not have it in that RIC and type.
func (a *Agent) ifStillOrphan(ctx context.Context, ref Ref, fn policyFunc) error {
	return a.withPolicy(ctx, ref.ID, func(ctx context.Context, p Policy, found bool) error {
		if found && p.RIC == ref.RIC && p.Type == ref.Type {
			return nil
		}
		return fn(ctx, p, found)
	})
}

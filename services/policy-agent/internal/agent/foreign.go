package agent

import (
	"context"
	"slices"
)

// A foreign policy is one that a RIC already held when this store first met it. The agent cannot have left
// it there, and the likely cause is a wrong store or a wrong URL, so with KeepForeign it is not deleted as
// an orphan is.

// A Key names a policy within a RIC.
type Key struct{ Type, ID string }

func (r Ref) key() Key { return Key{r.Type, r.ID} }

// recordFirstContact notes the RIC's foreign policies, unless the store has met its URL before.
func (s *supervisor) recordFirstContact(ctx context.Context, orphans []Ref) error {
	known, err := s.store.IsKnownAddress(ctx, s.ric.address())
	if known || err != nil {
		return err
	}
	var foreign []Key
	for _, ref := range orphans {
		p, found, err := s.store.Policy(ctx, ref.ID)
		if err != nil {
			return err
		}
		if !found || !s.isUnderOldName(p, ref) {
			foreign = append(foreign, ref.key())
		}
	}
	return s.store.AddKnownAddress(ctx, s.ric.address(), foreign)
}

// spareForeign takes the foreign policies out of the orphans. It forgets those that have left the RIC, or
// that a client has put since.
func (s *supervisor) spareForeign(ctx context.Context, d *difference) error {
	keys, err := s.store.ForeignPolicies(ctx, s.ric.address())
	if len(keys) == 0 {
		return err
	}
	isOrphan := map[Key]bool{}
	for _, ref := range d.orphans {
		isOrphan[ref.key()] = true
	}
	spared := map[Key]bool{}
	var ended []Key
	for _, key := range keys {
		switch {
		case !s.opts.KeepForeign:
			ended = append(ended, key)
		case isOrphan[key]:
			spared[key] = true
		case slices.Contains(d.types, key.Type): // otherwise it may come back with its type
			ended = append(ended, key)
		}
	}
	d.orphans = slices.DeleteFunc(d.orphans, func(ref Ref) bool { return spared[ref.key()] })
	if len(spared) > 0 && !s.warnedOfForeign {
		s.warnedOfForeign = true
		s.log.Warnf("the RIC holds %d policies from before this store knew it, which are left alone; "+
			"check DATA_DIR, DATABASE_URL and the baseUrl, or unset RIC_KEEP_FOREIGN_POLICIES to delete them", len(spared))
	}
	if len(ended) == 0 {
		return nil
	}
	return s.store.RemoveForeignPolicies(ctx, s.ric.address(), ended)
}

package agent

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

// repairErrors is the outcome of a synchronisation in which the RIC answered every call, and some of
// them with an error that may be temporary.
type repairErrors struct {
	pauseRequested atomic.Bool

	mu    sync.Mutex
	count int
	// example is the first error, or the one with the longest Retry-After.
	example error
}

func (r *repairErrors) add(ref Ref, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.count++
	if r.example == nil || ricRetryAfter(err) > ricRetryAfter(r.example) {
		r.example = fmt.Errorf("that of policy %s: %w", ref.ID, err)
	}
	r.pauseRequested.Store(ricRetryAfter(r.example) > 0)
}

func (r *repairErrors) Error() string {
	return fmt.Sprintf("%d of the repairs failed, such as %v", r.count, r.example)
}

func (r *repairErrors) Unwrap() error { return r.example }

// synchronise reads the RIC's types anew, and sends it the difference.
func (s *supervisor) synchronise(ctx context.Context, a1 A1, d difference) error {
	schemas, err := perType(ctx, d.types, a1.Schema)
	if err != nil {
		return err
	}
	if err := s.store.SetTypes(ctx, s.ric.name, schemas); err != nil {
		return err
	}
	var refused repairErrors
	var adopted atomic.Int64
	// Orphans go first: most RICs refuse an id that they hold under another type.
	err = repairAll(ctx, d.orphans, &refused, func(ctx context.Context, ref Ref) error { return s.adoptOrDelete(ctx, a1, ref, &adopted) })
	if n := adopted.Load(); n > 0 {
		s.log.Warnf("the RIC holds %d policies that were put under a name which is no longer configured; they now belong to this RIC", n)
	}
	if err != nil {
		return err
	}
	err = repairAll(ctx, d.lost, &refused, func(ctx context.Context, ref Ref) error { return s.restore(ctx, a1, ref, d) })
	if err != nil {
		return err
	}
	if refused.count > 0 {
		return &refused
	}
	return nil
}

// repairAll goes on past a repair that the RIC answers with an error, unless the RIC asks for a pause. It
// stops at any other failure.
func repairAll(ctx context.Context, refs []Ref, refused *repairErrors, repair func(context.Context, Ref) error) error {
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(parallelCalls)
	for _, ref := range refs {
		if groupCtx.Err() != nil || refused.pauseRequested.Load() {
			break
		}
		group.Go(func() error {
			err := repair(groupCtx, ref)
			if ricStatus(err) == 0 {
				return err
			}
			refused.add(ref, err)
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}

func (a *Agent) deleteOrphan(ctx context.Context, a1 A1, ref Ref) error {
	return a.ifStillOrphan(ctx, ref, func(ctx context.Context, p Policy, found bool) error {
		if found && a.isUnderOldName(p, ref) {
			return nil
		}
		return deleteIfThere(ctx, a1, ref)
	})
}

// adoptOrDelete settles a policy that the RIC holds and the store does not list for it. A deletion is
// logged, since someone else may have put the policy there.
func (s *supervisor) adoptOrDelete(ctx context.Context, a1 A1, ref Ref, adopted *atomic.Int64) error {
	return s.ifStillOrphan(ctx, ref, func(ctx context.Context, p Policy, found bool) error {
		if found && s.isUnderOldName(p, ref) {
			p.RIC = ref.RIC
			if err := s.store.PutPolicy(ctx, p); err != nil {
				return err
			}
			adopted.Add(1)
			return nil
		}
		if err := deleteIfThere(ctx, a1, ref); err != nil {
			return err
		}
		s.opts.Dropped("unknown_in_ric", 1)
		s.log.WithField("policy", ref.ID).WithField("type", ref.Type).Warn("deleted a policy in the RIC that the agent does not have")
		return nil
	})
}

func (s *supervisor) restore(ctx context.Context, a1 A1, ref Ref, d difference) error {
	absent := d.absent[ref.ID]
	return s.ifStillLost(ctx, ref, absent, func(ctx context.Context, p Policy) error {
		if p.Transient && absent {
			return s.drop(ctx, p, "transient", nil)
		}
		switch err := a1.Put(ctx, p); {
		case ricStatus(err) == statusRefused && !d.moved:
			return s.drop(ctx, p, "refused_by_ric", err)
		case err != nil || !p.InDoubt:
			return err
		}
		return s.store.SetInDoubt(ctx, p.ID, false)
	})
}

func (s *supervisor) drop(ctx context.Context, p Policy, reason string, cause error) error {
	if err := s.store.RemovePolicy(ctx, p.ID); err != nil {
		return err
	}
	s.opts.Dropped(reason, 1)
	log := s.log.WithField("policy", p.ID).WithField("reason", reason)
	if cause != nil {
		log = log.WithError(cause)
	}
	log.Warn("the policy cannot be restored in the RIC, and is deleted")
	return nil
}

// trackMissingTypes keeps policies whose type is missing for the grace time, since a RIC that has
// restarted answers before its xApps have brought their types back. The time starts anew when the
// RIC has been away or unwatched, and leaves out our own stalls.
func (s *supervisor) trackMissingTypes(ctx context.Context, d difference, restartGrace bool) error {
	now := time.Now()
	marks := map[string]time.Time{}
	for _, typeID := range d.returned {
		marks[typeID] = time.Time{}
	}
	var overdue []Ref
	for _, ref := range d.waiting {
		switch {
		case !ref.Transient && (restartGrace || ref.TypeMissing.IsZero()):
			marks[ref.Type] = now
		case d.moved: // kept for as long as it takes to correct the URL
		case ref.Transient, s.clock.Since(ref.TypeMissing) >= s.opts.Grace:
			overdue = append(overdue, ref)
		}
	}
	for typeID, since := range marks {
		if err := s.store.SetTypeMissing(ctx, Offer{s.ric.name, typeID}, since); err != nil {
			return err
		}
		if !since.IsZero() {
			s.log.WithField("type", typeID).Warnf("RIC no longer offers the type; its policies are kept for %v", s.opts.Grace)
		}
	}
	return repairAll(ctx, overdue, new(repairErrors), func(ctx context.Context, ref Ref) error {
		return s.ifUnchanged(ctx, ref, func(ctx context.Context, p Policy) error {
			if p.Transient {
				return s.drop(ctx, p, "transient", nil)
			}
			return s.drop(ctx, p, "type_gone", nil)
		})
	})
}

// deleteInRICs takes policies that have left the store out of their RICs, each RIC at its own pace.
// What it cannot do now, the RIC's next check does. The channel is closed when it has finished.
func (a *Agent) deleteInRICs(refs []Ref) <-chan struct{} {
	byRIC := map[string][]Ref{}
	for _, ref := range refs {
		byRIC[ref.RIC] = append(byRIC[ref.RIC], ref)
	}
	return a.background(func(ctx context.Context) {
		var wg sync.WaitGroup
		defer wg.Wait()
		for name, refs := range byRIC {
			if r, err := a.ric(name); err == nil {
				wg.Go(func() {
					if condition, err := a.operational(ctx, name); err == nil {
						a.deleteInRIC(ctx, r.ric, condition.Dialect, refs)
					}
				})
			}
		}
	})
}

func (a *Agent) deleteInRIC(ctx context.Context, r *ric, dialect string, refs []Ref) {
	var refused repairErrors
	var err error
	if dialect == "" && len(refs) > 0 {
		dialect, err = r.link.Detect(ctx)
	}
	if err == nil {
		err = repairAll(ctx, refs, &refused, func(ctx context.Context, ref Ref) error { return a.deleteOrphan(ctx, r.link.Client(dialect), ref) })
	}
	if err == nil {
		err = refused.example
	}
	if err != nil && ctx.Err() == nil {
		a.opts.Log.WithError(err).WithField("ric", r.name).Warn("cannot delete some policies in the RIC; its next check, if it has one, deletes them")
	}
}

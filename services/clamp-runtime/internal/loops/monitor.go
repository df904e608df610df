package loops

import (
	"context"
	"slices"

	"github.com/ricstack/ricstack/pkg/clamp"
)

// ParticipantStatistics returns the participants' records that match.
func (r *Runtime) ParticipantStatistics(ctx context.Context, f Filter) ([]clamp.ParticipantStatistics, error) {
	return r.store.Read(ctx).ParticipantStatistics(f)
}

// ElementStatistics returns the elements' records that match.
func (r *Runtime) ElementStatistics(ctx context.Context, f Filter) ([]clamp.ElementStatistics, error) {
	return r.store.Read(ctx).ElementStatistics(f)
}

// LoopParticipantStatistics returns the records of the participants in the instances that match.
func (r *Runtime) LoopParticipantStatistics(ctx context.Context, loop clamp.ID, f Filter) ([]clamp.ParticipantStatistics, error) {
	return gather(r.store.Read(ctx), loop, f, false, Tx.ParticipantStatistics, func(a, b clamp.ParticipantStatistics) int { return b.Time.Compare(a.Time) })
}

// LoopElementStatistics returns the records of the elements of the instances that match.
func (r *Runtime) LoopElementStatistics(ctx context.Context, loop clamp.ID, f Filter) ([]clamp.ElementStatistics, error) {
	return gather(r.store.Read(ctx), loop, f, true, Tx.ElementStatistics, func(a, b clamp.ElementStatistics) int { return b.Time.Compare(a.Time) })
}

// gather runs a query for each participant, or each element, of the instances that match.
func gather[T any](tx Tx, loop clamp.ID, f Filter, perElement bool, query func(Tx, Filter) ([]T, error), order func(a, b T) int) (all []T, err error) {
	instances, err := tx.Instances().List(loop)
	if err != nil {
		return nil, err
	}
	asked := map[Filter]bool{}
	for _, in := range instances {
		for id, e := range in.Elements {
			f.Participant = e.Participant
			if perElement {
				f.Element = id
			}
			if asked[f] || e.Participant.IsZero() {
				continue
			}
			asked[f] = true
			found, err := query(tx, f)
			if err != nil {
				return nil, err
			}
			all = append(all, found...)
		}
	}
	slices.SortStableFunc(all, order)
	if f.Limit > 0 {
		all = all[:min(len(all), f.Limit)]
	}
	return all, nil
}

package loops

import (
	"context"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/fault"
)

// Order sets all of the instances on their way to a state, or none.
func (r *Runtime) Order(ctx context.Context, ordered State, ids []clamp.ID) (affected []clamp.ID, err error) {
	if !slices.Contains([]State{Uninitialised, Passive, Running}, ordered) {
		return nil, invalid("the orderedState must be UNINITIALISED, PASSIVE or RUNNING, and is %q", ordered)
	}
	if len(ids) == 0 {
		return nil, fault.New(ErrNotAcceptable, "the controlLoopIdentifierList is missing or empty")
	}
	err = r.change(ctx, func(tx Tx) error {
		participants, err := tx.Participants().List(clamp.ID{})
		if err != nil {
			return err
		}
		out := newSender(tx)
		seen := map[clamp.ID]bool{}
		for _, id := range ids {
			if seen[id] {
				continue
			}
			seen[id] = true
			in, err := tx.Instances().Get(id)
			if err != nil {
				return err
			}
			if in == nil {
				return fault.New(ErrUnknown, "there is no instance %s", id)
			}
			if err := in.assign(participants); err != nil {
				return err
			}
			if err := in.order(out, ordered); err != nil {
				return err
			}
			if err := tx.Instances().Put(id, in); err != nil {
				return err
			}
			affected = append(affected, id)
		}
		return nil
	})
	return affected, err
}

// assign requires each element's participant to be registered. An element that names only a type
// gets a participant of that type, a healthy one if there is any.
func (in *Instance) assign(participants []*Participant) error {
	for _, id := range in.elementIDs() {
		e := in.Elements[id]
		var chosen *Participant
		for _, p := range participants {
			fits := p.ID.Matches(e.Participant) && p.Type.Matches(e.ParticipantType)
			if fits && (chosen == nil || chosen.Health != clamp.Healthy && p.Health == clamp.Healthy) {
				chosen = p
			}
		}
		switch {
		case e.Participant.IsZero() && e.ParticipantType.IsZero():
			return invalid("instance %s, element %s: it has neither a participantId nor a participantType", in.ID, id)
		case chosen == nil && e.Participant.IsZero():
			return invalid("instance %s, element %s: no participant of the type %s is registered", in.ID, id, e.ParticipantType)
		case chosen == nil:
			return invalid("instance %s, element %s: the participant %s is not registered with the type %s", in.ID, id, e.Participant, e.ParticipantType)
		}
		e.Participant, e.ParticipantType = chosen.ID, chosen.Type
	}
	return nil
}

var (
	starting = Progress{Uninitialised, Passive}
	undoing  = Progress{Passive, Uninitialised}
)

// next returns the way on which an order sets the instance, or false if it may not be given now.
func (in *Instance) next(ordered State) (Progress, bool) {
	now := in.Progress
	if now.AtRest() {
		isNeighbour := ordered != now.From && (ordered == Passive || now.From == Passive)
		return Progress{now.From, ordered}, isNeighbour
	}
	// Once supervision has given up, nothing but an order would ever move the instance.
	givenUp := in.Failure != ""
	switch ordered {
	case now.To:
		hasFailed := func(id string) bool { return in.Elements[id].Failure != "" }
		return now, givenUp || slices.ContainsFunc(in.elementIDs(), hasFailed)
	case Uninitialised:
		return undoing, givenUp || now == starting
	case Passive:
		return Progress{Running, Passive}, givenUp && now.To == Running
	}
	return Progress{}, false
}

func (in *Instance) order(out *sender, ordered State) error {
	next, allowed := in.next(ordered)
	if !allowed {
		return fault.New(ErrNotAcceptable, "the instance %s is %s, and cannot be ordered to %s", in.ID, in.Progress, ordered)
	}
	before := in.Progress
	in.Progress = next
	in.Messages = nil
	in.restartWait()
	for _, e := range in.Elements {
		e.Failure = ""
		if next != before {
			e.Confirmed = false
		}
	}
	if before == restingIn(Uninitialised) {
		in.Phase = 0
		for _, e := range in.Elements {
			e.Progress = before
		}
	}
	if err := out.sendOrder(in, !before.AtRest()); err != nil {
		return err
	}
	return in.advance(out)
}

func (in *Instance) restartWait() {
	in.Failure = ""
	in.Wait = Wait{Since: time.Now()}
}

// advance ends a transition whose elements are all confirmed, or starts the next phase if it is due.
func (in *Instance) advance(out *sender) error {
	if in.Progress.AtRest() {
		return nil
	}
	pending := in.pending()
	if len(pending) == 0 {
		in.Progress = restingIn(in.Progress.To)
		in.Failure = ""
		in.Wait = Wait{}
		return nil
	}
	if in.Progress != starting {
		return nil
	}
	lowest := in.Elements[pending[0]].Phase
	for _, id := range pending {
		lowest = min(lowest, in.Elements[id].Phase)
	}
	if lowest == in.Phase {
		return nil
	}
	in.Phase = lowest
	in.restartWait()
	return out.sendOrder(in, false)
}

// A report is what a participant says of one element.
type report struct {
	progress Progress // zero if it does not say
	failure  string
	// late means that it answers an earlier order.
	late bool
}

// apply records a report. A late one must not pass for the present order's success or failure.
func (in *Instance) apply(e *Element, r report) {
	in.Answered = true
	ordered := restingIn(in.Progress.To)
	if r.late && (e.Confirmed || r.failure != "" || r.progress == ordered) {
		return
	}
	if r.progress != (Progress{}) {
		e.Progress = r.progress
	}
	if !r.late {
		e.Failure = r.failure
		e.Confirmed = r.failure == "" && e.Progress == ordered
	}
}

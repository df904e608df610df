package loops

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/fault"
)

// maxRemembered is how many ids of its messages a loop keeps.
const maxRemembered = 16

// A Loop is an instance, with what the runtime keeps about it for itself.
type Loop struct {
	clamp.Loop
	// Origin is the definition from which the instance's own ones, Copies, were made.
	Origin clamp.ID   `json:"origin,omitzero"`
	Copies []clamp.ID `json:"copies,omitempty"`

	Phases map[string]int `json:"phases,omitempty"` // of the elements, by id
	Phase  int            `json:"phase,omitempty"`  // the last one that was started
	Wait   waiting        `json:"wait,omitzero"`
	// Orders are the ids of the messages of the present order, and Superseded those of earlier ones.
	Orders     []string `json:"orders,omitempty"`
	Superseded []string `json:"superseded,omitempty"`
}

// waiting is a wait for an answer. It is zero when there is none.
type waiting struct {
	Since   time.Time `json:"since"`
	Retries int       `json:"retries"`
}

func (w waiting) over(limit time.Duration) bool {
	return !w.Since.IsZero() && time.Since(w.Since) >= limit
}

func (w waiting) again() waiting { return waiting{time.Now(), w.Retries + 1} }

// transitions maps a state and an order to the state in between.
var transitions = map[[2]clamp.State]clamp.State{
	{clamp.Uninitialised, clamp.Passive}:                clamp.UninitialisedToPassive,
	{clamp.UninitialisedToPassive, clamp.Uninitialised}: clamp.PassiveToUninitialised,
	{clamp.Passive, clamp.Uninitialised}:                clamp.PassiveToUninitialised,
	{clamp.Passive, clamp.Running}:                      clamp.PassiveToRunning,
	{clamp.Running, clamp.Passive}:                      clamp.RunningToPassive,
}

// transition returns the state to which an order leads. A loop that supervision has given up on also
// takes its order again, or one that leads back, since nothing else would ever move it.
func (l *Loop) transition(ordered clamp.State) (clamp.State, bool) {
	next, allowed := transitions[[2]clamp.State{l.State, ordered}]
	switch {
	case allowed || l.ErrorDetails == "":
		return next, allowed
	case ordered == l.OrderedState:
		return l.State, true
	case ordered == clamp.Uninitialised:
		return clamp.PassiveToUninitialised, true
	}
	return clamp.RunningToPassive, l.State == clamp.PassiveToRunning
}

// Order sets all of the instances on their way to a state, or none.
func (r *Runtime) Order(ctx context.Context, ordered clamp.State, ids []clamp.ID) (affected []clamp.ID, err error) {
	if !ordered.Orderable() {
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
		defs, seen := newDefinitions(tx), map[clamp.ID]bool{}
		for _, id := range ids {
			if seen[id] {
				continue
			}
			l, err := tx.Loops().Get(id)
			if err != nil {
				return err
			}
			if l == nil {
				return fault.New(ErrUnknown, "there is no instance %s", id)
			}
			if err := l.assign(participants); err != nil {
				return err
			}
			if err := l.order(defs, ordered); err != nil {
				return err
			}
			if err := tx.Loops().Put(id, l); err != nil {
				return err
			}
			seen[id], affected = true, append(affected, id)
		}
		return nil
	})
	return affected, err
}

// assign requires each element's participant to be registered. An element that names only a type
// gets a participant of that type, a healthy one if there is any.
func (l *Loop) assign(participants []*Participant) error {
	for _, id := range slices.Sorted(maps.Keys(l.Elements)) {
		e := l.Elements[id]
		var chosen *Participant
		for _, p := range participants {
			fits := p.ID.Matches(e.ParticipantID) && p.Type.Matches(e.ParticipantType)
			if fits && (chosen == nil || chosen.Health != clamp.Healthy && p.Health == clamp.Healthy) {
				chosen = p
			}
		}
		switch {
		case e.ParticipantID.IsZero() && e.ParticipantType.IsZero():
			return invalid("instance %s, element %s: it has neither a participantId nor a participantType", l.ID(), id)
		case chosen == nil && e.ParticipantID.IsZero():
			return invalid("instance %s, element %s: no participant of the type %s is registered", l.ID(), id, e.ParticipantType)
		case chosen == nil:
			return invalid("instance %s, element %s: the participant %s is not registered with the type %s", l.ID(), id, e.ParticipantID, e.ParticipantType)
		}
		e.ParticipantID, e.ParticipantType = chosen.ID, chosen.Type
		l.Elements[id] = e
	}
	return nil
}

func (l *Loop) order(defs definitions, ordered clamp.State) error {
	next, allowed := l.transition(ordered)
	if !allowed {
		return fault.New(ErrNotAcceptable, "the instance %s is %s, and cannot be ordered to %s", l.ID(), l.State, ordered)
	}
	fresh := l.State == clamp.Uninitialised
	l.State, l.OrderedState, l.ErrorDetails, l.Wait = next, ordered, "", waiting{Since: time.Now()}
	l.Superseded, l.Orders = remember(l.Superseded, l.Orders...), nil
	if fresh {
		l.Phase, l.Phases = 0, map[string]int{}
	}
	for id, e := range l.Elements {
		e.OrderedState, e.ErrorDetails = ordered, ""
		if fresh {
			n, err := defs.get(e.Definition)
			if err != nil {
				return err
			}
			e.State, l.Phases[id] = clamp.Uninitialised, n.Phase
		}
		l.Elements[id] = e
	}
	if err := l.send(defs, false); err != nil {
		return err
	}
	// A start that is called off has elements that look undone already. It waits for a word from them.
	if fresh || len(l.Elements) == 0 {
		return l.advance(defs)
	}
	return nil
}

func remember(ids []string, more ...string) []string {
	ids = append(ids, more...)
	return ids[max(len(ids)-maxRemembered, 0):]
}

// send stores the message of the present order. A repeated state change lists the elements too, so
// that a participant that has lost them can answer.
func (l *Loop) send(defs definitions, repeat bool) error {
	starting := l.State == clamp.UninitialisedToPassive
	m := clamp.NewMessage(clamp.LoopStateChange)
	m.Loop = l.ID()
	if starting {
		m.Type, m.StartPhase = clamp.LoopUpdate, &l.Phase
	} else {
		m.OrderedState = l.OrderedState
	}
	l.Orders = remember(l.Orders, m.ID)
	if !starting && !repeat {
		return defs.tx.Send(m)
	}
	for _, id := range slices.Sorted(maps.Keys(l.Elements)) {
		e := l.Elements[id]
		e.ErrorDetails = ""
		if starting {
			n, err := defs.get(e.Definition)
			if err != nil {
				return err
			}
			e.Fragment = n.Fragment
		}
		i := slices.IndexFunc(m.Assignments, func(a clamp.Assignment) bool { return a.ParticipantID == e.ParticipantID })
		if i < 0 {
			i, m.Assignments = len(m.Assignments), append(m.Assignments, clamp.Assignment{ParticipantID: e.ParticipantID})
		}
		m.Assignments[i].Elements = append(m.Assignments[i].Elements, e)
	}
	return defs.tx.Send(m)
}

// pending returns the ids of the elements that have not carried out the order.
func (l *Loop) pending() (ids []string) {
	for id, e := range l.Elements {
		if e.State != l.OrderedState || e.ErrorDetails != "" {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	return ids
}

// advance ends a transition whose elements have all arrived, or starts the next phase if it is due.
func (l *Loop) advance(defs definitions) error {
	pending := l.pending()
	switch {
	case l.State.Orderable():
		return nil
	case len(pending) == 0:
		l.State, l.ErrorDetails, l.Wait = l.OrderedState, "", waiting{}
		return nil
	case l.State != clamp.UninitialisedToPassive:
		return nil
	}
	lowest := l.Phases[slices.MinFunc(pending, func(a, b string) int { return l.Phases[a] - l.Phases[b] })]
	if lowest == l.Phase {
		return nil
	}
	l.Phase, l.ErrorDetails, l.Wait = lowest, "", waiting{Since: time.Now()}
	return l.send(defs, false)
}

// note applies an ack, and returns how many of its elements the loop does not have. An answer to an
// earlier order must not pass for the present one's success or failure.
func (l *Loop) note(m clamp.Message) (unknown int) {
	late := slices.Contains(l.Superseded, m.ResponseTo)
	for id, result := range m.Results {
		e, known := l.Elements[id]
		if !known {
			unknown++
			continue
		}
		l.Primed = true
		if late && (result.Failed() || result.State == l.OrderedState) {
			continue
		}
		if result.State.Valid() {
			e.State = result.State
		}
		e.ErrorDetails = ""
		if result.Failed() {
			e.ErrorDetails = cmp.Or(result.Text, m.Text, "the participant gave no reason")
		}
		l.Elements[id] = e
	}
	return unknown
}

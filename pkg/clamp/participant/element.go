package participant

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/yamldoc"
)

// An Element is one element of a loop, on its way from one state to the next.
type Element struct {
	ID         string
	Loop       clamp.ID
	Definition clamp.ID
	From, To   clamp.State
	// Properties are those of the definition as they were when the element started, as a JSON object.
	// They are nil if the runtime never sent the definition.
	Properties json.RawMessage
	// Fragment is a service template with the policies of a policy element, and otherwise nil.
	Fragment json.RawMessage

	p        *Participant
	done     []string
	stopping context.Context
}

// Decode stores the properties in v, by its json tags.
func (e *Element) Decode(v any) error {
	if e.Properties == nil {
		return fmt.Errorf("the runtime has not sent the definition %s; does it name a participantType?", e.Definition)
	}
	err := jsondoc.Decode(e.Properties, v)
	if at, ok := errors.AsType[*jsondoc.Error](err); ok {
		at.Line = 0 // a line of the message, not of the template
		return fmt.Errorf("the properties of %s: %w", e.Definition, at)
	}
	return err
}

// Timeout returns the definition's time limit for this step, such as uninitializedToPassiveTimeout,
// or the fallback if it has none.
func (e *Element) Timeout(fallback time.Duration) time.Duration {
	name := map[[2]clamp.State]string{
		{clamp.Uninitialised, clamp.Passive}: "uninitializedToPassiveTimeout",
		{clamp.Passive, clamp.Running}:       "passiveToRunningTimeout",
		{clamp.Running, clamp.Passive}:       "runningToPassiveTimeout",
		{clamp.Passive, clamp.Uninitialised}: "passiveToUninitializedTimeout",
	}[[2]clamp.State{e.From, e.To}]
	if seconds := wholeNumber(e.Properties, name); seconds > 0 {
		return time.Duration(seconds) * time.Second
	}
	return fallback
}

// wholeNumber returns a property that is a whole number, quoted or not, and otherwise 0.
func wholeNumber(properties json.RawMessage, name string) int {
	n, _ := yamldoc.Parse(properties) // a nil node has no members
	value, _ := strconv.ParseInt(n.Get(name).Scalar(), 10, 32)
	return max(int(value), 0)
}

// Once runs a part of the step unless it has succeeded before, under this name, in an attempt that
// later failed or was cut short. Success is on disk when Once returns. Only the part that was in
// progress at a crash can run twice. It must not be called from several goroutines at once.
func (e *Element) Once(ctx context.Context, name string, part func() error) error {
	name = string(e.To) + " " + name
	if slices.Contains(e.done, name) {
		return nil
	}
	if err := e.interrupted(ctx); err != nil {
		return err
	}
	if err := part(); err != nil {
		return err
	}
	e.done = append(e.done, name)
	return e.p.update(e.stopping, key{e.Loop, e.ID}, func(tx storeTx, r *record) error {
		r.Done = e.done
		return tx.put(r)
	})
}

// interrupted returns an error if no further work may begin. Work in progress gets time to finish at a
// stop, so ctx is still alive then.
func (e *Element) interrupted(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	return e.stopping.Err()
}

// Others returns the participant's other elements that are ordered to be in the state, or beyond it,
// for a handler whose elements share what they create. Their Once must not be called.
func (e *Element) Others(ctx context.Context, atLeast clamp.State) (others []*Element, err error) {
	err = e.p.store.each(ctx, func(r *record) {
		if r.key() != (key{e.Loop, e.ID}) && level(r.Target) >= level(atLeast) {
			others = append(others, r.element(r.State, r.Target))
		}
	}, "")
	return others, err
}

// levels has the states in which an element rests, from the lowest up.
var levels = []clamp.State{clamp.Uninitialised, clamp.Passive, clamp.Running}

// level returns a state's index in levels. One that lies between two counts as the one it started from.
func level(s clamp.State) int {
	from, _, _ := strings.Cut(string(s), "2")
	return max(slices.Index(levels, clamp.State(from)), 0)
}

type key struct {
	loop clamp.ID
	id   string
}

// A record is what is stored of an element.
type record struct {
	clamp.Element
	Loop       clamp.ID        `json:"loop"`
	Properties json.RawMessage `json:"properties,omitempty"`
	Started    time.Time       `json:"started,omitzero"`

	// Target is the ordered state once the element's start phase has come.
	Target clamp.State `json:"target"`
	// Reach is the highest level from which work may be left, finished or not.
	Reach int `json:"reach"`
	// Busy is set from an order until its ack.
	Busy  bool     `json:"busy"`
	Order string   `json:"order,omitempty"` // the id of the message to answer
	Done  []string `json:"done,omitempty"`
	// Next is the element as it was ordered anew while its earlier start was still being undone.
	Next *record `json:"next,omitempty"`
}

func (r *record) key() key { return key{r.Loop, r.ID} }

func (r *record) view() clamp.Element {
	e := r.Element
	e.Fragment = nil
	return e
}

func (r *record) element(from, to clamp.State) *Element {
	return &Element{ID: r.ID, Loop: r.Loop, Definition: r.Definition, From: from, To: to, Properties: r.Properties, Fragment: r.Fragment}
}

// order sets the element on its way.
func (r *record) order(target clamp.State, message string) {
	r.OrderedState, r.Target = target, target
	r.Order = message
	r.ErrorDetails = ""
	r.Busy = true
	r.Reach = max(r.Reach, level(target))
}

// step returns the next move, or false if the element is where it was ordered to be.
func (r *record) step() (from, to clamp.State, ok bool) {
	switch at, target := level(r.State), level(r.Target); {
	case r.Reach > target:
		return levels[r.Reach], levels[r.Reach-1], true
	case at < target:
		return levels[at], levels[at+1], true
	}
	return "", "", false
}

// moved notes a step that succeeded.
func (r *record) moved(from, to clamp.State) {
	r.Done = nil
	if level(to) > level(from) {
		r.State = to
		return
	}
	r.State = levels[min(level(r.State), level(to))]
	r.Reach = max(level(to), level(r.Target))
}

// force puts the element in a state without any work, and forgets its order.
func (r *record) force(state, ordered clamp.State) {
	if ordered != "" {
		r.OrderedState = ordered
	}
	r.State = state
	r.Target = levels[level(state)]
	r.Reach = level(state)
	r.Busy = false
	r.Order = ""
	r.ErrorDetails = ""
	r.Done = nil
	r.Next = nil
}

package e2ap

import (
	"fmt"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/aper"
)

const maxActions = 16

// An Action is one thing that a subscription asks for.
type Action struct {
	ID         uint8
	Type       ActionType
	Definition []byte
	Subsequent aper.Optional[Subsequent]
}

// Subsequent says what a node does with a suspended call if no [ControlRequest] comes in time.
type Subsequent struct {
	// Halt is E2AP's "wait". Without it, the call continues.
	Halt bool
	// After is 1, 2, 5, 10, 20, 30, 40, 50, 100, 200 or 500 ms, or 1, 2, 5, 10, 20 or 60 s. A value
	// from a later version is read as the longest.
	After time.Duration
}

var waitsInMilliseconds = []time.Duration{1, 2, 5, 10, 20, 30, 40, 50, 100, 200, 500, 1000, 2000, 5000, 10000, 20000, 60000}

func (a Action) write(w *aper.Writer) {
	w.Sequence(a.Definition != nil, a.Subsequent.Present)
	w.Int(int64(a.ID), 0, 255)
	w.Index(int(a.Type), 3)
	if a.Definition != nil {
		w.OctetString(a.Definition)
	}
	if a.Subsequent.Present {
		s := a.Subsequent.Value
		wait := slices.Index(waitsInMilliseconds, s.After/time.Millisecond)
		if wait < 0 || s.After%time.Millisecond != 0 {
			w.Fail(fmt.Errorf("%w: E2AP has no time to wait of %v", aper.ErrInvalid, s.After))
		}
		w.Sequence()
		w.Bool(false) // no extension
		w.Bool(s.Halt)
		w.Index(wait, len(waitsInMilliseconds))
	}
}

func readAction(r *aper.Reader) (a Action) {
	has := r.Sequence(2)
	a.ID = uint8(r.Int(0, 255))
	a.Type = ActionType(r.Index(3))
	if has.Has(0) {
		a.Definition = r.OctetString()
	}
	if has.Has(1) {
		n := len(waitsInMilliseconds)
		r.Sequence(0)
		a.Subsequent = aper.Some(Subsequent{Halt: r.Index(2) == 1, After: waitsInMilliseconds[min(r.Index(n), n-1)] * time.Millisecond})
	}
	return a
}

func writeActionID(id uint8, w *aper.Writer) {
	w.Sequence()
	w.Int(int64(id), 0, 255)
}

func readActionID(r *aper.Reader) uint8 {
	r.Sequence(0)
	return uint8(r.Int(0, 255))
}

// A Refusal is an action that a node will not carry out.
type Refusal struct {
	Action uint8
	Cause  Cause
}

func (f Refusal) write(w *aper.Writer) {
	writeActionID(f.Action, w)
	f.Cause.write(w)
}

func readRefusal(r *aper.Reader) Refusal {
	f := Refusal{Action: readActionID(r)}
	f.Cause.read(r)
	return f
}

// writeList writes a list about actions, each item of which is an information element.
func writeList[T any](w *aper.Writer, least int64, id uint16, items []T, write func(T, *aper.Writer)) {
	w.Int(int64(len(items)), least, maxActions)
	for _, item := range items {
		mark := w.OpenField(id, aper.Ignore)
		write(item, w)
		w.Close(mark)
	}
}

func readList[T any](r *aper.Reader, least int64, id uint16, read func(*aper.Reader) T) (items []T) {
	for range r.Int(least, maxActions) {
		if got, value := r.Field(); got == id {
			items = append(items, read(&value))
			r.Fail(value.Err())
		}
	}
	if int64(len(items)) < least {
		r.Fail(fmt.Errorf("%w: the list has no IE %d", aper.ErrInvalid, id))
	}
	return items
}

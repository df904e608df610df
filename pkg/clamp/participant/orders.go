package participant

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/pkg/wake"
)

// consume stores what a batch orders in one transaction. The work itself comes after.
func (p *Participant) consume(ctx context.Context, records []kafka.Record) error {
	var orders []clamp.Message
	asked := false
	for _, r := range records {
		m, err := clamp.ParseMessage(r.Value, clamp.RegisterAck, clamp.StatusRequest, clamp.ParticipantUpdate, clamp.LoopUpdate, clamp.LoopStateChange)
		if err == nil {
			err = checkOrder(m)
		}
		switch {
		case errors.Is(err, clamp.ErrOtherType) || !m.IsFor(p.id, p.kind):
		case err != nil:
			p.log.WithError(err).WithField("offset", r.Offset).Warn("skipped a record that is not a valid CLAMP message")
			p.dropped("bad_message", 1)
		case m.Type == clamp.RegisterAck:
			if m.Result == nil || *m.Result {
				p.setRegistered()
			}
		case m.Type == clamp.StatusRequest:
			asked = true
		case m.Type != clamp.LoopUpdate || len(p.ownElements(m)) > 0:
			orders = append(orders, m)
		}
	}
	if err := p.storeOrders(ctx, orders); err != nil {
		return err
	}
	if asked {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.asked = true
		p.report.Raise()
	}
	return nil
}

func checkOrder(m clamp.Message) error {
	if (m.Type == clamp.LoopUpdate || m.Type == clamp.LoopStateChange) && m.Loop.IsZero() {
		return errors.New("an order names no controlLoopId")
	}
	if m.Type == clamp.LoopStateChange && !m.OrderedState.Orderable() {
		return errors.New("the orderedState is not UNINITIALISED, PASSIVE or RUNNING")
	}
	for _, a := range m.Assignments {
		if slices.ContainsFunc(a.Elements, func(e clamp.Element) bool { return e.ID == "" || sqldb.CheckKey(e.ID) != nil }) {
			return errors.New("an element has no usable id")
		}
	}
	for _, group := range m.Definitions {
		for _, d := range group.Elements {
			if err := d.ID.Check(); err != nil {
				return errors.New("a clElementDefinitionId: " + err.Error())
			}
		}
	}
	return nil
}

// ownElements returns the message's elements that are this participant's to run.
func (p *Participant) ownElements(m clamp.Message) (elements []clamp.Element) {
	for _, a := range m.Assignments {
		for _, e := range a.Elements {
			id := cmp.Or(e.ParticipantID, a.ParticipantID)
			if (id == p.id || id.IsZero() && e.ParticipantType == p.kind) && cmp.Or(e.ParticipantType, p.kind) == p.kind {
				e.ParticipantID, e.ParticipantType = p.id, p.kind
				elements = append(elements, e)
			}
		}
	}
	return elements
}

func (p *Participant) storeOrders(ctx context.Context, orders []clamp.Message) error {
	if len(orders) == 0 {
		return nil
	}
	var ordered []*record
	err := p.store.write(ctx, func(tx storeTx) error {
		for _, m := range orders {
			var changed []*record
			isNew, err := tx.rememberOrder(m.ID)
			switch {
			case err != nil || !isNew:
			case m.Type == clamp.ParticipantUpdate:
				err = p.prime(tx, m)
			case m.Type == clamp.LoopUpdate:
				changed, err = p.start(tx, m)
			default:
				changed, err = p.changeState(tx, m)
			}
			if err != nil {
				return err
			}
			for _, r := range changed {
				if err := tx.put(r); err != nil {
					return err
				}
			}
			ordered = append(ordered, changed...)
		}
		return nil
	})
	// Also after an error, which does not always mean that nothing was committed.
	for _, r := range ordered {
		p.schedule(r)
	}
	return err
}

// prime keeps the definitions of every type, since an instance may give an element to another type
// of participant than its definition names.
func (p *Participant) prime(tx storeTx, m clamp.Message) error {
	if m.Replace || len(m.Definitions) == 0 {
		if err := tx.forgetDefinitions(); err != nil {
			return err
		}
	}
	for _, group := range m.Definitions {
		for _, d := range group.Elements {
			if err := tx.define(primed{d, group.ParticipantType}); err != nil {
				return err
			}
		}
	}
	ack := p.from(m.Ack(clamp.ParticipantUpdateAck))
	ack.State = p.Describe().State
	return tx.send(ack)
}

// start notes all of the participant's elements in the loop, and starts those of the message's phase.
func (p *Participant) start(tx storeTx, m clamp.Message) (changed []*record, err error) {
	phase := 0
	if m.StartPhase != nil {
		phase = *m.StartPhase
	}
	for _, e := range p.ownElements(m) {
		old, err := tx.element(key{m.Loop, e.ID})
		if err != nil {
			return nil, err
		}
		fresh := &record{Element: e, Loop: m.Loop, Target: clamp.Uninitialised}
		fresh.State = clamp.Uninitialised
		fresh.OrderedState = clamp.Passive
		if fresh.Properties, err = tx.properties(e.Definition); err != nil {
			return nil, err
		}
		due := wholeNumber(fresh.Properties, "startPhase") == phase
		if due {
			fresh.Started = time.Now()
			fresh.order(clamp.Passive, m.ID)
		}
		switch {
		case old == nil || old.Reach == 0:
			changed = append(changed, fresh)
		case !due:
		case old.Target == clamp.Uninitialised:
			old.Next = fresh
			old.Order = m.ID
			old.Busy = true
			changed = append(changed, old)
		default: // a repeat: what is finished stays so, and what failed is tried again
			if old.Properties == nil {
				old.Properties = fresh.Properties
			}
			old.order(old.Target, m.ID)
			changed = append(changed, old)
		}
	}
	return changed, nil
}

func (p *Participant) changeState(tx storeTx, m clamp.Message) ([]*record, error) {
	known, err := tx.elements(m.Loop)
	if err != nil {
		return nil, err
	}
	for _, r := range known {
		r.Next = nil
		r.order(m.OrderedState, m.ID)
	}
	// ricstack's runtime lists the elements when it repeats an order, so that a participant which
	// has lost its data can say so.
	for _, e := range p.ownElements(m) {
		if slices.ContainsFunc(known, func(r *record) bool { return r.ID == e.ID }) {
			continue
		}
		lost := &record{Element: clamp.Element{ID: e.ID, State: clamp.Uninitialised}, Loop: m.Loop, Order: m.ID}
		if m.OrderedState != clamp.Uninitialised {
			lost.ErrorDetails = "the participant has no record of this element; order the loop to UNINITIALISED"
		}
		if err := tx.send(p.ack(lost)); err != nil {
			return nil, err
		}
	}
	return known, nil
}

func (p *Participant) from(m clamp.Message) clamp.Message {
	m.ParticipantID, m.ParticipantType = p.id, p.kind
	return m
}

func (p *Participant) ack(r *record) clamp.Message {
	ok := r.ErrorDetails == ""
	text := cmp.Or(r.ErrorDetails, "the element is "+string(r.State))
	return p.from(clamp.Message{
		Type: clamp.LoopStateChangeAck, ResponseTo: r.Order, Loop: r.Loop, Result: &ok, Text: text,
		Results: map[string]clamp.ElementResult{r.ID: {State: r.State, Result: &ok, Text: text}},
	})
}

// pruneOrders forgets, every hour, the orders that Kafka can no longer deliver again.
func (p *Participant) pruneOrders(ctx context.Context) {
	for ctx.Err() == nil {
		if err := p.store.forgetOldOrders(ctx); err != nil && ctx.Err() == nil {
			p.log.WithError(err).Warn("cannot delete the ids of old orders; trying again in an hour")
		}
		wake.Sleep(ctx, time.Hour, nil)
	}
}

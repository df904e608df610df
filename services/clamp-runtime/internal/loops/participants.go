package loops

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/clamp"
)

// A Participant is one that has registered, or sent a status. It stays on the register when it stops.
type Participant struct {
	ID      clamp.ID               `json:"id"`
	Type    clamp.ID               `json:"type"`
	State   clamp.ParticipantState `json:"state"`
	Health  clamp.Health           `json:"health"`
	Silence waiting                `json:"silence,omitzero"`
	Priming waiting                `json:"priming,omitzero"`
}

// Inbound lists the types of message that [Runtime.Receive] acts on.
var Inbound = []clamp.MessageType{clamp.Register, clamp.Deregister, clamp.Status, clamp.ParticipantUpdateAck, clamp.LoopUpdateAck, clamp.LoopStateChangeAck}

// A Delivery is a message with its place in the topic.
type Delivery struct {
	clamp.Message
	Partition int32
	Position  Position
}

// A Position has the time beside the offset, because a topic that is made anew starts its offsets again.
type Position struct {
	Offset int64 `json:"offset"`
	Millis int64 `json:"millis"`
}

// Receive applies the participants' messages in one transaction. Those that Kafka delivers again after
// a crash are left out, since an old ack would take a loop back.
func (r *Runtime) Receive(ctx context.Context, deliveries []Delivery) error {
	b := batch{log: r.log, drops: map[string]int{}}
	err := r.store.Write(ctx, func(tx Tx) error {
		b.tx, b.defs = tx, newDefinitions(tx)
		positions := map[int32]Position{}
		if err := tx.Value(positionValue, &positions); err != nil {
			return err
		}
		for _, d := range deliveries {
			last, seen := positions[d.Partition]
			if seen && d.Position.Offset <= last.Offset && d.Position.Millis <= last.Millis {
				continue
			}
			positions[d.Partition] = Position{d.Position.Offset, max(d.Position.Millis, last.Millis)} // senders' clocks differ
			if err := b.apply(d.Message); err != nil {
				return err
			}
		}
		if err := tx.AddStatistics(b.participants, b.elements); err != nil {
			return err
		}
		return tx.SetValue(positionValue, positions)
	})
	for reason, n := range b.drops {
		if err == nil && n > 0 {
			r.dropped(reason, n)
		}
	}
	return err
}

type batch struct {
	tx           Tx
	defs         definitions
	log          logrus.FieldLogger
	drops        map[string]int
	participants []clamp.ParticipantStatistics
	elements     []clamp.ElementStatistics
}

func (b *batch) apply(m clamp.Message) error {
	if m.Type == clamp.LoopUpdateAck || m.Type == clamp.LoopStateChangeAck {
		return b.ack(m)
	}
	p, err := b.tx.Participants().Get(m.ParticipantID)
	known := p != nil
	switch {
	case err != nil:
		return err
	case m.ParticipantID.IsZero() || m.ParticipantType.IsZero() && (m.Type == clamp.Register || !known && m.Type == clamp.Status):
		b.drops["bad_message"]++
		return nil
	case !known && m.Type == clamp.Deregister:
		return b.tx.Send(m.Ack(clamp.DeregisterAck))
	case !known && m.Type == clamp.ParticipantUpdateAck:
		b.drops["unknown_participant"]++
		return nil
	case !known:
		p = &Participant{ID: m.ParticipantID, State: clamp.ParticipantUnknown, Health: clamp.HealthUnknown}
	}
	p.Type = cmp.Or(m.ParticipantType, p.Type)
	if m.State.Valid() {
		p.State = m.State
	}
	switch m.Type {
	case clamp.Register:
		p.State, p.Health, p.Silence = clamp.ParticipantPassive, clamp.Healthy, waiting{Since: time.Now()}
		b.log.WithField("participant", p.ID.String()).Info("a participant registered")
		if err = b.tx.Send(m.Ack(clamp.RegisterAck)); err == nil {
			err = b.welcome(p)
		}
	case clamp.Deregister:
		p.State, p.Health, p.Silence, p.Priming = clamp.ParticipantTerminated, clamp.OffLine, waiting{}, waiting{}
		err = b.tx.Send(m.Ack(clamp.DeregisterAck))
	case clamp.ParticipantUpdateAck:
		if m.Result == nil || *m.Result {
			p.Priming = waiting{}
		}
	default:
		p.Silence = (waiting{Since: time.Now()})
		if m.Health.Valid() {
			p.Health = m.Health
		}
		b.collect(m)
		if !known {
			err = b.welcome(p)
		}
	}
	if err != nil {
		return err
	}
	return b.tx.Participants().Put(p.ID, p)
}

// welcome primes a participant, and repeats the orders that wait for it.
func (b *batch) welcome(p *Participant) error {
	if err := prime(b.tx, p, waiting{Since: time.Now()}); err != nil {
		return err
	}
	all, err := b.tx.Loops().List(clamp.ID{})
	if err != nil {
		return err
	}
	for _, l := range all {
		if l.State.Orderable() || !slices.ContainsFunc(l.pending(), func(id string) bool { return l.Elements[id].ParticipantID == p.ID }) {
			continue
		}
		l.ErrorDetails, l.Wait = "", waiting{Since: time.Now()}
		if err := l.send(b.defs, true); err != nil {
			return err
		}
		if err := b.tx.Loops().Put(l.ID(), l); err != nil {
			return err
		}
	}
	return nil
}

// prime sends one participant the definitions, if there are any, and then waits for its ack.
func prime(tx Tx, p *Participant, wait waiting) error {
	nodes, err := tx.Nodes().List(clamp.ID{})
	if err != nil {
		return err
	}
	p.Priming = waiting{}
	for _, m := range priming(nodes, true) {
		m.ParticipantID, m.ParticipantType, p.Priming = p.ID, p.Type, wait
		if err := tx.Send(m); err != nil {
			return err
		}
	}
	return nil
}

func (b *batch) ack(m clamp.Message) error {
	if len(m.Results) == 0 {
		return nil // a Java participant's "not my loop"
	}
	l, err := b.tx.Loops().Get(m.Loop)
	if err != nil || l == nil {
		b.drops["unknown_loop"]++
		return err
	}
	b.drops["unknown_element"] += l.note(m)
	if err := l.advance(b.defs); err != nil {
		return err
	}
	return b.tx.Loops().Put(m.Loop, l)
}

// collect takes a status's statistics, and fills in what they lack from the message.
func (b *batch) collect(m clamp.Message) {
	sent := m.Timestamp
	if sent.IsZero() {
		sent = time.Now().UTC()
	}
	if m.Statistics != nil {
		s := *m.Statistics
		s.ParticipantID, s.Time = m.ParticipantID, cmp.Or(s.Time, sent)
		s.State, s.Health = cmp.Or(s.State, m.State), cmp.Or(s.Health, m.Health)
		b.participants = append(b.participants, s)
	}
	for _, info := range m.Loops {
		for _, s := range info.Statistics.Elements.List {
			s.ParticipantID, s.Time = cmp.Or(s.ParticipantID, m.ParticipantID), cmp.Or(s.Time, sent)
			if s.ParticipantID.Check() != nil || (clamp.ID{Name: s.ID, Version: "0"}).Check() != nil {
				b.drops["bad_statistics"]++
				continue
			}
			b.elements = append(b.elements, s)
		}
	}
}

// Participants returns the registered participants that match.
func (r *Runtime) Participants(ctx context.Context, filter clamp.ID) ([]clamp.Participant, error) {
	found, err := r.store.Read(ctx).Participants().List(filter)
	list := make([]clamp.Participant, len(found))
	for i, p := range found {
		list[i] = clamp.Participant{Name: p.ID.Name, Version: p.ID.Version, Definition: p.ID, Type: p.Type, State: p.State, Health: p.Health}
	}
	return list, err
}

package loops

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/clamp"
)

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

// Receive applies the participants' messages in one transaction. Those that another replica has applied,
// or that Kafka delivers again after a crash, are left out, since an old ack would take an instance back.
func (r *Runtime) Receive(ctx context.Context, deliveries []Delivery) error {
	b := batch{log: r.log, drops: map[string]int{}}
	err := r.store.Write(ctx, func(tx Tx) error {
		b.tx = tx
		b.out = newSender(tx)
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
	if err != nil {
		return err
	}
	for reason, n := range b.drops {
		if n > 0 {
			r.dropped(reason, n)
		}
	}
	return nil
}

// A batch is the messages of one transaction.
type batch struct {
	tx           Tx
	out          *sender
	log          logrus.FieldLogger
	drops        map[string]int
	participants []clamp.ParticipantStatistics
	elements     []clamp.ElementStatistics
}

func (b *batch) apply(m clamp.Message) error {
	if m.Type == clamp.LoopUpdateAck || m.Type == clamp.LoopStateChangeAck {
		return b.applyAck(m)
	}
	p, err := b.tx.Participants().Get(m.ParticipantID)
	if err != nil {
		return err
	}
	isNew := p == nil
	needsType := m.Type == clamp.Register || isNew && m.Type == clamp.Status
	switch {
	case m.ParticipantID.IsZero() || needsType && m.ParticipantType.IsZero():
		b.drops["bad_message"]++
		return nil
	case isNew && m.Type == clamp.Deregister:
		return b.tx.Send(m.Ack(clamp.DeregisterAck))
	case isNew && m.Type == clamp.ParticipantUpdateAck:
		b.drops["unknown_participant"]++
		return nil
	case isNew:
		p = &Participant{ID: m.ParticipantID, State: clamp.ParticipantUnknown, Health: clamp.HealthUnknown}
	}
	if err := b.updateParticipant(p, m); err != nil {
		return err
	}
	if isNew || m.Type == clamp.Register {
		if err := b.bringUpToDate(p); err != nil {
			return err
		}
	}
	return b.tx.Participants().Put(p.ID, p)
}

func (b *batch) updateParticipant(p *Participant, m clamp.Message) error {
	p.Type = cmp.Or(m.ParticipantType, p.Type)
	if m.State.Valid() {
		p.State = m.State
	}
	switch m.Type {
	case clamp.Register:
		p.State, p.Health = clamp.ParticipantPassive, clamp.Healthy
		p.Silence = Wait{Since: time.Now()}
		b.log.WithField("participant", p.ID.String()).Info("participant registered")
		return b.tx.Send(m.Ack(clamp.RegisterAck))
	case clamp.Deregister:
		p.State, p.Health = clamp.ParticipantTerminated, clamp.OffLine
		p.Silence, p.Priming = Wait{}, Wait{}
		return b.tx.Send(m.Ack(clamp.DeregisterAck))
	case clamp.ParticipantUpdateAck:
		if m.Result == nil || *m.Result {
			p.Priming = Wait{}
		}
	default:
		p.Silence = Wait{Since: time.Now()}
		if m.Health.Valid() {
			p.Health = m.Health
		}
		b.collectStatistics(m)
	}
	return nil
}

// bringUpToDate primes a participant, and repeats the orders that wait for it.
func (b *batch) bringUpToDate(p *Participant) error {
	if err := prime(b.tx, p, Wait{Since: time.Now()}); err != nil {
		return err
	}
	instances, err := b.tx.Instances().List(clamp.ID{})
	if err != nil {
		return err
	}
	for _, in := range instances {
		isItsElement := func(id string) bool { return in.Elements[id].Participant == p.ID }
		if in.Progress.AtRest() || !slices.ContainsFunc(in.pending(), isItsElement) {
			continue
		}
		in.restartWait()
		if err := b.out.sendOrder(in, true); err != nil {
			return err
		}
		if err := b.tx.Instances().Put(in.ID, in); err != nil {
			return err
		}
	}
	return nil
}

func (b *batch) applyAck(m clamp.Message) error {
	if len(m.Results) == 0 {
		return nil // a Java participant's "not my loop"
	}
	in, err := b.tx.Instances().Get(m.Loop)
	if err != nil {
		return err
	}
	if in == nil {
		b.drops["unknown_loop"]++
		return nil
	}
	b.drops["unknown_element"] += in.applyAck(m)
	if err := in.advance(b.out); err != nil {
		return err
	}
	return b.tx.Instances().Put(in.ID, in)
}

// collectStatistics takes those of a status, and fills in what they lack from the message.
func (b *batch) collectStatistics(m clamp.Message) {
	sent := m.Timestamp
	if sent.IsZero() {
		sent = time.Now().UTC()
	}
	if m.Statistics != nil {
		s := *m.Statistics
		s.ParticipantID = m.ParticipantID
		s.Time = cmp.Or(s.Time, sent)
		s.State, s.Health = cmp.Or(s.State, m.State), cmp.Or(s.Health, m.Health)
		b.participants = append(b.participants, s)
	}
	for _, info := range m.Loops {
		for _, s := range info.Statistics.Elements.List {
			s.ParticipantID = cmp.Or(s.ParticipantID, m.ParticipantID)
			s.Time = cmp.Or(s.Time, sent)
			if s.ParticipantID.Check() != nil || (clamp.ID{Name: s.ID, Version: "0"}).Check() != nil {
				b.drops["bad_statistics"]++
				continue
			}
			b.elements = append(b.elements, s)
		}
	}
}

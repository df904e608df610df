package policy

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/stall"
)

// maxLostReceivers bounds a type's receivers that are out of reach. Past it the longest lost is forgotten.
const maxLostReceivers = 256

// A Receiver is an xApp process that has been sent policies of a type, and so may hold some.
type Receiver struct {
	Addr string
	// LostAt is since when it has been sent nothing. It is zero while the receiver is attached.
	LostAt time.Time
}

type receiver struct {
	Receiver
	attachments int
}

func (r *receiver) isLost() bool { return r.attachments == 0 }

// A tombstone stands for a deleted instance that is still stored. It stays until every receiver that may
// hold the policy has confirmed the delete. A lost receiver cannot hold what was created later, so what is
// kept for it is bounded by the policies that there were.
type tombstone struct {
	writeID     string
	heldSince   time.Time
	confirmedBy []string
}

func newTombstone(in Instance) *tombstone {
	return &tombstone{writeID: in.Write.ID, heldSince: in.heldSince()}
}

// isNeeded needs s.mu.
func (s *typeState) isNeeded(t *tombstone) bool {
	for addr, r := range s.receivers {
		mayHold := !r.isLost() || !r.LostAt.Before(t.heldSince)
		if mayHold && !slices.Contains(t.confirmedBy, addr) {
			return true
		}
	}
	return false
}

// Attach must succeed before addr is sent any policy of the type. From then on deletes are kept for it,
// also across a restart. detach says that it will be sent no more, and must be called once.
func (m *Mediator) Attach(ctx context.Context, t a1.TypeID, addr string) (detach func(), _ error) {
	s := m.types.find(t)
	if s == nil {
		return nil, fault.New(ErrNotFound, "there is no policy type %v", t)
	}
	s.mu.Lock()
	r := s.receivers[addr]
	if r == nil {
		r = &receiver{Receiver: Receiver{Addr: addr}}
		s.receivers[addr] = r
	}
	r.attachments++
	r.LostAt = time.Time{}
	s.mu.Unlock()

	detach = func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		r.attachments--
		if r.isLost() {
			r.LostAt = time.Now().UTC()
			m.limitLostReceivers(t, s)
			m.receiverWrites.Add(t)
		}
	}
	if err := m.storeReceivers(ctx, t); err != nil {
		detach()
		return nil, err
	}
	return detach, nil
}

// A Deletion is the deletion of one policy.
type Deletion struct {
	Key
	WriteID string
}

// MissedDeletions returns those that addr has not confirmed, apart from the ones that the sender still has
// waiting for it.
func (m *Mediator) MissedDeletions(t a1.TypeID, addr string) (missed []Deletion) {
	s := m.types.find(t)
	if s == nil {
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for id, tomb := range s.tombstones {
		message := s.pending[id]
		if !slices.Contains(tomb.confirmedBy, addr) && (message == nil || !message.waitsFor(addr)) {
			missed = append(missed, Deletion{Key{t, id}, tomb.writeID})
		}
	}
	return missed
}

// NeedsResync reports whether there is anything to tell an xApp whose state is unknown.
func (m *Mediator) NeedsResync(ctx context.Context, t a1.TypeID, addr string) (bool, error) {
	count, err := m.store.CountInstances(ctx, t)
	return count > 0 || len(m.MissedDeletions(t, addr)) > 0, err
}

// ConfirmDeletion notes that addr no longer holds the policy.
func (m *Mediator) ConfirmDeletion(d Deletion, addr string) {
	s := m.types.find(d.Type)
	if s == nil {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	tomb := s.tombstones[d.ID]
	if tomb == nil || tomb.writeID != d.WriteID || slices.Contains(tomb.confirmedBy, addr) {
		return
	}
	tomb.confirmedBy = append(tomb.confirmedBy, addr)
	if !s.isNeeded(tomb) {
		m.progress.Add(d.Key)
	}
}

// ForgetAlias is told of a name that has turned out to be that of a receiver with another address.
func (m *Mediator) ForgetAlias(t a1.TypeID, name string) {
	if s := m.types.find(t); s != nil {
		s.mu.Lock()
		defer s.mu.Unlock()
		m.forgetReceivers(t, s, func(r *receiver) bool { return r.Addr == name && r.isLost() })
	}
}

func (m *Mediator) forgetLongLostReceivers(t a1.TypeID, s *typeState, clock *stall.Clock) {
	s.mu.Lock()
	defer s.mu.Unlock()
	m.forgetReceivers(t, s, func(r *receiver) bool {
		isOverdue := r.isLost() && clock.Since(r.LostAt) >= m.settings.ForgetAfter
		if isOverdue {
			m.log.WithField("xapp", r.Addr).WithField("type", t).Info("xApp has been away for A1_XAPP_FORGET_AFTER; no longer keeping deletes for it")
		}
		return isOverdue
	})
}

// limitLostReceivers needs s.mu.
func (m *Mediator) limitLostReceivers(t a1.TypeID, s *typeState) {
	lost := slices.DeleteFunc(slices.Collect(maps.Values(s.receivers)), func(r *receiver) bool { return !r.isLost() })
	if len(lost) > maxLostReceivers {
		oldest := slices.MinFunc(lost, func(a, b *receiver) int { return a.LostAt.Compare(b.LostAt) })
		m.log.WithField("xapp", oldest.Addr).WithField("type", t).Warn("too many xApps are away; no longer keeping deletes for this one")
		m.forgetReceivers(t, s, func(r *receiver) bool { return r == oldest })
	}
}

// forgetReceivers also lets go of the tombstones that only they needed. It needs s.mu.
func (m *Mediator) forgetReceivers(t a1.TypeID, s *typeState, match func(*receiver) bool) {
	before := len(s.receivers)
	maps.DeleteFunc(s.receivers, func(_ string, r *receiver) bool { return match(r) })
	if len(s.receivers) == before {
		return
	}
	m.receiverWrites.Add(t)
	for id, tomb := range s.tombstones {
		if !s.isNeeded(tomb) {
			m.progress.Add(Key{t, id})
		}
	}
}

func (m *Mediator) storeReceivers(ctx context.Context, t a1.TypeID) error {
	unlock, err := m.receiverLocks.Lock(ctx, t)
	if err != nil {
		return err
	}
	defer unlock()
	var receivers []Receiver
	if s := m.types.find(t); s != nil {
		s.mu.Lock()
		for _, r := range s.receivers {
			receivers = append(receivers, r.Receiver)
		}
		s.mu.Unlock()
	}
	// A write that was abandoned could take effect after the next one.
	err = m.store.PutReceivers(context.WithoutCancel(ctx), t, receivers)
	m.logStoreFailure(ctx, err)
	return err
}

func (m *Mediator) restoreReceivers(t a1.TypeID, stored []Receiver) {
	s := m.types.of(t)
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, r := range stored {
		if r.LostAt.IsZero() {
			r.LostAt = time.Now().UTC()
			m.receiverWrites.Add(t)
		}
		s.receivers[r.Addr] = &receiver{Receiver: r}
	}
}

// reporters has, for each type, when each address last reported on one of its policies.
type reporters map[a1.TypeID]map[string]time.Time

func (rs reporters) add(in Instance) {
	for _, report := range in.Reports {
		if report.From == "" { // taken over from the Go original
			continue
		}
		if rs[in.Type] == nil {
			rs[in.Type] = map[string]time.Time{}
		}
		if report.At.After(rs[in.Type][report.From]) {
			rs[in.Type][report.From] = report.At
		}
	}
}

// asReceivers returns those that reported last, as many as may be lost at a time.
func (rs reporters) asReceivers(t a1.TypeID) (receivers []Receiver) {
	reportedAt := rs[t]
	addrs := slices.SortedFunc(maps.Keys(reportedAt), func(a, b string) int { return reportedAt[b].Compare(reportedAt[a]) })
	for _, addr := range addrs[:min(len(addrs), maxLostReceivers)] {
		receivers = append(receivers, Receiver{Addr: addr})
	}
	return receivers
}

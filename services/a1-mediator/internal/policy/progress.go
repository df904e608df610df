package policy

import (
	"context"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/grace"
	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/pkg/wake"
)

const (
	progressWorkers = 16 // enough for their writes to share commits
	progressRetry   = time.Second
	// progressGrace is how long a stop goes on storing outcomes, so that a restart repeats few messages.
	progressGrace = 2 * time.Second
	// expiryInterval is how often receivers and deleted types are checked for their end.
	expiryInterval = time.Second
	// reattachTime is how long receivers have after a start before any is forgotten, since the time for
	// which the mediator was down says nothing about them.
	reattachTime = time.Minute
)

// A pendingMessage has been given to the sender, and its outcome is not stored yet.
type pendingMessage struct {
	Message
	writeID  string
	finished chan struct{}
}

func (p *pendingMessage) waitsFor(addr string) bool {
	return slices.ContainsFunc(p.Deliveries(), func(d a1.Delivery) bool {
		return d.To == addr && (d.Outcome == a1.Queued || d.Outcome == a1.PeerDown)
	})
}

// pendingOf returns the message about the instance's last write, or nil.
func (m *Mediator) pendingOf(in Instance) *pendingMessage {
	s := m.types.find(in.Type)
	if s == nil {
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if message := s.pending[in.ID]; message != nil && message.writeID == in.Write.ID {
		return message
	}
	return nil
}

// Recover prepares the store, and takes up the work that was left at the last stop.
func (m *Mediator) Recover(ctx context.Context) error {
	var unfinished []Instance
	reported := reporters{}
	receivers, err := m.store.Recover(ctx, func(in Instance) {
		reported.add(in)
		if in.Write.Unsent != "" || in.Deleted() || len(in.Notifications) > 0 {
			unfinished = append(unfinished, in)
		}
	})
	if err != nil {
		return err
	}
	ids, err := m.store.TypeIDs(ctx)
	if err != nil {
		return err
	}
	for _, id := range ids {
		m.types.setExists(id, true)
	}
	for id, stored := range receivers {
		m.restoreReceivers(id, stored)
	}
	for id := range reported {
		if len(receivers[id]) == 0 { // earlier releases stored none, so the reports are all there is to go by
			m.restoreReceivers(id, reported.asReceivers(id))
		}
	}
	slices.SortFunc(unfinished, func(a, b Instance) int { return a.Write.At.Compare(b.Write.At) })
	for _, in := range unfinished {
		if err := m.resume(ctx, in); err != nil {
			return err
		}
	}
	return nil
}

func (m *Mediator) resume(ctx context.Context, in Instance) error {
	unlock, err := m.instanceLocks.Lock(ctx, in.Key) // storeProgress is already at work
	if err != nil {
		return err
	}
	defer unlock()
	m.notifications.update(in, in)
	s := m.types.of(in.Type)
	if in.Write.Unsent != "" && !s.isDeleted() {
		m.resend(in)
	} else if in.Deleted() {
		s.mu.Lock()
		s.tombstones[in.ID] = newTombstone(in)
		s.mu.Unlock()
		m.progress.AddAt(in.Key, in.ForgetAt)
	}
	return nil
}

// Run ends what is kept for lost receivers and deleted types. When ctx ends it finishes the background work.
func (m *Mediator) Run(ctx context.Context) {
	draining, cancel := grace.Extend(ctx, progressGrace)
	defer cancel()
	clock := stall.NewClock(ctx)
	started := time.Now()
	for wake.Sleep(ctx, expiryInterval, nil) {
		for id, s := range m.types.all() {
			if s.isDeleted() {
				m.finishDeletedType(ctx, id, s, clock)
			} else if clock.Since(started) >= min(reattachTime, m.settings.ForgetAfter) {
				m.forgetLongLostReceivers(id, s, clock)
			}
		}
	}
	m.progress.Drain(draining)
	m.receiverWrites.Drain(draining)
}

func (m *Mediator) resend(in Instance) {
	if err := m.send(in, in.Write.Unsent); err != nil {
		m.log.WithError(err).Errorf("cannot encode the stored %v; xApps do not get it", in.Key)
	}
}

// send hands an instance's message to the sender. The caller holds the instance's lock.
func (m *Mediator) send(in Instance, op a1.Operation) error {
	s := m.types.of(in.Type)
	s.mu.Lock() // so that MissedDeletions sees the message and the tombstone together
	defer s.mu.Unlock()
	key := in.Key // so that the function below does not keep the body alive
	message := &pendingMessage{writeID: in.Write.ID, finished: make(chan struct{})}
	sent, err := m.sender.Send(in.request(op), message.writeID, func() {
		close(message.finished)
		m.progress.Add(key)
	})
	if err != nil {
		return err
	}
	message.Message = sent
	s.pending[in.ID] = message
	if in.Deleted() {
		s.tombstones[in.ID] = newTombstone(in)
	} else {
		delete(s.tombstones, in.ID)
	}
	return nil
}

// storeProgress is the background work that follows a write: it stores what became of the message, and
// removes a deleted instance that is no longer needed. After a crash, Recover finds that work again.
func (m *Mediator) storeProgress(ctx context.Context, key Key) error {
	err := m.withInstance(ctx, key, m.storeProgressOf)
	m.logStoreFailure(ctx, err)
	return err
}

func (m *Mediator) storeProgressOf(ctx context.Context, in Instance, found bool) error {
	s := m.types.of(in.Type)
	message := m.pendingOf(in)
	if message == nil && in.Write.Unsent != "" && !s.isDeleted() { // the store reported a failure, but had made the write
		m.notifications.update(in, in)
		m.resend(in)
		return nil
	}
	if message != nil {
		if !wake.Closed(message.finished) {
			return nil // it adds the key again when it is finished
		}
		in.Write.Unsent = ""
		in.Write.Deliveries = message.Deliveries()
	}
	s.mu.Lock()
	tomb := s.tombstones[in.ID]
	isNeeded := tomb != nil && s.isNeeded(tomb)
	s.mu.Unlock()

	var err error
	expired := in.expired()
	switch {
	case found && expired && !isNeeded:
		err = m.store.RemoveInstance(ctx, in.Key)
		found = false
	case message != nil:
		err = m.store.PutProgress(ctx, in)
	}
	if err != nil {
		return err
	}
	if in.Deleted() && !expired {
		m.progress.AddAt(in.Key, in.ForgetAt)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.pending, in.ID)
	if !found {
		delete(s.tombstones, in.ID)
	}
	return nil
}

func (m *Mediator) logStoreFailure(ctx context.Context, err error) {
	if m.storeFailures.Record(err) && ctx.Err() == nil {
		m.log.WithError(err).Warn("cannot store what xApps have been sent; retrying")
	}
}

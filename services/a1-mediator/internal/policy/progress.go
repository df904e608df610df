package policy

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/grace"
	"github.com/ricstack/ricstack/pkg/wake"
)

const (
	progressWorkers = 16 // enough for their writes to share commits
	progressRetry   = time.Second
	// progressGrace is how long a stop goes on storing outcomes, so that a restart repeats few messages.
	progressGrace = 2 * time.Second
)

// A pendingMessage has been given to the sender, and its outcome is not stored yet.
type pendingMessage struct {
	writeID    string
	deliveries func() []a1.Delivery
	finished   chan struct{}
}

// pendingMessages holds the latest message of each instance.
type pendingMessages struct {
	mu    sync.Mutex
	byKey map[Key]*pendingMessage
}

// of returns the message about the instance's last write, or nil.
func (p *pendingMessages) of(in Instance) *pendingMessage {
	p.mu.Lock()
	defer p.mu.Unlock()
	if message := p.byKey[in.Key]; message != nil && message.writeID == in.Write.ID {
		return message
	}
	return nil
}

func (p *pendingMessages) set(key Key, message *pendingMessage) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.byKey == nil {
		p.byKey = map[Key]*pendingMessage{}
	}
	p.byKey[key] = message
}

func (p *pendingMessages) remove(key Key) {
	p.mu.Lock()
	defer p.mu.Unlock()
	delete(p.byKey, key)
}

// Recover prepares the store, and queues again the messages that had not left at the last stop.
func (m *Mediator) Recover(ctx context.Context) error {
	var unsent []Instance
	err := m.store.Recover(ctx, func(in Instance) {
		if in.Write.Unsent != "" {
			unsent = append(unsent, in)
		} else if in.Deleted() {
			m.progress.AddAt(in.Key, in.ForgetAt)
		}
	})
	if err != nil {
		return err
	}
	slices.SortFunc(unsent, func(a, b Instance) int { return a.Write.At.Compare(b.Write.At) })
	for _, in := range unsent {
		// The lock keeps storeProgress from finding the message neither pending nor sent.
		unlock, err := m.instanceLocks.Lock(ctx, in.Key)
		if err != nil {
			return err
		}
		m.resend(in)
		unlock()
	}
	return nil
}

// Run waits for ctx to end, and then finishes the background work.
func (m *Mediator) Run(ctx context.Context) {
	draining, cancel := grace.Extend(ctx, progressGrace)
	defer cancel()
	<-ctx.Done()
	m.progress.Drain(draining)
}

func (m *Mediator) resend(in Instance) {
	if err := m.send(in, in.Write.Unsent); err != nil {
		m.log.WithError(err).Errorf("cannot encode the stored %v; xApps do not get it", in.Key)
	}
}

// send hands an instance's message to the sender. The caller holds the instance's lock.
func (m *Mediator) send(in Instance, op a1.Operation) error {
	key := in.Key // so that the function below does not keep the body alive
	message := &pendingMessage{writeID: in.Write.ID, finished: make(chan struct{})}
	deliveries, err := m.sender.Send(in.request(op), message.writeID, func() {
		close(message.finished)
		m.progress.Add(key)
	})
	if err != nil {
		return err
	}
	message.deliveries = deliveries
	m.pending.set(key, message)
	return nil
}

// storeProgress is the background work that follows a write: it stores what became of the message, and
// removes a deleted instance when its time is up. After a crash, Recover finds that work again.
func (m *Mediator) storeProgress(ctx context.Context, key Key) error {
	err := m.withInstance(ctx, key, func(ctx context.Context, in Instance, found bool) error {
		message := m.pending.of(in)
		if message == nil && in.Write.Unsent != "" { // the store reported a failure, but had made the write
			m.resend(in)
			return nil
		}
		if message != nil {
			if !wake.Closed(message.finished) {
				return nil // a newer write, which adds the key again when its message is finished
			}
			in.Write.Unsent = ""
			in.Write.Deliveries = message.deliveries()
		}
		var err error
		expired := in.expired()
		switch {
		case found && expired:
			err = m.store.RemoveInstance(ctx, key)
		case message != nil:
			err = m.store.PutProgress(ctx, in)
		}
		if err != nil {
			return err
		}
		if in.Deleted() && !expired {
			m.progress.AddAt(key, in.ForgetAt)
		}
		m.pending.remove(key)
		return nil
	})
	// One streak for all keys, since they fail together when the store is down.
	if m.progressFailures.Record(err) && ctx.Err() == nil {
		m.log.WithError(err).Warn("cannot store the outcome of a policy message; retrying")
	}
	return err
}

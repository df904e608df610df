package policy

import (
	"context"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/wake"
)

const (
	choreWorkers  = 16 // enough for their writes to share commits
	choreInterval = time.Second
)

// chores are what follows a write in the background: noting in the store what became of its message,
// and removing a deleted instance when its time is up. After a crash, Recover finds them again.
type chores struct {
	wake wake.Signal

	mu      sync.Mutex
	flights map[Key]*flight   // the latest message of each instance, until its fate is stored
	due     map[Key]struct{}  // instances to look at now
	later   map[Key]time.Time // and at a given time
}

// A flight is a message in the courier's hands.
type flight struct {
	writeID string
	track   func() []a1.Delivery
	landed  chan struct{}
}

func newChores() chores {
	return chores{wake: wake.New(), flights: map[Key]*flight{}, due: map[Key]struct{}{}, later: map[Key]time.Time{}}
}

// Recover prepares the store, and queues again the messages that had not left at the last stop.
func (m *Mediator) Recover(ctx context.Context) error {
	var owed []Instance
	err := m.store.Recover(ctx, func(in Instance) {
		if in.Write.Owed != "" {
			owed = append(owed, in)
		} else if in.Deleted() {
			m.chores.schedule(in.Key, in.ForgetAt)
		}
	})
	if err != nil {
		return err
	}
	slices.SortFunc(owed, func(a, b Instance) int { return a.Write.At.Compare(b.Write.At) })
	for _, in := range owed {
		m.resend(in)
	}
	return nil
}

func (m *Mediator) resend(in Instance) {
	if err := m.dispatch(in, in.Write.Owed); err != nil {
		m.log.WithError(err).Errorf("cannot send %v", in.Key)
	}
}

// dispatch hands an instance's message to the courier. Nothing else may be using the instance.
func (m *Mediator) dispatch(in Instance, op a1.Operation) (err error) {
	key, f := in.Key, &flight{writeID: in.Write.ID, landed: make(chan struct{})}
	f.track, err = m.courier.Send(in.request(op), f.writeID, func() {
		close(f.landed)
		m.chores.markDue(key)
	})
	if err == nil {
		m.chores.mu.Lock()
		defer m.chores.mu.Unlock()
		m.chores.flights[key] = f
	}
	return err
}

// Run does the chores until ctx ends.
func (m *Mediator) Run(ctx context.Context) {
	tick := time.NewTicker(choreInterval)
	defer tick.Stop()
	for ctx.Err() == nil {
		select {
		case <-m.chores.wake:
		case now := <-tick.C:
			m.chores.promote(now)
		case <-ctx.Done(): // one last round, so that a restart repeats as few messages as possible
		}
		m.doDue(context.WithoutCancel(ctx))
	}
}

func (m *Mediator) doDue(ctx context.Context) {
	group, ctx := errgroup.WithContext(ctx) // after one failure of the store, the rest fail fast
	group.SetLimit(choreWorkers)
	for key := range m.chores.takeDue() {
		group.Go(func() error {
			err := m.tidy(ctx, key)
			if err != nil {
				m.chores.schedule(key, time.Now())
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		m.log.WithError(err).Warn("cannot record what became of messages; trying again")
	}
}

// tidy brings the stored instance up to date with its message and with the clock.
func (m *Mediator) tidy(ctx context.Context, key Key) error {
	return m.withInstance(ctx, key, func(ctx context.Context, in Instance, found bool) error {
		f := m.chores.flightOf(in)
		if f == nil && in.Write.Owed != "" { // the store failed a write, and yet made it
			m.resend(in)
			return nil
		}
		if f != nil {
			select {
			case <-f.landed:
			default:
				return nil // a newer write; its own landing brings us back
			}
			in.Write.Owed, in.Write.Deliveries = "", f.track()
		}
		var err error
		expired := in.forgotten()
		switch {
		case found && expired && in.Write.Owed == "":
			err = m.store.RemoveInstance(ctx, key)
		case f != nil:
			err = m.store.PutProgress(ctx, in)
		}
		if err != nil {
			return err
		}
		if in.Deleted() && !expired {
			m.chores.schedule(key, in.ForgetAt)
		}
		m.chores.mu.Lock()
		defer m.chores.mu.Unlock()
		delete(m.chores.flights, key)
		return nil
	})
}

// flightOf returns the flight of the instance's last write, or nil.
func (c *chores) flightOf(in Instance) *flight {
	c.mu.Lock()
	defer c.mu.Unlock()
	if f := c.flights[in.Key]; f != nil && f.writeID == in.Write.ID {
		return f
	}
	return nil
}

func (c *chores) markDue(key Key) {
	c.mu.Lock()
	c.due[key] = struct{}{}
	c.mu.Unlock()
	c.wake.Raise()
}

func (c *chores) schedule(key Key, at time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.later[key] = at
}

func (c *chores) promote(now time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for key, at := range c.later {
		if !now.Before(at) {
			c.due[key] = struct{}{}
			delete(c.later, key)
		}
	}
}

func (c *chores) takeDue() map[Key]struct{} {
	c.mu.Lock()
	defer c.mu.Unlock()
	due := c.due
	c.due = map[Key]struct{}{}
	return due
}

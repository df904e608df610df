package policy

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/pkg/wake"
)

// deletedTypeGrace is how long xApps are still sent the deletes of a type that has itself been deleted.
const deletedTypeGrace = 30 * time.Second

// A typeState is what is kept in memory about the xApps' copies of one type's policies. It ends soon after
// its type does.
type typeState struct {
	mu        sync.Mutex
	deletedAt time.Time // zero while the type exists
	receivers map[string]*receiver
	// These two are by policy id.
	pending    map[string]*pendingMessage
	tombstones map[string]*tombstone
}

type typeStates struct {
	changed wake.Signal

	mu   sync.Mutex
	byID map[a1.TypeID]*typeState
}

// find returns nil for a type of which nothing is left.
func (ts *typeStates) find(id a1.TypeID) *typeState {
	ts.mu.Lock()
	defer ts.mu.Unlock()
	return ts.byID[id]
}

func (ts *typeStates) all() map[a1.TypeID]*typeState {
	ts.mu.Lock()
	defer ts.mu.Unlock()
	return maps.Clone(ts.byID)
}

// of returns the type's state. One that has to be made is that of a deleted type, until setExists.
func (ts *typeStates) of(id a1.TypeID) *typeState {
	ts.mu.Lock()
	defer ts.mu.Unlock()
	if ts.byID[id] == nil {
		ts.byID[id] = &typeState{
			deletedAt: time.Now(), receivers: map[string]*receiver{},
			pending: map[string]*pendingMessage{}, tombstones: map[string]*tombstone{},
		}
	}
	return ts.byID[id]
}

func (ts *typeStates) setExists(id a1.TypeID, exists bool) {
	s := ts.of(id)
	s.mu.Lock()
	defer s.mu.Unlock()
	if exists == s.deletedAt.IsZero() {
		return
	}
	s.deletedAt = time.Time{}
	if !exists {
		s.deletedAt = time.Now()
	}
	ts.changed.Raise()
}

func (ts *typeStates) remove(id a1.TypeID) {
	ts.mu.Lock()
	defer ts.mu.Unlock()
	delete(ts.byID, id)
	ts.changed.Raise()
}

func (s *typeState) isDeleted() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return !s.deletedAt.IsZero()
}

// An ActiveType is one whose xApps are to be kept up to date.
type ActiveType struct {
	ID      a1.TypeID
	Deleted bool
	// Receivers is set for a deleted type. They cannot wait for a route, since little time is left.
	Receivers []string
}

// ActiveTypes returns the types that exist, and the deleted ones that are not finished with.
func (m *Mediator) ActiveTypes() (types []ActiveType) {
	for id, s := range m.types.all() {
		s.mu.Lock()
		t := ActiveType{ID: id, Deleted: !s.deletedAt.IsZero()}
		if t.Deleted {
			t.Receivers = slices.Collect(maps.Keys(s.receivers))
		}
		s.mu.Unlock()
		types = append(types, t)
	}
	return types
}

// ActiveTypesChanged yields, to one reader, after the result of [Mediator.ActiveTypes] has changed.
func (m *Mediator) ActiveTypesChanged() <-chan struct{} { return m.types.changed }

// finishDeletedType ends what is kept for a deleted type, once no delete waits for an xApp or the grace
// period is over. The type's lock keeps it from being created anew meanwhile.
func (m *Mediator) finishDeletedType(ctx context.Context, id a1.TypeID, s *typeState, clock *stall.Clock) {
	_ = m.withType(ctx, id, func() error { // fails only at the stop
		s.mu.Lock()
		isEmpty := len(s.tombstones)+len(s.pending) == 0
		isOver := !s.deletedAt.IsZero() && (isEmpty || clock.Since(s.deletedAt) >= deletedTypeGrace)
		if isOver {
			m.forgetReceivers(id, s, func(*receiver) bool { return true })
		}
		s.mu.Unlock()
		if isOver {
			m.sender.Discard(id, true)
		}
		if isOver && isEmpty {
			m.types.remove(id)
		}
		return nil
	})
}

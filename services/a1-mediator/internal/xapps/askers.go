package xapps

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/stall"
)

// followTime is how long after a replay an asker that does not report is sent copies of writes.
const followTime = 5 * time.Minute

// An asker is an xApp that has asked for policies, and is not known to be a peer. It may be one all the
// same, under another address. It then gets the answer and the writes on two connections, and could read a
// replayed CREATE after the DELETE that followed it. So until it has reported on a replayed policy, each
// write to that policy is repeated behind the answer, and both connections end on the stored state.
type asker struct {
	window *window

	// These are guarded by askers.mu.
	query      *rmr.Message   // the latest
	unanswered map[string]int // by policy id
	copies     int            // that wait in the queue
	replays    int            // in progress
	stopExpiry func() bool
}

type askers struct {
	mu    sync.Mutex
	byKey map[peerKey]*asker // by the asker's own name
}

// begin notes the start of a replay, whose end must be noted by calling end.
func (as *askers) begin(key peerKey, query *rmr.Message) (a *asker, end func(), _ error) {
	as.mu.Lock()
	defer as.mu.Unlock()
	a = as.byKey[key]
	if a == nil {
		if len(as.byKey) >= maxRequests {
			return nil, nil, &dropError{"too_many_requests", fmt.Errorf("%d xApps without a route have asked lately", maxRequests)}
		}
		a = &asker{window: newWindow(), unanswered: map[string]int{}, stopExpiry: func() bool { return false }}
		as.byKey[key] = a
	}
	a.query = query
	a.replays++
	return a, func() {
		as.mu.Lock()
		defer as.mu.Unlock()
		a.replays--
		a.stopExpiry()
		a.stopExpiry = stall.AfterFunc(followTime, func() {
			as.mu.Lock()
			defer as.mu.Unlock()
			clear(a.unanswered)
			as.removeIfDone(key, a)
		})
		as.removeIfDone(key, a)
	}, nil
}

// removeIfDone needs as.mu.
func (as *askers) removeIfDone(key peerKey, a *asker) {
	if as.byKey[key] == a && a.replays == 0 && len(a.unanswered) == 0 {
		delete(as.byKey, key)
		a.stopExpiry()
	}
}

func (as *askers) noteQueued(a *asker, policies []a1.PolicyRequest) {
	as.mu.Lock()
	defer as.mu.Unlock()
	for _, p := range policies {
		a.unanswered[string(p.InstanceID)]++
	}
}

func (as *askers) noteReport(r a1.PolicyResponse, from origin) {
	as.mu.Lock()
	defer as.mu.Unlock()
	key := peerKey{r.TypeID, from.name}
	a := as.byKey[key]
	if a == nil {
		return
	}
	a.window.release(r.Status)
	id := string(r.InstanceID)
	a.unanswered[id]--
	if a.unanswered[id] <= 0 {
		delete(a.unanswered, id)
	}
	as.removeIfDone(key, a)
}

// copyToAskers queues a write for each asker that may not yet have read the policy's earlier state.
func (l *Link) copyToAskers(t a1.TypeID, r request) {
	as := &l.askers
	as.mu.Lock()
	defer as.mu.Unlock()
	for key, a := range as.byKey {
		if key.policyType != t || a.unanswered[r.id] == 0 {
			continue
		}
		if a.copies >= l.settings.QueueMessages {
			l.droppedPolicies("queue_full", 1)
			continue
		}
		a.unanswered[r.id]++
		a.copies++
		query := a.query
		l.policies.Batch(context.Background(), key.addr, func() error {
			err := l.reply(l.peers.ctx, query, rmr.TypeA1PolicyRequest, r.payload)
			as.mu.Lock()
			defer as.mu.Unlock()
			a.copies--
			if err != nil { // it is gone, or has long stopped reading
				l.droppedPolicies("xapp_unreachable", 1)
				clear(a.unanswered)
				as.removeIfDone(key, a)
			}
			return err
		})
	}
}

package xapp

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/wake"
)

// These waits are counted in ticks without a message of a replay, which leaves out our own stalls.
const (
	replayTick = 100 * time.Millisecond
	// unmarkedReplayTicks is how long a mediator that sends no markers is given to answer. It is also how long
	// it may take to learn the route to an xApp that has registered.
	unmarkedReplayTicks = 20
	// repeatQueryTicks is when a query is repeated whose answer was promised and has not been completed.
	repeatQueryTicks = 50
)

var errNoPoliciesYet = errors.New("the A1 mediator has not sent all policies yet")

// A replay is the answer to a query for one type's policies.
type replay struct {
	xid      string
	accepted atomic.Bool
	complete chan struct{}
	// askedOn is the connection that took the last query, or nil if that is not known. Only the asker uses it.
	askedOn *rmr.Connection
	// seen has the policies that have come since the query was made. Only the receiver uses it.
	seen map[jsondoc.ID]bool
}

// mayInclude tells the answer from the writes that go on meanwhile, which must not hide that it has broken
// off. Only a mediator that sends markers is known to return the transaction id.
func (r *replay) mayInclude(m *rmr.Message) bool { return !r.accepted.Load() || string(m.XID) == r.xid }

func (a *App) startPolicies() {
	p := &a.policies
	if len(p.handlers) == 0 {
		return
	}
	a.Check("A1 policies", func(context.Context) error {
		if err := p.queryFailures.Err(); err != nil || p.fetched.Load() {
			return err
		}
		return errNoPoliciesYet
	})
	a.Go("A1 policies", func(ctx context.Context) {
		if a.deployment.managerURL == "" {
			a.fetchPolicies(ctx)
		}
		for {
			select {
			case <-ctx.Done():
				return
			case <-a.registrar.joined:
				a.fetchPolicies(ctx)
			}
		}
	})
}

// fetchPolicies returns when the handlers have had the policies of every type, or ctx has ended.
func (a *App) fetchPolicies(ctx context.Context) {
	replays := map[a1.TypeID]*replay{}
	for t, h := range a.policies.handlers {
		replays[t] = &replay{xid: a1.ReplayPrefix + rand.Text()[:16], complete: make(chan struct{}), seen: map[jsondoc.ID]bool{}}
		h.replay.Store(replays[t])
	}
	for a.queryPolicies(ctx, replays) {
		if a.awaitReplays(ctx, replays) {
			a.policies.fetched.Store(true)
			return
		}
		if ctx.Err() != nil || anyAccepted(replays) || anyDisconnected(replays) {
			continue
		}
		// This is one of O-RAN SC's mediators. They do not send an xApp what was put before they had its
		// route, and nothing tells when that is, so they are asked a second time.
		a.policies.fetched.Store(true)
		for _, h := range a.policies.handlers {
			h.replay.Store(nil)
		}
		if a.deployment.managerURL != "" {
			a.queryPolicies(ctx, replays)
		}
		return
	}
}

func anyAccepted(replays map[a1.TypeID]*replay) bool {
	for _, r := range replays {
		if r.accepted.Load() {
			return true
		}
	}
	return false
}

// anyDisconnected reports whether a query or its answer may have been lost, so that silence means nothing.
func anyDisconnected(replays map[a1.TypeID]*replay) bool {
	for _, r := range replays {
		if r.askedOn != nil && wake.Closed(r.askedOn.Done()) {
			return true
		}
	}
	return false
}

// connectionFor returns the one that the query will take, or nil if there is none or a choice.
func (a *App) connectionFor(ctx context.Context, query *rmr.Message) *rmr.Connection {
	groups, err := a.RMR.Groups(query)
	if err != nil || len(groups) != 1 || len(groups[0].Members()) != 1 {
		return nil
	}
	conn, _ := a.RMR.Connect(ctx, groups[0].Members()[0]) // the send reports a failure
	return conn
}

// queryPolicies asks for each replay that is not complete. It reports false if ctx has ended.
func (a *App) queryPolicies(ctx context.Context, replays map[a1.TypeID]*replay) bool {
	pause := retry.Backoff{Min: 50 * time.Millisecond, Max: 2 * time.Second}
	for _, t := range a.policies.types() {
		query := rmr.NewMessage(rmr.TypeA1PolicyQuery, fmt.Appendf(nil, `{"policy_type_id": %d}`, t))
		query.XID = []byte(replays[t].xid)
		for !wake.Closed(replays[t].complete) && ctx.Err() == nil {
			newTable := a.RMR.TableChanged()
			replays[t].askedOn = a.connectionFor(ctx, query)
			err := a.RMR.Send(ctx, query)
			if err == nil {
				break
			}
			// Having no table yet is the normal way to start, and /readyz shows it.
			if a.policies.queryFailures.Record(err) && ctx.Err() == nil && !errors.Is(err, rmr.ErrNoRoute) {
				a.Log.WithError(err).Warn("cannot ask the A1 mediator for policies; retrying")
			}
			pause.Wait(ctx, newTable)
		}
	}
	a.policies.queryFailures.Record(nil)
	return ctx.Err() == nil
}

// awaitReplays reports whether every replay was completed before the mediator had been idle for too long.
func (a *App) awaitReplays(ctx context.Context, replays map[a1.TypeID]*replay) bool {
	ticker := time.NewTicker(replayTick)
	defer ticker.Stop()
	idleTicks := 0
	lastActivity := a.policies.activity.Load()
	for _, r := range replays {
		for !wake.Closed(r.complete) {
			select {
			case <-ctx.Done():
				return false
			case <-r.complete:
				continue
			case <-ticker.C:
			}
			activity := a.policies.activity.Load()
			if activity == lastActivity && activity%2 == 0 {
				idleTicks++
			}
			lastActivity = activity
			if idleTicks >= repeatQueryTicks || idleTicks >= unmarkedReplayTicks && !anyAccepted(replays) {
				return false
			}
		}
	}
	return true
}

// receiveReplayMarker ends a complete replay by deleting the policies that it did not have.
func (a *App) receiveReplayMarker(ctx context.Context, marker a1.ReplayMarker, xid string) {
	h := a.policies.handlers[marker.TypeID]
	if h == nil {
		return
	}
	r := h.replay.Load()
	if r == nil || r.xid != xid { // the answer to an earlier query
		return
	}
	r.accepted.Store(true)
	if marker.Stage != a1.ReplayComplete {
		return
	}
	a.policies.activity.Add(1)
	defer a.policies.activity.Add(1)
	for id := range h.results {
		if !r.seen[id] {
			a.applyPolicy(ctx, h, a1.PolicyRequest{Operation: a1.Delete, TypeID: marker.TypeID, InstanceID: id})
		}
	}
	h.replay.CompareAndSwap(r, nil)
	close(r.complete)
}

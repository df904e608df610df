package agent

import (
	"context"
	"crypto/rand"
	"errors"
	"time"

	"github.com/ricstack/ricstack/pkg/leader"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/wake"
)

// A service expires only for silence that every replica was there to notice, since its keep-alives may be
// waiting in any one of them. So each replica stores a heartbeat, and the oldest heartbeat is the time as of
// which services are judged. A replica that could not take keep-alives for a while, because it or the store
// stalled, first gives every service its full interval again.
const (
	heartbeatInterval = time.Second
	// maxHeartbeatGap is the longest time between two heartbeats that is not an interruption.
	maxHeartbeatGap = 2500 * time.Millisecond
	// maxReplicaStall is how long a replica that is frozen or cut off holds up the expiry of services.
	maxReplicaStall = 90 * time.Second
)

// An expirer is this replica's part in the expiry of services.
type expirer struct {
	*Agent
	replicaID string
	// lastRound is when the store last answered a round in time.
	lastRound time.Time
	failures  retry.Streak
}

// replicaLock is held by a replica for as long as it lives. It is free at once when the process dies, and
// only after its lease when the process is frozen, which is how the others tell the two apart.
func replicaLock(id string) string { return "replica/" + id }

func (a *Agent) expireServices(ctx context.Context) {
	e := &expirer{Agent: a, replicaID: rand.Text(), lastRound: time.Now()}
	leader.Run(ctx, leader.Options{Locks: a.opts.Locks, Name: replicaLock(e.replicaID), Lead: e.run, Log: a.opts.Log})
}

func (e *expirer) run(held context.Context) {
	for {
		err := e.round(held)
		if e.failures.Record(err) && held.Err() == nil {
			e.opts.Log.WithError(err).Warn("cannot check which services have expired; retrying")
		}
		if !wake.Sleep(held, heartbeatInterval, nil) {
			return
		}
	}
}

func (e *expirer) round(ctx context.Context) error {
	now := time.Now()
	if e.keepAliveMissed.Swap(false) || e.failures.Err() != nil || e.interrupted() {
		e.lastRound = now
		return e.ResetKeepAlives(ctx)
	}
	overdue, err := e.store.ExpiredServices(ctx, now)
	if err != nil {
		return err
	}
	// An embedded store, whose locks cannot be lost, has no other replica. There the heartbeat only shows,
	// before anything is deleted, that writes go through.
	if leader.Holds(ctx) || len(overdue) > 0 {
		if err := e.store.PutReplica(ctx, e.replicaID, now); err != nil {
			return err
		}
	}
	asOf, err := e.oldestHeartbeat(ctx, now)
	if err != nil {
		return err
	}
	if e.interrupted() {
		return nil // the next round resets the keep-alives
	}
	e.lastRound = time.Now()
	return e.removeExpired(ctx, overdue, asOf)
}

// interrupted also asks the wall clock, since the monotonic one stands still while a machine sleeps.
func (e *expirer) interrupted() bool {
	return max(time.Since(e.lastRound), time.Since(e.lastRound.Round(0))) > maxHeartbeatGap
}

// oldestHeartbeat returns the time until which all replicas have taken keep-alives.
func (e *expirer) oldestHeartbeat(ctx context.Context, now time.Time) (time.Time, error) {
	replicas, err := e.store.Replicas(ctx)
	if err != nil {
		return time.Time{}, err
	}
	oldest := now
	for _, r := range replicas {
		if r.ID == e.replicaID {
			continue
		}
		if r.Heartbeat.Before(oldest) {
			oldest = r.Heartbeat
		}
		if now.Sub(r.Heartbeat) > maxHeartbeatGap {
			if err := e.reviewLateReplica(ctx, r, now); err != nil {
				return time.Time{}, err
			}
		}
	}
	return oldest, nil
}

// reviewLateReplica forgets a replica that has died, or has been stalled for too long.
func (e *expirer) reviewLateReplica(ctx context.Context, r Replica, now time.Time) error {
	if r.Stalled && now.Sub(r.Heartbeat) < maxReplicaStall {
		return nil
	}
	if !r.Stalled {
		_, unlock, err := e.opts.Locks.TryLock(ctx, replicaLock(r.ID))
		if errors.Is(err, leader.ErrLocked) {
			e.opts.Log.Warnf("another replica has stalled; service expiry is paused until it resumes, for at most %v", maxReplicaStall)
			return e.store.SetStalled(ctx, r)
		}
		if err != nil {
			return err
		}
		defer unlock()
	}
	// The keep-alives that were sent to it are lost.
	if err := e.ResetKeepAlives(ctx); err != nil {
		return err
	}
	return e.store.RemoveReplica(ctx, r.ID)
}

func (e *expirer) removeExpired(ctx context.Context, overdue []string, asOf time.Time) error {
	for _, name := range overdue {
		if time.Since(e.lastRound) > heartbeatInterval {
			break // the rest wait for the next round, so that this one does not pass for an interruption
		}
		expired, removed, err := e.store.RemoveService(ctx, name, asOf)
		if err != nil {
			return err
		}
		if expired {
			e.opts.Dropped("service_expired", len(removed))
			e.opts.Log.WithField("service", name).Warnf("service has expired; its %d policies are deleted", len(removed))
			e.deleteInRICs(removed)
		}
	}
	return nil
}

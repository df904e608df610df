package coord

import (
	"context"

	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/wake"
)

// maxNotices is how many notices wait for a subscriber that is down. Past it the oldest are dropped.
const maxNotices = 10_000

// SubscriptionIDs lists an owner's type subscriptions, or all of them for nil.
func (c *Coordinator) SubscriptionIDs(ctx context.Context, owner *string) ([]string, error) {
	return c.store.SubscriptionIDs(ctx, owner)
}

// Subscription returns one type subscription.
func (c *Coordinator) Subscription(ctx context.Context, id string) (Subscription, error) {
	return lookUp(ctx, "type subscription", id, c.store.Subscription)
}

// PutSubscription creates or replaces a type subscription. It hears only of later changes.
func (c *Coordinator) PutSubscription(ctx context.Context, s Subscription) (created bool, err error) {
	err = c.withRequestLock(ctx, catalogLock, func(ctx context.Context) (err error) {
		created, err = c.store.PutSubscription(ctx, s)
		return err
	})
	return created, err
}

// DeleteSubscription removes a type subscription.
func (c *Coordinator) DeleteSubscription(ctx context.Context, id string) error {
	return c.withRequestLock(ctx, catalogLock, func(ctx context.Context) error {
		if _, err := c.Subscription(ctx, id); err != nil {
			return err
		}
		_, err := c.store.RemoveSubscription(ctx, id)
		return err
	})
}

// findNotices starts a task for each subscription that has notices, so that none waits for another.
func (c *Coordinator) findNotices(ctx context.Context) error {
	ids, err := c.store.SubscriptionsWithNotices(ctx)
	for _, id := range ids {
		c.tasks.Add(task{kind: sendNotices, id: id})
	}
	return err
}

// sendNotices sends a subscription its notices in order. It waits out a subscriber that is down or busy, and
// removes a subscription whose subscriber keeps refusing a notice for good. That removal is ICS's contract, and is why
// this is no callback.Relay, which drops a refused notification and goes on.
func (c *Coordinator) sendNotices(ctx context.Context, id string) error {
	pause := backoff()
	refusals := 0
	var failures retry.Streak
	for {
		n, found, err := c.store.NextNotice(ctx, id)
		if !found {
			return err
		}
		failure := c.peers.Notify(ctx, n)
		if failures.Record(failure) && ctx.Err() == nil {
			c.opts.Log.WithError(failure).WithField("subscription", id).Warn("cannot send a type notice; retrying")
		}
		if failure == nil {
			if err := c.store.RemoveNotice(ctx, n); err != nil {
				return err
			}
			pause.Reset()
			refusals = 0
			continue
		}
		outcome := outcomeOf(failure)
		if outcome.Final {
			refusals++
		}
		if refusals > maxRetries {
			return c.removeFailingSubscription(ctx, n.Subscription, failure)
		}
		dropped, err := c.store.TrimNotices(ctx, id, maxNotices)
		if err != nil {
			return err
		}
		if dropped > 0 {
			c.opts.Dropped("notice_queue_full", dropped)
		}
		if !wake.Sleep(ctx, max(pause.Next(), outcome.RetryAfter), nil) {
			return ctx.Err()
		}
	}
}

// removeFailingSubscription removes a subscription, unless its owner has just changed it.
func (c *Coordinator) removeFailingSubscription(ctx context.Context, s Subscription, failure error) error {
	return c.withLock(ctx, catalogLock, func(ctx context.Context) error {
		if now, _, err := c.store.Subscription(ctx, s.ID); now != s {
			return err
		}
		notices, err := c.store.RemoveSubscription(ctx, s.ID)
		if err == nil {
			c.opts.Dropped("subscriber_unresponsive", notices)
			c.opts.Log.WithError(failure).WithField("subscription", s.ID).Warn("the type subscription refuses its notices, and is removed")
		}
		return err
	})
}

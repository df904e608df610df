package coord

import "context"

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
	err = c.withCatalog(ctx, func(ctx context.Context) (err error) {
		created, err = c.store.PutSubscription(ctx, s)
		return err
	})
	return created, err
}

// DeleteSubscription removes a type subscription.
func (c *Coordinator) DeleteSubscription(ctx context.Context, id string) error {
	return c.withCatalog(ctx, func(ctx context.Context) error {
		if _, err := c.Subscription(ctx, id); err != nil {
			return err
		}
		_, err := c.store.RemoveSubscription(ctx, id)
		return err
	})
}

// sendNotices gives each subscription its notices in order, apart from the other subscriptions.
func (c *Coordinator) sendNotices() {
	c.errands.start("notices", func(ctx context.Context) error {
		ids, err := c.store.SubscriptionsWithNotices(ctx)
		for _, id := range ids {
			c.errands.start("notices/"+id, func(ctx context.Context) error { return c.notify(ctx, id) })
		}
		return err
	})
}

func (c *Coordinator) notify(ctx context.Context, id string) error {
	for pause, retries := backoff(), 0; ; {
		n, found, err := c.store.NextNotice(ctx, id)
		if !found {
			return err
		}
		switch failure := c.peers.Notify(ctx, n); {
		case failure == nil:
			if err := c.store.RemoveNotice(ctx, n); err != nil {
				return err
			}
			pause, retries = backoff(), 0
		case retries == maxRetries:
			return c.giveUp(ctx, n.Subscription, failure)
		case !pause.Wait(ctx, nil):
			return ctx.Err()
		default:
			retries++
		}
	}
}

// giveUp removes a subscription, unless its owner has just changed it.
func (c *Coordinator) giveUp(ctx context.Context, s Subscription, failure error) error {
	return c.withCatalog(ctx, func(ctx context.Context) error {
		if now, _, err := c.store.Subscription(ctx, s.ID); now != s {
			return err
		}
		notices, err := c.store.RemoveSubscription(ctx, s.ID)
		if err == nil {
			c.opts.Dropped("subscriber_unresponsive", notices)
			c.opts.Log.WithError(failure).WithField("subscription", s.ID).Warn("the type subscription does not take its notices, and is removed")
		}
		return err
	})
}

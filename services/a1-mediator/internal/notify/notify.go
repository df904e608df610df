// Package notify posts the changes of policies' statuses to their notification destinations.
package notify

import (
	"context"
	"sync"
	"time"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/callback"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/grace"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/wake"
	"github.com/ricstack/ricstack/services/a1-mediator/internal/policy"
)

const (
	// stopGrace is how long a stop waits for notifications, so that a restart repeats few of them.
	stopGrace = time.Second
	stopPoll  = 10 * time.Millisecond
)

// Start adds the worker that posts to the daemon.
func Start(d *daemon.Daemon, mediator *policy.Mediator) {
	relay := callback.NewRelay(callback.RelayOptions{Store: store{mediator}, Calls: d.Calls, Log: d.Log, Dropped: d.Drops("callback")})
	d.Go("status notifications", func(ctx context.Context) {
		posting, stopPosting := grace.Extend(ctx, stopGrace)
		var running sync.WaitGroup
		running.Go(func() { relay.Run(posting) })
		for ctx.Err() == nil {
			select {
			case <-mediator.NotificationAdded():
				relay.Wake()
			case <-ctx.Done():
			}
		}
		for len(mediator.NotificationURLs()) > 0 && posting.Err() == nil {
			wake.Sleep(posting, stopPoll, nil)
		}
		stopPosting()
		running.Wait()
	})
}

// store implements callback.Store. Its targets are URLs.
type store struct {
	mediator *policy.Mediator
}

func (s store) Targets(context.Context) ([]string, error) { return s.mediator.NotificationURLs(), nil }

func (s store) Oldest(_ context.Context, url string) (callback.Notification, bool, error) {
	n, found := s.mediator.OldestNotification(url)
	body, err := jsondoc.Encode(a1.EnforcementOf(n.InForce))
	return callback.Notification{ID: n.ID, URL: url, Body: body}, found, err
}

func (s store) Remove(ctx context.Context, _, id string) error {
	return s.mediator.RemoveNotification(ctx, id)
}

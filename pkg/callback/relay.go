package callback

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/allow"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/wake"
	"github.com/ricstack/ricstack/pkg/workqueue"
)

const (
	// sweepInterval is how soon the notifications that another replica stored are found.
	sweepInterval = 2 * time.Second
	firstPause    = 250 * time.Millisecond
	longestPause  = 10 * time.Second
)

// A Notification waits in a [Store] until its target has taken it, or has refused it for good.
type Notification struct {
	// ID tells it from the target's other notifications.
	ID   string
	URL  string
	Body []byte
	// MaxAttempts is for a client that has asked for a limit. With 0 there is none. A restart counts anew.
	MaxAttempts int
	// Pause is the time between attempts. With 0 it doubles from 250 ms to 10 s. Retry-After may lengthen it.
	Pause time.Duration
}

// A Store has a queue of notifications for each target, such as a subscription. The daemon adds to it with
// the change that a notification announces, bounds it, and removes it with its target.
type Store interface {
	// Targets returns those for which something waits.
	Targets(ctx context.Context) ([]string, error)
	// Oldest returns the notification that is next for a target.
	Oldest(ctx context.Context, target string) (n Notification, found bool, err error)
	// Remove succeeds also if the notification is already gone.
	Remove(ctx context.Context, target, id string) error
}

// RelayOptions are a relay's parts.
type RelayOptions struct {
	Store Store
	Calls *httpcall.Policy
	Log   logrus.FieldLogger
	// Dropped counts notifications as "bad_url" or "refused", and as "no_answer" after MaxAttempts.
	Dropped func(reason string, n int)
}

// A Relay posts stored notifications, at least once. No answer, 408, 429 and 5xx are tried again, also after
// a restart.
type Relay struct {
	opts RelayOptions
	wake wake.Signal
}

// NewRelay returns a relay that posts nothing until [Relay.Run].
func NewRelay(opts RelayOptions) *Relay { return &Relay{opts: opts, wake: wake.New()} }

// Wake has new notifications posted now instead of at the next sweep. Call it once they are stored.
func (r *Relay) Wake() { r.wake.Raise() }

// Run posts until ctx ends. Of replicas that share a store one at a time must run it, under the context that
// package leader gives.
func (r *Relay) Run(ctx context.Context) {
	run := &relayRun{RelayOptions: r.opts, client: r.opts.Calls.New(timeout)}
	defer run.client.Close()
	targets := workqueue.New(workqueue.Options[string]{
		// The queue's own context would not carry the leader's lock.
		Work:   func(_ context.Context, target string) error { return run.drain(ctx, target) },
		Failed: func(_ string, err error) { run.noteStore(ctx, err) },
	})
	defer targets.Stop()
	for {
		waiting, err := r.opts.Store.Targets(ctx)
		run.noteStore(ctx, err)
		for _, target := range waiting {
			targets.Add(target)
		}
		if !wake.Sleep(ctx, sweepInterval, r.wake) {
			return
		}
	}
}

type relayRun struct {
	RelayOptions
	client        *httpcall.Client
	storeFailures retry.Streak
}

func (r *relayRun) noteStore(ctx context.Context, err error) {
	if r.storeFailures.Record(err) && ctx.Err() == nil {
		r.Log.WithError(err).Warn("cannot use the stored notifications; retrying")
	}
}

// attempts are those made so far for one notification.
type attempts struct {
	id       string
	count    int
	backoff  retry.Backoff
	failures retry.Streak
}

// drain posts a target's notifications until none is left. It reads the store before each attempt, so one
// that is withdrawn or readdressed during an outage does not hold up the rest.
func (r *relayRun) drain(ctx context.Context, target string) error {
	var tried *attempts
	for {
		n, found, err := r.Store.Oldest(ctx, target)
		if err != nil || !found {
			return err
		}
		if tried == nil || tried.id != n.ID {
			tried = &attempts{id: n.ID, backoff: retry.Backoff{Min: firstPause, Max: longestPause}}
		}
		tried.count++
		failure := r.post(ctx, n)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		log := r.Log.WithError(failure).WithField("url", httpcall.Redact(n.URL))
		if httpcall.Temporary(failure) && tried.count != n.MaxAttempts {
			if tried.failures.Record(failure) {
				log.Warn("cannot post a notification; it is kept and retried")
			}
			if !wake.Sleep(ctx, tried.pause(n, failure), nil) {
				return ctx.Err()
			}
			continue
		}
		if err := r.remove(ctx, target, n.ID); err != nil {
			return err
		}
		if failure != nil {
			log.Warn("notification dropped")
			r.Dropped(dropReason(failure), 1)
		}
	}
}

// remove outlasts a store that can be read but not written, or the notification would be posted at each sweep.
func (r *relayRun) remove(ctx context.Context, target, id string) error {
	try := func() error { return r.Store.Remove(ctx, target, id) }
	return retry.Persist(ctx, retry.Backoff{Min: firstPause, Max: longestPause}, try, func(err error) {
		r.Log.WithError(err).Warn("cannot remove a sent notification from the store; retrying")
	})
}

func (r *relayRun) post(ctx context.Context, n Notification) error {
	if err := r.Calls.Check(n.URL); err != nil {
		return fmt.Errorf("%w: %w", allow.ErrRefused, err)
	}
	_, err := r.client.Do(ctx, http.MethodPost, n.URL, n.Body)
	return err
}

func (a *attempts) pause(n Notification, failure error) time.Duration {
	pause := n.Pause
	if pause == 0 {
		pause = a.backoff.Next()
	}
	return max(pause, httpcall.RetryAfter(failure))
}

func dropReason(err error) string {
	switch {
	case errors.Is(err, allow.ErrRefused):
		return "bad_url"
	case httpcall.Status(err) == 0:
		return "no_answer"
	}
	return "refused"
}

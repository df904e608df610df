package registry

import (
	"cmp"
	"context"
	"crypto/rand"
	"maps"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/fault"
)

// wanted maps what a webhook may ask for to the events that it then gets.
var wanted = map[Event][]Event{
	Deployed: {Deployed}, "created": {Deployed}, Undeployed: {Undeployed}, "deleted": {Undeployed},
	Modified: {Modified}, Restarted: {Restarted}, "all": {Deployed, Undeployed, Modified, Restarted},
}

const (
	maxRetries      = 100
	maxRetrySeconds = 3600
)

func (w Webhook) check() error {
	if w.MaxRetries < 0 || w.MaxRetries > maxRetries {
		return fault.New(ErrInvalid, "/data/maxRetries: want 0 to %d", maxRetries)
	}
	if w.RetrySeconds < 0 || w.RetrySeconds > maxRetrySeconds {
		return fault.New(ErrInvalid, "/data/retryTimer: want 0 to %d seconds", maxRetrySeconds)
	}
	if wanted[w.Event] == nil {
		return fault.New(ErrInvalid, "/data/eventType: want one of %q", slices.Sorted(maps.Keys(wanted)))
	}
	return nil
}

// AddWebhook returns the id of the new webhook, or of the one that has the same URL and event.
func (r *Registry) AddWebhook(ctx context.Context, w Webhook) (id string, err error) {
	if err := w.check(); err != nil {
		return "", err
	}
	err = r.commit(ctx, func(s *State) error {
		w.ID = rand.Text()
		for _, other := range s.Webhooks {
			if other.URL == w.URL && other.Event == w.Event {
				w.ID = other.ID
			}
		}
		if err := checkLimit(s.Webhooks, w.ID, maxWebhooks, "webhooks"); err != nil {
			return err
		}
		s.Webhooks[w.ID] = &w
		return nil
	})
	return w.ID, err
}

// ReplaceWebhook changes the webhook that has w's id.
func (r *Registry) ReplaceWebhook(ctx context.Context, w Webhook) error {
	if err := w.check(); err != nil {
		return err
	}
	return r.commit(ctx, func(s *State) error {
		_, err := s.webhook(w.ID, ErrInvalid)
		s.Webhooks[w.ID] = &w
		return err
	})
}

// RemoveWebhook deletes a webhook.
func (r *Registry) RemoveWebhook(ctx context.Context, id string) error {
	return r.commit(ctx, func(s *State) error {
		_, err := s.webhook(id, ErrInvalid)
		delete(s.Webhooks, id)
		return err
	})
}

// Webhook returns one webhook.
func (r *Registry) Webhook(id string) (*Webhook, error) {
	return r.state.Load().webhook(id, ErrNotFound)
}

// Webhooks returns them all, in the order of their ids.
func (r *Registry) Webhooks() []*Webhook {
	return slices.SortedFunc(maps.Values(r.state.Load().Webhooks), func(a, b *Webhook) int { return cmp.Compare(a.ID, b.ID) })
}

// webhook takes the kind of error, since the API calls an unknown id invalid in all but a read.
func (s *State) webhook(id string, kind error) (*Webhook, error) {
	if s.Webhooks[id] == nil {
		return nil, fault.New(kind, "there is no subscription %.100q", id)
	}
	return s.Webhooks[id], nil
}

// A Notification tells one webhook of one change. Later changes have higher versions.
type Notification struct {
	WebhookID string
	Version   int64
	Change
}

// A Change is something that has happened to an instance.
type Change struct {
	Event    Event
	Instance *Instance
}

func changes(old, next *State) (list []Change) {
	for key, in := range old.Instances {
		if next.Instances[key] == nil {
			list = append(list, Change{Undeployed, in})
		}
	}
	for key, in := range next.Instances {
		switch was := old.Instances[key]; {
		case was == nil:
			list = append(list, Change{Deployed, in})
		case !was.Registered.Equal(in.Registered):
			list = append(list, Change{Restarted, in})
		case was.Running() != in.Running():
			list = append(list, Change{Modified, in})
		}
	}
	return list
}

// notifications returns what the webhooks must be told when next replaces the stored state. It needs the lock.
func (r *Registry) notifications(stored, next *State) (list []Notification) {
	for _, change := range changes(stored, next) {
		r.version = max(r.version+1, time.Now().UnixMilli()) // and so rises across a restart too
		for _, hook := range next.Webhooks {
			if slices.Contains(wanted[hook.Event], change.Event) {
				list = append(list, Notification{hook.ID, r.version, change})
			}
		}
	}
	return list
}

func (r *Registry) logChanges(old, next *State) {
	for _, change := range changes(old, next) {
		in := change.Instance
		log := r.opts.Log.WithField("xapp", in.XApp).WithField("instance", in.Name).WithField("rmr_addr", in.RMR)
		switch {
		case change.Event == Undeployed:
			log.Info("xApp is no longer registered")
		case change.Event == Deployed:
			log.Info("xApp has registered")
		case change.Event == Restarted:
			log.Info("xApp has registered again")
		case in.Running():
			log.Info("xApp answers again")
		default:
			log.WithField("error", in.Failure).Warn("xApp does not answer, and is taken out of the routes")
		}
	}
}

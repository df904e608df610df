package store

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/callback"
	"github.com/ricstack/ricstack/pkg/sdl"
	"github.com/ricstack/ricstack/services/xapp-manager/internal/registry"
)

const (
	notificationPrefix = "notification:"
	// maxQueued is how many notifications may wait for one webhook. Past it the oldest is dropped.
	maxQueued = 10_000
)

// notificationKey pads the version, so that the keys sort by age.
func notificationKey(n registry.Notification) string {
	return fmt.Sprintf("%s%s:%020d", notificationPrefix, n.WebhookID, n.Version)
}

func findQueues(values map[string][]byte) map[string][]string {
	queues := map[string][]string{}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if rest, ok := strings.CutPrefix(key, notificationPrefix); ok {
			id, _, _ := strings.Cut(rest, ":")
			queues[id] = append(queues[id], key)
		}
	}
	return queues
}

// applyWithNotifications applies the batch, and in the same step queues the new notifications and removes
// those of deleted webhooks. After a failure the registry calls Load, which finds out what was stored.
func (s *Store) applyWithNotifications(ctx context.Context, b *sdl.Batch, next *registry.State, added []registry.Notification) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	queues := maps.Clone(s.queues)
	dropped := map[string]int{}
	for id, keys := range queues {
		if next.Webhooks[id] == nil {
			b.Remove(keys...)
			dropped["webhook_deleted"] += len(keys)
			delete(queues, id)
		}
	}
	for _, n := range added {
		keys := queues[n.WebhookID]
		if len(keys) >= maxQueued {
			b.Remove(keys[0])
			dropped["queue_full"]++
			keys = keys[1:]
		}
		key := notificationKey(n)
		b.Set(key, s.opts.Body(n))
		queues[n.WebhookID] = append(keys, key)
	}
	if err := s.ns.Apply(ctx, b); err != nil {
		return err
	}
	s.queues = queues
	for reason, n := range dropped {
		s.opts.Dropped(reason, n)
	}
	if len(added) > 0 {
		s.opts.Queued()
	}
	return nil
}

// Targets returns the ids of the webhooks for which notifications wait.
func (s *Store) Targets(context.Context) ([]string, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Collect(maps.Keys(s.queues)), nil
}

// Oldest addresses the notification by its webhook as that is now.
func (s *Store) Oldest(ctx context.Context, webhookID string) (n callback.Notification, found bool, _ error) {
	s.mu.Lock()
	keys := s.queues[webhookID]
	s.mu.Unlock()
	if len(keys) == 0 {
		return n, false, nil
	}
	hookKey := "webhook:" + webhookID
	values, err := s.ns.Get(ctx, hookKey, keys[0])
	if err != nil {
		return n, false, err
	}
	if values[hookKey] == nil || values[keys[0]] == nil { // removed meanwhile, or by a write that seemed to fail
		return n, false, s.Remove(ctx, webhookID, keys[0])
	}
	hook, err := decode[webhook](values[hookKey])
	if err != nil {
		return n, false, err
	}
	n = callback.Notification{ID: keys[0], URL: hook.URL, Body: values[keys[0]], Pause: time.Duration(hook.RetrySeconds) * time.Second}
	if hook.MaxRetries > 0 || hook.RetrySeconds > 0 {
		n.MaxAttempts = 1 + hook.MaxRetries
	}
	return n, true, nil
}

// Remove deletes a notification that Oldest has returned.
func (s *Store) Remove(ctx context.Context, webhookID, key string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.ns.Remove(ctx, key); err != nil {
		return err
	}
	keys := s.queues[webhookID]
	switch {
	case len(keys) == 0 || keys[0] != key: // it was dropped during its post
	case len(keys) == 1:
		delete(s.queues, webhookID)
	default:
		s.queues[webhookID] = keys[1:]
	}
	return nil
}

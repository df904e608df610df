package policy

import (
	"container/list"
	"context"
	"crypto/rand"
	"maps"
	"slices"
	"sync"

	"github.com/ricstack/ricstack/pkg/wake"
)

// maxNotifications bounds those that wait for one policy. Past it the oldest is dropped.
const maxNotifications = 16

// A Notification is a change of a policy's status that has yet to be posted.
type Notification struct {
	ID      string
	InForce bool
}

// A notificationIndex finds the stored notifications by their URL, oldest first.
type notificationIndex struct {
	added   wake.Signal
	dropped func(reason string, n int)

	mu    sync.Mutex
	byURL map[string]*list.List // of indexedNotification
	byID  map[string]*list.Element
}

type indexedNotification struct {
	Notification
	url string
	key Key
}

// noteStatusChange adds a notification of the instance's present status, which is stored along with it.
func (m *Mediator) noteStatusChange(in *Instance) {
	if in.NotifyURL == "" {
		return
	}
	in.Notifications = slices.Clone(in.Notifications) // the caller still needs the old list
	if len(in.Notifications) >= maxNotifications {
		in.Notifications = in.Notifications[1:]
		m.notifications.dropped("queue_full", 1)
	}
	in.Notifications = append(in.Notifications, Notification{ID: rand.Text(), InForce: in.InForce()})
}

// update follows a change to an instance that has been stored.
func (x *notificationIndex) update(old, in Instance) {
	if len(old.Notifications)+len(in.Notifications) == 0 {
		return
	}
	x.mu.Lock()
	defer x.mu.Unlock()
	for _, n := range old.Notifications {
		if old.NotifyURL != in.NotifyURL || !slices.Contains(in.Notifications, n) {
			x.remove(n.ID)
		}
	}
	for _, n := range in.Notifications {
		if x.byID[n.ID] != nil {
			continue
		}
		if x.byURL[in.NotifyURL] == nil {
			x.byURL[in.NotifyURL] = list.New()
		}
		x.byID[n.ID] = x.byURL[in.NotifyURL].PushBack(indexedNotification{n, in.NotifyURL, in.Key})
		x.added.Raise()
	}
}

// remove needs x.mu.
func (x *notificationIndex) remove(id string) {
	element := x.byID[id]
	if element == nil {
		return
	}
	url := element.Value.(indexedNotification).url
	x.byURL[url].Remove(element)
	if x.byURL[url].Len() == 0 {
		delete(x.byURL, url)
	}
	delete(x.byID, id)
}

// NotificationAdded yields, to one reader, after a notification has been stored.
func (m *Mediator) NotificationAdded() <-chan struct{} { return m.notifications.added }

// NotificationURLs returns those for which a notification waits.
func (m *Mediator) NotificationURLs() []string {
	x := &m.notifications
	x.mu.Lock()
	defer x.mu.Unlock()
	return slices.Collect(maps.Keys(x.byURL))
}

// OldestNotification returns the one that is next for a URL.
func (m *Mediator) OldestNotification(url string) (n Notification, found bool) {
	x := &m.notifications
	x.mu.Lock()
	defer x.mu.Unlock()
	if x.byURL[url] == nil {
		return n, false
	}
	return x.byURL[url].Front().Value.(indexedNotification).Notification, true
}

// RemoveNotification is for one that has been posted, or refused for good.
func (m *Mediator) RemoveNotification(ctx context.Context, id string) error {
	x := &m.notifications
	x.mu.Lock()
	element := x.byID[id]
	x.mu.Unlock()
	if element == nil {
		return nil
	}
	return m.withInstance(ctx, element.Value.(indexedNotification).key, func(ctx context.Context, in Instance, _ bool) error {
		if i := slices.IndexFunc(in.Notifications, func(n Notification) bool { return n.ID == id }); i >= 0 {
			in.Notifications = slices.Delete(in.Notifications, i, i+1)
			if err := m.store.PutProgress(ctx, in); err != nil {
				return err
			}
		}
		x.mu.Lock()
		defer x.mu.Unlock()
		x.remove(id)
		return nil
	})
}

package sdl

import (
	"context"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"
)

type memoryStore struct {
	mu      sync.Mutex
	entries map[string]entry // by full name
	events  fanout
}

// An entry is a group if it has members, and otherwise a value.
type entry struct {
	value   string
	expires time.Time
	members map[string]struct{}
}

func newMemory() *memoryStore { return &memoryStore{entries: map[string]entry{}} }

// find needs the mutex.
func (m *memoryStore) find(name string) (entry, bool) {
	e, ok := m.entries[name]
	if !e.expires.IsZero() && !time.Now().Before(e.expires) {
		delete(m.entries, name)
		return entry{}, false
	}
	return e, ok
}

// group needs the mutex.
func (m *memoryStore) group(ns, group string) (map[string]struct{}, error) {
	e, ok := m.find(fullName(ns, group))
	if ok && e.members == nil {
		return nil, ErrNotAGroup
	}
	return e.members, nil
}

func (m *memoryStore) get(_ context.Context, ns string, keys []string) (map[string][]byte, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	values := make(map[string][]byte, len(keys))
	for _, key := range keys {
		if e, ok := m.find(fullName(ns, key)); ok && e.members == nil {
			values[key] = []byte(e.value)
		}
	}
	return values, nil
}

func (m *memoryStore) match(_ context.Context, ns, pattern string) ([]string, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	var keys []string
	prefix := fullName(ns, "")
	for name := range m.entries {
		if key, ok := strings.CutPrefix(name, prefix); ok && globMatch(pattern, key) {
			if _, live := m.find(name); live {
				keys = append(keys, key)
			}
		}
	}
	return keys, nil
}

func (m *memoryStore) members(_ context.Context, ns, group string) ([]string, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	members, err := m.group(ns, group)
	return slices.Collect(maps.Keys(members)), err
}

func (m *memoryStore) isMember(_ context.Context, ns, group, member string) (bool, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	members, err := m.group(ns, group)
	_, ok := members[member]
	return ok, err
}

func (m *memoryStore) groupSize(_ context.Context, ns, group string) (int, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	members, err := m.group(ns, group)
	return len(members), err
}

func (m *memoryStore) timeLeft(_ context.Context, ns, key string) (time.Duration, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	e, _ := m.find(fullName(ns, key))
	return max(time.Until(e.expires), 0), nil
}

func (m *memoryStore) apply(_ context.Context, ns string, w write) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	err := w.check(func(key string) (keyContent, error) {
		e, ok := m.find(fullName(ns, key))
		return keyContent{isValue: ok && e.members == nil, isGroup: e.members != nil, value: e.value}, nil
	})
	if err != nil {
		return err
	}
	for _, c := range w.changes {
		m.change(fullName(ns, c.key), c)
	}
	for _, message := range w.messages {
		m.events.publish(fullName(ns, message.channel), message.text)
	}
	return nil
}

func (m *memoryStore) change(name string, c step) {
	members := m.entries[name].members
	switch c.op {
	case opSet:
		e := entry{value: c.value}
		if c.ttl > 0 {
			e.expires = time.Now().Add(c.ttl)
		}
		m.entries[name] = e
	case opRemove:
		delete(m.entries, name)
	case opAddMember:
		if members == nil {
			members = map[string]struct{}{}
			m.entries[name] = entry{members: members}
		}
		members[c.value] = struct{}{}
	case opRemoveMember:
		delete(members, c.value)
		if len(members) == 0 {
			delete(m.entries, name)
		}
	}
}

func (m *memoryStore) subscribe(_ context.Context, s *Subscription) (func(), error) {
	return m.events.add(s), nil
}

func (m *memoryStore) ping(context.Context) error { return nil }

func (m *memoryStore) close() error { return nil }

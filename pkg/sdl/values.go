package sdl

import (
	"context"
	"slices"
)

// Get returns the values of the keys as they were at one moment. A key that is absent, or that
// names a group, is left out.
func (n Namespace) Get(ctx context.Context, keys ...string) (map[string][]byte, error) {
	if err := n.client.usable(ctx); err != nil {
		return nil, err
	}
	if len(keys) == 0 {
		return map[string][]byte{}, nil
	}
	return n.client.backend.get(ctx, n.name, keys)
}

// Value returns the value of one key, and whether it has one.
func (n Namespace) Value(ctx context.Context, key string) (value []byte, found bool, err error) {
	values, err := n.Get(ctx, key)
	value, found = values[key]
	return value, found, err
}

// Set stores a value, replacing whatever the key held. A [Batch] sets several at once.
func (n Namespace) Set(ctx context.Context, key string, value []byte) error {
	return n.Apply(ctx, new(Batch).Set(key, value))
}

// SetIf stores a value if the key still holds old, byte for byte, and reports whether it did.
func (n Namespace) SetIf(ctx context.Context, key string, old, value []byte) (bool, error) {
	return n.try(ctx, new(Batch).If(key, old).Set(key, value))
}

// SetIfAbsent stores a value if the key names nothing yet, and reports whether it did.
func (n Namespace) SetIfAbsent(ctx context.Context, key string, value []byte) (bool, error) {
	return n.try(ctx, new(Batch).IfAbsent(key).Set(key, value))
}

// Remove deletes values or whole groups. Absent ones are ignored, and if all are absent, no event
// is published.
func (n Namespace) Remove(ctx context.Context, keys ...string) error {
	if len(keys) == 0 {
		return n.client.usable(ctx)
	}
	b := new(Batch).Remove(keys...)
	if len(n.events) > 0 {
		for _, key := range keys {
			b.require(step{op: opIfAnyPresent, key: key})
		}
	}
	_, err := n.try(ctx, b)
	return err
}

// RemoveIf deletes a key if it still holds value, byte for byte, and reports whether it did.
func (n Namespace) RemoveIf(ctx context.Context, key string, value []byte) (bool, error) {
	return n.try(ctx, new(Batch).If(key, value).Remove(key))
}

// RemoveAll lists the namespace, and deletes what it found in one step. A key that is created
// meanwhile may stay.
func (n Namespace) RemoveAll(ctx context.Context) error {
	keys, err := n.Keys(ctx, "")
	if err != nil {
		return err
	}
	return n.Remove(ctx, keys...)
}

// Keys returns, sorted, the names of the values, groups and locks that start with prefix, which is
// taken literally. On Redis it walks the whole database, without blocking others, so keep what must
// be listed often in a group.
func (n Namespace) Keys(ctx context.Context, prefix string) ([]string, error) {
	return n.Match(ctx, Literal(prefix)+"*")
}

// Match is [Namespace.Keys] for a Redis glob: * is any run of bytes, ? is one byte, [a-c] and [^a-c]
// are sets, and a backslash makes the next byte plain.
func (n Namespace) Match(ctx context.Context, pattern string) ([]string, error) {
	if err := n.client.usable(ctx); err != nil {
		return nil, err
	}
	return sorted(n.client.backend.match(ctx, n.name, pattern))
}

// Find returns the values of the keys that [Namespace.Match] lists.
func (n Namespace) Find(ctx context.Context, pattern string) (map[string][]byte, error) {
	keys, err := n.Match(ctx, pattern)
	if err != nil {
		return nil, err
	}
	return n.Get(ctx, keys...)
}

// sorted also drops repeats, which a Redis scan may return.
func sorted(names []string, err error) ([]string, error) {
	if err != nil {
		return nil, err
	}
	slices.Sort(names)
	return slices.Compact(names), nil
}

// Package sdl is the RIC's Shared Data Layer: keys and groups in namespaces, laid out in Redis as
// O-RAN SC's sdlgo and ricsdl lay them out. It needs no Redis module, and without a Redis it keeps
// the same data in an embedded file. Start with [Open].
package sdl

import (
	"context"
	"errors"
	"slices"
)

var (
	// ErrUnavailable is wrapped by every failure of the store itself.
	ErrUnavailable = errors.New("sdl: the store failed")
	// ErrNotAGroup means that a group call named a key that holds a value.
	ErrNotAGroup = errors.New("sdl: the key holds a value, not a group")
)

// Settings choose the store.
type Settings struct {
	Host string `env:"DBAAS_SERVICE_HOST" help:"Redis host; unset means an embedded file under DATA_DIR"`
	Port string `env:"DBAAS_SERVICE_PORT" help:"Redis port; 6379 if unset"`
}

// backend is one kind of store. Results come in any order.
type backend interface {
	get(ctx context.Context, ns string, keys []string) (map[string][]byte, error)
	keys(ctx context.Context, ns, prefix string) ([]string, error)
	members(ctx context.Context, ns, group string) ([]string, error)
	groupSize(ctx context.Context, ns, group string) (int, error)
	apply(ctx context.Context, ns string, changes []change) error
	ping(ctx context.Context) error
	close() error
}

// A Client is a connection to the store. It is safe for concurrent use.
type Client struct {
	backend backend
}

// Open returns a client for Redis if the settings name one, and otherwise for the file sdl.db in
// dataDir. It does not wait for Redis to answer.
func Open(s Settings, dataDir string) (*Client, error) {
	var b backend
	var err error
	if s.Host == "" {
		b, err = openFile(dataDir)
	} else {
		b, err = openRedis(s)
	}
	if err != nil {
		return nil, err
	}
	return &Client{b}, nil
}

// Ping reports whether the store answers.
func (c *Client) Ping(ctx context.Context) error { return c.backend.ping(ctx) }

// Close releases the connections.
func (c *Client) Close() error { return c.backend.close() }

// Namespace returns the part of the store with that name.
func (c *Client) Namespace(name string) Namespace { return Namespace{c.backend, name} }

// A Namespace holds keys, each of which names a value or a group of members.
type Namespace struct {
	backend backend
	name    string
}

// Get returns the values of the keys as they were at one moment. A key that is absent, or that
// names a group, is left out.
func (n Namespace) Get(ctx context.Context, keys ...string) (map[string][]byte, error) {
	if len(keys) == 0 {
		return map[string][]byte{}, nil
	}
	return n.backend.get(ctx, n.name, keys)
}

// Keys returns, sorted, the keys and groups whose names start with prefix. On Redis it walks the
// whole database, so keep what must be listed often in a group.
func (n Namespace) Keys(ctx context.Context, prefix string) ([]string, error) {
	return sorted(n.backend.keys(ctx, n.name, prefix))
}

// Members returns a group's members, sorted. An absent group has none.
func (n Namespace) Members(ctx context.Context, group string) ([]string, error) {
	return sorted(n.backend.members(ctx, n.name, group))
}

// GroupSize returns the number of a group's members.
func (n Namespace) GroupSize(ctx context.Context, group string) (int, error) {
	return n.backend.groupSize(ctx, n.name, group)
}

// Apply makes the batch's changes, in order, as one step: no reader and no crash sees a part.
func (n Namespace) Apply(ctx context.Context, b *Batch) error {
	if len(b.changes) == 0 {
		return nil
	}
	return n.backend.apply(ctx, n.name, b.changes)
}

func sorted(names []string, err error) ([]string, error) {
	slices.Sort(names)
	return slices.Compact(names), err
}

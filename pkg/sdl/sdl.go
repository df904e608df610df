// Package sdl is the RIC's Shared Data Layer: values, groups, locks and events in namespaces, laid
// out in Redis as O-RAN SC's sdlgo and ricsdl lay them out. It needs no Redis module, and without a
// Redis it keeps the same data in an embedded file or in memory. Start with [Open], or in a test
// with [InMemory], and then take a [Namespace].
package sdl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/ricstack/ricstack/pkg/stall"
)

var (
	// ErrUnavailable is wrapped by every failure of the store itself. A write that fails so is not
	// repeated, and may or may not have been made.
	ErrUnavailable = errors.New("sdl: the store failed")
	// ErrClosed means that the client has been closed.
	ErrClosed = errors.New("sdl: the client is closed")
	// ErrNotAGroup means that a group call named a key that holds a value.
	ErrNotAGroup = errors.New("sdl: the key holds a value, not a group")
	// ErrConflict means that a condition of a [Batch] did not hold, so that nothing was changed.
	ErrConflict = errors.New("sdl: a condition of the batch does not hold")
	// ErrBadEvent means that an event would not reach subscribers as it was published.
	ErrBadEvent = errors.New("sdl: bad event")
	// ErrLocked means that someone else holds the lock.
	ErrLocked = errors.New("sdl: the lock is taken")
	// ErrLockLost means that a lock has run out or was released, and may be someone else's by now.
	ErrLockLost = errors.New("sdl: the lock is no longer held")
)

// backend is one kind of store. Keys and channels are bare, and results come in any order.
type backend interface {
	get(ctx context.Context, ns string, keys []string) (map[string][]byte, error)
	match(ctx context.Context, ns, pattern string) ([]string, error)
	members(ctx context.Context, ns, group string) ([]string, error)
	isMember(ctx context.Context, ns, group, member string) (bool, error)
	groupSize(ctx context.Context, ns, group string) (int, error)
	// timeLeft is zero for a key that is absent or never runs out.
	timeLeft(ctx context.Context, ns, key string) (time.Duration, error)
	// apply fails with ErrConflict or ErrNotAGroup before it has changed anything.
	apply(ctx context.Context, ns string, w write) error
	// subscribe feeds s from when it returns until stop is called.
	subscribe(ctx context.Context, s *Subscription) (stop func(), err error)
	ping(ctx context.Context) error
	close() error
}

// fullName is what a key or a channel is called in the store.
func fullName(ns, name string) string { return "{" + ns + "}," + name }

func bareName(ns, name string) string { return strings.TrimPrefix(name, fullName(ns, "")) }

// A Client is a connection to the store. It is safe for concurrent use.
type Client struct {
	backend backend
	life    context.Context // ends at Close
	close   func() error
}

// Open returns a client for Redis if the settings name one, and otherwise for the file sdl.db in
// the settings' folder or else in dataDir. It does not wait for Redis to answer.
func Open(s Settings, dataDir string) (*Client, error) {
	shards, err := s.shards()
	if err != nil {
		return nil, err
	}
	if len(shards) > 0 {
		watching, stopWatching := context.WithCancel(context.Background())
		client := newClient(openRedis(shards, s.Password, stall.NewClock(watching)))
		context.AfterFunc(client.life, stopWatching)
		return client, nil
	}
	file, err := openFile(cmp.Or(s.Dir, dataDir))
	if err != nil {
		return nil, err
	}
	return newClient(file), nil
}

// InMemory returns a client for an empty store of its own, which is lost with the client.
func InMemory() *Client { return newClient(newMemory()) }

func newClient(b backend) *Client {
	life, end := context.WithCancel(context.Background())
	return &Client{backend: b, life: life, close: sync.OnceValue(func() error {
		end()
		return b.close()
	})}
}

// usable is checked before each call, so that every kind of store refuses alike.
func (c *Client) usable(ctx context.Context) error {
	if c.life.Err() != nil {
		return ErrClosed
	}
	return unavailable(ctx.Err())
}

// Ping reports whether the store answers; if it is sharded, whether every shard does.
func (c *Client) Ping(ctx context.Context) error {
	if err := c.usable(ctx); err != nil {
		return err
	}
	return c.backend.ping(ctx)
}

// Close ends the subscriptions and releases the connections. Closing twice is harmless.
func (c *Client) Close() error { return c.close() }

// Namespace returns the part of the store with that name.
func (c *Client) Namespace(name string) Namespace { return Namespace{client: c, name: name} }

// A Namespace holds keys, each of which names a value, a group of members or a lock. Names, values
// and members are any bytes. It is safe for concurrent use, and cheap to make and to copy.
type Namespace struct {
	client *Client
	name   string
	events []event // published by each write
}

func unavailable(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w: %w", ErrUnavailable, err)
}

// Package natsbus connects an xApp to NATS, as dRAX's xApps are. Start with [Connect].
package natsbus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/natsd"
	"github.com/ricstack/ricstack/pkg/xapp"
)

// ErrDisconnected means that a message was not published because there is no connection. It is not
// kept for later, since an old answer to the RAN can do more harm than none.
var ErrDisconnected = errors.New("natsbus: not connected")

const (
	localStack = "nats://127.0.0.1:4222"
	// queueLength is how many messages wait for their callbacks. NATS cannot be pushed back on, so
	// further ones are dropped and counted.
	queueLength = 1 << 16
)

// A Handler takes a message. It is a callback of the xApp.
type Handler func(ctx context.Context, m *nats.Msg) error

// A Bus is an xApp's connection to NATS. Its methods may be called at any time, from any goroutine.
type Bus struct {
	// Conn is for what the Bus does not offer, such as requests.
	Conn *nats.Conn

	app     *xapp.App
	dropped func(reason string, n int)
	queue   chan *nats.Msg // one for all subjects, which keeps a publisher's order across them

	mu        sync.Mutex
	bySubject map[string]*subscription
}

type subscription struct {
	*nats.Subscription
	name    string
	handle  Handler
	counted int // of its drops
}

// Connect adds NATS to an xApp during its Setup. The server is the endpoint NATS_URL, or else the
// local stack's. The xApp is ready while the server answers, and reconnects by itself.
func Connect(app *xapp.App) (*Bus, error) {
	b := &Bus{app: app, dropped: app.Drops("nats"), queue: make(chan *nats.Msg, queueLength), bySubject: map[string]*subscription{}}
	var err error
	b.Conn, err = natsd.Connect(app.Daemon, cmp.Or(app.Endpoint("NATS_URL"), localStack),
		nats.PingInterval(10*time.Second), nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			app.Log.WithError(err).Warn("lost the connection to NATS; reconnecting")
		}),
		nats.ReconnectHandler(func(*nats.Conn) { app.Log.Info("connected to NATS") }),
	)
	if err != nil {
		return nil, err
	}
	app.Check("NATS", b.Flush)
	app.Go("NATS", b.dispatch)
	app.Defer("NATS", func(context.Context) error {
		b.Conn.Close() // which writes what has been published
		return nil
	})
	return b, nil
}

// Subscribe calls h for each message whose subject matches, in place of any earlier handler of the
// same subject. Messages are handled in the order of their arrival, whatever their subjects.
func (b *Bus) Subscribe(subject string, h Handler) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	if s := b.bySubject[subject]; s != nil {
		s.handle = h
		return nil
	}
	s, err := b.Conn.ChanSubscribe(subject, b.queue)
	if err != nil {
		return fmt.Errorf("subscribe to %q: %w", subject, err)
	}
	b.bySubject[subject] = &subscription{Subscription: s, name: "a message on " + subject, handle: h}
	return nil
}

// Unsubscribe ends the subscription to a subject, if there is one. Its messages that still wait are
// not handled.
func (b *Bus) Unsubscribe(subject string) error {
	b.countDrops()
	b.mu.Lock()
	defer b.mu.Unlock()
	s := b.bySubject[subject]
	if s == nil {
		return nil
	}
	delete(b.bySubject, subject)
	return s.Unsubscribe()
}

// Publish queues a message on the connection, from where it is written at once.
func (b *Bus) Publish(subject string, data []byte) error {
	err := b.Conn.Publish(subject, data)
	if errors.Is(err, nats.ErrReconnectBufExceeded) || errors.Is(err, nats.ErrConnectionClosed) {
		err = ErrDisconnected
	}
	if err != nil {
		return fmt.Errorf("publish on %q: %w", subject, err)
	}
	return nil
}

// PublishJSON is [Bus.Publish] of v as JSON.
func (b *Bus) PublishJSON(subject string, v any) error {
	data, err := jsondoc.Encode(v)
	if err != nil {
		return err
	}
	return b.Publish(subject, data)
}

// Flush waits, for ten seconds at most, until the server has every subscription and message so far.
func (b *Bus) Flush(ctx context.Context) error {
	if !b.Conn.IsConnected() {
		if cause := b.Conn.LastError(); cause != nil {
			return fmt.Errorf("%w: %w", ErrDisconnected, cause)
		}
		return ErrDisconnected
	}
	return natsd.Flush(ctx, b.Conn, 10*time.Second)
}

func (b *Bus) dispatch(ctx context.Context) {
	tally := time.NewTicker(time.Second)
	defer tally.Stop()
	for {
		select {
		case m := <-b.queue:
			b.deliver(m)
		case <-tally.C:
			b.countDrops()
		case <-ctx.Done():
			for range len(b.queue) { // what was received before the stop
				b.deliver(<-b.queue)
			}
			return
		}
	}
}

func (b *Bus) deliver(m *nats.Msg) {
	name, _ := b.handler(m)
	_ = b.app.Do(b.app.Context(), name, func(ctx context.Context) error { // logged and counted
		if _, handle := b.handler(m); handle != nil { // the callback before this one may have unsubscribed
			return handle(ctx, m)
		}
		b.dropped("unsubscribed", 1)
		return nil
	})
}

func (b *Bus) handler(m *nats.Msg) (name string, h Handler) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if s := b.bySubject[m.Sub.Subject]; s != nil && s.Subscription == m.Sub {
		return s.name, s.handle
	}
	return "", nil
}

func (b *Bus) countDrops() {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, s := range b.bySubject {
		if n, err := s.Dropped(); err == nil && n > s.counted {
			b.dropped("queue_full", n-s.counted)
			s.counted = n
		}
	}
}

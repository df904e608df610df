package xapp

import (
	"context"
	"fmt"
	"sync"

	"github.com/ricstack/ricstack/pkg/rmr"
)

// pullQueue is how many messages wait in a channel of [App.Pull] before RMR pushes back.
const pullQueue = 256

// A Handler takes an RMR message. m is valid until the handler returns; keep one with m.Clone.
type Handler func(ctx context.Context, m *rmr.Message) error

// messages knows what to do with each type of message. It does not change after Setup.
type messages struct {
	byType   map[rmr.Type]receiver
	fallback receiver
	pulls    []chan *rmr.Message
}

// A receiver disposes of a message, and counts it if that fails.
type receiver func(context.Context, *rmr.Message)

// Handle calls h for each message of a type, in place of any earlier handler, and has the xApp
// manager route that type to the xApp.
func (a *App) Handle(t rmr.Type, h Handler) {
	a.inSetup("Handle")
	a.messages.set(t, a.asCallback("a message of type "+t.String(), h))
}

// HandleDefault calls h for each message whose type has no handler.
func (a *App) HandleDefault(h Handler) {
	a.inSetup("HandleDefault")
	a.messages.fallback = a.asCallback("a message without a handler of its own", h)
}

// Pull is the alternative to handlers, for an xApp with a loop of its own in [daemon.Daemon.Go]. The
// channel yields the messages of these types, or without any, all that have no handler. It is closed
// at the stop. While it is full, no other message is received. Pull is for Setup only.
func (a *App) Pull(types ...rmr.Type) <-chan *rmr.Message {
	a.inSetup("Pull")
	queue := make(chan *rmr.Message, pullQueue)
	a.messages.pulls = append(a.messages.pulls, queue)
	a.Defer("pulled messages", func(context.Context) error {
		if left := len(queue); left > 0 {
			a.dropped(dropShutdown, left)
		}
		return nil
	})
	put := func(ctx context.Context, m *rmr.Message) {
		select {
		case queue <- m.Clone():
		case <-ctx.Done():
			a.dropped(dropShutdown, 1)
		}
	}
	for _, t := range types {
		a.messages.set(t, put)
	}
	if len(types) == 0 {
		a.messages.fallback = put
	}
	return queue
}

func (ms *messages) set(t rmr.Type, r receiver) {
	if ms.byType == nil {
		ms.byType = map[rmr.Type]receiver{}
	}
	ms.byType[t] = r
}

func (a *App) asCallback(name string, h Handler) receiver {
	return func(ctx context.Context, m *rmr.Message) {
		_ = a.do(ctx, &name, func(ctx context.Context) error { return h(ctx, m) }) // logged and counted
	}
}

// receive dispatches messages until ctx ends, and then those that are still waiting.
func (a *App) receive(ctx context.Context) {
	var inOrder sync.Mutex
	var workers sync.WaitGroup
	for range cap(a.callbacks.slots) {
		workers.Go(func() {
			var m rmr.Message
			for a.Context().Err() == nil && a.receiveOne(ctx, &m, &inOrder) {
			}
		})
	}
	workers.Wait()
	for _, queue := range a.messages.pulls {
		close(queue)
	}
	// Closing the node comes last, so that what the callbacks sent is written. Whatever has arrived by
	// now will not be handled, and counting stops with a peer that keeps sending.
	var m rmr.Message
	for left := a.RMR.Stats().Received; left > 0 && a.RMR.Receive(ctx, &m) == nil; left-- {
		a.dropped(dropShutdown, 1)
	}
}

// receiveOne holds inOrder while it handles a policy, so that no worker overtakes it with the next.
func (a *App) receiveOne(ctx context.Context, m *rmr.Message, inOrder *sync.Mutex) bool {
	inOrder.Lock()
	err := a.RMR.Receive(ctx, m)
	if err == nil && m.Type == rmr.TypeA1PolicyRequest {
		defer inOrder.Unlock()
	} else {
		inOrder.Unlock()
	}
	if err != nil {
		return false
	}
	switch r := a.messages.byType[m.Type]; {
	case r != nil:
		r(a.Context(), m)
	case m.Type == rmr.TypeHealthCheckRequest:
		a.answerHealthCheck(a.Context(), m)
	case a.messages.fallback != nil:
		a.messages.fallback(a.Context(), m)
	default:
		a.drop(dropNoHandler, "a message of type "+m.Type.String(), fmt.Errorf("it came from %s, and there is no handler", m.Src))
	}
	return true
}

// answerHealthCheck answers in the words of O-RAN SC's Python framework, which probes compare with.
func (a *App) answerHealthCheck(ctx context.Context, m *rmr.Message) {
	answer := "OK\n"
	if a.pingStore(ctx) != nil {
		answer = "ERROR [RMR or SDL is unhealthy]\n"
	}
	if err := a.RMR.Reply(ctx, m, rmr.TypeHealthCheckResponse, []byte(answer)); err != nil {
		a.drop(dropAnswerFailed, "a health check", err)
	}
}

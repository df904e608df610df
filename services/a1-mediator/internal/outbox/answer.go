package outbox

import (
	"context"

	"github.com/ricstack/ricstack/pkg/rmr"
)

// An answer is a batch of replies to one request. Unlike a letter it is tried only once: an xApp
// that has gone away asks again when it is back.
type answer struct {
	ctx      context.Context
	request  *rmr.Message
	typ      rmr.Type
	result   chan error
	payloads [][]byte // guarded by the outbox's lock, like taken
	taken    bool
}

func (a *answer) take() [][]byte {
	payloads := a.payloads
	a.payloads, a.taken = nil, true
	return payloads
}

// Answer queues replies to a request behind the letters that are waiting for its sender, and returns
// at once. The caller must call wait, which returns when they have left or ctx has ended.
func (o *Outbox) Answer(ctx context.Context, request *rmr.Message, t rmr.Type, payloads [][]byte) (wait func() error) {
	a := &answer{ctx: ctx, request: request, typ: t, payloads: payloads, result: make(chan error, 1)}
	o.mu.Lock()
	defer o.mu.Unlock()
	if l := o.enqueue(request.Src, item{answer: a}); l == nil {
		a.result <- rmr.ErrClosed
	} else {
		l.wake.Raise() // the sender is evidently back
	}
	return func() error {
		select {
		case err := <-a.result:
			return err
		case <-ctx.Done():
			o.mu.Lock()
			defer o.mu.Unlock()
			a.take()
			return ctx.Err()
		}
	}
}

func (o *Outbox) sendAnswer(a *answer, payloads [][]byte) {
	var err error
	for _, payload := range payloads {
		if err = o.node.Reply(a.ctx, a.request, a.typ, payload); err != nil {
			break
		}
	}
	a.result <- err
}

func (o *Outbox) sendAnswersOutOfTurn(l *lane) {
	o.mu.Lock()
	var sends []func()
	for _, it := range l.items {
		// One that came during the failed attempt gets an attempt in its turn first; see l.wake.
		if a := it.answer; a != nil && !a.taken && len(l.wake) == 0 {
			payloads := a.take()
			sends = append(sends, func() { o.sendAnswer(a, payloads) })
		}
	}
	o.mu.Unlock()
	for _, send := range sends {
		send()
	}
}

package engine

import (
	"context"
	"fmt"
	"time"

	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/jsondoc"
)

const outboxBatch = 256

func (t *turn) notify(r *Run, kind, message string, history []controlloop.Attempt) {
	e := r.Event
	t.send(r, false, controlloop.Notification{
		Loop: e.Loop, RequestID: e.RequestID, Kind: kind, Message: message, History: append([]controlloop.Attempt{}, history...),
		AAI: e.AAI, Target: e.Target, TargetType: e.TargetType, Client: e.Client, AlarmStart: e.AlarmStart, AlarmEnd: e.AlarmEnd,
		From: "policy", PolicyName: r.Loop.PolicyName, PolicyVersion: r.Loop.Version, Version: "1.0.2",
		Time: t.now.UTC().Format("2006-01-02 15:04:05.000000-07:00"),
	})
}

func (t *turn) notifyOperation(r *Run, kind string) {
	last := r.History[len(r.History)-1]
	message := fmt.Sprintf("actor=%s,operation=%s,target=%s,subRequestId=%s", last.Actor, last.Operation, last.Target, last.SubRequestID)
	if last.Outcome != "" {
		message += fmt.Sprintf(",outcome=%s,message=%s", last.Outcome, last.Message)
	}
	t.notify(r, kind, message, r.History[len(r.History)-1-r.Retried:])
}

func (t *turn) respond(r *Run, payload string) {
	e := r.Event
	t.send(r, true, controlloop.Response{
		RequestID: e.RequestID, Loop: e.Loop, PolicyName: e.PolicyName, PolicyVersion: e.PolicyVersion, Version: e.Version,
		From: r.Call.Lane, Target: "DCAE", Payload: payload,
	})
}

func (t *turn) send(r *Run, response bool, v any) {
	body, _ := jsondoc.Encode(v) // strings, and numbers that were read from JSON
	t.tx.Send(Message{Response: response, Key: r.Event.RequestID, Body: body})
	t.sent = true
}

// flush publishes the outbox. One replica does so at a time, which keeps each run's messages in order.
func (e *Engine) flush(ctx context.Context) (time.Duration, error) {
	held, unlock, err := e.opts.Locks.Lock(ctx, "outbox")
	if err != nil {
		return 0, err
	}
	defer unlock()
	work, done := withGrace(held)
	defer done()
	messages, err := e.opts.Store.Outbox(work, outboxBatch)
	if err != nil || len(messages) == 0 {
		return poll, err
	}
	if err := e.opts.Publisher.Publish(work, messages); err != nil {
		return 0, err
	}
	return 0, e.opts.Store.Sent(work, messages[len(messages)-1].ID)
}
